"""Bands for a file that comes with no scorecard: round numbers that a committee would choose."""

import math

import numpy as np

from cutline.errors import InputError
from cutline.policy.book.rows import BandRows
from cutline.stats.types import Direction, Floats, safer_sign

_BANDS = 24
_MOST_DISTINCT = 40
# Bands past the riskiest loan, for the applicants whom a scorecard will see and decline.
_UNBOOKED_BANDS = 8
_STEPS = (1, 2, 5, 10)
_RUNGS = (1, 1.25, 1.5, 1.75, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 9)


def band_edges(
    scores: Floats,
    direction: Direction,
    cutoff: float,
    codes: list[float],
    certain: float | None,
    weight: Floats | None = None,
) -> tuple[float, ...]:
    """Edges that cover every score but no code, with the cutoff among them.

    `certain` is the score that means certain default, where the score is a probability.
    """
    is_score = ~np.isnan(scores) & ~np.isin(scores, codes)
    scores, weight = scores[is_score], None if weight is None else weight[is_score]
    distinct = np.unique(scores)
    if len(distinct) < 2:
        raise InputError("score: a report needs at least two distinct scores")
    first, last = float(distinct[0]), float(distinct[-1])
    if inside := [code for code in codes if first < code < last]:
        raise InputError(f"special_codes: {inside[0]:g} lies among the scores")
    sign = safer_sign(direction)
    shares = [0.002, 0.5, 0.998]
    low, middle, high = np.quantile(scores, shares, weights=weight, method="inverted_cdf").tolist()
    if len(distinct) <= _MOST_DISTINCT or low == high:
        inner = distinct[:: math.ceil(len(distinct) / _MOST_DISTINCT)]
    elif low >= 0 and high > 5 * low and (certain or high > 4 * middle):
        inner = _ladder(max(low, high / 300), high)
    else:
        step = _round_step(max((high - low) / _BANDS, float(np.median(np.diff(distinct)))))
        inner = step * np.arange(math.floor(low / step), math.ceil(high / step) + 1, dtype=float)
    gaps = np.diff(inner)
    beyond = np.arange(1, _UNBOOKED_BANDS + 1)
    unbooked = inner[0] - gaps[0] * beyond if sign > 0 else inner[-1] + gaps[-1] * beyond
    bottom, top = _limits(first, last, codes, sign, certain)
    if not bottom <= cutoff <= top:
        raise InputError(
            f"cutoff: {cutoff:g} is far from the file's scores, from {first:g} to {last:g}"
        )
    # A score that is an edge must keep every digit, or it would fall in the next band.
    own = set(distinct.tolist()) if len(distinct) <= _MOST_DISTINCT else set()
    edges = {edge if edge in own else _tidy(edge) for edge in (*inner.tolist(), *unbooked.tolist())}
    ends = {bottom, top, cutoff}
    apart = 1e-6 * float(gaps.min())
    kept = (e for e in edges if bottom < e < top and all(abs(e - end) > apart for end in ends))
    return tuple(sorted({*kept, *ends}))


def edges_of_counts(rows: BandRows, certain: float | None) -> tuple[float, ...]:
    """The file's own bands. An open end is given the width of the band beside it."""
    edges = np.unique(rows.band_lower[np.isfinite(rows.band_lower)]).tolist()
    if len(edges) < 2:
        raise InputError("band_lower: a report needs at least two bands")
    means = [] if rows.mean_score is None else rows.mean_score[~np.isnan(rows.mean_score)].tolist()
    ends = [] if rows.band_upper is None else rows.band_upper[np.isfinite(rows.band_upper)].tolist()
    top = max(ends, default=edges[-1])
    if top <= edges[-1]:
        top = max([_tidy(2 * edges[-1] - edges[-2]), *means])
    if np.isneginf(rows.band_lower).any():
        bottom = min([_tidy(2 * edges[0] - edges[1]), *means])
        edges.insert(0, max(bottom, 0) if certain else bottom)
    return (*edges, min(top, certain or top))


def _limits(
    first: float, last: float, codes: list[float], sign: int, certain: float | None
) -> tuple[float, float]:
    """The outer edges. They are wide, since a score beyond them is referred and not decided."""
    if certain:
        bottom, top = 0.0, certain
    else:
        unit = _round_step((last - first) / 4)
        reach = (last - first) * np.array([2, 0.5])[::sign]
        bottom = unit * math.floor((first - reach[0]) / unit)
        top = unit * math.ceil((last + reach[1]) / unit)
        if first >= 0 and bottom <= 0:
            # Zero usually means "no score" where the scores themselves are far from it.
            bottom = unit if sign > 0 and first > 2 * unit else 0.0
        if last < 990 < top:
            top = 990.0
    bottom = max([bottom, *((code + first) / 2 for code in codes if bottom <= code < first)])
    top = min([top, *((code + last) / 2 for code in codes if last < code <= top)])
    return min(_tidy(bottom), first), max(_tidy(top), last)


def _round_step(least: float) -> float:
    """The round number nearest in ratio."""
    unit = 10.0 ** math.floor(math.log10(least))
    return min((step * unit for step in _STEPS), key=lambda step: abs(math.log(step / least)))


def _ladder(low: float, high: float) -> Floats:
    """Edges for a skewed score such as a probability, each about a sixth above the last."""
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    rungs = np.array([rung * 10.0**power for power in powers for rung in _RUNGS])
    return rungs[(rungs >= low) & (rungs <= high)]


def _tidy(edge: float) -> float:
    return float(f"{edge:.12g}") + 0.0
