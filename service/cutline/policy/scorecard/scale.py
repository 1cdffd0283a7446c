"""The axis along which log odds are taken to be straight: the score, or its own log odds."""

import math
from typing import Literal, TypeAlias

import numpy as np
from scipy.special import expit, logit

from cutline.stats.types import Floats

ScoreScale: TypeAlias = Literal["points", "probability", "percent", "per_mille"]

# The score that stands for certainty.
CERTAINTY: dict[ScoreScale, float] = {"probability": 1, "percent": 100, "per_mille": 1000}
# A probability of 0 or 1 has no log odds, so it is read as this close to it.
_NEAREST = 1e-6


def to_axis(scale: ScoreScale, scores: Floats) -> Floats:
    if scale == "points":
        return scores
    axis: Floats = logit(np.clip(scores / CERTAINTY[scale], _NEAREST, 1 - _NEAREST))
    return axis


def one_to_axis(scale: ScoreScale, score: float) -> float:
    """`to_axis` for one score, without NumPy, which would slow a decision."""
    if scale == "points":
        return score
    probability = min(max(score / CERTAINTY[scale], _NEAREST), 1 - _NEAREST)
    return math.log(probability / (1 - probability))


def from_axis(scale: ScoreScale, place: float) -> float:
    return place if scale == "points" else CERTAINTY[scale] * float(expit(place))
