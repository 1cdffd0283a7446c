"""What each month's loans have come to so far."""

from dataclasses import dataclass, replace
from typing import Any, Literal, Self, TypeAlias

import numpy as np

from cutline.policy.appraisal.appraisal import Appraisal
from cutline.policy.costs.closed_loans import ClosedLoans
from cutline.policy.months import Month
from cutline.policy.risk.history import LoanHistory, ToDate
from cutline.policy.scorecard.settings import Pricing
from cutline.stats.types import Floats, Ints

# Cash to date; L and D on the loans that have reached the horizon; or closed loans' own profits.
Counted: TypeAlias = Literal["cash", "mature_loans", "closed_loans"]
# Months by which the outcomes may run on past the last upload with terms.
_MOST_BEHIND = 2


@dataclass(frozen=True, eq=False)
class Ledger:
    """A row for each vintage with loans, oldest first. Counts and sums are [row, band]."""

    counted: Counted
    vintage: Ints
    # The months on book that each has reached.
    age: Ints
    loans: Floats
    bads: Floats
    made: Floats
    lost: Floats
    # [row]: the loans whose profit is final.
    settled: Floats
    # None unless it is counted in cash.
    lent: Floats | None = None

    def between(self, first: Month, last: Month) -> Self:
        rows = (self.vintage >= first) & (self.vintage <= last) & self.loans.any(axis=1)
        arrays: dict[str, Any] = {
            name: x[rows] for name, x in vars(self).items() if isinstance(x, np.ndarray)
        }
        return replace(self, **arrays)

    def with_profits(self, closed: ClosedLoans, first: Month) -> Self:
        """With a profit column's own sums, which begin in month `first`."""
        made, booked, settled = (each[self.vintage - first] for each in closed.to_date())
        settled = self.loans.sum(axis=1) * settled / np.maximum(booked, 1e-300)
        return replace(self, counted="closed_loans", made=made, settled=settled)


def ledger_of(appraisal: Appraisal) -> Ledger:
    """In cash where the loans are valued from a tape that is kept up, and else at L and D."""
    card, book, size = appraisal.card, appraisal.book, len(appraisal.card.bands)
    history, valuation = appraisal.history, appraisal.valuation
    if history and history.to_date and card.pricing and valuation and valuation.loans:
        behind = max(sum(cohort.key) for cohort in book) - history.at_risk.month.max()
        if behind <= _MOST_BEHIND:
            return _of_tape(history, history.to_date, card.pricing)
    posted = (
        [c for c in book.vintage(month) if c.horizon_months <= card.horizon_months]
        for month in book.vintages
    )
    newest = [cohorts[-1] for cohorts in posted if cohorts]
    vintage, age = np.array([cohort.key for cohort in newest], np.int64).reshape(-1, 2).T
    goods, bads = (
        np.reshape([getattr(c, n) for c in newest], (-1, size)) for n in ("goods", "bads")
    )
    lost_profit, default_loss = card.costs.in_bands(size)
    is_mature = (age == card.horizon_months)[:, None]
    lost, settled = is_mature * default_loss * bads, (is_mature * (goods + bads)).sum(axis=1)
    made = is_mature * lost_profit * goods - lost
    return Ledger("mature_loans", vintage, age, goods + bads, bads, made, lost, settled)


def _of_tape(history: LoanHistory, sums: ToDate, pricing: Pricing) -> Ledger:
    counts, first = history.at_risk, history.lending.first
    priced = history.lending.loans.sum(axis=2)
    row, age = counts.vintage - first, np.zeros(len(priced), np.int64)
    loans, bads = np.zeros((2, *priced.shape))
    np.maximum.at(age, row, counts.end)
    np.add.at(bads, row, counts.defaults)
    # A loan without terms is at risk but lends nothing, and the newest are not yet at risk.
    np.add.at(loans, row[counts.end == 1], counts.loans[counts.end == 1])
    costs = pricing.carrying_rate * sums.balance_years + pricing.cost_per_loan * priced
    return Ledger(
        "cash",
        first + np.arange(len(priced)),
        age,
        np.maximum(loans, priced),
        bads,
        sums.income - costs - sums.lost,
        sums.lost,
        sums.ended.sum(axis=1),
        history.lending.lent.sum(axis=2),
    )
