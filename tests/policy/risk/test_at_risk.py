"""The counts that the model is given, against a count of the loans themselves."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.segments import TERMS, read
from cutline.policy.book.book import Book
from cutline.policy.months import parse_month
from cutline.policy.risk.model import counts_of
from examples.simulate_tape import LAST, Lender

LOANS = Lender(loans=4000, months=30, risk=0.15).tape()


@pytest.fixture(scope="module")
def draft():
    return read(LOANS, cutoff=600, **TERMS).draft


def counts(draft, cohorts, through=LAST):
    return counts_of(Book(draft.card.bands, cohorts), 12, through, draft.basis.history)


def defaults_in(month):
    return sum(parse_month(date) == month for date in LOANS["default_date"].drop_nulls())


def test_a_tape_gives_every_default_and_prepayment_at_its_own_age(draft):
    found = counts(draft, draft.book)
    assert found.prepayments.sum() == LOANS["closed_date"].count()
    for month in range(LAST - 20, LAST + 1):
        assert found.defaults[found.month == month].sum() == defaults_in(month)
    assert set(found.term) == {36, 60}


def test_nothing_later_than_the_month_asked_is_seen(draft):
    assert counts(draft, draft.book, LAST - 5).month.max() == LAST - 5


def test_a_month_whose_cohorts_are_set_aside_is_left_out_at_every_age(draft):
    found = counts(draft, [cohort for cohort in draft.book if sum(cohort.key) != LAST - 2])
    assert not (found.month == LAST - 2).any()
    assert found.defaults[found.month == LAST - 3].sum() == defaults_in(LAST - 3)


def test_a_withdrawn_vintage_is_left_out_of_the_tape_too(draft):
    found = counts(draft, [cohort for cohort in draft.book if cohort.month != LAST - 20])
    assert LAST - 20 not in found.vintage


def test_counts_that_correct_a_vintage_replace_the_tapes_from_there(draft):
    def corrected(cohort):
        more = np.floor(cohort.goods / 4) * (
            cohort.month == LAST - 20 and cohort.horizon_months == 12
        )
        return replace(cohort, goods=cohort.goods - more, bads=cohort.bads + more)

    cohorts = [corrected(cohort) for cohort in draft.book]
    found, mature = counts(draft, cohorts), next(c for c in cohorts if c.key == (LAST - 20, 12))
    own = found.only((found.vintage == LAST - 20) & (found.end <= 12))
    assert own.defaults.sum(axis=0) == pytest.approx(mature.bads)
    assert own.end[np.isnan(own.term)].tolist() == [12]


def test_band_counts_carry_on_where_the_tape_ends_among_the_loans_still_open(draft):
    tape = draft.basis.history.at_risk
    earlier = replace(draft.basis.history, at_risk=tape.only(tape.month < LAST))
    found = counts_of(draft.book, 12, LAST, earlier)
    newest, truth = (
        found.only(found.month == LAST),
        tape.only((tape.month == LAST) & (tape.end <= 12)),
    )
    assert newest.defaults.sum() == pytest.approx(truth.defaults.sum())
    assert newest.loans.sum() == pytest.approx(truth.loans.sum(), rel=0.01)
