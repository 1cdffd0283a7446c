"""The costs that a file's loans give, as they stand now or as they stood in an earlier month."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cutline.errors import InputError
from cutline.policy.book.book import Book
from cutline.policy.book.cohorts import CohortKey
from cutline.policy.book.rows import BandRows, LoanRows, OutcomeRows
from cutline.policy.book.tally import bad_at
from cutline.policy.costs.basis import CostBasis, NoCosts
from cutline.policy.costs.closed_loans import ClosedLoans
from cutline.policy.costs.lgd import Lgd, lgd_of
from cutline.policy.costs.loans import Loans
from cutline.policy.costs.profits import costs_from_profits
from cutline.policy.costs.terms import costs_from_terms
from cutline.policy.months import LAST_MONTH, Month
from cutline.policy.risk.history import LoanHistory
from cutline.policy.scorecard.settings import Scorecard
from cutline.stats.types import Floats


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
        return self.loans.history(self.card) if self.card.pricing else None

    @cached_property
    def _closed(self) -> ClosedLoans | None:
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
        if self._closed is None:
            return NoCosts("it has no profit column")
        return costs_from_profits(card.bands, self._closed, closed_by)

    def to_date(self, basis: CostBasis) -> tuple[Floats, Floats, Floats]:
        """By month from the first: what each band has made, and the loans booked and settled.

        A loan is settled once it has ended, or under given costs once it has reached the horizon.
        """
        card, first, last = self.card, int(self.rows.month.min()), int(self.rows.month.max())
        made = np.zeros((last - first + 1, len(card.bands)))
        booked, settled = np.zeros((2, len(made)))
        lgd = card.pricing and self.history and lgd_of(self.history, card.pricing, LAST_MONTH)
        if card.pricing and isinstance(lgd, Lgd):
            loans = self.loans
            cash, ended = loans.cash_to_date(card.pricing, lgd)
            month = loans.month - first
            np.add.at(made.ravel(), month * len(card.bands) + loans.band, loans.weight * cash)
            np.add.at(booked, month, loans.weight)
            np.add.at(settled, month, loans.weight * ended)
        elif basis.used.source != "given" and self._closed:
            return self._closed.to_date()
        else:
            lost_profit, default_loss = basis.costs.in_bands(len(card.bands))
            for cohort in self.book:
                row = cohort.month - first
                booked[row] = max(booked[row], cohort.accounts.sum())
                if cohort.horizon_months == card.horizon_months:
                    made[row] = lost_profit * cohort.goods - default_loss * cohort.bads
                    settled[row] = cohort.accounts.sum()
        return made, booked, settled
