"""The appraisal of some of a book's loans, such as a segment, which leans on that of the whole."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cutline.policy.appraisal.appraisal import Appraisal
from cutline.policy.book.applicants import Mix
from cutline.policy.book.book import Book
from cutline.policy.book.rows import selected
from cutline.policy.book.tally import Tally, tally
from cutline.policy.costs.basis import CostBasis
from cutline.policy.costs.measuring import Measuring
from cutline.policy.costs.parts import costs_of_part
from cutline.policy.fitting.line import Line
from cutline.policy.fitting.outlook import Outlook
from cutline.policy.months import parse_month
from cutline.stats.types import Floats, Mask


@dataclass(frozen=True, eq=False)
class PartAppraisal(Appraisal):
    whole: Appraisal
    # Its covariance is that of the departure from the whole's line. None if that has no line.
    line: Line | None

    @cached_property
    def mix(self) -> Mix | None:
        """Its loans in the months of the whole's mix, so that the parts add up to the whole."""
        if (usual := self.whole.mix) is None:
            return None
        months = range(parse_month(usual.first_month), parse_month(usual.last_month) + 1)
        booked = (self.book.population(month, self.month) for month in months)
        counts = sum((each.counts for each in booked if each), np.zeros(len(self.card.bands)))
        per_year = usual.per_year * float(counts.sum()) / sum(usual.counts)
        own = {"counts": counts.tolist(), "per_year": per_year}
        return usual.model_copy(update=own) if counts.any() else None

    @cached_property
    def outlook(self) -> Outlook | None:
        usual, mix, own = self.whole.outlook, self.mix, self.line
        if not (usual and mix and own):
            return None
        covariance = np.sum(
            [c for c in (own.covariance, usual.line.covariance) if c is not None], 0
        )
        return replace(
            usual,
            fit=replace(usual.fit, line=replace(own, covariance=covariance)),
            shares=mix.shares,
            mix=mix,
            costs=self.card.costs,
            population=self.card.population,
        )

    def _risk_variance(self, outlook: Outlook, exposure: Floats, later: Floats) -> float:
        """Adds the error of the part's own departure, which lasts for its loans' life."""
        own = replace(outlook, fit=replace(outlook.fit, line=self.line))
        shared = replace(outlook.line, covariance=(self.whole.outlook or own).line.covariance)
        usual = replace(outlook, fit=replace(outlook.fit, line=shared))
        return super()._risk_variance(usual, exposure, later) + own.line_variance(exposure + later)


@dataclass(frozen=True, eq=False)
class Part:
    """The `loans` of those that `whole` appraises and `measuring` holds."""

    whole: Appraisal
    measuring: Measuring
    loans: Mask

    @cached_property
    def counted(self) -> Tally:
        card, rows = self.whole.card, selected(self.measuring.rows, self.loans)
        return tally(card.bands, card.horizon_months, rows) if self.loans.any() else Tally([])

    @cached_property
    def book(self) -> Book:
        whole = self.whole.book
        return Book(whole.bands, (c for c in self.counted.cohorts if whole.cohort(*c.key)))

    def at_usual_costs(self, line: Line | None) -> PartAppraisal:
        """The part at the whole book's costs, which is enough for approvals and bad rates."""
        whole = self.whole
        return PartAppraisal(
            whole.card, self.book, whole.month, whole.basis, whole.suspects, whole, line
        )

    def appraised(self, line: Line | None) -> PartAppraisal:
        risk, whole = self.at_usual_costs(line), self.whole
        if not (risk.outlook and whole.outlook and isinstance(whole.basis, CostBasis)):
            return risk
        own = replace(
            self.measuring, rows=selected(self.measuring.rows, self.loans), book=self.book
        )
        basis = costs_of_part(
            own, self.measuring, whole.basis, whole.month, risk.outlook, whole.outlook
        )
        return replace(risk, card=risk.card.model_copy(update={"costs": basis.costs}), basis=basis)
