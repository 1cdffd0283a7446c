"""Binomial maximum likelihood: the one solver behind the log-odds line and fitted models."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from cutline.stats.types import Floats

_MAX_STEPS = 60
_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Estimate:
    """Coefficients with the intercept first, and their covariance."""

    coefficients: Floats
    covariance: Floats


def solve_logistic(predictors: Floats, events: Floats, non_events: Floats) -> Estimate | None:
    """Fit ln(events / non_events) = intercept + predictors @ slopes, by Newton's method.

    `predictors` has a row for each pair of counts. None means that there is no convergence.
    """
    trials = events + non_events
    if events.sum() <= 0 or non_events.sum() <= 0:
        return None
    # Standardised columns make one tolerance right for every score scale.
    centre = np.average(predictors, axis=0, weights=trials)
    spread = np.sqrt(np.average((predictors - centre) ** 2, axis=0, weights=trials))
    if not np.all(spread > 0):
        return None
    design = np.column_stack([np.ones(len(trials)), (predictors - centre) / spread])

    def loss(log_odds: Floats) -> float:
        return float(events @ np.logaddexp(0, -log_odds) + non_events @ np.logaddexp(0, log_odds))

    beta = np.zeros(design.shape[1])
    beta[0] = np.log(events.sum()) - np.log(non_events.sum())
    for _ in range(_MAX_STEPS):
        log_odds = design @ beta
        p, q = expit(log_odds), expit(-log_odds)
        try:
            covariance = np.linalg.inv(design.T @ (design * (trials * p * q)[:, None]))
        except np.linalg.LinAlgError:
            return None
        if not np.all(np.isfinite(covariance)):
            return None
        step = covariance @ (design.T @ (events * q - non_events * p))
        if np.abs(step).max(initial=0) < _TOLERANCE:
            unscale = np.diag(np.concatenate([[1.0], 1 / spread]))
            unscale[0, 1:] = -centre / spread
            return Estimate(unscale @ (beta + step), unscale @ covariance @ unscale.T)
        # The margin keeps rounding error from halving a good final step.
        ceiling = loss(log_odds) * (1 + 1e-12)
        while loss(design @ (beta + step)) > ceiling and np.abs(step).max() > _TOLERANCE:
            step /= 2
        beta = beta + step
    return None
