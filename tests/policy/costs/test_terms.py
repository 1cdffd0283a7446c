"""Loans valued from their terms, against numpy-financial and sums over every way to end."""

from dataclasses import replace

import numpy as np
import numpy_financial as npf
import pytest

from cutline.policy.appraisal.appraisal import appraise
from cutline.policy.book.book import Book
from cutline.policy.book.rows import LoanRows, LoanTerms
from cutline.policy.book.tally import tally
from cutline.policy.costs.basis import CostBasis, Priced
from cutline.policy.costs.cash_flows import cash_at
from cutline.policy.costs.lgd import Lgd
from cutline.policy.costs.loans import Loans
from cutline.policy.costs.terms import LoanValues, costs_from_terms
from cutline.policy.fitting.tracking import tracked_outlook
from cutline.policy.hindsight.ledger import ledger_of
from cutline.policy.scorecard.settings import Pricing
from tests.policy.books import FIRST, card_with

NOW = FIRST + 22
PRICING = Pricing(funding_rate=0.04, servicing_rate=0.01, cost_per_loan=30)


def monthly(rate, term):
    return LoanTerms(amount=np.array(1000.0), rate=np.array(rate), term=np.array(term)).schedule()


def interest(rate, term):
    """Each month's, on 1,000 lent."""
    return -npf.ipmt(rate / 12, np.arange(1, term + 1), term, 1000.0)


def balances(rate, term):
    """At the start of each month."""
    with np.errstate(divide="ignore", invalid="ignore"):
        repaid = -npf.ppmt(rate / 12, np.arange(1, term + 1), term, 1000.0)
    return 1000 - np.append(0, np.cumsum(repaid)[:-1])


@pytest.mark.parametrize(("rate", "term"), [(0.135, 36), (0.03, 360), (4.0, 6), (0.2, 1), (0, 24)])
def test_scheduled_cash_flows_are_numpy_financials(rate, term):
    owed = balances(rate, term)
    ours = 1000 * monthly(rate, term).owed_after(np.arange(term))
    assert ours == pytest.approx(owed)
    earned = interest(rate, term).sum() if rate else 0
    cash = cash_at(np.array(term), monthly(rate, term), PRICING)
    assert cash.if_repaid.margin == pytest.approx(earned - owed.sum() * 0.05 / 12 - 30)


