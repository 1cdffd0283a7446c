"""From loans to the goods and bads at each distinct score, by the cheapest exact route."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cutline.stats.types import Floats, Mask

# Long arrays are worked in blocks of this size, which stay in the processor's cache.
BLOCK = 1 << 15

# Loans by score. Where no two share a score, these are flags, an eighth of the size of floats.
Tally: TypeAlias = Floats | Mask
# Ascending scores, goods, bads.
Counts: TypeAlias = tuple[Floats, Tally, Tally]


def count_whole_scores(
    score: NDArray[Any], is_bad: Mask, weight: Floats | None, low: float, high: float
) -> Counts | None:
    """Count without sorting. None unless the scores are whole numbers in a narrow range."""
    if high - low >= BLOCK or not low.is_integer():
        return None
    cells = np.zeros(2 * (int(high - low) + 1))
    for start in range(0, len(score), BLOCK):
        rows = slice(start, start + BLOCK)
        cell = score[rows].astype(np.int64)
        if score.dtype.kind == "f" and not np.array_equal(cell, score[rows]):
            return None
        cell -= int(low)
        cell += cell
        cell += is_bad[rows]
        cells += np.bincount(cell, None if weight is None else weight[rows], len(cells))
    goods, bads = cells[::2], cells[1::2]
    seen = np.flatnonzero(goods + bads)
    return seen.astype(np.float64) + low, goods[seen], bads[seen]


def count_loans(score: Floats, is_bad: Mask, low: float) -> Counts:
    """Sort values, which beats an argsort, with each loan's outcome packed into its score."""
    # A float's bits sort as its magnitude does. Shifting out the sign makes room for the outcome.
    keys = score.view(np.uint64) << 1
    keys |= is_bad
    negatives = 0
    if low < 0:
        is_negative = score < 0
        negatives = int(np.count_nonzero(is_negative))
        # Inverted, so that the largest magnitude sorts first.
        below, above = ~keys.compress(is_negative), keys.compress(~is_negative)
        below.sort()
        keys[:negatives], keys[negatives:] = ~below, above
    keys[negatives:].sort()

    bads = (keys.astype(np.uint8) & 1).view(np.bool_)
    keys >>= 1
    ascending = keys.view(np.float64)
    ascending[:negatives] *= -1
    return _merge_ties(ascending, ~bads, bads)


def add_up(score: Floats, goods: Floats, bads: Floats) -> Counts:
    """Weights have to travel with their scores, so this route pays for an argsort."""
    order = np.flatnonzero(goods + bads)
    order = order[np.argsort(score[order])]
    return _merge_ties(score[order], goods[order], bads[order])


def _merge_ties(ascending: Floats, goods: Tally, bads: Tally) -> Counts:
    is_new = np.ones(len(ascending), dtype=bool)
    np.not_equal(ascending[1:], ascending[:-1], out=is_new[1:])
    if is_new.all():
        return ascending, goods, bads
    first = np.flatnonzero(is_new)
    goods, bads = (np.add.reduceat(each, first, dtype=np.float64) for each in (goods, bads))
    return ascending[first], goods, bads


def running_total(values: Tally) -> Floats:
    """Element k is the sum of the first k values."""
    totals = np.empty(len(values) + 1)
    totals[0] = 0
    if values.dtype != np.bool_:
        np.cumsum(values, out=totals[1:])
        return totals
    # Integers add up several times faster than floats.
    for start in range(0, len(values), BLOCK):
        running = values[start : start + BLOCK].astype(np.int64).cumsum()
        np.add(running, totals[start], out=totals[start + 1 : start + BLOCK + 1])
    return totals
