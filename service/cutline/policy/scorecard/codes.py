"""A bureau's codes, which stand among the scores without being scores."""

import numpy as np

from cutline.stats.types import Floats, score_text

_MOST_CODES = 10


def special_codes(scores: Floats) -> list[float]:
    """Values such as 0, 18, -9 or 9999 that lie far from all other scores."""
    distinct = np.unique(scores[~np.isnan(scores)])
    if len(distinct) < 4:
        return []
    low, high = np.quantile(distinct, [0.25, 0.75], method="nearest")
    codes: list[float] = []
    for gap in np.flatnonzero(np.diff(distinct) > min(high - low, np.ptp(distinct) / 2)):
        below, above = distinct[: gap + 1], distinct[gap + 1 :]
        # Beyond 9, a code lies further from the scores than they reach.
        is_low = below[-1] <= 9 or above[0] - below[-1] > 2 * (np.median(above) - above[0])
        if _are_codes(below) and is_low and len(below) < len(above):
            codes += below.tolist()
        elif _are_codes(above) and above[0] >= 990 and len(above) < len(below):
            codes += above.tolist()
    return sorted(set(codes))


def codes_chosen(codes: list[float]) -> str:
    named = ", ".join(map(score_text, codes))
    return f"scores of {named} lie far from all others, and count as codes"


def _are_codes(values: Floats) -> bool:
    return len(values) <= _MOST_CODES and bool((values == np.round(values)).all())
