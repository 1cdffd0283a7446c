"""The score table that every method reads: distinct scores, with the goods and bads at each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from cutline.stats.checks import check_between, check_classes
from cutline.stats.tables.counting import BLOCK, Tally, running_total
from cutline.stats.types import Direction, Floats, Ints, safer_sign

# Goods declined, bads declined, goods accepted, bads accepted.
Cells: TypeAlias = tuple[Floats, Floats, Floats, Floats]
Metric: TypeAlias = Callable[[Floats, Floats, Floats, Floats], Floats]


@dataclass(frozen=True, eq=False, kw_only=True)
class ScoreTable:
    """Riskiest score first, whatever the direction. Made by `score_table` or `count_table`.

    Cut k declines the first k scores, so its cutoff is `score[k]`. Cut 0 accepts everyone, and
    cut `len(table)` nobody.
    """

    score: Floats
    good_tally: Tally
    bad_tally: Tally
    direction: Direction
    # The weight that was set aside.
    missing: float = 0.0
    special: float = 0.0
    warnings: Sequence[str] = ()
    # The table as it was sampled, where this one is reweighted to a population's bad rate.
    before_reweighting: "ScoreTable | None" = None

    def __len__(self) -> int:
        return len(self.score)

    @cached_property
    def goods(self) -> Floats:
        return self.good_tally.astype(np.float64, copy=False)

    @cached_property
    def bads(self) -> Floats:
        return self.bad_tally.astype(np.float64, copy=False)

    @cached_property
    def goods_declined(self) -> Floats:
        if self._is_one_loan_a_score:
            declined = np.arange(len(self) + 1, dtype=np.float64)
            return np.subtract(declined, self.bads_declined, out=declined)
        return running_total(self.good_tally)

    @cached_property
    def bads_declined(self) -> Floats:
        return running_total(self.bad_tally)

    @property
    def _is_one_loan_a_score(self) -> bool:
        return bool(self.good_tally.dtype == np.bool_)

    @property
    def total_goods(self) -> float:
        return float(self.goods_declined[-1])

    @property
    def total_bads(self) -> float:
        return float(self.bads_declined[-1])

    @property
    def total(self) -> float:
        return self.total_goods + self.total_bads

    @property
    def sampled(self) -> "ScoreTable":
        return self if self.before_reweighting is None else self.before_reweighting

    @property
    def loan_weights(self) -> tuple[float, float]:
        """What one sampled good and one sampled bad weigh in this table."""
        sampled = self.sampled
        return self.total_goods / sampled.total_goods, self.total_bads / sampled.total_bads

    @cached_property
    def is_whole(self) -> bool:
        return all(np.array_equal(np.rint(counts), counts) for counts in (self.goods, self.bads))

    @cached_property
    def auc(self) -> float:
        """The chance that a good scores safer than a bad, with ties as half."""
        if self._is_one_loan_a_score:
            # Mann and Whitney's count, from the ranks of the bads.
            ranks = np.flatnonzero(self.bad_tally)
            bads, goods = len(ranks), len(self) - len(ranks)
            wrong_pairs = int(ranks.sum()) - bads * (bads - 1) // 2
            return (goods * bads - wrong_pairs) / (goods * bads)
        before, through = self.bads_declined[:-1], self.bads_declined[1:]
        pairs = 0.0
        for start in range(0, len(self), BLOCK):
            block = slice(start, start + BLOCK)
            tally = np.ascontiguousarray(self.goods[block])
            pairs += float(tally @ before[block] + tally @ through[block]) / 2
        return min(pairs / (self.total_goods * self.total_bads), 1.0)

    def cuts_at(self, cutoffs: Floats) -> Ints:
        """The cut that each cutoff makes. A score on the cutoff is accepted."""
        if safer_sign(self.direction) > 0:
            return np.searchsorted(self.score, cutoffs, side="left")
        return len(self) - np.searchsorted(self.score[::-1], cutoffs, side="right")

    def cutoff_at(self, cut: int) -> float | None:
        # Adding zero turns -0.0 into 0.0.
        return float(self.score[cut]) + 0.0 if cut < len(self) else None

    def cells(self, cuts: Ints | slice) -> Cells:
        goods, bads = self.goods_declined[cuts], self.bads_declined[cuts]
        return goods, bads, self.total_goods - goods, self.total_bads - bads

    def scan(self, metric: Metric, cuts: range | Ints) -> Floats:
        """A metric of the four counts, at each cut."""
        values = np.empty(len(cuts))
        for start in range(0, len(cuts), BLOCK):
            block = cuts[start : start + BLOCK]
            index = slice(block.start, block.stop) if isinstance(block, range) else block
            values[start : start + BLOCK] = metric(*self.cells(index))
        return values

    def reweighted(self, population_bad_rate: float | None) -> "ScoreTable":
        """The same total weight, shared between goods and bads as in the population."""
        if population_bad_rate is None:
            return self
        check_between("population_bad_rate", population_bad_rate, 1e-12, 1 - 1e-12)
        return replace(
            self,
            good_tally=self.goods * ((1 - population_bad_rate) * self.total / self.total_goods),
            bad_tally=self.bads * (population_bad_rate * self.total / self.total_bads),
            before_reweighting=self,
        )

    def resampled(self, goods: Floats, bads: Floats) -> "ScoreTable":
        """Other sampled counts at the same scores, reweighted as this table is."""
        seen = np.flatnonzero(goods + bads > 0)
        table = ScoreTable(
            score=self.score[seen],
            good_tally=goods[seen],
            bad_tally=bads[seen],
            direction=self.direction,
        )
        check_classes(table.total_goods, table.total_bads)
        return table if self.sampled is self else table.reweighted(self.total_bads / self.total)
