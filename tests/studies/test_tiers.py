import json
from dataclasses import replace
from math import log

import numpy as np
import polars as pl
import pytest
from scipy.stats import contingency
from typer.testing import CliRunner

from cutline.cli.main import app
from cutline.client import Client
from cutline.display.tiers import tier_table
from cutline.errors import InputError
from cutline.files.options import ReadOptions
from cutline.files.scores import read_scores
from cutline.report.tiers import PricedTiersOptions, priced_tiers
from cutline.studies.options import TiersOptions
from cutline.studies.samples import ScoreCounts, ScoredLoans
from cutline.studies.tiers import tiers_study
from tests.support.graded import graded_tape

# Three levels of risk, each at two scores: about 30%, 10% and 2%.
COUNTS = ScoreCounts(
    score=np.array([600.0, 620, 640, 660, 680, 700]),
    goods=np.array([700.0, 710, 900, 904, 980, 981]),
    bads=np.array([300.0, 290, 100, 96, 20, 19]),
)
LOANS = ScoredLoans(
    score=np.tile(COUNTS.score, 2),
    bad=np.repeat([0.0, 1.0], 6),
    weight=np.concatenate([COUNTS.goods, COUNTS.bads]),
)


def study(sample=COUNTS, holdout=None, **options):
    return tiers_study(sample, TiersOptions(**options), holdout)


def test_tiers_run_from_the_safest_and_the_last_has_no_cutoff():
    found = study(lost_profit=1, default_loss=5)
    assert found.cutoffs == [680, 640]
    assert [(t.cutoff, t.scores, t.goods, t.bads) for t in found.tiers] == [
        (680, (700, 680), 1961, 39),
        (640, (660, 640), 1804, 196),
        (None, (620, 600), 1410, 590),
    ]
    assert found.tiers[2].profit_per_loan == pytest.approx((1410 - 5 * 590) / 2000)
    assert study(replace(COUNTS, score=-COUNTS.score)).cutoffs == [-680, -640]
    assert study(LOANS).tiers == study().tiers


def test_neighbours_have_the_relative_risk_and_phi_of_their_own_table():
    pair = study().neighbours[0]
    expected = contingency.relative_risk(196, 2000, 39, 2000)
    assert pair.relative_risk == pytest.approx(expected.relative_risk)
    assert pair.relative_risk_interval.lower == pytest.approx(expected.confidence_interval().low)
    assert pair.phi == pytest.approx(contingency.association([[1804, 196], [1961, 39]]))


def test_one_more_tier_adds_what_the_best_further_split_does():
    def likelihood(goods, bads):
        return goods * log(goods / (goods + bads)) + bads * log(bads / (goods + bads))

    more = study().one_more_tier
    assert more.cutoffs == [680, 640, 620]
    gain = likelihood(700, 300) + likelihood(710, 290) - likelihood(1410, 590)
    assert more.log_likelihood_gain == pytest.approx(gain)
    assert study(count=6).one_more_tier is None
    assert "meet at 620 do not clearly differ" in study(count=4).warnings[0]


def test_a_holdout_judges_the_tiers_and_does_not_choose_them():
    flat = replace(COUNTS, goods=np.full(6, 90.0), bads=np.full(6, 10.0))
    found = study(holdout=flat)
    assert found.cutoffs == [680, 640]
    assert [tier.holdout_bad_rate for tier in found.tiers] == [0.1] * 3
    assert [pair.holdout_relative_risk for pair in found.neighbours] == [1, 1]
    assert "do not clearly differ in risk in the holdout" in found.warnings[0]
    drawn = study(holdout_share=0.25)
    assert drawn.counts.bads + drawn.holdout_counts.bads == 825
    assert drawn.holdout_counts.bads == 206


def test_a_holdout_may_miss_whole_tiers():
    lone = ScoreCounts(score=np.array([600.0]), goods=np.array([9.0]), bads=np.array([1.0]))
    found = study(holdout=lone)
    assert [tier.holdout_bad_rate for tier in found.tiers] == [None, None, 0.1]


def test_the_options_of_the_other_searches_apply():
    assert study(min_acceptance_rate=0.8).cutoffs[-1] == 620
    rates = [(t.bad_rate, t.share) for t in study(population_bad_rate=0.01).tiers]
    assert sum(rate * share for rate, share in rates) == pytest.approx(0.01)
    assert study(special_codes=[700]).counts.special == 1000
    intervals = [tier.cutoff_interval for tier in study(bootstrap_runs=20).tiers]
    assert intervals == [(680, 680), (640, 640), None]
    with pytest.raises(InputError, match="The most that can is 2"):
        study(min_share=0.4)


def test_a_tier_priced_below_its_costs_is_named(tmp_path):
    safest = pl.col("grade").str.starts_with("A")
    tape = graded_tape().with_columns(rate=pl.when(safest).then(3.0).otherwise(25.0))
    tape.write_csv(file := tmp_path / "loans.csv")
    sample, _ = read_scores(file, ReadOptions(), terms=True)
    found = priced_tiers(sample, PricedTiersOptions(count=7, min_share=0, funding_rate=0.04))
    assert [found.tiers[0].rate, found.tiers[-1].rate] == pytest.approx([0.03, 0.25], abs=0.003)
    headings, rows = tier_table(found)
    verdicts = [row[headings.index("Price")] for row in rows]
    assert (verdicts[0], verdicts[-1]) == ("Underpriced", "Covers its costs")


def test_the_command_the_route_and_the_page_agree_on_grades(tmp_path, sqlite_server):
    rows = zip("FEDCBA", COUNTS.goods, COUNTS.bads, strict=True)
    file, page = tmp_path / "loans.csv", tmp_path / "tiers.html"
    file.write_text("grade,goods,bads\n" + "".join(f"{g},{a:g},{b:g}\n" for g, a, b in rows))
    words = ["tiers", str(file), "--output", str(page), "--title", "<Cards>"]
    printed = CliRunner().invoke(app, words, catch_exceptions=False).stdout
    assert printed.startswith("The best 3 tiers part at B and D.")
    html = page.read_text(encoding="utf-8")
    assert all(text in html for text in ("part at B and D", "<td>E to F</td>", "&lt;Cards&gt;"))
    answer = json.loads(CliRunner().invoke(app, [*words, "--json"]).stdout)
    assert [tier["grade"] for tier in answer["tiers"]] == ["B", "D", None]
    with Client(sqlite_server.url, sqlite_server.key) as client:
        assert client.tiers(file, count=3) == answer
