"""Exact short cuts through a long score table."""

from typing import Any, Literal, TypeAlias

import numpy as np

from cutline.stats.tables.table import Metric, ScoreTable
from cutline.stats.types import Floats, Ints

# A shorter table is quicker to work through than to narrow.
LONG = 1 << 15
_STRIDE = 256
# Far more than rounding, so that no tie is lost.
_MARGIN = 1e-9


def contenders(table: ScoreTable, merit: Metric, cuts: range, places: int = 1) -> range:
    """The run of `cuts` that holds the highest `places` merits, and all that tie with them.

    The merit must be convex in the goods and bads declined, as the KS gap, chi-square and any fall
    in impurity are. Between two cuts both counts stay within a rectangle, and a convex function
    is highest at one of its corners.
    """
    if len(cuts) < LONG:
        return cuts
    marks = np.append(np.arange(cuts.start, cuts[-1], _STRIDE), cuts[-1])
    goods_out, bads_out, goods_in, bads_in = cells = table.cells(marks)
    at_marks = merit(*cells)
    before, after = slice(None, -1), slice(1, None)
    highest = np.maximum(at_marks[before], at_marks[after])
    for goods, bads in ((before, after), (after, before)):
        corner = merit(goods_out[goods], bads_out[bads], goods_in[goods], bads_in[bads])
        np.maximum(highest, corner, out=highest)
    floor = np.partition(at_marks, -places)[-places]
    kept = np.flatnonzero(highest >= floor - _MARGIN * abs(floor))
    return range(int(marks[kept[0]]), int(marks[kept[-1] + 1]) + 1)


class _LazyTotals:
    """Reads as an ascending array, but works out only the elements that are asked for."""

    def __init__(self, table: ScoreTable, per_good: float, per_bad: float) -> None:
        self._goods, self._bads = table.goods_declined, table.bads_declined
        self._per_good, self._per_bad = per_good, per_bad
        self._marks = self[::_STRIDE]

    def __len__(self) -> int:
        return len(self._goods)

    def __getitem__(self, cuts: int | slice | Ints) -> Any:
        return self._goods[cuts] * self._per_good + self._bads[cuts] * self._per_bad

    def searchsorted(self, weight: float, side: Literal["left", "right"] = "left") -> int:
        start = max(int(self._marks.searchsorted(weight, side)) - 1, 0) * _STRIDE
        return start + int(self[start : start + _STRIDE].searchsorted(weight, side))


Totals: TypeAlias = Floats | _LazyTotals


def weight_declined(table: ScoreTable, per_good: float = 1, per_bad: float = 1) -> Totals:
    """By cut, with each class weighed."""
    if len(table) < LONG:
        return table.goods_declined * per_good + table.bads_declined * per_bad
    return _LazyTotals(table, per_good, per_bad)
