import hashlib
import shlex

import numpy as np
import polars as pl
import pytest

from benchmarks.report import true_profit
from cutline.errors import ConflictError, InputError
from cutline.policy.months import month_of
from cutline.report.creating import create_from_file
from cutline.report.page import report_html
from cutline.report.stored import report_on_scorecard
from cutline.report.writing import report_on_file
from cutline.store import scorecards
from examples.simulate_loans import simulate
from tests.shared_data import ROOT, shared
from tests.web.visitors import MARKUP

TAPE = ROOT / "examples/simulated-loans.csv"
COSTS = {"lost_profit": 500, "default_loss": 5000}
PROSPER = {
    "month_column": "LoanOriginationDate",
    "score_column": "CreditScoreRangeLower",
    "bad_column": "LoanStatus",
    "bad_value": "Chargedoff|Defaulted",
    "exclude_value": "Cancelled",
    "default_date_column": "ClosedDate",
}


def pairs(**options):
    return [(name, str(value)) for name, value in options.items()]


def report(path, **options):
    return report_on_file(path, path.name, pairs(**options), month_of(2026, 1))


@pytest.fixture(scope="module")
def loans():
    return pl.read_csv(TAPE)


@pytest.fixture(scope="module")
def example():
    return report(TAPE, cutoff=620)


def age_at_default():
    month, default = (pl.col(name).str.to_date("%Y-%m") for name in ("month", "default_date"))
    return (default.dt.year() - month.dt.year()) * 12 + default.dt.month() - month.dt.month()


def test_the_example_tape_is_what_its_script_writes(loans):
    assert loans.equals(simulate(30_000))


def test_the_advice_takes_nearly_all_the_profit_that_the_simulation_holds(example):
    profits = {cutoff: true_profit(cutoff, 30_000, 0.6) for cutoff in range(620, 850)}
    assert example.verdict == "move"
    assert profits[620] < 0.8 * max(profits.values())
    assert profits[example.recommended.cutoff] > 0.97 * max(profits.values())
    # Closed loans cannot show that defaults after the horizon have worsened too.
    assert example.saving_per_year < profits[example.recommended.cutoff] - profits[620]
    assert "a good loan earns less than is taken here" in example.cautions[0]
    assert example.yearly_volume == pytest.approx(6000, rel=0.03)
    assert example.file.sha256 == hashlib.sha256(TAPE.read_bytes()).hexdigest()


def test_on_a_steady_book_the_interval_holds_the_true_saving(saved):
    found = report(saved(simulate(100_000, seed=1, worsening=0)), cutoff=620)
    before, after = (true_profit(c, 100_000, 0) for c in (620, found.recommended.cutoff))
    low, high = found.saving_per_year_interval
    assert low < after - before < high


def test_costs_are_the_means_of_the_months_that_have_closed(example, loans):
    closed = loans.filter(pl.col("month") <= "2023-12")
    is_bad = (age_at_default() <= 12).fill_null(False)
    assert (example.costs.months[0], example.costs.months[-1]) == ("2021-01", "2023-12")
    assert example.costs.lost_profit == pytest.approx(closed.filter(~is_bad)["profit"].mean())
    assert example.costs.default_loss == pytest.approx(-closed.filter(is_bad)["profit"].mean())


def test_a_score_that_runs_the_other_way_gets_the_mirrored_advice(example, loans, saved):
    found = report(saved(loans.with_columns(score=1000 - pl.col("score"))), cutoff=380)
    assert found.direction == "higher_is_riskier"
    assert found.recommended.cutoff == 1000 - example.recommended.cutoff
    assert found.saving_per_year == pytest.approx(example.saving_per_year, rel=1e-3)


@pytest.mark.parametrize("certain", [1, 100])
def test_a_probability_of_default_is_recognised_and_gets_about_the_same_advice(
    example, loans, saved, certain
):
    chance = certain / (1 + (2.5 + (pl.col("score") - 650) / 45).exp())
    found = report(saved(loans.with_columns(score=chance)), cutoff=0.14 * certain)
    assert f"a probability of default, out of {certain}" in " ".join(found.file.choices)
    assert found.recommended.acceptance_rate == pytest.approx(
        example.recommended.acceptance_rate, abs=0.07
    )


def test_codes_among_the_scores_change_nothing(example, loans, saved):
    coded = loans.head(400).with_columns(score=pl.Series([0, 9999] * 200))
    found = report(saved(pl.concat([loans, coded])), cutoff=620)
    assert (found.recommended, found.file.left_out["out_of_range"]) == (example.recommended, 400)


def test_a_samples_money_scales_to_the_volume_that_is_given(example):
    found = report(TAPE, cutoff=620, yearly_volume=10 * example.yearly_volume)
    assert found.saving_per_year == pytest.approx(10 * example.saving_per_year)


