import numpy as np
import pytest
from statsmodels.stats.contingency_tables import Table2x2

from cutline import stats
from tests.stats.samples import bureau_loans, two_by_two


def limits(interval):
    return interval.lower, interval.upper


def effect_of(goods, bads, cutoff=2, **options):
    table = stats.count_table(
        [1, 2], goods=goods, bads=bads, direction="higher_is_safer", **options
    )
    return stats.evaluate(table, cutoffs=[cutoff])[0]


def test_ratios_and_their_limits_are_those_of_statsmodels():
    score, bad = bureau_loans(400)
    weight = np.random.default_rng(1).uniform(0.5, 2, 400)
    [effect] = stats.evaluate(score, bad, weight=weight, cutoffs=[650], confidence=0.9)
    peer = Table2x2(two_by_two(score, bad, weight, 650))
    assert effect.relative_risk == pytest.approx(peer.riskratio)
    assert effect.odds_ratio == pytest.approx(peer.oddsratio)
    assert limits(effect.relative_risk_interval) == pytest.approx(peer.riskratio_confint(0.1))
    assert limits(effect.odds_ratio_interval) == pytest.approx(peer.oddsratio_confint(0.1))
    covariance = np.cov(score < 650, bad, aweights=weight)
    assert effect.phi == pytest.approx(covariance[0, 1] / np.sqrt(np.diag(covariance).prod()))


def test_the_interval_of_phi_spans_what_sampling_does():
    cells = np.array([600, 300, 3900, 200])
    a, b, c, d = np.random.default_rng(0).multinomial(5000, cells / 5000, 40_000).T.astype(float)
    phi = (b * c - a * d) / np.sqrt((a + b) * (c + d) * (a + c) * (b + d))
    effect = effect_of(goods=cells[[0, 2]], bads=cells[[1, 3]])
    assert limits(effect.phi_interval) == pytest.approx(np.quantile(phi, [0.025, 0.975]), abs=1e-3)


def test_reweighting_leaves_the_odds_ratio_and_its_limits_as_sampled():
    effect = effect_of([30, 70], [80, 20], population_bad_rate=0.02)
    peer = Table2x2([[80, 30], [20, 70]])
    assert limits(effect.odds_ratio_interval) == pytest.approx(peer.oddsratio_confint())
    assert effect.bad_rate_accepted == pytest.approx(0.02 * 0.2 / (0.02 * 0.2 + 0.98 * 0.7))


def test_a_score_on_the_cutoff_is_accepted():
    for direction, accepted in (("higher_is_safer", 0.75), ("higher_is_riskier", 0.5)):
        [effect] = stats.evaluate([1, 2, 3, 4], [1, 0, 1, 0], cutoffs=[2], direction=direction)
        assert effect.acceptance_rate == accepted


def test_a_ratio_with_a_zero_denominator_is_null_with_the_reason():
    effect = effect_of([5, 5], [5, 0])
    assert (effect.relative_risk, effect.odds_ratio) == (None, None)
    assert effect.phi == pytest.approx(0.5)
    assert "No bad is accepted" in effect.reason
    everyone = effect_of([5, 5], [5, 1], cutoff=0)
    assert (everyone.bad_rate_declined, everyone.phi) == (None, None)
    assert "Nobody is declined" in everyone.reason


def test_a_light_side_is_not_lost_beside_a_heavy_one():
    assert effect_of([1e15, 0.03], [1e15, 0.01]).bad_rate_accepted == pytest.approx(0.25)