@pytest.mark.parametrize(("age", "unpaid", "paid"), [(9, 0, 8), (9, 3, 5), (2, 3, 0), (27, 3, 23)])
def test_a_default_earns_only_the_instalments_that_it_paid_and_is_funded_until_its_date(
    age, unpaid, paid
):
    pricing, owed = PRICING.model_copy(update={"unpaid_months": unpaid}), balances(0.15, 24)
    cash = cash_at(np.array(age), monthly(0.15, 24), pricing)
    funded = owed[:paid].sum() + (age - paid) * owed[paid]
    assert cash.owed == pytest.approx(owed[paid])
    assert cash.if_default.margin == pytest.approx(
        interest(0.15, 24)[:paid].sum() - funded * 0.05 / 12 - 30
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


def valued(rows, **settings):
    card = card_with(pricing=PRICING.model_dump() | {"loss_given_default": 0.9}, **settings)
    book = Book(card.bands, tally(card.bands, card.horizon_months, rows).cohorts)
    history = Loans.of(card, rows).history(card, PRICING)
    return card, book, history, tracked_outlook(card, book, NOW, history).forecast


def life_by_hand(default, prepayment, term):
    """A loan's expected profit, from its monthly hazards."""
    owed, earned, is_open, profit = balances(0.15, term), interest(0.15, term), 1.0, 0
    for age in range(len(default)):
        paid = min(age, term - 1)
        funded = owed[:paid].sum() + (age + 1 - paid) * owed[paid]
        ends = is_open * (1 - np.exp(-default[age]))
        profit += ends * (earned[:paid].sum() - funded * 0.05 / 12 - 30 - 0.9 * owed[paid])
        is_open -= ends
        ends = is_open * (1 if age == len(default) - 1 else 1 - np.exp(-prepayment[age]))
        ends *= age < term - 1 or age == len(default) - 1
        profit += ends * (earned[: age + 1].sum() - owed[: age + 1].sum() * 0.05 / 12 - 30)
        is_open -= ends
    return profit


def test_a_bands_value_is_the_sum_over_every_way_that_its_loans_can_end(rows):
    card, book, history, forecast = valued(rows)
    band, model, profit = np.array([7]), forecast.model, 0
    recent = rows.terms.term[(rows.score == 650) & (rows.month >= NOW - 4)]
    for term in (12, 18):
        hazards = (
            each.of_new_loans(band, np.array([1.0 * term]), max(term, 13))[0]
            for each in (model.default, model.prepayment)
        )
        profit += np.mean(recent == term) * life_by_hand(*hazards, term)
    pair, p_bad = costs_from_terms(card, book, history, NOW).costs.by_band[7], forecast.p_bad[7]
    assert pair.lost_profit * (1 - p_bad) - pair.default_loss * p_bad == pytest.approx(profit, 1e-4)


def test_a_values_errors_are_what_one_standard_error_of_each_source_does_to_it(rows):
    card, _, history, forecast = valued(rows)
    model, tiny = forecast.model, 1e-4
    priced = Priced(pricing=card.pricing, horizon_months=card.horizon_months, month=NOW)

    def values(model):
        return LoanValues(
            card, priced, history, model, forecast.offer, Lgd.pooled(len(card.bands), 0.9)
        )

    found, sources = values(model), len(model.default.estimate.errors) + 1
    for name, first in (("default", 0), ("prepayment", sources)):
        hazard = getattr(model, name)
        for source in (0, 5, 17, 40, 90):
            moved = hazard.estimate.coefficients + tiny * hazard.estimate.errors[source]
            other = replace(hazard, estimate=replace(hazard.estimate, coefficients=moved))
            change = (values(replace(model, **{name: other})).profit - found.profit) / tiny
            assert found.model_errors[first + source] == pytest.approx(change, rel=1e-2, abs=1e-5)


def test_a_short_loan_that_defaults_after_its_term_counts_at_the_age_of_its_default():
    random, count = np.random.default_rng(0), 20_000
    score, month = random.choice([610.0, 690.0], count), FIRST + random.integers(21, size=count)
    is_bad, seen = random.random(count) < np.where(score < 650, 0.2, 0.05), FIRST + 21.0 - month
    terms = LoanTerms(
        amount=np.full(count, 300.0),
        rate=np.full(count, 3.0),
        term=np.ones(count),
        months_to_close=np.where(is_bad, np.nan, 1),
    )
    default = np.where(is_bad & (seen >= 4), 4, np.nan)
    rows = LoanRows(
        month=month,
        row_number=np.arange(count),
        score=score,
        months_to_default=default,
        months_observed=seen,
        terms=terms,
    )
    assert valued(rows)[3].p_bad[[5, 9]] == pytest.approx([0.2, 0.05], rel=0.1)


def test_a_stored_history_gives_the_same_costs(rows):
    card, book, history, _ = valued(rows)
    basis = costs_from_terms(card, book, history, NOW)
    stored = CostBasis.model_validate_json(basis.model_dump_json())
    assert stored.history is not history
    assert costs_from_terms(card, Book(card.bands, book), stored.history, NOW) == basis


def test_a_history_stored_without_its_sums_to_date_still_gives_its_costs(rows):
    card, book, history, _ = valued(rows)
    basis = costs_from_terms(card, book, history, NOW)
    stored = basis.model_dump(mode="json")
    del stored["history"]["to_date"]
    appraisal = appraise(card, book, NOW, basis=CostBasis(**stored))
    assert appraisal.basis.costs == basis.costs
    assert ledger_of(appraisal).counted == "mature_loans"
    assert ledger_of(appraise(card, book, NOW, basis=basis)).counted == "cash"


def test_cash_to_date_is_the_interest_paid_less_costs_and_losses(rows):
    loans = Loans.of(card_with(), replace(rows, weight=None))
    sums = loans.to_date(0, Lgd.pooled(len(card_with().bands), 0.9))
    cell = (loans.month == loans.month.min() + 3) & (loans.band == loans.band[0])
    expected = np.zeros(4)
    for i in np.flatnonzero(cell):
        term, failed = int(loans.term[i]), int(loans.defaulted[i])
        age, owed = min(loans.age[i], term), balances(0.15, term)
        ended = failed or not np.isnan(rows.terms.months_to_close[i])
        paid = interest(0.15, term)[: age - failed].sum()
        expected += paid, owed[:age].sum() / 12, failed * 0.9 * owed[age - 1], ended
    assert expected.all()
    assert [each[3, loans.band[0]] for each in vars(sums).values()] == pytest.approx(expected)
