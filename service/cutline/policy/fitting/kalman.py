"""A Kalman filter for a drifting log-odds line, which learns how fast the line drifts.

Several filters run side by side, each with its own drift and cohort noise, and are weighted by
how well they have predicted the book (the interacting multiple model method).
"""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.special import log_expit

from cutline.stats.types import Floats

# Standard deviations of the log odds at the mean score. Drift lasts and adds up month by month;
# noise belongs to one cohort.
_DRIFTS = (0.002, 0.015, 0.05, 0.2)
_DRIFT_PRIOR = (0.5, 0.3, 0.15, 0.05)
_NOISES = (0.01, 0.06, 0.2)
# The same for timing, the share by which ln(conversion) is wrong. Half the filters allow that young
# cohorts default earlier or later than the old ones did, as they do under payment holidays.
_TIMING_DRIFTS = (0.0, 0.15)
_FILTERS = np.array(list(product(_DRIFTS, _NOISES, _TIMING_DRIFTS)))
_DRIFT, _NOISE, _TIMING_DRIFT = _FILTERS.T[..., None, None] ** 2
_PRIOR = np.repeat(_DRIFT_PRIOR, len(_FILTERS) // len(_DRIFTS)) * len(_DRIFTS) / len(_FILTERS)
# The chance in any month that the book takes on a new drift and noise.
_SWITCH = 0.02
# The slope, per standard deviation of score, moves this much for each unit that the level does.
_SLOPE_SHARE = 0.4
# Wide enough for any bad rate and any scorecard.
_VAGUE = 5.0
# Beyond this, cohort noise swamps sampling error, and more accounts only cost precision.
_MOST_ACCOUNTS = 1e7
_IDENTITY = np.eye(2)


def movement(mean: float, variance: float) -> Floats:
    """The covariance of (intercept, slope) for one unit of change, given how scores are spread."""
    tilt = np.array([-mean, 1.0])
    unit: Floats = np.diag([1.0, 0.0]) + _SLOPE_SHARE**2 / variance * np.outer(tilt, tilt)
    return unit


@dataclass(frozen=True, eq=False)
class Observation:
    """One cohort's counts, in the bands that have accounts."""

    scores: Floats
    goods: Floats
    bads: Floats
    # Takes P(good) to the full horizon, and the variance that doing so adds to the log odds.
    conversion: float = 1
    conversion_variance: float = 0


@dataclass(frozen=True, eq=False)
class Belief:
    """Each filter's weight, and its mean and covariance of (intercept, slope, timing)."""

    weights: Floats
    means: Floats
    covariances: Floats

    @classmethod
    def vague(cls, unit: Floats) -> "Belief":
        covariances = np.zeros((len(_PRIOR), 3, 3))
        covariances[:, :2, :2] = _VAGUE**2 * unit
        return cls(_PRIOR, np.zeros((len(_PRIOR), 3)), covariances)

    def pooled(self) -> tuple[Floats, Floats]:
        """The mean and covariance over all the filters."""
        mean = self.weights @ self.means
        apart = self.means - mean
        within = (self.weights @ self.covariances.reshape(-1, 9)).reshape(3, 3)
        return mean, within + (apart.T * self.weights) @ apart

    def later(self, months: int, unit: Floats, *, mature: bool) -> "Belief":
        """The belief about a cohort this many months on. A mature one has no timing to doubt."""
        mean, covariance = self.pooled()
        stay = (1 - _SWITCH) ** months
        weights = stay * self.weights + (1 - stay) * _PRIOR
        # The part of each filter's weight that has just switched to it brings the pooled belief.
        new = ((1 - stay) * _PRIOR / weights)[:, None, None]
        apart = (mean - self.means)[:, :, None]
        mixed = (1 - new) * (self.covariances + new * apart * apart.mT) + new * covariance
        mixed[:, :2, :2] += months * _DRIFT * unit
        if not mature:
            mixed[:, 2:, 2:] += months * _TIMING_DRIFT
        return Belief(weights, self.means + (new * apart)[..., 0], mixed)

    def given(self, seen: Observation, unit: Floats) -> "Belief":
        """The belief after a cohort's binomial likelihood, taken as quadratic near its peak."""
        try:
            return self._updated(seen, unit)
        except np.linalg.LinAlgError:
            # Only counts and scores many orders of magnitude apart do this. One such cohort must
            # not stop every later review.
            return self

    def _updated(self, seen: Observation, unit: Floats) -> "Belief":
        # From the state to the line that the cohort appears to follow.
        view = np.array([[1, 0, math.log(seen.conversion)], [0, 1, 0]])
        mean, covariance = self.pooled()
        reach = view @ covariance @ view.T + (0.1**2 + seen.conversion_variance) * unit
        point, gradient, information = _expand(seen, view @ mean, reach)

        link = self.covariances @ view.T
        spread = view @ link + (_NOISE + seen.conversion_variance) * unit
        offset = self.means @ view.T - point
        pull = gradient - offset @ information
        # In this form no information matrix is inverted, so a cohort of one account will do.
        system = _IDENTITY + information @ spread
        damping = np.linalg.inv(system)
        step = damping @ pull[:, :, None]
        log_likelihood = 0.5 * (
            ((gradient + pull) * offset + pull * (spread @ step)[..., 0]).sum(axis=1)
            - np.linalg.slogdet(system).logabsdet
        )
        weights = self.weights * np.exp(log_likelihood - log_likelihood.max())
        shrunk = self.covariances - link @ damping @ information @ link.mT
        means = self.means + (link @ step)[..., 0]
        return Belief(weights / weights.sum(), means, (shrunk + shrunk.mT) / 2)


def _expand(seen: Observation, mean: Floats, covariance: Floats) -> tuple[Floats, Floats, Floats]:
    """A point near the posterior mode, with the likelihood's gradient and information there."""
    design = np.array([np.ones(len(seen.scores)), seen.scores])
    accounts = seen.goods + seen.bads
    weight = min(1, _MOST_ACCOUNTS / accounts.sum())
    point = mean
    for steps_left in range(50, -1, -1):
        log_p_mature = log_expit(np.clip(point @ design, -30, 30))
        p_bad = -np.expm1(log_p_mature / seen.conversion)
        rate = -np.expm1(log_p_mature) / seen.conversion
        leverage = design * (weight * rate / p_bad)
        gradient = leverage @ (accounts * p_bad - seen.bads)
        information = (leverage * (accounts * rate * (1 - p_bad))) @ design.T
        step = np.linalg.solve(
            _IDENTITY + covariance @ information, covariance @ gradient + mean - point
        )
        size = np.abs(step @ design).max()
        if size < 0.05 or not steps_left:
            break
        # Far from the peak, a full step can overshoot.
        point = point + step * min(1, 2 / size)
    return point, gradient, information
