"""Whittaker's smoother, for figures that vary from band to band."""

from dataclasses import dataclass

import numpy as np

from cutline.stats.types import Floats

# From following every band's mean to a line, in units of a typical band's weight.
_STIFFNESS = np.logspace(-3, 6, 37)


@dataclass(frozen=True, eq=False)
class Smoothed:
    values: Floats
    # For a unit variance.
    covariance: Floats
    # Twice the log of the likelihood ratio against the stiffest fit, times the variance.
    evidence: float


def smoothed(means: Floats, weights: Floats, variance: float, order: int) -> Smoothed:
    """Penalises differences of this order, so the stiffest fit is flat for 1 and straight for 2.

    Restricted maximum likelihood picks the stiffness, so a small book gets a line and a large one
    keeps its bends. The weighted total is unchanged at any stiffness.
    """
    steps = np.diff(np.eye(len(means)), order, axis=0)
    stiffness = _STIFFNESS * weights.mean()
    precisions = np.diag(weights) + stiffness[:, None, None] * (steps.T @ steps)
    fitted = np.linalg.solve(precisions, weights * means)
    misfit = (means - fitted) ** 2 @ weights + stiffness * ((fitted @ steps.T) ** 2).sum(axis=1)
    size = np.linalg.slogdet(precisions)[1] - len(steps) * np.log(stiffness)
    surprise = misfit + variance * size
    best = int(surprise.argmin())
    covariance = np.linalg.inv(precisions[best]).astype(float)
    return Smoothed(fitted[best], covariance, float(surprise[-1] - surprise[best]))
