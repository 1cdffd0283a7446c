"""One risk line, one mix and one volume, and from them what any cutoff or move is worth."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cutline.policy.appraisal.results import SwapSet
from cutline.policy.book.applicants import Mix
from cutline.policy.book.book import Book
from cutline.policy.costs.basis import LASTING, CostBasis, Interval
from cutline.policy.fitting.evidence import summarise_fit
from cutline.policy.fitting.line import Z_95
from cutline.policy.fitting.misfit import bend
from cutline.policy.fitting.outlook import Outlook, Position, mix_of, outlook_of
from cutline.policy.fitting.tracking import tracked_outlook
from cutline.policy.months import Month
from cutline.policy.scorecard.bands import Cutoff
from cutline.policy.scorecard.settings import Scorecard
from cutline.stats.types import Floats

# Every interval allows for a fifth fewer defaults than the line expects, and a quarter more.
_RISK_MULTIPLES = (0.8, 1.25)


def risk_line(card: Scorecard, book: Book, month: Month) -> Outlook | None:
    """The tracked line, or else the newest usable fit at the longest horizon that has one."""
    if outlook := tracked_outlook(card, book, month):
        return outlook
    for horizon in reversed([h for h in book.horizons if h <= card.horizon_months]):
        for cohort in reversed(book.months(horizon)):
            if cohort <= month - horizon - card.reporting_lag_months and (
                outlook := outlook_of(card, book, cohort, horizon, card.fit, month)
            ):
                return outlook
    return None


@dataclass(frozen=True)
class Gain:
    """What a move adds to a year's profit, with its 95% interval."""

    amount: float
    error: float
    # What it changes by with fewer defaults and with more, and under each other model.
    stresses: Sequence[float]
    models: Sequence[float]
    loosens: bool

    @property
    def interval(self) -> Interval:
        down, up = (
            math.hypot(Z_95 * self.error, end(0, *self.stresses), end(0, *self.models))
            for end in (min, max)
        )
        return self.amount - down, self.amount + up

    @property
    def least(self) -> float:
        """A cautious gain: under the worse model, less a standard error or the worse stress."""
        return self.amount + min(0, *self.models) + min(-self.error, *self.stresses)


def total(gains: Sequence[Gain]) -> Gain:
    """The combined gain of moves in separate parts of one book.

    The parts share a line, so the errors of moves in the same direction are taken to add up.
    """
    errors = (sum(gain.error for gain in gains if gain.loosens == way) for way in (True, False))
    return Gain(
        sum(gain.amount for gain in gains),
        math.hypot(*errors),
        [sum(gain.stresses[at] for gain in gains) for at in range(2)],
        [sum(gain.models[at] for gain in gains) for at in range(2)],
        all(gain.loosens for gain in gains),
    )


@dataclass(frozen=True, eq=False)
class Figures:
    card: Scorecard
    book: Book
    month: Month
    # Text says why there are no costs, and the card's are then only placeholders.
    basis: CostBasis | str

    @cached_property
    def outlook(self) -> Outlook | None:
        return None if isinstance(self.basis, str) else risk_line(self.card, self.book, self.month)

    @cached_property
    def mix(self) -> Mix | None:
        return mix_of(self.card, self.book, self.month)

    @cached_property
    def bads(self) -> float:
        """How many bads the mature cohorts hold."""
        return sum(float(cohort.bads.sum()) for cohort in self.book.mature(self.card, self.month))

    @cached_property
    def known_cutoffs(self) -> list[Cutoff]:
        """The riskier edge of each band that has applicants, from the loosest to the strictest."""
        bands = self.card.bands
        known = np.flatnonzero(self.mix.counts[:: bands.sign]).tolist() if self.mix else []
        return [bands.at_level(index + 1) for index in known]

    def accepted(self, cutoff: Cutoff) -> Floats:
        """The applicants of each band whom the cutoff accepts in a year."""
        volume = self.mix.per_year * self.mix.shares if self.mix else 0
        return volume * self.card.bands.accepted(cutoff)

    def profit(self, cutoff: Cutoff) -> float:
        """What a year's loans make at the cutoff. 0 without a risk line."""
        return self.outlook.profit_per_year(cutoff) if self.outlook else 0

    def position(self, cutoff: Cutoff) -> Position:
        if self.outlook:
            return self.outlook.position(cutoff)
        rate = self.mix and min(float(self.mix.shares @ self.card.bands.accepted(cutoff)), 1)
        return Position.of(cutoff, acceptance_rate=rate)

    def gain(self, old: Cutoff, new: Cutoff) -> Gain | None:
        """What moving from `old` to `new` adds to a year's profit. None without a risk line."""
        outlook, basis = self.outlook, self.basis
        if outlook is None or isinstance(basis, str):
            return None
        more, p_bad = self.accepted(new) - self.accepted(old), outlook.p_bad
        later = more * (1 - p_bad) * np.array(basis.later_losses or 0.0)
        exposure = more * outlook.risk_exposure
        variance = self._risk_variance(outlook, exposure, later)
        error = math.sqrt(variance + basis.variance(more * (1 - p_bad), more * p_bad))

        def stressed(multiple: float) -> float:
            """The change in the gain if every hazard of default were so many times as high."""
            more_bads = more * (1 - (1 - p_bad) ** multiple - p_bad)
            return -float(more_bads @ np.add(*outlook.band_costs) + later.sum() * (multiple - 1))

        # The change under each other model: risk that bends, and later defaults at today's risk.
        outdated = float(later.sum()) * (self.risk_change - 1)
        models = (-float(exposure @ self._bend), -outdated)
        amount, stresses = self.profit(new) - self.profit(old), [*map(stressed, _RISK_MULTIPLES)]
        return Gain(amount, error, stresses, models, bool(more.sum() > 0))

    def _risk_variance(self, outlook: Outlook, exposure: Floats, later: Floats) -> float:
        """The line's part in a gain's variance, from defaults in and `later` than the horizon."""
        return outlook.line_variance(exposure + LASTING * later)

    @cached_property
    def risk_change(self) -> float:
        """Today's risk as a multiple of that of the closed loans behind the costs, if any are."""
        if self.outlook is None or isinstance(self.basis, str) or not self.basis.used.closed_bads:
            return 1
        loans, _ = self.basis.closed_by_band(self.card.bands)
        return float(loans @ self.outlook.p_bad) / self.basis.used.closed_bads

    @cached_property
    def _bend(self) -> Floats:
        return bend(self.outlook) if self.outlook else np.zeros(len(self.card.bands))

    def swap_set(self, old: Cutoff | None, new: Cutoff) -> SwapSet:
        bands, outlook = self.card.bands, self.outlook
        gain, scores, share, bad_rate = old and self.gain(old, new), None, None, None
        if old and old.score != new.score:
            scores = bands.between(old, new)
            if self.mix:
                flipped = self.mix.shares * abs(bands.accepted(new) - bands.accepted(old))
                share = float(flipped.sum())
                bad_rate = float(flipped @ outlook.p_bad) / share if outlook and share else None
        loosens = old and bands.strictness(new) < bands.strictness(old)
        return SwapSet(
            flips_to=("accept" if loosens else "decline") if scores else None,
            scores=scores,
            share=share,
            applicants=None if share is None else share * self.card.population,
            bad_rate=bad_rate,
            before=self.position(old) if old else None,
            after=self.position(new),
            based_on=summarise_fit(outlook.fit).basis if outlook else None,
            mix=self.mix,
            saving_per_year=gain.amount if gain else None,
            saving_per_year_interval=gain.interval if gain else None,
        )
