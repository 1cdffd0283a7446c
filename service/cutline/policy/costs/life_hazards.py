"""A monthly hazard over a loan's whole life, by age, score and term.

    log hazard = age's level + term's + (slope + its change with age) x score + bend x score^2
                 + calendar month's level + cohort's level

It is a Poisson regression. Each level is a random walk, so ages beyond those seen carry on from the
last, with a growing error. The newest calendar month and cohort are the ones that new loans meet.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from cutline.policy.costs.loan_history import Exposure
from cutline.stats.types import Floats, Ints

AGES = np.array([1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 18, 24, 30, 36, 48, 60, 84, 120, 240, 600.0])
# Standard deviations of the log hazard. A step between ages is free at first, when no loan can
# yet be 90 days late.
_AGE_STEPS = np.where(AGES[1:] <= 6, 1.5, 0.25)
_CALENDAR_STEP, _COHORT_STEP = 0.06, 0.04
# For the level, the log of the term, the slope, its change with the log of age, and the bend.
_VAGUE, _TERM, _SLOPE, _SLOPE_BY_AGE, _BEND = 10.0, 0.7, 2.0, 0.1, 0.1
_MOST_KNOTS = 16


@dataclass(frozen=True, eq=False)
class LifeHazard:
    """The coefficients that bear on new loans, with their covariance."""

    coefficients: Floats
    covariance: Floats
    usual_log_term: float

    def design(self, scores: Floats, term: Floats, ages: int) -> Floats:
        """[loan, age, coefficient]. `scores` are in standard deviations from the book's mean."""
        age = np.tile(np.arange(1, ages + 1), len(term))
        features, powers = _features(age, np.repeat(np.log(term) - self.usual_log_term, ages))
        design: Floats = features.reshape(len(term), ages, -1) * scores[:, None, None] ** powers
        return design


def fit_life_hazard(seen: Exposure, scores: Floats) -> LifeHazard:
    """Fits the hazard. `scores` are the bands', in standard deviations from the mean."""
    usual = float(np.average(seen.log_term, weights=seen.at_risk.sum(axis=1) + 1e-9))
    own, own_powers = _features(seen.age, seen.log_term - usual)
    calendar, calendar_prior = _walk_back(seen.cohort + seen.age, _CALENDAR_STEP)
    cohort, cohort_prior = _walk_back(seen.cohort, _COHORT_STEP)
    features = np.c_[own, calendar, cohort]
    powers = np.pad(own_powers, (0, features.shape[1] - len(own_powers)))
    steps = np.diff(np.eye(len(AGES)), axis=0) / _AGE_STEPS[:, None]
    ages_prior = steps.T @ steps + 1 / (_VAGUE * len(AGES)) ** 2
    others = np.diag(np.array([_TERM, _SLOPE, _SLOPE_BY_AGE, _BEND]) ** -2.0)
    prior = block_diag(ages_prior, others, calendar_prior, cohort_prior)

    raised = scores[:, None] ** np.arange(5)
    beta = np.zeros(len(powers))
    beta[: len(AGES)] = np.log((seen.events.sum() + 0.5) / (seen.at_risk.sum() + 1))
    blocks = [np.flatnonzero(powers == power) for power in range(3)]
    for _ in range(60):
        by_power = np.stack([features[:, block] @ beta[block] for block in blocks], axis=1)
        expected = seen.at_risk * np.exp(np.minimum(by_power @ raised[:, :3].T, 1))
        # The bands are summed first, since each feature is a row's times a power of the score.
        moments, pulls = expected @ raised, (seen.events - expected) @ raised
        gradient = (features * pulls[:, powers]).sum(axis=0) - prior @ beta
        information = prior.copy()
        for power, block in enumerate(blocks):
            information[block] += features[:, block].T @ (features * moments[:, powers + power])
        step = np.linalg.solve(information, gradient)
        beta += step / max(np.abs(step).max(), 1)
        if np.abs(step).max() < 1e-4:
            break
    count = len(own_powers)
    return LifeHazard(beta[:count], np.linalg.inv(information)[:count, :count].astype(float), usual)


def _features(age: Ints, log_term: Floats) -> tuple[Floats, Ints]:
    """[row, coefficient], and the power of the score that multiplies each coefficient's."""
    ones = np.ones(len(age))
    features = np.c_[_between_knots(age, AGES), log_term, ones, np.log(age / 12), ones]
    return features, np.array([0] * (len(AGES) + 1) + [1, 1, 2])


def _between_knots(values: Ints, knots: Floats) -> Floats:
    """[value, knot]: the weights that interpolate between the knots."""
    return np.stack([np.interp(values, knots, unit) for unit in np.eye(len(knots))], axis=1)


def _walk_back(months: Ints, monthly_step: float) -> tuple[Floats, Floats]:
    """The features and prior precision of a random walk that is zero in the newest month."""
    back = months.max() - months
    gap = max(3, -(-int(back.max()) // _MOST_KNOTS))
    knots = np.arange(0, back.max() + gap + 1, gap, dtype=float)
    steps = np.diff(np.eye(len(knots)), axis=0)[:, 1:]
    return _between_knots(back, knots)[:, 1:], steps.T @ steps / (monthly_step**2 * gap)
