"""Advice from loans' terms, judged by the simulation's truth and by the loans that came next."""

from dataclasses import replace

import polars as pl
import pytest

from benchmarks import real_tapes
from benchmarks.advice import TERMS, as_it_stood
from cutline.errors import InputError
from cutline.files.options import ReadOptions
from cutline.operations.analysis import advice_of
from cutline.operations.outcomes.recording import record_file
from cutline.operations.transaction import reading
from cutline.policy.months import month_of
from cutline.report.creating import create_from_file
from cutline.report.page import report_html
from cutline.report.tapes import read_tape
from cutline.report.writing import report_on_file
from examples.simulate_tape import EXAMPLE, SCORES, Lender
from tests.shared_data import ROOT, shared
from tests.support import lender as operated

TAPE, NOW = ROOT / "examples/simulated-tape.csv", month_of(2026, 1)
PRICED = {"cutoff": 600, "funding_rate": 0.04, "servicing_rate": "1%"}


def pairs(**options):
    return [(name, str(value)) for name, value in options.items()]


def advice(path, **options):
    draft = read_tape(path, pairs(**options), NOW).draft
    return draft.appraisal.advice(draft.current)


@pytest.fixture(scope="module")
def loans():
    return EXAMPLE.tape()


@pytest.fixture(scope="module")
def example():
    return report_on_file(TAPE, TAPE.name, pairs(**PRICED, currency="USD"), NOW)


def test_the_example_tape_is_what_its_script_writes(loans):
    assert pl.read_csv(TAPE).equals(loans.drop("profit"))


def test_the_advice_takes_nearly_all_the_profit_and_its_interval_holds_the_truth(example):
    advised, (low, high) = (
        EXAMPLE.profit(example.recommended.cutoff),
        example.saving_per_year_interval,
    )
    assert advised > 0.95 * max(map(EXAMPLE.profit, SCORES)) > 1.3 * EXAMPLE.profit(600)
    assert low < advised - EXAMPLE.profit(600) < high
    assert example.costs.source == "terms"
    assert example.costs.loss_given_default == pytest.approx(0.85, abs=0.01)
    assert "few have been followed beyond" in example.cautions[0]


def test_each_band_shows_todays_rate_and_the_rate_at_which_it_would_break_even(example):
    band = next(band for band in example.costs.by_band if band.band == "[650, 660)")
    assert band.rate == pytest.approx(0.125 + 0.015 * 35.5 / 50 + 0.003 - 0.015, abs=0.001)
    even = replace(EXAMPLE, price=EXAMPLE.price + band.break_even_rate - band.rate)
    lent = EXAMPLE.loans / 4 * 0.066 * 8800
    assert abs(even.profit(650) - even.profit(660)) < 0.02 * lent
    assert all(
        (b.rate > b.break_even_rate) == (b.profit_per_100 > 0) for b in example.costs.by_band
    )
    page = report_html(example)
    assert "Break-even rate" in page
    assert f"{float(f'{example.saving_per_year:.3g}'):,.0f} USD" in page


def test_a_larger_loss_on_bad_loans_counts_for_defaults_at_every_age(example):
    what_if = next(case for case in example.what_if if case.loss_multiple == 1.5)
    again = advice(TAPE, **PRICED, loss_given_default=1.5 * example.costs.loss_given_default)
    assert what_if.saving_per_year == pytest.approx(again.saving_per_year, rel=0.1)


def test_the_track_record_is_the_report_of_the_file_as_it_stood_then(example, loans, saved):
    past = next(past for past in example.track_record if past.month == "2024-12")
    edges = ",".join(map(str, example.band_edges))
    then = advice(saved(as_it_stood(loans, "2024-12")), **PRICED, band_edges=edges)
    assert (past.verdict, past.recommended.cutoff) == (then.verdict, then.recommended.cutoff)
    assert past.recommended.profit_per_year == pytest.approx(then.recommended.profit_per_year, 1e-3)
    assert (past.months_followed, example.track_record[-1].months_followed) == (12, 6)


def test_the_track_record_counts_what_the_loans_that_followed_made(saved):
    loans = Lender(loans=8000, months=108, risk=0.09).tape()
    closed = loans.filter(pl.col("month") <= "2020-06")
    for options in (PRICED, {"cutoff": 600}):
        past = report_on_file(
            saved(closed), "a.csv", pairs(**options, as_of="2025-12"), NOW
        ).track_record[-2]
        following = closed.filter(pl.col("month") > past.month)
        declined = following.filter(pl.col("score") < past.recommended.cutoff)
        assert (past.month, past.share_settled) == ("2019-06", 1)
        assert past.made_so_far == pytest.approx(following["profit"].sum(), abs=500)
        assert past.gained_so_far == pytest.approx(-declined["profit"].sum(), abs=500)


def test_a_book_that_has_run_off_is_valued_on_its_loans_whole_lives(saved):
    loans = Lender(loans=8000, months=84).tape().filter(pl.col("month") <= "2020-06")
    assert advice(saved(loans), **PRICED, as_of="2025-12").costs.months_seen == 60


def test_a_lender_that_raised_its_prices_is_not_told_to_tighten_on_its_old_profits(saved):
    lender = Lender(loans=15_000, months=96, risk=0.08, repriced=0.08)
    path = saved(lender.tape())
    old = advice(path, cutoff=600)
    assert (old.verdict, old.saving_per_year) == ("too_little_data", 0)
    assert "months older than its newest" in old.reason
    assert "amount, rate, term" in old.reason
    assert lender.profit(advice(path, **PRICED).recommended.cutoff) > 0.99 * lender.profit(600)


