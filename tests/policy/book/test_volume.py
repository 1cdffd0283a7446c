"""Applicants a year and loans a year, on books whose counts are known."""

from dataclasses import replace

import pytest

from cutline.policy.appraisal.appraisal import appraise
from tests.policy.books import FIRST, book_of, booked_from, card_with, exact_cohorts, world_of

NOW, APPLICANTS = FIRST + 25, 10_000
COHORTS = [c for c in exact_cohorts([3.4] * 24, accounts=APPLICANTS) if sum(c.key) < NOW]
BOOKED = booked_from(620, COHORTS, applications=True)
ACCEPTED = world_of([3.4]).shares[card_with().bands.lower >= 620].sum()


def volumes(cohorts, suspects=(), **settings):
    card = card_with(**settings)
    appraisal = appraise(card, book_of(cohorts), NOW, dict.fromkeys(suspects, "doubtful"))
    advice = appraisal.advice(card.bands.at_score(620))
    return advice.applicants_per_year, advice.loans_per_year


def test_applicants_and_loans_are_counted_apart():
    assert volumes(BOOKED) == pytest.approx((12 * APPLICANTS, 12 * APPLICANTS * ACCEPTED))
    assert volumes(booked_from(620, COHORTS)) == (None, pytest.approx(12 * APPLICANTS * ACCEPTED))


def test_the_yearly_volume_is_loans_even_where_applications_are_posted():
    assert volumes(BOOKED, yearly_volume=5000) == pytest.approx((5000 / ACCEPTED, 5000))


def test_accepted_applicants_who_take_no_loan_are_not_loans():
    half = [replace(c, goods=c.goods / 2, bads=c.bads / 2) for c in BOOKED]
    assert volumes(half) == pytest.approx((12 * APPLICANTS, 6 * APPLICANTS * ACCEPTED))


def test_suspect_months_are_not_months_without_lending():
    suspects = [
        c.key for c in BOOKED if FIRST + 15 <= c.month < FIRST + 19 and sum(c.key) < NOW - 1
    ]
    kept = [c for c in BOOKED if c.key in suspects or not FIRST + 15 <= c.month < FIRST + 19]
    assert volumes(kept, suspects) == pytest.approx(volumes(BOOKED))
