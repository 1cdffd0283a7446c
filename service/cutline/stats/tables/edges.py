"""Bands of about equal population, which never split a tie."""

import numpy as np
from numpy.typing import ArrayLike

from cutline import limits
from cutline.errors import InputError
from cutline.stats import checks
from cutline.stats.tables.counting import add_up, running_total
from cutline.stats.tables.narrowing import Totals
from cutline.stats.types import DIRECTIONS, Direction, Ints, safer_sign


def equal_population_edges(
    score: ArrayLike,
    *,
    bands: int = 40,
    weight: ArrayLike | None = None,
    direction: Direction = "higher_is_safer",
) -> list[float]:
    """Propose ascending band edges that cover every score. Missing scores are left out.

    No band is empty, so there are fewer than `bands` only when there are fewer distinct scores.
    """
    checks.check_whole("bands", bands, 2)
    if bands > limits.BANDS:
        raise InputError(f"bands must be at most {limits.BANDS}, but is {bands}")
    checks.check_choice("direction", direction, DIRECTIONS)
    scores = checks.column("score", score).astype(np.float64, copy=False)
    weights = np.ones(len(scores)) if weight is None else checks.column("weight", weight)
    checks.same_length({"score": scores, "weight": weights})
    checks.check_numbers("score", scores)
    weights = checks.check_weights("weight", weights) * ~np.isnan(scores)
    sign = safer_sign(direction)
    distinct, accounts, _ = add_up(sign * scores, weights, np.zeros(len(scores)))
    if len(distinct) < 2:
        raise InputError("score: bands need at least two distinct scores")

    starts = equal_groups(running_total(accounts), bands)[:-1]
    # A safest band of one score needs a width, so it takes that of the gap before it.
    alone = starts[-1] == len(distinct) - 1
    end = distinct[-1] + (distinct[-1] - distinct[-2] if alone else 0)
    edges = sign * np.append(distinct[starts], end) + 0.0
    return [float(edge) for edge in edges[::sign]]


def equal_groups(weight_before: Totals, groups: int) -> Ints:
    """The cuts, with both ends, that make groups of about equal weight."""
    scores = len(weight_before) - 1
    if scores <= groups:
        return np.arange(scores + 1)
    cuts, total = [0], weight_before[-1]
    for left in range(groups, 1, -1):
        # Each group aims at a share of what is left, so a heavy tie does not cost any groups.
        done = weight_before[cuts[-1]]
        target = done + (total - done) / left
        cut = min(int(weight_before.searchsorted(target)), scores)
        if target - weight_before[cut - 1] < weight_before[cut] - target:
            cut -= 1
        cuts.append(min(max(cut, cuts[-1] + 1), scores - left + 1))
    return np.array([*cuts, scores])