def test_a_file_with_no_dates_gets_the_cutoff_that_made_most_money(saved):
    random = np.random.default_rng(0)
    score = random.integers(30, 40, 60_000) * 20
    bad = random.random(60_000) < 1 / (1 + 10 * 2 ** ((score - 670) / 20))
    found = report(saved(pl.DataFrame({"score": score, "bad": bad})), cutoff=600, **COSTS)
    made = {c: np.where(bad, -5000, 500)[score >= c].sum() for c in range(600, 800, 20)}
    assert found.recommended.cutoff == max(made, key=made.get)
    assert found.saving_per_year == pytest.approx(max(made.values()) - made[600], rel=0.03)
    assert "no dates" in found.cautions[0]
    assert found.command is None
    assert "Vintage" not in report_html(found)


def test_dates_that_cannot_be_found_are_asked_for_and_not_ignored(loans, saved):
    flags = loans.select("score", booking_date="month", bad=pl.col("default_date").is_not_null())
    with pytest.raises(InputError, match="month"):
        report(saved(flags), cutoff=620, **COSTS)


def test_statuses_without_dates_serve_only_once_the_loans_have_run_their_course(loans, saved):
    flags = loans.select("month", "score", "profit", bad=pl.col("default_date").is_not_null())
    with pytest.raises(InputError, match="not had time to default"):
        report(saved(flags), cutoff=620)
    closed = flags.filter(pl.col("month") <= "2023-12")
    found = report(saved(closed), cutoff=620)
    # Risk has been rising, so the loans to come judge the advice, and not those that have closed.
    made = {c: true_profit(c, len(loans), worsening=0.6) for c in range(620, 850, 10)}
    assert made[found.recommended.cutoff] > 0.97 * max(made.values()) > made[620]


def test_a_tape_without_its_open_loans_is_refused(loans, saved):
    with pytest.raises(InputError, match="open loans must be in the file"):
        report(saved(loans.drop_nulls("profit")), cutoff=620)


def test_a_tape_on_which_few_loans_have_closed_says_that_it_has_too_little(loans, saved):
    found = report(saved(loans.filter(pl.col("month") >= "2024-03")), cutoff=620)
    assert (found.verdict, found.costs, found.command) == ("too_little_data", None, None)
    assert "give lost_profit and default_loss" in report_html(found)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (pl.exclude("profit"), {}, "a report needs costs"),
        (pl.all(), {"lost_profit": 1}, "give both"),
        (pl.all(), {"cutoff": 64_000}, "far from the file's scores"),
        ([pl.exclude("profit"), pl.col("profit").abs()], {}, "a loss is negative"),
    ],
)
def test_what_cannot_be_priced_is_refused_with_its_cause(loans, saved, change, options, message):
    with pytest.raises(InputError, match=message):
        report(saved(loans.select(change)), **{"cutoff": 620} | options)


def test_users_text_stays_text_and_the_page_needs_no_other_file(loans, tmp_path):
    heading, path = MARKUP.replace('"', ""), tmp_path / "<b>$(loans).csv"
    loans.head(6000).rename({"score": heading}).write_csv(path)
    found = report(path, cutoff=620, score_column=heading, title=MARKUP, **COSTS)
    page = report_html(found)
    assert "&lt;/textarea&gt;&lt;img" in page
    assert not [t for t in ("<img", "<script", "<b>$", "<link", "href=", "url(") if t in page]
    assert {path.name, heading} <= set(shlex.split(found.command))


def test_the_scorecard_made_from_a_file_gives_the_files_report(db, clock, example):
    clock.set("2026-01-15")
    made = create_from_file(db, "cards", "ann", TAPE, pairs(cutoff=620))
    assert made.live.cutoff == 620
    stored = report_on_scorecard(db, "cards")
    assert (stored.current, stored.recommended) == (example.current, example.recommended)
    assert (stored.saving_per_year, stored.backtest) == (example.saving_per_year, example.backtest)
    with pytest.raises(ConflictError, match="already a scorecard"):
        create_from_file(db, "cards", "ann", TAPE, pairs(cutoff=700))


@pytest.mark.parametrize(
    ("limits", "refusal"),
    [
        ({"floor": 700, "ceiling": 600}, "floor is above ceiling"),
        ({"floor": 650}, "floor: today's cutoff could not go live"),
        ({"ceiling": 600}, "ceiling: today's cutoff could not go live"),
    ],
)
def test_a_refused_scorecard_leaves_nothing_behind(db, clock, limits, refusal):
    clock.set("2026-01-15")
    with pytest.raises(InputError, match=refusal):
        create_from_file(db, "cards", "ann", TAPE, pairs(cutoff=620, **limits), may_wait=False)
    with db.read() as connection:
        assert scorecards.names(connection) == []


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_the_command_still_makes_a_scorecard_whose_first_cutoff_must_wait(db, clock):
    clock.set("2026-01-15")
    made = create_from_file(db, "cards", "ann", TAPE, pairs(cutoff=620, floor=650))
    assert (made.live, list(made.pending_proposals[0].objections)) == (None, ["floor"])


def test_prospers_raw_tape_is_counted_and_priced_from_its_closed_years():
    found = report(shared("data/prosper_tape.csv"), cutoff=640, **PROSPER)
    assert (found.loans - found.bads, found.bads) == (1498, 147)
    assert found.costs.months[-1] < "2011-04"
    assert found.recommended.cutoff >= 640
