"""The costs that a file's loans give, as they stand now or as they stood in an earlier month."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cutline.errors import InputError
from cutline.policy.book.book import Book
from cutline.policy.book.cohorts import CohortKey
from cutline.policy.book.rows import FlaggedLoanRows, LoanRows, OutcomeRows
from cutline.policy.costs.basis import CostBasis
from cutline.policy.costs.loan_history import LoanHistory, Loans
from cutline.policy.costs.profits import costs_from_profits
from cutline.policy.costs.terms import costs_from_terms
from cutline.policy.fitting.tracking import tracked_outlook
from cutline.policy.months import Month
from cutline.policy.scorecard.settings import Scorecard
from cutline.stats.types import Floats, Ints


@dataclass(frozen=True, eq=False)
class Measuring:
    """Measures costs from terms if the card has `pricing`, and else from the profit column."""

    card: Scorecard
    rows: OutcomeRows
    book: Book
    suspects: Mapping[CohortKey, str]

    @cached_property
    def history(self) -> LoanHistory:
        if not isinstance(self.rows, LoanRows):
            raise InputError(
                "funding_rate: valuing loans from their terms needs a row for each loan, with "
                "the date of any default: name the default_date_column"
            )
        loans, pricing = Loans.of(self.card, self.rows), self.card.pricing
        has_losses = self.rows.terms and self.rows.terms.loss is not None
        if pricing and pricing.loss_given_default is None and not has_losses:
            raise InputError(
                "loss_column: loans are valued from their terms, but no column says what a default "
                "lost. Name it, or give loss_given_default, a share of the balance such as 0.85"
            )
        return LoanHistory(self.card, loans, self.suspects)

    def costs(self, now: Month, closed_by: Month | None = None) -> CostBasis | str:
        """The costs that a review in month `now` could measure, or else why there are none.

        Of a profit column, only loans booked up to month `closed_by` are read.
        """
        card, rows = self.card, self.rows
        if card.pricing:
            line = tracked_outlook(card, self.book.without(self.suspects), now)
            return costs_from_terms(card, card.pricing, self.history, now - 1, line)
        if not isinstance(rows, LoanRows | FlaggedLoanRows) or rows.profit is None:
            return "it has no profit column"
        known = (
            rows.profit
            if closed_by is None
            else np.where(rows.month > closed_by, np.nan, rows.profit)
        )
        return costs_from_profits(card, rows, known)

    def cash_to_date(self, basis: CostBasis) -> tuple[Ints, Ints, Floats, Floats, Floats]:
        """Each loan's month, band and weight, what it has made so far, and whether it has ended."""
        bands, rows = self.card.bands, self.rows
        if self.card.pricing:
            loans, severity = self.history.loans, basis.used.loss_given_default or 0
            cash, ended = loans.cash_to_date(self.card.pricing, severity)
            return loans.month, loans.band, loans.weight, cash, ended
        if not isinstance(rows, LoanRows | FlaggedLoanRows) or rows.profit is None:
            raise ValueError("these rows have neither terms nor profits")
        weight = ((rows.score >= bands.edges[0]) & (rows.score <= bands.edges[-1])).astype(float)
        weight *= 1 if rows.weight is None else rows.weight
        ended = (~np.isnan(rows.profit)).astype(float)
        return rows.month, bands.index_of(rows.score), weight, np.nan_to_num(rows.profit), ended
