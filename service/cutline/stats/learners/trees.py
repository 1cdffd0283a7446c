"""Decision trees on one score: C4.5, an unpruned tree and CART. A node is a run of scores."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np
from scipy.special import ndtri

from cutline.stats.searches.finding import ROUNDING, optima
from cutline.stats.tables.narrowing import Totals, contenders, weight_declined
from cutline.stats.tables.table import ScoreTable
from cutline.stats.types import Floats, Ints, Mask

TreeName: TypeAlias = Literal["c45", "random_tree", "cart"]

# The defaults of Weka's J48 and of R's rpart.
_C45_CONFIDENCE = 0.25
_C45_Z = float(ndtri(1 - _C45_CONFIDENCE))
_C45_MARGIN = 0.1
_CART_MIN_NODE = 20
_CART_MIN_SIDE = 7
_CART_COMPLEXITY = 0.01
# Far deeper than real data grow, and well inside Python's recursion limit.
_MAX_DEPTH = 100
_TINY = np.finfo(float).tiny


@dataclass(frozen=True)
class Split:
    """None in place of a split is a leaf."""

    cut: int
    riskier: "Split | None"
    safer: "Split | None"


def _entropy(goods: Floats, bads: Floats) -> Floats:
    """In bits, times the weight."""
    total = np.maximum(goods + bads, _TINY)
    bits: Floats = goods * np.log2(goods / total + _TINY) + bads * np.log2(bads / total + _TINY)
    return -bits


def _gini(goods: Floats, bads: Floats) -> Floats:
    """Times the weight."""
    return 2 * goods * bads / np.maximum(goods + bads, _TINY)


def _pessimistic_errors(weight: float, errors: float) -> float:
    """Quinlan's upper confidence limit on the errors of a leaf."""
    if weight <= 0:
        return 0.0
    if errors < 1:
        spotless = weight * (1 - math.pow(_C45_CONFIDENCE, 1 / weight))
        return spotless + errors * (_pessimistic_errors(weight, 1) - spotless)
    if errors + 0.5 >= weight:
        return max(weight, errors)
    rate, z = (errors + 0.5) / weight, _C45_Z
    root = math.sqrt(rate * (1 - rate) / weight + z * z / (4 * weight * weight))
    return weight * (rate + z * z / (2 * weight) + z * root) / (1 + z * z / weight)


