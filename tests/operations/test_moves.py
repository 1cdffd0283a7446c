"""Did it pay? Lenders whose declined applicants' fates are known to the test alone."""

from dataclasses import replace

import polars as pl
import pytest

from benchmarks.moves import LENDER, Mover, cash_to_date, told
from cutline.operations.moves import moves_of
from cutline.operations.transaction import reading
from cutline.policy.months import format_month, parse_month
from cutline.report.stored import report_on_scorecard
from tests.support.books import cohort
from tests.support.lender import Lender

START = parse_month("2022-01")
sqlite = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


@pytest.mark.parametrize(("stress", "before"), [(1.6, 600), (1, 700)], ids=["tighter", "looser"])
def test_after_18_months_a_lender_is_told_what_its_move_gained(stress, before, tmp_path):
    mover = Mover(replace(LENDER, loans=24_000, stress=stress).tape(), before, 660)
    move, truth = told(mover, tmp_path), mover.true_gain
    low, high = move.gained_so_far_interval
    assert 0 < low < truth < high
    assert (move.is_estimate, move.months_followed) == (before == 600, 18)
    if move.is_estimate:
        assert move.expected_so_far < low
    else:
        assert move.gained_so_far == pytest.approx(truth, rel=1e-3)
        assert low < move.expected_so_far < high < move.expected_over_life
    booked = mover.applicants.filter(pl.col("month") >= "2024-07", pl.col("score") >= 660)
    assert (move.loans.actual, move.bads.actual) == (len(booked), booked["default_date"].count())
    assert move.loans.expected == pytest.approx(len(booked), rel=0.1)
    assert move.profit.actual == pytest.approx(cash_to_date(booked), rel=1e-3)
    assert move.expected_over_life == pytest.approx(1.5 * move.promised_per_year, rel=0.01)


def rows_of(month, lowest=500):
    rows = (r for h in (6, 12) for r in cohort(format_month(month), 640, accounts=1000, horizon=h))
    return [row for row in rows if row["band_lower"] >= lowest]


def a_months_loss(*bands):
    rows = [r for r in cohort("2020-01", 640, accounts=1000) if r["band_lower"] in bands]
    return sum(20 * row["bads"] - row["goods"] for row in rows)


@pytest.fixture
def lender(db, clock):
    """It has only band counts and given costs, and books all that pass its cutoff."""
    lender, lowest = Lender(db), {}
    clock.set("2022-01-01")
    lender.create(initial_cutoff=580)

    def live_until(month):
        cutoff = lender.live
        clock.set(f"{format_month(month)}-01")
        lowest.update({m: lowest.get(m, cutoff) for m in range(START - 30, month)})
        rows = (row for m in lowest for row in rows_of(m, lowest[m]))
        lender.post_rows([r for r in rows if parse_month(r["month"]) + r["horizon_months"] < month])

    lender.live_until = live_until
    live_until(START)
    return lender


def moves(lender):
    with reading(lender.db, lender.name) as tx:
        return moves_of(tx).root


@sqlite
def test_a_move_counts_until_a_later_one_takes_it_back(lender):
    assert moves(lender) == []
    lender.override(640)
    (fresh,) = moves(lender)
    assert (fresh.expected_so_far, fresh.gained_so_far, fresh.months_followed) == (0, 0, 0)
    lender.live_until(START + 3)
    lender.override(600)
    lender.live_until(START + 20)
    tighter, looser = moves(lender)
    assert tighter.promised_per_year == fresh.promised_per_year
    # Eight months' loans have reached the horizon, and five of them came after the second move.
    gain = 3 * a_months_loss(580, 600, 620) + 5 * a_months_loss(580)
    assert (tighter.gained_so_far, tighter.expected_so_far) == pytest.approx((gain, gain), rel=0.05)
    assert looser.gained_so_far == pytest.approx(-5 * a_months_loss(600, 620))
    assert tighter.bads.expected == pytest.approx(tighter.bads.actual, rel=0.05)


@sqlite
def test_a_scorecards_track_record_does_not_change_as_later_loans_arrive(lender):
    def past(month):
        record = report_on_scorecard(lender.db, lender.name).track_record
        return next(each for each in record if each.month == month)

    lender.override(640)
    lender.live_until(START + 17)
    said = {"current", "verdict", "recommended", "saving_per_year", "saving_per_year_interval"}
    first = past("2021-12")
    lender.live_until(START + 30)
    later, kept = past("2021-12"), past("2022-06")
    assert later.model_dump(include=said) == first.model_dump(include=said)
    assert (later.current.cutoff, later.recommended.cutoff, later.is_estimate) == (580, 640, True)
    assert later.gained_so_far == pytest.approx(12 * a_months_loss(580, 600, 620), rel=0.05)
    assert (kept.current.cutoff, kept.verdict, kept.gained_so_far) == (640, "keep", 0)
    assert kept.made_so_far == pytest.approx(-12 * a_months_loss(*range(640, 800, 20)))
    assert (kept.forecast_so_far, kept.forecast_bads) == pytest.approx(
        (kept.made_so_far, kept.bads), rel=0.05
    )
