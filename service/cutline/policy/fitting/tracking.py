"""The log-odds line as it stands in a month, from every outcome that a review may see by then."""

from dataclasses import dataclass

import numpy as np

from cutline.policy.book.book import Book
from cutline.policy.book.cohorts import Cohort
from cutline.policy.fitting.hazard_model import HazardModel, Spread
from cutline.policy.fitting.hazards import Recent, Spells, spells_ending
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

METHOD = "monthly_hazard"
# The filter has seen every cohort; its evidence counts and names this many mature ones.
_COHORTS_SHOWN = 12
_MONTHS_SHOWN = 12


@dataclass(frozen=True, eq=False)
class Tracked:
    fit: Fit
    recent: Recent

    def outlook(self, card: Scorecard, book: Book, month: Month) -> Outlook:
        return outlook_for(card, book, self.fit, month, self.recent)


def track(card: Scorecard, book: Book, month: Month) -> Tracked | None:
    """The tracked line in this month. None until a review may see a mature cohort."""
    settings, through = (card.horizon_months, card.fit), month - card.reporting_lag_months
    if book.newest_month(card.horizon_months, through - card.horizon_months) is None:
        return None
    tracker = book.kept(("tracker", settings), lambda: _Tracker(book, *settings))
    return book.kept(("tracked", settings, through), lambda: tracker.through(through))


def tracked_outlook(card: Scorecard, book: Book, month: Month) -> Outlook | None:
    """The tracked line on this month's mix. None while the line is not usable."""
    tracked = track(card, book, month)
    return tracked.outlook(card, book, month) if tracked and tracked.fit.usable else None


@dataclass(frozen=True, eq=False)
class _Stage:
    """The filter's forecast at the end of one month."""

    line: Floats
    covariance: Floats
    timing: Floats


class _Tracker:
    """Filters each calendar month once, however many reviews ask."""

    def __init__(self, book: Book, horizon: int, settings: FitSettings) -> None:
        self._book, self._horizon, self._settings = book, horizon, settings
        # Only to keep the arithmetic well scaled: the results do not depend on these.
        midpoints = to_axis(book.bands.scale, book.bands.midpoints)
        self._centre = float(np.median(midpoints))
        self._scale = float(np.median(np.abs(midpoints - self._centre))) or 1
        # The spread inside a typical band keeps the variance above zero when only one is used.
        self._inside = float(np.median(np.diff(midpoints)) / self._scale) ** 2 / 12 or 1
        self._month = min(cohort.month for cohort in book)
        self._model: HazardModel | None = None
        # Of the scores at risk so far: their count, sum and sum of squares.
        self._moments = np.zeros(3)
        self._spells: dict[Month, Spells] = {}
        self._stages: dict[Month, _Stage] = {}

    def through(self, last: Month) -> Tracked | None:
        """The line from the outcomes that are complete by the end of month `last`."""
        book, full = self._book, self._horizon
        posted = (book.cohort(month, full) for month in book.months(full) if month <= last - full)
        mature = [cohort for cohort in posted if cohort and cohort.accounts.any()]
        if not mature:
            return None
        while self._month < last:
            self._filter_next_month(mature[0].month + full)
        # Months with no outcomes say nothing, not even that a downturn has faded.
        last = max(month for month in self._spells if month <= last)
        seen = (
            [c for c in book.vintage(month) if c.horizon_months <= min(last - month, full)]
            for month in range(mature[-1].month + 1, last)
        )
        recent = Recent(
            immature=tuple(vintage[-1] for vintage in seen if vintage),
            spells=tuple(
                self._spells[month]
                for month in range(last - _MONTHS_SHOWN + 1, last + 1)
                if month in self._spells
            ),
            timing=self._stages[last].timing,
        )
        return Tracked(self._fit(self._stages[last], mature), recent)

    def _filter_next_month(self, first_mature: Month) -> None:
        self._month += 1
        spells = self._spells_ending(self._month)
        if spells is None:
            return
        scores = (to_axis(self._book.bands.scale, spells.positions) - self._centre) / self._scale
        accounts = np.array([cohort.accounts for cohort in spells.cohorts])
        self._moments += [(accounts * scores**power).sum() for power in range(3)]
        mean, square = self._moments[1:] / self._moments[0]
        spread = Spread(mean, max(square - mean**2, 0) + self._inside)
        if self._model is None:
            # No review comes before the first mature cohort, so this is no look ahead.
            early = map(self._spells_ending, range(self._month, first_mature + 1))
            self._model = HazardModel(
                self._horizon, spells.cohorts[-1].month, spread, list(filter(None, early))
            )
        self._model.update(spells, scores, spread)
        self._spells[self._month] = spells
        self._stages[self._month] = _Stage(*self._model.forecast())

    def _spells_ending(self, month: Month) -> Spells | None:
        return spells_ending(self._book, month, self._horizon, self._settings.band_position)

    def _fit(self, stage: _Stage, mature: list[Cohort]) -> Fit:
        bands, least, shown = self._book.bands, self._settings.min_bads, mature[-_COHORTS_SHOWN:]
        unscale = np.array([[1, -self._centre / self._scale], [0, 1 / self._scale]])
        intercept, slope = (unscale @ stage.line).tolist()
        covariance = unscale @ stage.covariance @ unscale.T
        line = Line(
            intercept, slope, covariance if is_covariance(covariance) else None, bands.scale
        )
        goods = np.sum([cohort.goods for cohort in shown], axis=0)
        bads = np.sum([cohort.bads for cohort in shown], axis=0)
        if bads.sum() < least and (ever := sum(c.bads.sum() for c in mature)) < least:
            problem = f"{ever:g} bads, fewer than the {least:g} that a fit needs"
        elif np.count_nonzero(goods + bads) < 2:
            problem = "fewer than two bands can be fitted"
        elif not line.slope_is_clear:
            problem = f"the slope, {slope:.3g}, is not clearly different from zero"
        elif slope * bands.sign < 0:
            problem = f"the slope, {slope:.3g}, has the wrong sign for {bands.direction}"
        else:
            problem = None
        positions = band_positions(bands, shown, self._settings.band_position)
        return Fit(
            cohorts=tuple(shown),
            method=METHOD,
            goods=goods,
            bads=bads,
            positions=positions,
            line=line,
            problem=problem,
            observed_range=observed_range(bands, goods + bads),
            warnings=tuple(wide_band_warnings(bands, positions, goods + bads > 0)),
        )
