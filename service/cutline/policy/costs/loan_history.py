"""A tape of loans with terms, summed once so that it can be valued as it stood in any month."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from typing import Self

import numpy as np

from cutline.errors import InputError
from cutline.policy.book.cohorts import CohortKey
from cutline.policy.book.rows import LoanRows, LoanTerms
from cutline.policy.book.tally import months_followed
from cutline.policy.costs.cash_flows import balance_after
from cutline.policy.months import Month
from cutline.policy.scorecard.settings import Pricing, Scorecard
from cutline.stats.types import Floats, Ints

# For hazards, terms are pooled into at most this many groups.
_TERM_GROUPS = 3
# This many suspect cohorts that end in one calendar month put that month in doubt.
_WRONG_MONTH = 3


@dataclass(frozen=True, eq=False)
class Loans:
    """The loans that have a score in range and all their terms. Ages are in whole months."""

    month: Ints
    band: Ints
    score: Floats
    weight: Floats
    amount: Floats
    rate: Floats
    term: Ints
    # The age at which it ended or was last seen, which is never beyond its term.
    age: Ints
    defaulted: Floats
    repaid_early: Floats
    # NaN where the tape does not say.
    loss: Floats
    has_closing_dates: bool

    @classmethod
    def of(cls, card: Scorecard, rows: LoanRows) -> Self:
        terms = rows.terms or LoanTerms()
        amount, rate, term = terms.schedule()
        used = card.bands.in_range(rows.score) & (amount * term + rate > 0)
        if not used.any():
            raise InputError("no loan has a score in range, an amount, a rate and a term")
        kept = slice(None) if used.all() else used

        def column(values: Floats | None, otherwise: float) -> Floats:
            return np.full(np.count_nonzero(used), otherwise) if values is None else values[kept]

        seen, term = np.floor(months_followed(rows, card.horizon_months)[0][kept]), term[kept]
        default = np.maximum(np.ceil(rows.months_to_default[kept]), 1)
        closed = np.maximum(column(terms.months_to_close, np.nan), 1)
        return cls(
            month=rows.month[kept],
            band=card.bands.index_of(rows.score[kept]),
            score=rows.score[kept],
            weight=column(rows.weight, 1.0),
            amount=amount[kept],
            rate=rate[kept],
            term=term.astype(np.int64),
            age=np.fmin(np.fmin(default, closed), np.minimum(seen, term)).astype(np.int64),
            defaulted=(default <= seen).astype(float),
            repaid_early=((closed <= seen) & (closed < term)).astype(float),
            loss=column(terms.loss, np.nan),
            has_closing_dates=not np.isnan(closed).all(),
        )

    def cash_to_date(self, pricing: Pricing, severity: float) -> tuple[Floats, Floats]:
        """What each has made so far on its scheduled balances, and whether it has ended."""
        term, paid = self.term.astype(float), self.age - self.defaulted
        owed, monthly = balance_after(paid, self.rate, term), np.maximum(self.rate, 1e-6) / 12
        # Payments less the principal repaid are the interest, and so the sum of the balances.
        payment = monthly / -np.expm1(-term * np.log1p(monthly))
        balances = (paid * payment - 1 + balance_after(paid, 12 * monthly, term)) / monthly
        earned = (
            self.rate * balances - pricing.carrying_rate * (balances + self.defaulted * owed)
        ) / 12
        lost = np.where(np.isnan(self.loss), severity * owed * self.amount, self.loss)
        cash = self.amount * earned - self.defaulted * lost - pricing.cost_per_loan
        return cash, np.maximum(self.defaulted + self.repaid_early, self.age == self.term)


@dataclass(frozen=True, eq=False)
class Exposure:
    """One row for each cohort, group of terms and age, with a column for each band."""

    cohort: Ints
    age: Ints
    log_term: Floats
    at_risk: Floats
    events: Floats

    def through(self, month: Month) -> "Exposure":
        known = self.cohort + self.age <= month
        return Exposure(**{name: values[known] for name, values in vars(self).items()})


class LoanHistory:
    def __init__(self, card: Scorecard, loans: Loans, suspects: Collection[CohortKey]) -> None:
        """No hazard is read from the `suspects`."""
        self.loans, self._suspects = loans, suspects
        self.first = int(loans.month.min())
        self.terms = np.flatnonzero(np.bincount(loans.term))
        place = np.searchsorted(self.terms, loans.term)
        cohort, bands = loans.month - self.first, len(card.bands)
        shape = (int(cohort.max()) + 1, bands, len(self.terms))
        cell, lent = (
            np.ravel_multi_index((cohort, loans.band, place), shape),
            loans.weight * loans.amount,
        )
        # Each is [cohort, band, term].
        self.booked, self.lent, self.charged, self.scores = (
            _sums(cell, values, shape)
            for values in (loans.weight, lent, lent * loans.rate, loans.weight * loans.score)
        )
        self.defaults, self.repayments = self._exposures(cohort, place, bands)

        lost = np.flatnonzero((loans.defaulted > 0) & ~np.isnan(loans.loss))
        age, term = loans.age[lost], loans.term[lost].astype(float)
        self.loss_months = loans.month[lost] + age
        self.losses = loans.weight[lost] * loans.loss[lost]
        self.owed = lent[lost] * balance_after(age.astype(float) - 1, loans.rate[lost], term)

    def _exposures(self, cohort: Ints, place: Ints, bands: int) -> tuple[Exposure, Exposure]:
        loans, by_term = self.loans, self.booked.sum(axis=(0, 1))
        middle = (np.cumsum(by_term) - by_term / 2) / by_term.sum()
        few = len(by_term) <= _TERM_GROUPS
        group = np.arange(len(by_term)) if few else (middle * _TERM_GROUPS).astype(np.int64)
        sizes = np.maximum(np.bincount(group, by_term), 1e-300)
        log_term = np.bincount(group, by_term * np.log(self.terms)) / sizes
        shape = (len(self.booked), len(sizes), int(loans.age.max()) + 1, bands)
        cell = np.ravel_multi_index((cohort, group[place], loans.age, loans.band), shape)
        at_term = (loans.age == loans.term) * (1 - loans.defaulted)
        ended, defaults, repaid, matured = (
            _sums(cell, loans.weight * flag, shape)
            for flag in (1, loans.defaulted, loans.repaid_early, at_term)
        )
        at_risk = np.cumsum(ended[:, :, ::-1], axis=2)[:, :, ::-1]
        # Nothing happens in the month of booking itself.
        at_risk[:, :, 0] = 0
        for suspect, age_then in self._suspects:
            if 0 <= suspect - self.first < len(at_risk):
                at_risk[suspect - self.first, :, age_then:] = 0
        # Only young loans are checked, so a calendar month that is wrong for them is dropped whole.
        wrong = [m for m, n in Counter(map(sum, self._suspects)).items() if n >= _WRONG_MONTH]
        calendar = self.first + np.add.outer(np.arange(shape[0]), np.arange(shape[2]))
        at_risk *= ~np.isin(calendar, wrong)[:, None, :, None]
        rows = month, kind, age = np.nonzero(at_risk.any(axis=3))
        # The last payment is no early repayment.
        could_repay = np.maximum(at_risk[rows] - defaults[rows] - matured[rows], repaid[rows])
        return (
            Exposure(month + self.first, age, log_term[kind], at_risk[rows], defaults[rows]),
            Exposure(month + self.first, age, log_term[kind], could_repay, repaid[rows]),
        )


def _sums(cell: Ints, values: Floats, shape: tuple[int, ...]) -> Floats:
    return np.bincount(cell, values, int(np.prod(shape))).astype(float).reshape(shape)
