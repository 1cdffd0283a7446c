"""The one schedule of every instalment loan: level payments, with any fee and balloon."""

from dataclasses import dataclass, replace
from typing import Any, Literal, Self, TypeAlias

import numpy as np

from cutline.stats.types import Floats, Ints

RateBasis: TypeAlias = Literal["yearly", "monthly", "effective", "flat"]
TermUnit: TypeAlias = Literal["months", "days", "weeks", "fortnights", "years"]

MONTHS_IN: dict[TermUnit, float] = {
    "months": 1,
    "days": 12 / 365,
    "weeks": 12 / 52,
    "fortnights": 12 / 26,
    "years": 12,
}
# The formulas divide by the rate, and this one stands for none.
_LEAST_RATE = 1e-8


@dataclass(frozen=True, eq=False)
class Schedule:
    """What some loans are due to pay. All but `amount` are for each 1 lent."""

    amount: Floats
    # Nominal: the rate of one period, times the periods in a year.
    rate: Floats
    payments: Floats
    # The months from one payment to the next.
    period: Floats
    # Received when the loan is booked.
    fee: Floats
    # The principal that is left for the end.
    balloon: Floats

    def __getitem__(self, loans: Any) -> Self:
        return replace(self, **{name: values[loans] for name, values in vars(self).items()})

    @property
    def term(self) -> Floats:
        """In months."""
        return self.payments * self.period

    @property
    def whole_months(self) -> Floats:
        """The term as the calendar shows it: a loan that closes in an earlier month has prepaid."""
        return np.maximum(np.floor(self.term + 0.25), 1)

    @property
    def instalment(self) -> Floats:
        """The regular payment, without the balloon."""
        return _instalment(self._interest, self.payments, self.balloon)

    @property
    def yearly_yield(self) -> Floats:
        """The nominal rate that the lender earns if all is paid when due, the fee included."""
        advanced = np.maximum(1 - self.fee, 0.01)
        interest = _interest(self.instalment / advanced, self.payments, self.balloon / advanced)
        return 12 * interest / self.period

    def on_basis(self, basis: RateBasis) -> Self:
        """The same loans with a nominal rate, where `rate` holds one that is quoted otherwise."""
        share_of_year, rate = self.period / 12, self.rate
        if basis == "monthly":
            rate = 12 * rate
        elif basis == "effective":
            rate = np.expm1(share_of_year * np.log1p(rate)) / share_of_year
        elif basis == "flat":
            instalment = (1 - self.balloon) / self.payments + rate * share_of_year
            rate = _interest(instalment, self.payments, self.balloon) / share_of_year
        return replace(self, rate=rate)

    def paid_before_default(self, age: Ints, unpaid_months: int) -> Floats:
        """The payments of a loan that misses those of this month, and of `unpaid_months` before."""
        due = np.floor((age - 1 - unpaid_months) / self.period + 1e-9)
        paid: Floats = np.clip(due, 0, self.payments - 1)
        return paid

    def paid_before_repayment(self, age: Ints) -> Floats:
        return np.where(age >= self.whole_months, self.payments, age / self.period)

    def owed_after(self, paid: Floats) -> Floats:
        """The balance after so many payments, the last of which leaves the balloon."""
        growth = np.log1p(self._interest)
        level = np.expm1(growth * (paid - self.payments)) / np.expm1(-growth * self.payments)
        owed: Floats = self.balloon + (1 - self.balloon) * level
        return owed

    def balance_months(self, paid: Floats) -> Floats:
        """The balance, summed over the months up to so many payments."""
        # Payments less the principal repaid are the interest, and so give the sum of the balances.
        interest = paid * self.instalment - 1 + self.owed_after(paid)
        return self.period * interest / self._interest

    @property
    def _interest(self) -> Floats:
        return np.maximum(self.rate * self.period / 12, _LEAST_RATE)


def payments_in(length: Floats, unit: Floats, every: Floats) -> tuple[Floats, Floats]:
    """The payments in a term of `length` units, and the months between them.

    `unit` and `every` are in months. Where `every` is NaN, a term in weeks or fortnights is paid
    that often, any other monthly, and one of under a month all at once.
    """
    term, is_weekly = length * unit, (unit > MONTHS_IN["days"]) & (unit < 1)
    is_short = term < 1
    # A year is a day longer than 52 weeks.
    term = np.where(is_short & is_weekly, term * 364 / 365, term)
    every = np.where(np.isnan(every), np.where(is_weekly & ~is_short, unit, 1), every)
    payments = np.maximum(np.round(term / every), 1)
    return payments, term / payments


def _instalment(interest: Floats, payments: Floats, balloon: Floats) -> Floats:
    level = interest / -np.expm1(-payments * np.log1p(interest))
    instalment: Floats = (1 - balloon) * level + balloon * interest
    return instalment


def _interest(instalment: Floats, payments: Floats, balloon: Floats) -> Floats:
    """The rate of one period that gives this instalment, by Newton's method."""
    interest, step = np.maximum(instalment - (1 - balloon) / payments, _LEAST_RATE), 1e-7
    for _ in range(6):
        found = _instalment(interest, payments, balloon)
        slope = (_instalment(interest + step, payments, balloon) - found) / step
        interest = np.maximum(interest + (instalment - found) / slope, _LEAST_RATE)
    return np.where(interest <= _LEAST_RATE, 0, interest)