@dataclass(frozen=True, eq=False)
class Grower:
    """Grows and prunes one tree. Nodes are [start, stop) in the score table."""

    algorithm: TreeName
    table: ScoreTable
    # The class weights.
    per_good: float
    per_bad: float
    # The root may split at any cut that is allowed; other nodes only on the grid.
    allowed: Mask
    grid: Ints

    @cached_property
    def weight(self) -> Totals:
        return weight_declined(self.table, self.per_good, self.per_bad)

    def learn(self) -> Split | None:
        stop = len(self.weight) - 1
        tree = self._grow(0, stop, 0)
        if self.algorithm == "c45":
            return self._prune_c45(self._prune_costly(tree, 0, stop, 0)[0], 0, stop)
        if self.algorithm == "cart":
            return self._prune_costly(tree, 0, stop, self._cart_price)[0]
        return tree

    @cached_property
    def _cart_price(self) -> float:
        """The errors that a split must save."""
        return _CART_COMPLEXITY * self._errors(0, len(self.weight) - 1)

    def _size(self, start: int, stop: int) -> float:
        return float(self.weight[stop] - self.weight[start])

    def classes(self, start: int, stop: int) -> tuple[float, float]:
        """The weight of the goods, and of the bads."""
        goods, bads = self.table.goods_declined, self.table.bads_declined
        return (
            goods[stop] * self.per_good - goods[start] * self.per_good,
            bads[stop] * self.per_bad - bads[start] * self.per_bad,
        )

    def _errors(self, start: int, stop: int) -> float:
        return float(min(self.classes(start, stop)))

    def _grow(self, start: int, stop: int, depth: int) -> Split | None:
        cut = self._best_cut(start, stop, is_root=depth == 0) if depth < _MAX_DEPTH else None
        if cut is None:
            return None
        return Split(cut, self._grow(start, cut, depth + 1), self._grow(cut, stop, depth + 1))

    def _best_cut(self, start: int, stop: int, *, is_root: bool) -> int | None:
        size, errors = self._size(start, stop), self._errors(start, stop)
        if errors <= 0 or stop - start < 2:
            return None
        if self.algorithm == "c45":
            least = min(max(0.05 * size, 2), 25)
        elif self.algorithm == "cart":
            if size < _CART_MIN_NODE * (1 - ROUNDING) or errors <= self._cart_price:
                return None
            least = _CART_MIN_SIDE
        else:
            least = 0
        least -= ROUNDING * min(size, 1e6)
        first = max(int(self.weight.searchsorted(self.weight[start] + least)), start + 1)
        end = min(int(self.weight.searchsorted(self.weight[stop] - least, "right")), stop)
        impurity = _gini if self.algorithm == "cart" else _entropy
        goods, bads = self.classes(start, stop)
        goods_before, bads_before = self.classes(0, start)

        def purity(goods_declined: Floats, bads_declined: Floats, *_: Floats) -> Floats:
            goods_out = goods_declined * self.per_good - goods_before
            bads_out = bads_declined * self.per_bad - bads_before
            return -(impurity(goods_out, bads_out) + impurity(goods - goods_out, bads - bads_out))

        if is_root:
            run = range(first, end)
            if self.allowed[first:end].all():
                run = contenders(self.table, purity, run)
            cuts = np.flatnonzero(self.allowed[run.start : run.stop]) + run.start
        else:
            cuts = self.grid[self.grid.searchsorted(first) : self.grid.searchsorted(end)]
        if not len(cuts):
            return None

        purities = self.table.scan(purity, cuts)
        best = optima(purities)[0]
        before = float(impurity(np.array(goods), np.array(bads)))
        # C4.5 charges a split for the bits that name its threshold.
        charge = math.log2(end - first) if self.algorithm == "c45" else 0
        return int(cuts[best]) if before + purities[best] > charge + ROUNDING * before else None

    def _prune_costly(
        self, node: Split | None, start: int, stop: int, price: float
    ) -> tuple[Split | None, float]:
        """Keep the splits that save more than `price` errors each."""
        as_leaf = self._errors(start, stop)
        if node is None:
            return None, as_leaf
        riskier, riskier_cost = self._prune_costly(node.riskier, start, node.cut, price)
        safer, safer_cost = self._prune_costly(node.safer, node.cut, stop, price)
        cost = riskier_cost + safer_cost + price
        if cost >= as_leaf - ROUNDING * self._size(start, stop):
            return None, as_leaf
        return Split(node.cut, riskier, safer), cost

    def _estimate(self, node: Split | None, start: int, stop: int) -> float:
        if node is None:
            return _pessimistic_errors(self._size(start, stop), self._errors(start, stop))
        cut = node.cut
        return self._estimate(node.riskier, start, cut) + self._estimate(node.safer, cut, stop)

    def _prune_c45(self, node: Split | None, start: int, stop: int) -> Split | None:
        """Replace a subtree by a leaf, or by its larger branch, if it is estimated no worse."""
        if node is None:
            return None
        cut = node.cut
        node = Split(
            cut, self._prune_c45(node.riskier, start, cut), self._prune_c45(node.safer, cut, stop)
        )
        larger = node.riskier if self._size(start, cut) > self._size(cut, stop) else node.safer
        kept, raised, leaf = (self._estimate(tree, start, stop) for tree in (node, larger, None))
        if leaf <= min(kept, raised) + _C45_MARGIN:
            return None
        if raised <= kept + _C45_MARGIN:
            return self._prune_c45(larger, start, stop)
        return node


def cuts_by_level(root: Split | None) -> list[int]:
    nodes = [root] if root else []
    for node in nodes:
        nodes.extend(child for child in (node.riskier, node.safer) if child)
    return [node.cut for node in nodes]
