from functools import partial

import numpy as np
import pytest
from scipy.stats import ks_2samp
from sklearn.metrics import matthews_corrcoef, roc_curve

from cutline import stats
from cutline.errors import InputError
from cutline.stats.holdouts.resampling import Urn, deal
from tests.stats.samples import bureau_loans


@pytest.mark.parametrize("step", [0.01, 20])
def test_resampling_the_table_agrees_with_resampling_the_rows(step):
    score, bad = bureau_loans(400, bad_rate=0.3)
    score = np.round(score / step) * step
    rng = np.random.default_rng(1)
    cutoffs, phis = [], []
    for _ in range(500):
        rows = np.concatenate([rng.choice(c, len(c)) for c in map(np.flatnonzero, (bad, 1 - bad))])
        bads_in, goods_in, thresholds = roc_curve(1 - bad[rows], score[rows])
        cutoffs.append(thresholds[np.argmax(goods_in - bads_in)])
        out = np.setdiff1d(np.arange(400), rows)
        phis.append(np.corrcoef(bad[out], score[out] < cutoffs[-1])[0, 1])
    findings = []

    def recorded(table):
        findings.append(stats.ks(table))
        return findings[-1]

    found = stats.bootstrap(recorded, score, bad, runs=1000, confidence=0.8)
    drawn = sorted(finding.cutoff for finding in findings[1:])
    assert ks_2samp(drawn, cutoffs, method="asymp").pvalue > 0.05
    assert [found.lower, found.median, found.upper] == [drawn[99], drawn[499], drawn[899]]
    assert found.out_of_bag.phi == pytest.approx(np.median(phis), abs=0.015)


def test_out_of_bag_effects_take_away_the_flattery_of_a_search_on_noise():
    rng = np.random.default_rng(3)
    score, bad = rng.random(200), rng.integers(0, 2, 200)
    found = stats.ks(score, bad)
    declined = score < found.cutoff
    in_sample = abs(matthews_corrcoef(bad, declined))
    assert stats.bootstrap(stats.ks, score, bad).out_of_bag.phi < in_sample / 2


@pytest.mark.parametrize("counts", [np.ones(500), np.full(5, 100.0), np.full(1000, 0.5)])
def test_a_draw_keeps_the_total_weight(counts):
    assert Urn("goods", counts).draw(np.random.default_rng(0)).sum() == pytest.approx(500)


@pytest.mark.parametrize("counts", [np.ones(20_000), np.full(200, 100.0)])
def test_about_a_third_of_the_loans_are_out_of_bag(counts):
    urn = Urn("goods", counts)
    left = urn.left_out(urn.draw(np.random.default_rng(0)))
    assert left.sum() / 20_000 == pytest.approx(np.exp(-1), abs=0.01)


@pytest.mark.parametrize("each", [1, 0.25, 2.5, 1e9])
def test_a_deal_takes_its_share_and_no_more_than_there_is(each):
    counts = np.full(5000, float(each))
    dealt = deal(counts, 0.3, np.random.default_rng(0))
    assert np.all((dealt >= 0) & (dealt <= counts))
    assert dealt.sum() / counts.sum() == pytest.approx(0.3, abs=0.02)


def test_runs_that_decline_everyone_stay_in_the_interval():
    table = stats.count_table([1, 2, 3], goods=[10, 30, 40], bads=[20, 1, 4])
    found = stats.bootstrap(partial(stats.least_cost, lost_profit=1, default_loss=13), table)
    assert (found.lower, found.upper) == (2, None)
    assert 20 < found.runs_declining_all < 180


def test_a_fault_in_the_options_is_not_mistaken_for_runs_without_a_rule():
    with pytest.raises(InputError, match="trim must be"):
        stats.bootstrap(partial(stats.chi_square, trim=2), *bureau_loans(50))