def test_blanked_defaults_change_neither_the_costs_nor_the_advice_much(example, loans, saved):
    late = pl.col("default_date") >= "2025-08"
    blanked = loans.with_columns(
        pl.when(late).then(None).otherwise(n).alias(n) for n in ("default_date", "loss")
    )
    found = advice(saved(blanked), **PRICED)
    assert abs(found.recommended.cutoff - example.recommended.cutoff) <= 20
    assert "look wrong" in found.cautions[0]


def test_a_loan_at_no_interest_is_valued_and_loses_money(loans, saved):
    found = advice(saved(loans.with_columns(rate=0)), **PRICED)
    assert all(band.rate == 0 < band.break_even_rate for band in found.costs.by_band)
    assert found.headline == "No cutoff makes money on these costs"


def test_a_tape_without_losses_or_closing_dates_says_what_it_needs(loans, saved):
    path = saved(loans.drop("loss", "closed_date"))
    with pytest.raises(InputError, match="Name it, or give loss_given_default"):
        advice(path, **PRICED)
    found = advice(path, **PRICED, loss_given_default=0.85)
    assert any("name a closed_date_column" in caution for caution in found.cautions)


@pytest.mark.parametrize(
    ("dropped", "options", "message"),
    [
        ("term", PRICED, "revolving product"),
        ("profit", PRICED | {"funding_rate": 4}, "for 4%, write 0.04"),
        ("profit", {"cutoff": 600, "servicing_rate": 0.01}, "servicing_rate needs funding_rate"),
        ("profit", PRICED | {"max_bad_rate": 3}, "for 3%, write 0.03"),
        ("profit", PRICED | {"currency": "dollars"}, "three letters"),
    ],
)
def test_what_cannot_be_valued_is_refused_with_its_cause(loans, saved, dropped, options, message):
    with pytest.raises(InputError, match=message):
        advice(saved(loans.head(2000).drop(dropped)), **options)


def test_cash_to_date_on_open_loans_is_refused(loans, saved):
    with pytest.raises(InputError, match="must be empty for an open loan"):
        advice(saved(loans.with_columns(pl.col("profit").fill_null(0))), cutoff=600)


@pytest.mark.parametrize("database_url", ["postgres"], indirect=True)
def test_each_upload_renews_the_costs_and_a_move_meets_the_guardrails(
    db, clock, example, loans, saved
):
    def upload(frame):
        return " ".join(record_file(db, "cards", "feed", saved(frame), ReadOptions()).warnings)

    def appraised():
        with reading(db, "cards") as tx:
            return advice_of(tx)

    lender, edges = operated.Lender(db), ",".join(map(str, example.band_edges))
    options = pairs(**PRICED, band_edges=edges, max_step=5, live_strategy="adaptive")
    clock.set("2025-07-10")
    create_from_file(db, "cards", "ann", saved(as_it_stood(loans, "2025-06")), options)
    first = lender.card.costs
    clock.set("2026-01-10")
    assert (appraised().costs.as_of, appraised().costs.age_months) == ("2025-06", 7)

    assert "times what they were" in upload(loans.with_columns(pl.col("amount", "loss") * 100))
    assert "no column for" in upload(loans.drop("rate"))
    assert "of the loans, and hazards need" in upload(loans.filter(pl.col("month") > "2025"))
    assert lender.card.costs == first
    assert record_file(db, "cards", "feed", saved(loans), ReadOptions()).costs_renewed
    found = appraised()
    assert found.saving_per_year_interval == pytest.approx(example.saving_per_year_interval)
    assert (found.recommended.cutoff, found.costs.age_months) == (example.recommended.cutoff, 1)

    lender.refit()
    assert (lender.live, list(lender.pending[0].objections)) == (600, ["max_step"])
    assert [entry.actor for entry in lender.audit() if entry.action == "costs_renewed"] == ["feed"]
    lender.put(costs={"default_loss": 9000})
    assert (appraised().costs.source, appraised().costs.set_by_hand) == ("terms", ["default_loss"])
    lender.put(costs={"lost_profit": 900})
    assert (appraised().costs.source, appraised().costs.as_of) == ("given", "2026-01")


@pytest.mark.parametrize(("score", "start"), [("fico", 660), ("fico", 720), ("grade", "G5")])
@pytest.mark.parametrize(
    "month", [*(pytest.param(m, marks=pytest.mark.slow) for m in real_tapes.CUTS[:3]), "2011-06"]
)
def test_on_a_real_tape_no_advice_loses_and_terms_find_the_way_down(month, score, start):
    tape = pl.read_csv(shared("data/lending_club_tape.csv"))

    def added(*flags):
        found = real_tapes.report_then(tape, month, score, start, *flags)
        return real_tapes.added(tape, month, score, found)

    assert added() >= -0.05
    assert added(*TERMS) >= (1 if start == 720 else -0.05)


@pytest.mark.slow
def test_on_a_real_tape_a_binding_limit_calls_for_few_moves_and_no_reversal():
    tape = pl.read_csv(shared("data/lending_club_tape.csv"))
    *_, moves, reversals = real_tapes.under_a_limit(tape, "fico", 0.025, *TERMS, *real_tapes.UNPAID)
    # The rule that it replaced made 8 moves here, of which 3 were reversals.
    assert (int(moves) <= 4, int(reversals)) == (True, 0)
