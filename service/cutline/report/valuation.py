"""Prices each cutoff for a year, and judges whether the evidence supports a move."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from cutline.policy.book.book import Book
from cutline.policy.book.cohorts import CohortKey
from cutline.policy.fitting.outlook import Outlook
from cutline.policy.fitting.profits import CostEstimate
from cutline.policy.fitting.tracking import track, tracked_outlook
from cutline.policy.months import Month
from cutline.policy.scorecard.bands import Cutoff
from cutline.policy.scorecard.settings import Scorecard
from cutline.policy.strategies.adaptive import weigh_move
from cutline.report.history import mature_cohorts
from cutline.report.results import Position, Verdict
from cutline.stats.types import Floats

# A book with this many bads is not short of data. The doubt that is left comes from risk itself
# moving, which waiting will not cure, so `adaptive`'s rule decides.
_AMPLE_BADS = 500
# On a smaller book a saving must exceed this many standard errors. Costs are about quadratic, so
# break-even then lies two of its own from the cutoff.
_MARGIN = 1
# With fewer, the line's own standard errors are not to be trusted.
_FEWEST_BADS = 30
# A small book vouches for a cutoff only if no other is likely to save this share of cost.
_SAFE_REGRET = 0.05


@dataclass(frozen=True, eq=False)
class Case:
    """A cutoff to be judged, and all that it is judged by."""

    card: Scorecard
    book: Book
    now: Month
    current: Cutoff
    # Where the costs were estimated, their error counts too.
    estimate: CostEstimate | None = None
    # In place of the book's own, which is too small where the book is a sample.
    yearly_volume: float | None = None
    # Why there are no costs, if there are none.
    unpriced: str | None = None
    suspects: Mapping[CohortKey, str] = field(default_factory=dict)

    @cached_property
    def bads(self) -> float:
        return sum(float(c.bads.sum()) for c in mature_cohorts(self.card, self.book, self.now))


@dataclass(frozen=True, eq=False)
class Adviser:
    """A scorecard's tracked line, priced for a year of the lender's own applicants."""

    case: Case
    outlook: Outlook

    @property
    def current(self) -> Cutoff:
        return self.case.current

    @cached_property
    def yearly(self) -> Outlook:
        own = self.outlook.mix.per_year if self.outlook.mix else 0
        return replace(self.outlook, population=self.case.yearly_volume or own)

    def position(self, cutoff: Cutoff) -> Position:
        expected = self.outlook.expect(cutoff)
        return Position.of(
            cutoff,
            acceptance_rate=expected.acceptance_rate,
            bad_rate=expected.bad_rate,
            profit_per_year=float(self._applicants(cutoff) @ self.outlook.profit),
        )

    def saving(self, cutoff: Cutoff) -> tuple[float, float]:
        """A year's saving from moving to this cutoff, and its standard error."""
        bands, p_bad = self.outlook.bands, self.outlook.p_bad
        declined = self._applicants(self.current) - self._applicants(cutoff)
        moved = bands.accepted(self.current) - bands.accepted(cutoff)
        variance = self.yearly.saving_variance(moved) or 0.0
        if estimate := self.case.estimate:
            goods, bads = declined * (1 - p_bad), declined * p_bad
            variance += float(goods @ estimate.lost_profit.covariance @ goods)
            variance += float(bads @ estimate.default_loss.covariance @ bads)
        return 0.0 - float(declined @ self.outlook.profit), math.sqrt(max(variance, 0))

    def judge(self) -> tuple[Verdict, Cutoff]:
        """The verdict, and the cheapest cutoff among the scores that are known."""
        appraisal = weigh_move(self.case.card, self.outlook, self.current)
        cheapest = appraisal.target if self.differs(appraisal.target) else self.current
        saving, error = self.saving(cheapest)
        is_ample = self.case.bads >= _AMPLE_BADS
        # The margin is halved, not dropped, since `adaptive` takes the costs as exact.
        if appraisal.worth_it and saving > _MARGIN * error / (2 if is_ample else 1):
            return "move", cheapest
        if is_ample:
            return "keep", cheapest
        hopes = (self.saving(cutoff) for cutoff in self.choices())
        regret = max((hoped + _MARGIN * doubt for hoped, doubt in hopes), default=0)
        is_sure = regret <= _SAFE_REGRET * abs(self.yearly.expect(self.current).cost)
        return "keep" if is_sure else "too_little_data", cheapest

    def differs(self, cutoff: Cutoff) -> bool:
        return bool((self._applicants(cutoff) != self._applicants(self.current)).any())

    def way_to(self, cutoff: Cutoff) -> float:
        """1 if the cutoff is looser than the current one, and -1 if it is stricter."""
        accepted = self.outlook.bands.accepted
        return float(np.sign(accepted(cutoff).sum() - accepted(self.current).sum()))

    def choices(self) -> list[Cutoff]:
        """The riskier edge of each band that has applicants, from the loosest to the strictest."""
        bands = self.outlook.bands
        known = np.flatnonzero(self.outlook.shares[:: bands.sign])
        return [bands.at_level(index + 1) for index in known.tolist()]

    def _applicants(self, cutoff: Cutoff) -> Floats:
        return self.yearly.population * self.outlook.shares * self.outlook.bands.accepted(cutoff)


def adviser_for(case: Case) -> Adviser | str:
    """Or else why the book cannot advise."""
    card, book, now = case.card, case.book, case.now
    bads, tracked = case.bads, track(card, book, now)
    if tracked is None:
        return f"No loan has yet been followed for the whole {card.horizon_months} months."
    if bads < _FEWEST_BADS:
        return f"The mature loans hold {bads:,.0f} bads, and advice needs {_FEWEST_BADS}."
    outlook = tracked_outlook(card, book, now)
    if outlook is None:
        return f"The outcomes do not show that the score ranks risk: {tracked.fit.problem}."
    if case.unpriced:
        return f"The file's profits give no costs: {case.unpriced}."
    return Adviser(case, outlook)
