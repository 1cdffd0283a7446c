"""The costs that a file's loans give, as they stand now or as they stood in an earlier month."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from cutline.errors import InputError
from cutline.policy.book.book import Book
from cutline.policy.book.cohorts import CohortKey
from cutline.policy.book.rows import BandRows, LoanRows, OutcomeRows
from cutline.policy.book.tally import bad_at
from cutline.policy.costs.basis import CostBasis, NoCosts
from cutline.policy.costs.closed_loans import ClosedLoans
from cutline.policy.costs.loans import Loans
from cutline.policy.costs.profits import costs_from_profits
from cutline.policy.costs.terms import costs_from_terms
from cutline.policy.months import LAST_MONTH, Month
from cutline.policy.risk.history import LoanHistory
from cutline.policy.scorecard.settings import Scorecard


@dataclass(frozen=True, eq=False)
class Measuring:
    """Measures costs from terms if the card has `pricing`, and else from the profit column."""

    card: Scorecard
    rows: OutcomeRows
    book: Book
    suspects: Mapping[CohortKey, str]

    @cached_property
    def loans(self) -> Loans:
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
        return loans

    @cached_property
    def history(self) -> LoanHistory | None:
        """None unless the loans are valued from their terms."""
        return self.loans.history(self.card, self.card.pricing) if self.card.pricing else None

    @cached_property
    def closed(self) -> ClosedLoans | None:
        """None without a profit column."""
        rows, horizon = self.rows, self.card.horizon_months
        if isinstance(rows, BandRows) or rows.profit is None:
            return None
        return ClosedLoans(
            score=rows.score,
            bad=bad_at(rows, horizon),
            profit=rows.profit,
            month=rows.month,
            weight=rows.weight,
            bands=self.card.bands,
            defaults_later=isinstance(rows, LoanRows) and rows.months_to_default > horizon,
        )

    def costs(self, now: Month, closed_by: Month = LAST_MONTH) -> CostBasis | NoCosts:
        """The costs that a review in month `now` could measure, or else why there are none.

        Of a profit column, only loans booked up to month `closed_by` are read.
        """
        card = self.card
        if history := self.history:
            return costs_from_terms(card, self.book.trusted(self.suspects), history, now)
        if self.closed is None:
            return NoCosts("it has no profit column")
        return costs_from_profits(card.bands, self.closed, closed_by)
