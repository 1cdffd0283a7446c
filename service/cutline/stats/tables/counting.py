"""From loans to the goods and bads at each distinct score, by the cheapest exact route."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cutline.stats.types import Floats, Ints, Mask

# Long arrays are worked in blocks of this size, which stay in the processor's cache.
BLOCK = 1 << 15

# Loans by score. Where no two share a score, these are flags, an eighth of the size of floats.
Tally: TypeAlias = Floats | Mask
# Ascending scores, goods, bads.
Counts: TypeAlias = tuple[Floats, Tally, Tally]


def blocks(length: int) -> list[slice]:
    return [slice(start, start + BLOCK) for start in range(0, length, BLOCK)]


def count_whole_scores(
    score: NDArray[Any], is_bad: Mask, weight: Floats | None, low: float, high: float
) -> Counts | None:
    """Count without sorting. None unless the scores are whole numbers in a narrow range."""
    if high - low >= BLOCK or not low.is_integer():
        return None
    cells = np.zeros(2 * (int(high - low) + 1))
    for rows in blocks(len(score)):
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
    keys = np.empty(len(score), dtype=np.uint64)
    for rows in blocks(len(keys)):
        np.left_shift(score[rows].view(np.uint64), 1, out=keys[rows])
        keys[rows] |= is_bad[rows]
    negatives = 0
    if low < 0:
        is_negative = score < 0
        negatives = int(np.count_nonzero(is_negative))
        # Inverted, so that the largest magnitude sorts first.
        below, above = ~keys.compress(is_negative), keys.compress(~is_negative)
        below.sort()
        keys[:negatives], keys[negatives:] = ~below, above
    keys[negatives:].sort()

    bads = np.empty(len(keys), dtype=np.bool_)
    for rows in blocks(len(keys)):
        bads[rows] = (keys[rows].astype(np.uint8) & 1).view(np.bool_)
        keys[rows] >>= 1
    ascending = keys.view(np.float64)
    ascending[:negatives] *= -1
    return _merge_ties(ascending, ~bads, bads)


def add_up(score: Floats, goods: Floats, bads: Floats) -> Counts:
    """Weights have to travel with their scores, so this route pays for fetching them in order."""
    if not (counted := goods + bads).all():
        rows = np.flatnonzero(counted)
        score, goods, bads = score[rows], goods[rows], bads[rows]
    order, ascending = _in_order(score)
    return _merge_ties(ascending, goods[order], bads[order])


def _in_order(score: Floats) -> tuple[Ints, Floats]:
    """An argsort, and the sorted scores. Sorting values is several times faster, so each score's
    last bits give way to its row number, and the few that this misplaces are sorted again."""
    if len(score) < BLOCK:
        order = np.argsort(score)
        return order, score[order]
    row_bits = (1 << len(score).bit_length()) - 1
    keys = score.view(np.int64) & ~row_bits
    keys |= np.arange(len(score))
    # As integers, since these bits may make a subnormal float, which some sorts flush to zero.
    if score.min() <= 0:
        keys ^= (keys >> 63) & (np.iinfo(np.int64).max & ~row_bits)
    keys.sort()
    order = keys & row_bits
    ascending = score[order]
    if len(falls := np.flatnonzero(ascending[1:] < ascending[:-1])):
        keys &= ~row_bits
        shared = np.unique(keys[falls])
        starts, stops = keys.searchsorted(shared), keys.searchsorted(shared, "right")
        sizes = stops - starts
        rows = np.repeat(stops - sizes.cumsum(), sizes) + np.arange(sizes.sum())
        again = rows[np.argsort(ascending[rows])]
        order[rows], ascending[rows] = order[again], ascending[again]
    return order, ascending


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
    if values.dtype == np.bool_:
        # Repeating each total until the next flag is quicker than adding up.
        runs = np.diff(np.flatnonzero(values), prepend=-1, append=len(values))
        return np.repeat(np.arange(len(runs), dtype=np.float64), runs)
    totals = np.empty(len(values) + 1)
    totals[0] = 0
    np.cumsum(values, out=totals[1:])
    return totals
