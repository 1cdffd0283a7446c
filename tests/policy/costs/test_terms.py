"""Loans valued from their terms, against numpy-financial and statsmodels."""

from dataclasses import replace

import numpy as np
import numpy_financial as npf
import pytest
import statsmodels.api as sm

from cutline.policy.book.rows import LoanRows, LoanTerms
from cutline.policy.costs import life_hazards
from cutline.policy.costs.cash_flows import balance_after, lifetime
from cutline.policy.costs.loan_history import LoanHistory, Loans
from cutline.policy.scorecard.settings import Pricing
from tests.policy.books import FIRST, card_with

PRICING = Pricing(funding_rate=0.04, servicing_rate=0.01, cost_per_loan=30)


def interest(rate, term):
    """Each month's, on 1,000 lent."""
    return -npf.ipmt(rate / 12, np.arange(1, term + 1), term, 1000.0)


def balances(rate, term):
    """At the start of each month."""
    with np.errstate(divide="ignore", invalid="ignore"):
        repaid = -npf.ppmt(rate / 12, np.arange(1, term + 1), term, 1000.0)
    return 1000 - np.append(0, np.cumsum(repaid)[:-1])


def life(rate, term, default=0.0, repayment=0.0):
    hazards = (np.broadcast_to(hazard, (1, term)) for hazard in (default, repayment))
    return lifetime(*np.c_[[1000.0, rate, term]], *hazards, PRICING, 0.9, 12)


@pytest.mark.parametrize(("rate", "term"), [(0.135, 36), (0.03, 360), (4.0, 6), (0.2, 1), (0, 24)])
def test_scheduled_cash_flows_are_numpy_financials(rate, term):
    owed = balances(rate, term)
    ours = 1000 * balance_after(np.arange(term), np.array(rate), np.array(term))
    assert ours == pytest.approx(owed)
    earned = interest(rate, term).sum() if rate else 0
    assert life(rate, term).profit[0] == pytest.approx(earned - owed.sum() * 0.05 / 12 - 30)


def test_a_loans_value_is_the_sum_over_every_way_that_it_can_end():
    default, repaid = np.linspace(0.002, 0.02, 24), np.linspace(0.03, 0.01, 24)
    owed, earned, is_open, endings = balances(0.15, 24), interest(0.15, 24), 1.0, []
    for age in range(24):
        so_far = earned[:age].sum() - owed[: age + 1].sum() * 0.05 / 12 - 30
        endings.append((is_open * default[age], so_far - 0.9 * owed[age], age < 12))
        is_open *= 1 - default[age]
        closing = 1 if age == 23 else repaid[age]
        endings.append((is_open * closing, so_far + earned[age], False))
        is_open *= 1 - closing
    chance, cash, is_bad = np.array(endings).T
    found = life(0.15, 24, default, repaid)
    assert (found.profit[0], found.p_bad[0], found.profit_if_bad[0]) == pytest.approx(
        (chance @ cash, chance @ is_bad, chance @ (cash * is_bad))
    )


@pytest.fixture(scope="module")
def rows():
    random, count = np.random.default_rng(0), 2500
    score, term = random.choice([610, 650, 690, 730], count), random.choice([12.0, 18.0], count)
    default = random.geometric(0.02 * np.exp((670 - score) / 60)).astype(float)
    close = np.minimum(random.geometric(0.03, count), term)
    month, defaults = FIRST + random.integers(21, size=count), default <= close
    seen = (FIRST + 21 - month).astype(float)
    return LoanRows(
        month=month,
        row_number=np.arange(count),
        score=score.astype(float),
        months_to_default=np.where(defaults & (default <= seen), default, np.nan),
        months_observed=seen,
        terms=LoanTerms(
            amount=np.full(count, 1000.0),
            rate=np.full(count, 0.15),
            term=term,
            months_to_close=np.where(~defaults & (close <= seen), close, np.nan),
        ),
    )


def loan_months(rows, kind):
    """One row for each month in which each loan could have defaulted, or been repaid early."""
    terms = rows.terms
    for i, term in enumerate(terms.term):
        default, close = rows.months_to_default[i], terms.months_to_close[i]
        for age in range(1, int(np.nanmin([default, close, rows.months_observed[i]])) + 1):
            if kind == "defaults" or (age != default and age < term):
                yield rows.score[i], term, age, age == (default if kind == "defaults" else close)


@pytest.mark.parametrize("kind", ["defaults", "repayments"])
def test_without_their_priors_the_hazards_are_those_of_a_poisson_fit_to_each_loan_month(
    rows, kind, monkeypatch
):
    for name in ("_TERM", "_SLOPE", "_SLOPE_BY_AGE", "_BEND", "_VAGUE"):
        monkeypatch.setattr(life_hazards, name, 1e3)
    monkeypatch.setattr(life_hazards, "_AGE_STEPS", np.full(len(life_hazards.AGES) - 1, 1e3))
    for name in ("_CALENDAR_STEP", "_COHORT_STEP"):
        monkeypatch.setattr(life_hazards, name, 1e-6)
    card = card_with()
    history = LoanHistory(card, Loans.of(card, rows), ())
    fit = life_hazards.fit_life_hazard(getattr(history, kind), (card.bands.midpoints - 670) / 50)

    def design(score, term, age):
        knots, z = [1, 2, 3, 4, 5, 6, 8, 10, 12, 15], (score - 670) / 50
        hinges = [np.maximum(age - knot, 0) for knot in knots]
        return np.c_[np.ones(len(z)), np.transpose(hinges), term == 18, z, z * np.log(age), z**2]

    score, term, age, happened = np.array(list(loan_months(rows, kind))).T
    peer = sm.GLM(happened, design(score, term, age), sm.families.Poisson()).fit()
    ours = np.exp(fit.design(np.array([-1.2]), np.array([18.0]), 17)[0] @ fit.coefficients)
    theirs = peer.predict(design(np.full(17, 610), np.full(17, 18), np.arange(1, 18)))
    assert ours == pytest.approx(theirs, rel=1e-3)


def test_ages_beyond_those_seen_carry_on_with_a_growing_error(rows):
    card = card_with()
    seen = LoanHistory(card, Loans.of(card, rows), ()).defaults
    fit = life_hazards.fit_life_hazard(seen, (card.bands.midpoints - 670) / 50)
    design = fit.design(np.zeros(1), np.array([18.0]), 60)[0]
    hazard, variance = (
        np.exp(design @ fit.coefficients),
        np.diag(design @ fit.covariance @ design.T),
    )
    assert hazard[59] == pytest.approx(hazard[17], rel=0.01)
    assert variance[59] > 2 * variance[23] > 2 * variance[11]


def test_cash_to_date_is_the_interest_paid_less_costs_and_losses(rows):
    loans = Loans.of(card_with(), replace(rows, weight=None))
    cash, ended = loans.cash_to_date(PRICING, 0.9)
    for i in range(40):
        age, term, failed = loans.age[i], loans.term[i], int(loans.defaulted[i])
        owed = balances(0.15, term)
        expected = interest(0.15, term)[: age - failed].sum() - owed[:age].sum() * 0.05 / 12 - 30
        assert cash[i] == pytest.approx(expected - failed * 0.9 * owed[age - 1])
        assert ended[i] == (failed or not np.isnan(rows.terms.months_to_close[i]))
