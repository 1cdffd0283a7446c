"""A new score, judged by the loans themselves and by a simulation's truth."""

import numpy as np
import polars as pl
import pytest

from benchmarks.segments import TERMS, USUAL, read
from cutline.errors import InputError
from cutline.report.challenger import challenger
from examples.simulate_variety import TwoScores

PAIR = TwoScores(USUAL)
GIVEN = {"lost_profit": 600, "default_loss": 6000}
NEW, OLD = pl.col("new"), pl.col("score")


def compared(loans, costs=GIVEN, **options):
    return challenger(read(loans, **{"cutoff": 660, "challenger_column": "new"} | costs | options))


@pytest.fixture(scope="module")
def loans():
    return PAIR.tape()


@pytest.fixture(scope="module")
def found(loans):
    return compared(loans, TERMS)


def test_a_better_score_is_found_and_each_interval_holds_the_true_gain(found):
    assert found.is_better
    for at in (found.same_approvals, found.same_bad_rate, found.best):
        low, high = at.saving_per_year_interval
        assert low < PAIR.profit(at.cutoff, on_new=True) - PAIR.profit(660, on_new=False) < high


def test_each_cutoff_keeps_what_it_is_named_for(found):
    now, approvals, bad_rate = found.current, found.same_approvals, found.same_bad_rate
    assert approvals.acceptance_rate == pytest.approx(now.acceptance_rate, abs=0.003)
    assert approvals.bad_rate < bad_rate.bad_rate <= now.bad_rate < bad_rate.bad_rate + 0.0005
    assert found.best.saving_per_year >= max(approvals.saving_per_year, bad_rate.saving_per_year)


def test_the_swap_sets_are_the_loans_that_one_score_alone_accepts(loans, found):
    at, booked = found.same_approvals, pl.col("month")
    year_on = (booked.str.slice(0, 4).cast(int) + 1).cast(str) + booked.str.slice(4)
    mature = loans.filter(booked < "2025").with_columns(bad=pl.col("default_date") <= year_on)
    new, old = NEW.ge(at.cutoff), OLD.ge(660)
    for swapped, whom in ((at.swap_in, new & ~old), (at.swap_out, old & ~new)):
        bad = mature.filter(whom)["bad"].fill_null(False)
        assert swapped.mature_loans == len(bad)
        assert swapped.observed_bad_rate == pytest.approx(bad.mean())


def test_the_new_scores_scale_and_direction_change_nothing(loans, found):
    other = compared(loans.with_columns((-NEW / 40).exp()), TERMS)
    assert other.direction == "higher_is_riskier"
    for aim, at in other.aims.items():
        assert at.cutoff == pytest.approx(np.exp(-found.aims[aim].cutoff / 40))
        assert at.saving_per_year == pytest.approx(found.aims[aim].saving_per_year)


@pytest.mark.parametrize("same", [OLD, (-OLD / 40).exp()], ids=["itself", "transformed"])
def test_the_old_score_gains_nothing_over_itself_even_where_its_cutoff_is_wrong(loans, same):
    found = compared(loans.with_columns(new=same), cutoff=610)
    assert found.same_approvals.saving_per_year_interval == (0, 0)
    assert found.same_bad_rate == found.same_approvals
    assert found.best.saving_per_year > 0
    assert not found.is_better


def test_noise_loses(loans):
    noise = pl.Series(np.random.default_rng(0).normal(size=len(loans)))
    found = compared(loans.with_columns(new=noise))
    assert found.same_approvals.saving_per_year_interval[1] < 0
    assert not found.is_better


def test_a_new_score_may_be_grades_and_its_best_cutoff_keeps_the_limits(loans):
    grades = np.array([*"FEDCBA"])[np.searchsorted([600, 630, 660, 700, 740], loans["new"])]
    found = compared(loans.with_columns(new=grades), min_acceptance_rate=0.85)
    assert (found.same_approvals.grade, found.grades) == ("C", tuple("ABCDEF"))
    assert found.best.acceptance_rate >= 0.85


def test_loans_with_one_score_are_counted_and_left_out(loans):
    row = pl.int_range(pl.len())
    gaps = loans.with_columns(
        new=pl.when(row % 4 == 0).then(None).when(row % 100 == 2).then(9999).otherwise(NEW),
        score=pl.when(row % 100 != 1).then(OLD),
    )
    found, both = compared(gaps), gaps.filter(NEW < 9999, OLD > 0)
    assert (found.loans, found.only_new_score) == (len(both), gaps["score"].null_count())
    assert found.only_old_score == len(gaps) - len(both) - found.only_new_score
    assert found.same_approvals.swap_out.mature_loans == (
        compared(both).same_approvals.swap_out.mature_loans
    )
    assert "old score declined" in found.cautions[0]


def test_too_few_bads_give_a_cutoff_but_no_gain(loans):
    found = compared(loans[::100])
    assert (found.headline, found.best) == ("Too little data to say", None)
    assert found.same_approvals.saving_per_year is None


def test_a_column_with_one_value_is_refused(loans):
    with pytest.raises(InputError, match="two or more values"):
        compared(loans[::20].with_columns(new=1))
