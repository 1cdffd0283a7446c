"""Every kind of instalment loan, against numpy-financial and worked examples."""

import numpy as np
import numpy_financial as npf
import pytest

from cutline.policy.book.schedule import MONTHS_IN, Schedule, payments_in
from cutline.policy.costs.cash_flows import cash_at
from cutline.policy.scorecard.settings import Pricing

FUNDING = Pricing(funding_rate=0.05)


def loan(rate, length, unit="months", fee=0.0, balloon=0.0, basis="yearly", every=np.nan):
    payments, period = payments_in(np.array(length), np.array(MONTHS_IN[unit]), np.array(every))
    figures = (1000.0, rate, payments, period, fee, balloon)
    return Schedule(*map(np.array, figures)).on_basis(basis)


def repaid(schedule):
    return cash_at(np.array(600), schedule, FUNDING).if_repaid


@pytest.mark.parametrize("balloon", [0, 0.3, 1])
@pytest.mark.parametrize(
    ("length", "unit", "a_year", "payments"),
    [
        (36, "months", 12, 36),
        (26, "weeks", 52, 26),
        (39, "fortnights", 26, 39),
        (5, "years", 12, 60),
    ],
)
def test_payments_and_balances_are_numpy_financials(length, unit, a_year, payments, balloon):
    ours, each = loan(0.24, length, unit, balloon=balloon), 0.24 / a_year
    instalment = -npf.pmt(each, payments, 1, -balloon)
    owed = npf.fv(each, np.arange(payments), instalment, -1)
    assert ours.instalment == pytest.approx(instalment)
    assert ours.owed_after(np.arange(payments)) == pytest.approx(owed)
    assert repaid(ours).income == pytest.approx(1000 * each * owed.sum())
    assert repaid(ours).costs == pytest.approx(1000 * 0.05 / a_year * owed.sum())


@pytest.mark.parametrize(("length", "unit"), [(14, "days"), (2, "weeks"), (1, "fortnights")])
def test_a_loan_shorter_than_a_month_earns_and_pays_for_its_own_days(length, unit):
    flows = repaid(loan(3.91, length, unit))
    assert (flows.income, flows.costs) == pytest.approx((3910 * 14 / 365, 50 * 14 / 365))


def test_a_loan_of_45_days_that_closes_in_its_first_month_has_run_its_course():
    flows = cash_at(np.array(1), loan(1.0, 45, "days"), FUNDING).if_repaid
    assert flows.income == pytest.approx(1000 * 45 / 365)


@pytest.mark.parametrize(("flat", "months"), [(0.1345, 24), (0.6, 3), (0.02, 360), (3.0, 12)])
def test_a_flat_rate_is_interest_on_the_sum_lent_for_the_whole_term(flat, months):
    ours = loan(flat, months, basis="flat")
    assert repaid(ours).income == pytest.approx(1000 * flat * months / 12)
    assert ours.rate / 12 == pytest.approx(npf.irr([-1, *[1 / months + flat / 12] * months]))


@pytest.mark.parametrize(("length", "unit", "a_year"), [(24, "months", 12), (52, "weeks", 52)])
def test_an_effective_rate_is_what_a_years_periods_compound_to(length, unit, a_year):
    nominal = loan(0.2682, length, unit, basis="effective").rate
    assert (1 + nominal / a_year) ** a_year == pytest.approx(1.2682)
    assert loan(0.03, length, unit, basis="monthly").rate == pytest.approx(0.36)


@pytest.mark.parametrize(("rate", "fee", "balloon"), [(0.12, 0.1, 0), (0, 0.2, 0), (0.1, 0.03, 1)])
def test_the_yield_is_the_internal_rate_of_return(rate, fee, balloon):
    ours = loan(rate, 24, fee=fee, balloon=balloon)
    flows = np.array([fee - 1, *[ours.instalment] * 24])
    flows[-1] += balloon
    assert ours.yearly_yield == pytest.approx(12 * npf.irr(flows), rel=1e-5)
    assert repaid(ours).income == pytest.approx(1000 * flows.sum(), rel=1e-5)


def test_a_default_keeps_the_fee_and_owes_the_balloon():
    cash = cash_at(np.array(7), loan(0.12, 24, fee=0.02, balloon=1), FUNDING)
    assert (cash.owed, cash.if_default.income) == pytest.approx((1000, 20 + 6 * 10))


def test_a_quarterly_loan_that_defaults_has_paid_only_whole_quarters():
    cash = cash_at(np.array(6), loan(0.12, 24, every=3, balloon=1), FUNDING)
    assert cash.if_default.income == pytest.approx(30)
