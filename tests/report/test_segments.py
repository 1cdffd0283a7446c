"""Segments, judged by simulated lenders whose true profit is known."""

import re
from dataclasses import replace
from itertools import product

import numpy as np
import polars as pl
import pytest

from benchmarks.segments import MATURE, TERMS, USUAL, read
from cutline.errors import ConflictError, InputError
from cutline.operations.live.settings import put
from cutline.operations.transaction import reading
from cutline.policy.fields import NAME_PATTERN
from cutline.report.creating import create_from_file
from cutline.report.page import report_html
from cutline.report.segment_tapes import scorecard_names
from cutline.report.segments import segmented
from cutline.report.writing import report_on_file
from cutline.store import scorecards
from examples.simulate_tape import LAST, SCORES
from examples.simulate_variety import segmented_tape

LENDERS = {
    "<b>Broker</b>": replace(USUAL, loans=10_000, risk=0.14),
    "branch": replace(USUAL, loans=10_000, risk=0.04),
}
BY = {"cutoff": 660, "by": "segment", **TERMS}
COSTS = {"lost_profit": 600, "default_loss": 6000}
GIVEN = {"cutoff": 660, "by": "segment", **COSTS}


def pairs(**options):
    return [(name, str(value)) for name, value in options.items()]


@pytest.fixture(scope="module")
def loans():
    return segmented_tape(LENDERS)


@pytest.fixture(scope="module")
def path(loans, tmp_path_factory):
    loans.write_csv(path := tmp_path_factory.mktemp("segments") / "loans.csv")
    return path


@pytest.fixture(scope="module")
def report(path):
    return report_on_file(path, path.name, pairs(**BY), LAST + 1)


def test_segments_that_differ_get_cutoffs_whose_interval_holds_the_true_gain(report):
    advised = sum(LENDERS[s.name].profit(s.recommended.cutoff) for s in report.segments)
    one = sum(each.profit(report.split.one_cutoff.cutoff) for each in LENDERS.values())
    best = sum(max(map(each.profit, SCORES[::5])) for each in LENDERS.values())
    low, high = report.split.adds_per_year_interval
    assert report.split.is_advised
    assert advised > 0.9 * best > one
    assert low < advised - one < high


def test_the_segments_add_up_to_the_whole(report):
    assert sum(s.yearly_volume for s in report.segments) == pytest.approx(report.yearly_volume)
    approvals = sum(s.share * s.current.acceptance_rate for s in report.segments)
    assert approvals == pytest.approx(report.current.acceptance_rate)
    profit = sum(s.current.profit_per_year for s in report.segments)
    bads = sum(s.loans_per_year * s.current.bad_rate for s in report.segments)
    assert profit == pytest.approx(report.current.profit_per_year)
    assert bads == pytest.approx(report.loans_per_year * report.current.bad_rate)


def test_a_segments_name_stays_text_on_the_page(report):
    assert "&lt;b&gt;Broker" in report_html(report)
    assert "<b>Broker" not in report_html(report)


@pytest.mark.parametrize(
    ("lender", "count", "options"),
    [(USUAL, 6, BY), (MATURE, 4, {"cutoff": 660, "by": "segment"})],
)
def test_noise_makes_no_split(lender, count, options):
    drawn = pl.Series(np.random.default_rng(1).integers(count, size=lender.loans))
    found = segmented(read(lender.tape().with_columns(segment=drawn), **options))
    assert "no more than chance allows" in found.split.reason
    assert len({s.recommended.cutoff for s in found.segments}) == 1


def test_small_segments_keep_the_wholes_risk_where_their_own_bad_rates_scatter():
    drawn = pl.Series(np.random.default_rng(1).integers(30, size=USUAL.loans))
    loans = USUAL.tape().with_columns(segment=drawn)
    rates = loans.group_by("segment").agg(bad=pl.col("default_date").is_not_null().mean())["bad"]
    shrunk = [abs(s.relative_risk - 1) for s in segmented(read(loans, **GIVEN)).segments]
    assert np.median(shrunk) < 0.03 < (rates / rates.mean() - 1).abs().median() / 2


def test_each_segment_is_valued_at_its_own_prices():
    lenders = {"cheap": replace(USUAL, loans=8000), "dear": replace(USUAL, loans=300, price=0.2)}
    cheap, dear = segmented(read(segmented_tape(lenders), **BY)).segments
    rates = [{band.band: band.rate for band in s.costs.by_band} for s in (cheap, dear)]
    assert rates[1]["[680, 690)"] - rates[0]["[680, 690)"] == pytest.approx(0.085, abs=0.005)
    assert dear.current.profit_per_year == pytest.approx(lenders["dear"].profit(660), rel=0.3)


