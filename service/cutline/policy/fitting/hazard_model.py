"""How a book's risk moves, and what a month's defaults say about it.

A spell's hazard is the full horizon's hazard times the share of it that falls at those ages. The
full horizon's log odds are the cohort's own level + the calendar's + slope x score.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.special import expit, log_expit

from cutline.policy.fitting.hazards import Spells, rough_hazards
from cutline.policy.fitting.kalman import Belief, Observation
from cutline.policy.months import Month
from cutline.stats.types import Floats, Mask

# Standard deviations of the log odds, each with its prior weight.
# The monthly step in the quality of new loans, which lasts.
_QUALITY = {0.002: 0.5, 0.015: 0.3, 0.05: 0.15, 0.2: 0.05}
# The calendar's level bears on all open loans. Its monthly step, the step in its trend, and the
# share of it that is left after a month: a calm, a wandering economy, a shock and a long crisis.
_CALENDAR = {
    (0.002, 0.0, 0.95): 0.6,
    (0.08, 0.0, 1.0): 0.2,
    (0.25, 0.0, 0.95): 0.1,
    (0.02, 0.015, 1.0): 0.1,
}
_TREND_FADE = 0.9
# Noise that belongs to one cohort, noise that belongs to one month, and the chance of a freak
# month, as when a run of charge-offs is missed.
_NOISE = {(0.01, 0.01, 0.005): 0.5, (0.15, 0.01, 0.005): 0.25, (0.1, 0.12, 0.08): 0.25}
_FREAK = 0.8
# One more filter allows that new loans default earlier or later, as under payment holidays.
# That looks like a change of quality at first, so it weighs as much as all the others.
_TIMING = 0.2
# The chance in any month that the book takes on another of these ways.
_SWITCH = 0.02
# The slope, per standard deviation of score, moves this much for each unit that quality does.
_SLOPE_SHARE = 0.4
_CALENDAR_SLOPE_SHARE = 0.1

# Wide enough for any bad rate, any scorecard and any timing of defaults.
_VAGUE, _VAGUE_AGES, _SILENT_STEP = 5.0, 1.5, 1.0
# The error of a first idea of an age's log share, beyond chance.
_ROUGH = 0.2
# With only longer spells than this, the calendar cannot be told from the cohorts.
_LONGEST_DATED = 3
# A cohort gets a level of its own once this share of its hazard has passed, or this many defaults
# are expected in a spell. Sooner, a step in quality would be forgotten before it could be seen.
_TELLING_SHARE, _TELLING_DEFAULTS = 0.1, 3
# Under a long horizon, neighbouring cohorts share a level, so that the state stays small.
_MOST_COHORTS = 12

# Places in the state. Each open cohort's level and timing follow, and then each age's log share.
_LEVEL, _TILT, _SLOPE, _NOW, _TREND, _FIXED = range(6)
_CALENDAR_STATE = slice(_NOW, _TREND + 1)


def _ways() -> tuple[Floats, Floats]:
    """Each filter's prior weight, and its standard deviations and chance of a freak."""
    ways = [
        (a * b * c, quality, *calendar, *noise, 0.0)
        for (quality, a), (calendar, b), (noise, c) in product(
            _QUALITY.items(), _CALENDAR.items(), _NOISE.items()
        )
    ]
    table = np.array([*ways, (1, *ways[0][1:-1], _TIMING)]).T
    return table[0] / table[0].sum(), table[1:]


@dataclass(frozen=True)
class Spread:
    """The mean and variance of the book's scores, so that no noise is in score points."""

    mean: float
    variance: float


