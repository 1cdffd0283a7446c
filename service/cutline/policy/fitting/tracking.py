"""The log-odds line as it stands in a month, from every outcome that a review may see by then."""

from bisect import bisect_right
from dataclasses import dataclass

import numpy as np

from cutline.policy.book.book import Book
from cutline.policy.book.cohorts import Cohort
from cutline.policy.fitting.conversion import learn_conversion
from cutline.policy.fitting.kalman import Belief, Observation, movement
from cutline.policy.fitting.line import (
    Fit,
    Line,
    band_positions,
    is_covariance,
    observed_range,
    wide_band_warnings,
)
from cutline.policy.fitting.outlook import Outlook, outlook_for
from cutline.policy.months import Month
from cutline.policy.scorecard.scale import to_axis
from cutline.policy.scorecard.settings import FitSettings, Scorecard
from cutline.stats.types import Floats

# The filter has seen every cohort; its evidence counts and names this many mature ones.
_COHORTS_SHOWN = 12
# Immature cohorts share much of a conversion's error, so each must count it several times over.
_SHARED_ERROR = 4
# A cohort whose log odds would be this uncertain adds nothing but rounding error.
_USELESS_VARIANCE = 25


@dataclass(frozen=True, eq=False)
class Tracked:
    fit: Fit
    immature: tuple[Cohort, ...]

    def outlook(self, card: Scorecard, book: Book, month: Month) -> Outlook:
        return outlook_for(card, book, self.fit, month, self.immature)


def track(card: Scorecard, book: Book, month: Month) -> Tracked | None:
    """None until the review may see a full-horizon cohort that has accounts."""
    settings = (card.horizon_months, card.fit)
    tracker = book.kept(("tracker", settings), lambda: _Tracker(book, *settings))
    through = month - card.reporting_lag_months
    return book.kept(("tracked", settings, through), lambda: tracker.through(through))


def tracked_outlook(card: Scorecard, book: Book, month: Month) -> Outlook | None:
    """None without a usable tracked line."""
    tracked = track(card, book, month)
    return tracked.outlook(card, book, month) if tracked and tracked.fit.usable else None


@dataclass(frozen=True, eq=False)
class _Stage:
    """The filter just after one mature cohort."""

    cohort: Cohort
    belief: Belief
    unit: Floats
    # By band, over this cohort and all before it.
    accounts: Floats
    bads: float


class _Tracker:
    """Mature cohorts are filtered once. Immature ones are added afresh for each review."""

    def __init__(self, book: Book, horizon: int, settings: FitSettings) -> None:
        self._book, self._horizon, self._settings = book, horizon, settings
        cohorts = (book.cohort(month, horizon) for month in book.months(horizon))
        self._mature = [cohort for cohort in cohorts if cohort and cohort.accounts.any()]
        self._stages: list[_Stage] = []
        # Only to keep the arithmetic well scaled: the results do not depend on these.
        self._centre = float(np.median(to_axis(book.bands.scale, book.bands.midpoints)))
        self._scale = float(np.median(np.abs(book.bands.midpoints - self._centre)))

    def through(self, last: Month) -> Tracked | None:
        """From the outcomes that are complete by the end of month `last`."""
        count = bisect_right(self._mature, last - self._horizon, key=lambda cohort: cohort.month)
        if count == 0:
            return None
        while len(self._stages) < count:
            self._stages.append(self._next_stage())
        stage = self._stages[count - 1]
        belief, reached, immature = stage.belief, stage.cohort.month, []
        for month in range(reached + 1, last):
            if found := self._immature(month, last, stage.cohort.month):
                cohort, seen = found
                belief = belief.later(month - reached, stage.unit, mature=False)
                belief = belief.given(seen, stage.unit)
                reached = month
                immature.append(cohort)
        shown = self._mature[max(count - _COHORTS_SHOWN, 0) : count]
        return Tracked(self._fit(belief, stage, shown), tuple(immature))

    def _next_stage(self) -> _Stage:
        bands, cohort = self._book.bands, self._mature[len(self._stages)]
        before = self._stages[-1] if self._stages else None
        accounts = cohort.accounts + (before.accounts if before else 0)
        shares, scores = accounts / accounts.sum(), self._scores(cohort)
        mean = float(shares @ scores)
        # The spread inside a typical band keeps the variance above zero when only one is used.
        inside = (np.median(bands.upper - bands.lower) / self._scale) ** 2 / 12
        unit = movement(mean, float(shares @ (scores - mean) ** 2 + inside))
        if before:
            belief = before.belief.later(cohort.month - before.cohort.month, unit, mature=True)
        else:
            belief = Belief.vague(unit)
        bads = float(cohort.bads.sum()) + (before.bads if before else 0)
        return _Stage(cohort, belief.given(self._observe(cohort), unit), unit, accounts, bads)

    def _immature(
        self, month: Month, last: Month, newest_mature: Month
    ) -> tuple[Cohort, Observation] | None:
        """A month's cohort at the longest horizon that is complete and has a conversion."""
        for horizon in range(min(last - month, self._horizon - 1), 0, -1):
            cohort = self._book.cohort(month, horizon)
            if cohort is None or not cohort.accounts.any():
                continue
            learned = learn_conversion(
                self._book, horizon, self._horizon, newest_mature, self._settings.min_bads
            )
            if learned is None:
                continue
            variance = _SHARED_ERROR * (learned.sampling_variance + learned.cohort_variance)
            if variance < _USELESS_VARIANCE:
                return cohort, self._observe(cohort, learned.power, variance)
        return None

    def _scores(self, cohort: Cohort) -> Floats:
        positions = band_positions(self._book.bands, [cohort], self._settings.band_position)
        return (to_axis(self._book.bands.scale, positions) - self._centre) / self._scale

    def _observe(self, cohort: Cohort, conversion: float = 1, variance: float = 0) -> Observation:
        used = cohort.accounts > 0
        scores = self._scores(cohort)[used]
        return Observation(scores, cohort.goods[used], cohort.bads[used], conversion, variance)

    def _fit(self, belief: Belief, stage: _Stage, shown: list[Cohort]) -> Fit:
        bands, least = self._book.bands, self._settings.min_bads
        mean, covariance = belief.pooled()
        unscale = np.array([[1, -self._centre / self._scale, 0], [0, 1 / self._scale, 0]])
        intercept, slope = (unscale @ mean).tolist()
        covariance = unscale @ covariance @ unscale.T
        line = Line(
            intercept, slope, covariance if is_covariance(covariance) else None, bands.scale
        )
        if stage.bads < least:
            problem = f"{stage.bads:g} bads, fewer than the {least:g} that a fit needs"
        elif np.count_nonzero(stage.accounts) < 2:
            problem = "fewer than two bands can be fitted"
        elif not line.slope_is_clear:
            problem = f"the slope, {slope:.3g}, is not clearly different from zero"
        elif slope * bands.sign < 0:
            problem = f"the slope, {slope:.3g}, has the wrong sign for {bands.direction}"
        else:
            problem = None
        goods = np.sum([cohort.goods for cohort in shown], axis=0)
        bads = np.sum([cohort.bads for cohort in shown], axis=0)
        positions = band_positions(bands, shown, self._settings.band_position)
        return Fit(
            cohorts=tuple(shown),
            method="kalman",
            goods=goods,
            bads=bads,
            positions=positions,
            line=line,
            problem=problem,
            observed_range=observed_range(bands, goods + bads),
            warnings=tuple(wide_band_warnings(bands, positions, goods + bads > 0)),
        )