@pytest.mark.parametrize("limit", [{"max_bad_rate": 0.02}, {"min_acceptance_rate": 0.9}])
def test_a_limit_is_shared_as_trying_every_pair_of_cutoffs_would(loans, limit):
    found = segmented(read(loans, **GIVEN, **limit))
    cutoffs = [*found.parts[0].whole.known_cutoffs, found.appraisals[0].card.bands.decline_all]
    each = [[part.position(cutoff) for cutoff in cutoffs] for part in found.appraisals]
    shares, lawful = np.array([s.share for s in found.segments]), []
    # Room for the estimate's error may be left unused.
    least = limit.get("min_acceptance_rate", 0) and found.split.acceptance_rate - 1e-9
    most = found.split.bad_rate + 1e-9 if "max_bad_rate" in limit else 1
    assert 0 <= least - limit.get("min_acceptance_rate", 0) < 0.02
    assert 0.8 < most / limit.get("max_bad_rate", 1) <= 1
    for pair in product(*each):
        accepted = shares * [at.acceptance_rate for at in pair]
        bads = accepted @ [at.bad_rate or 0 for at in pair]
        if accepted.sum() >= least and bads <= most * accepted.sum():
            lawful.append(sum(at.profit_per_year for at in pair))
    assert (found.split.is_advised, found.split.limited_by) == (True, [*limit])
    assert sum(s.recommended.profit_per_year for s in found.segments) == pytest.approx(max(lawful))


def test_a_blank_is_a_segment_and_spelling_makes_none(loans):
    labels = pl.Series(["Web", " web ", None, "NA"] * 500)
    found = segmented(read(loans[::10].with_columns(segment=labels), **GIVEN))
    counted = [(s.name, s.loans) for s in found.segments]
    assert counted == [("NA", 500), ("Web", 1000), ("(blank)", 500)]


def test_a_segment_that_is_no_longer_lent_to_gets_no_advice(loans):
    old = pl.when(pl.col("month") < "2023-04").then(pl.lit("old")).otherwise(pl.lit("new"))
    new, old = segmented(read(loans.with_columns(segment=old), **BY)).segments
    assert (new.share, old.share, old.verdict) == (pytest.approx(1), 0, "too_little_data")


def test_a_file_with_no_dates_has_segments_too(loans):
    mature = loans.filter(pl.col("month") < "2024")
    flags = mature.select("score", "segment", bad=pl.col("default_date").is_not_null())
    broker, branch = segmented(read(flags, **GIVEN)).segments
    assert broker.relative_risk > 1.3 > 0.7 > branch.relative_risk


@pytest.mark.parametrize(
    ("by", "message"), [("score", "at most 50 segments"), ("region", "by: there is no column")]
)
def test_a_column_that_names_no_few_segments_is_refused(loans, by, message):
    with pytest.raises(InputError, match=message):
        read(loans.head(500), **GIVEN | {"by": by})


def test_any_text_gives_valid_distinct_names():
    texts = ["a b", "a-b", "A/B", "a-b-2", "東京", "大阪", "", "../x", "é" * 200, "é" * 199 + "z"]
    names = scorecard_names("x" * 50, texts)
    assert len(set(names)) == len(texts)
    assert all(re.fullmatch(NAME_PATTERN, name) for name in names)


@pytest.mark.parametrize("database_url", ["postgres"], indirect=True)
def test_scorecards_are_made_all_or_none_and_advise_as_the_report_does(db, clock, path, report):
    clock.set("2026-01-10")
    scale = {"band_edges": [600, 700, 800], "direction": "higher_is_safer"}
    put(db, "taken-branch", {**scale, "costs": COSTS, "start_month": "2026-01"}, "ann")
    with pytest.raises(ConflictError, match="taken-branch"):
        create_from_file(db, "taken", "ann", path, pairs(**GIVEN))
    made = create_from_file(db, "loans", "ann", path, pairs(**BY))
    with db.read() as connection:
        names = sorted(scorecards.active_names(connection))
    assert names == ["loans-b-broker-b", "loans-branch", "taken-branch"]
    for card, segment in zip(made.scorecards, report.segments, strict=True):
        assert card.live.cutoff == 660
        assert card.advised_by_report.cutoff == segment.recommended.cutoff
        assert abs(card.advised_by_scorecard.cutoff - segment.recommended.cutoff) <= 20


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_each_scorecard_keeps_its_share_of_a_limit(db, clock, path):
    clock.set("2026-01-10")
    made = create_from_file(db, "loans", "ann", path, pairs(**GIVEN, min_acceptance_rate=0.9))
    shares = []
    for card in made.scorecards:
        with reading(db, card.name) as tx:
            shares.append(tx.card.guardrails.min_acceptance_rate)
        assert card.advised_by_scorecard == card.advised_by_report
    assert shares[0] < 0.9 < shares[1]
    assert np.mean(shares) == pytest.approx(0.9, abs=0.01)