class HazardModel:
    """Steps through calendar months, from the one in which the first cohort was scored."""

    def __init__(self, horizon: int, month: Month, spread: Spread, early: Sequence[Spells]) -> None:
        """`early` runs up to the first mature cohort, and gives a first idea of each age's share.

        Without one, the level would swing while later ages are unseen, and the expansions with it.
        """
        # The newest cohort that has a level of its own.
        self._admitted = month - month % math.ceil(horizon / _MOST_COHORTS) - 1
        self._month, self._block = month, math.ceil(horizon / _MOST_COHORTS)
        self._slots = math.ceil(horizon / self._block) + (self._block > 1)
        self._ages = slice(_FIXED + 2 * self._slots, None)
        self._size = _FIXED + 2 * self._slots + horizon
        self._log_age = np.log((np.arange(horizon) + 0.5) / horizon) + 1
        self._has_calendar, self._first_mature = False, month + horizon
        self._heard = np.zeros(horizon, dtype=bool)
        self._prior, (quality, calendar, trend, fade, cohort, monthly, freak, timing) = _ways()
        self._quality, self._calendar, self._trend = quality**2, calendar**2, trend**2
        self._cohort, self._timing = cohort**2, timing**2
        self._monthly = np.array([monthly**2, monthly**2 + _FREAK**2])[..., None, None]
        self._chances = np.array([1 - freak, freak])
        self._onward = np.array([[[each, 1], [0, _TREND_FADE]] for each in fade])
        # [filter, level or trend, age]: what the calendar adds for a loan scored next month.
        powers = (np.linalg.matrix_power(self._onward, age + 2) for age in range(horizon))
        self._ahead = np.stack([power[:, 0] for power in powers], axis=-1)

        covariance = np.zeros((self._size, self._size))
        covariance[_LEVEL, _LEVEL] = _VAGUE**2
        pivot = self._pivot(spread)
        pivot[_FIXED:] = 0
        covariance += (_VAGUE * _SLOPE_SHARE) ** 2 * np.outer(pivot, pivot)
        hazards, counted = rough_hazards(early, horizon)
        unknown = self._log_age * (counted == 0)
        own = np.minimum(_ROUGH**2 + 1 / (counted + 1e-9), _VAGUE_AGES**2)
        covariance[self._ages, self._ages] = np.diag(own) + _VAGUE_AGES**2 * np.outer(
            unknown, unknown
        )
        mean, filters = np.zeros(self._size), len(self._prior)
        mean[_LEVEL], mean[self._ages] = (
            -math.log(math.expm1(min(hazards.sum(), 5))),
            np.log(hazards),
        )
        self.belief = Belief(
            self._prior, np.tile(mean, (filters, 1)), np.tile(covariance, (filters, 1, 1))
        )

    def update(self, spells: Spells, scores: Floats, spread: Spread) -> None:
        """`scores` are the spells' band positions, on the axis that the state uses."""
        pivot = self._pivot(spread)
        turn = np.outer(pivot, pivot)
        while self._month < spells.month:
            self._next_month(turn)
        self._reopen_silent_ages(spells)
        self._has_calendar |= bool((spells.end - spells.start <= _LONGEST_DATED).any())
        mean = self.belief.weights @ self.belief.means
        passed = np.cumsum(self._shares(mean, mean[[_TILT]])[0])[spells.end - 1]
        expected = 1 / self._linearised(spells, scores, mean).noise[0, 0].diagonal()[:-1]
        telling = (passed >= _TELLING_SHARE) | (expected >= _TELLING_DEFAULTS)
        while self._admitted < spells.month - spells.end[telling].min(initial=len(self._log_age)):
            self._next_cohort(turn)
        self._observe(spells, scores)

    def forecast(self) -> tuple[Floats, Floats, Floats]:
        """For loans scored next month: the line, its covariance, and each age's share."""
        belief = self.belief
        mean = belief.weights @ belief.means
        (shares,) = self._shares(mean, mean[[_TILT]])
        view = np.zeros((len(self._prior), 2, self._size))
        view[:, 0, _LEVEL] = view[:, 1, _SLOPE] = 1
        dated = self._has_calendar
        view[:, 0, _CALENDAR_STATE] = dated * self._ahead @ shares
        means = (view @ belief.means[..., None])[..., 0]
        # Costs follow the mean bad rate, which a bad swing raises more than a good one lowers.
        swings = np.cumsum(self._ahead[:, 0] ** 2, axis=1) @ shares * self._calendar
        means[:, 0] -= dated * swings / 2
        return *Belief(belief.weights, means, view @ belief.covariances @ view.mT).pooled(), shares

    def _next_month(self, turn: Floats) -> None:
        self.belief = self.belief.switched(_SWITCH, self._prior)
        means, covariances, part = self.belief.means, self.belief.covariances, _CALENDAR_STATE
        means[:, part] = (self._onward @ means[:, part, None])[..., 0]
        covariances[:, part] = self._onward @ covariances[:, part]
        covariances[:, :, part] = covariances[:, :, part] @ self._onward.mT
        # Until every age has been seen once, a surprise is the age's and not the calendar's.
        if self._month >= self._first_mature:
            covariances[:, _NOW, _NOW] += self._calendar
            covariances[:, _TREND, _TREND] += self._trend
        covariances += (_CALENDAR_SLOPE_SHARE**2 * self._calendar)[:, None, None] * turn
        self._month += 1

    def _next_cohort(self, turn: Floats) -> None:
        means, covariances = self.belief.means, self.belief.covariances
        covariances[:, _LEVEL, _LEVEL] += self._quality
        covariances[:, _TILT, _TILT] += self._timing
        covariances += (_SLOPE_SHARE**2 * self._quality)[:, None, None] * turn
        self._admitted += 1
        if self._admitted % self._block == 0:
            slot = _FIXED + self._admitted // self._block % self._slots
            for source, copy in ((_LEVEL, slot), (_TILT, slot + self._slots)):
                means[:, copy] = means[:, source]
                covariances[:, copy] = covariances[:, source]
                covariances[:, :, copy] = covariances[:, :, source]
            covariances[:, slot, slot] += self._cohort

    def _reopen_silent_ages(self, spells: Spells) -> None:
        """Widens the doubt about each age at which no loan has yet defaulted.

        In many books none can, before 90 days or between quarters.
        A normal belief grows sure of such a share too soon, and then takes each zero for good news.
        """
        during = self._during(spells)
        self._heard |= during[spells.defaults.sum(axis=1) > 1e-6].any(axis=0)
        silent = self._ages.start + np.flatnonzero(during.any(axis=0) & ~self._heard)
        covariances = self.belief.covariances
        covariances[:, silent, silent] += _SILENT_STEP**2

    def _during(self, spells: Spells) -> Mask:
        """[spell, age]."""
        ages = np.arange(len(self._log_age))
        return (spells.start[:, None] <= ages) & (ages < spells.end[:, None])

    def _observe(self, spells: Spells, scores: Floats) -> None:
        """Learns from one month's defaults, with the likelihood taken as quadratic at its peak."""
        mean, covariance = self.belief.pooled()
        # Loose enough to reach the peak after a shock that the likelier filters did not expect.
        loose = [_LEVEL, _SLOPE, _NOW, *range(_FIXED, _FIXED + self._slots)]
        covariance[loose, loose] += 0.1**2
        point = mean
        try:
            for _ in range(50):
                seen = self._linearised(spells, scores, point)
                link = covariance @ seen.design.T
                spread = seen.design @ link + np.tensordot(self.belief.weights, seen.noise[0], 1)
                step = (
                    mean - point + link @ np.linalg.solve(spread, seen.values - seen.design @ mean)
                )
                size = max(np.abs(step[self._ages]).max(), np.abs(seen.design @ step).max())
                if size < 0.05:
                    break
                # Far from the peak, a full step can overshoot.
                point = point + step * min(1, 1 / size)
            self.belief = self.belief.given(seen)
        except np.linalg.LinAlgError:
            # Only counts and scores many orders of magnitude apart do this. One such month must
            # not stop every later review.
            return

    def _pivot(self, spread: Spread) -> Floats:
        """One unit of change in the slope, which leaves the log odds at the mean score alone."""
        pivot = np.zeros(self._size)
        pivot[_SLOPE] = 1
        pivot[_LEVEL] = pivot[_FIXED : _FIXED + self._slots] = -spread.mean
        return pivot / math.sqrt(spread.variance)

    def _shares(self, state: Floats, tilts: Floats) -> Floats:
        logs = state[self._ages] + tilts[:, None] * self._log_age
        shares: Floats = np.exp(np.maximum(logs - logs.max(axis=1, keepdims=True), -30))
        shares /= shares.sum(axis=1, keepdims=True)
        return shares

    def _linearised(self, spells: Spells, scores: Floats, state: Floats) -> Observation:
        """A reading of each spell's level, and one of the slope that they share."""
        count = len(spells.end)
        months = spells.month - spells.end
        own = _FIXED + months // self._block % self._slots
        slots = np.where(months > self._admitted, _LEVEL, own)
        tilts = np.where(months > self._admitted, _TILT, own + self._slots)
        dated = (spells.end - spells.start <= _LONGEST_DATED).astype(float)
        shares = self._shares(state, state[tilts])
        during = shares * self._during(spells)
        share = during.sum(axis=1, keepdims=True)

        levels = state[slots] + self._has_calendar * state[_NOW]
        log_odds = np.clip(levels[:, None] + state[_SLOPE] * scores, -30, 30)
        full = -log_expit(log_odds)
        hazard, lean = share * full, -expit(-log_odds) / full
        p_bad = -np.expm1(-hazard)
        weights = spells.at_risk * hazard**2 * (1 - p_bad) / p_bad * lean**2
        pulls = (spells.defaults - spells.at_risk * p_bad) * hazard / p_bad * lean
        information = np.append(weights.sum(axis=1), 0) + 1e-9
        centres = (weights * scores).sum(axis=1) / information[:-1]
        apart = scores - centres[:, None]
        information[-1] += (weights * apart**2).sum()
        gradient = np.append(pulls.sum(axis=1), (pulls * apart).sum())

        design, rows = np.zeros((count + 1, self._size)), np.arange(count)
        # In log odds, what one unit of the log share is worth.
        worth = (weights / lean).sum(axis=1) / information[:-1]
        by_age = worth[:, None] * (during / share - shares)
        design[rows, slots], design[rows, tilts] = 1, by_age @ self._log_age
        design[:-1, _NOW], design[:-1, self._ages] = self._has_calendar, by_age
        design[:, _SLOPE] = np.append(centres, 1)

        dated = np.append(dated, 0)
        monthly = np.outer(dated, dated) + np.diag(dated) / 4
        noise = np.diag(1 / information) + self._monthly * monthly
        # A cohort's own noise tilts its line as well as shifting it.
        variance = information[-1] / information[:-1].sum()
        noise[..., -1, -1] += _SLOPE_SHARE**2 * self._cohort / variance / count
        return Observation(design, design @ state + gradient / information, noise, self._chances)
