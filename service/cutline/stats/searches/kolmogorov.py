"""The Kolmogorov-Smirnov cutoff: where the goods' and the bads' distributions differ most."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import kolmogorov

from cutline.stats.searches import finding
from cutline.stats.searches.finding import UNCONSTRAINED, Constraints, Finding
from cutline.stats.tables.narrowing import contenders
from cutline.stats.tables.table import ScoreTable
from cutline.stats.tables.tabulate import as_table
from cutline.stats.types import Direction, Floats


@dataclass(frozen=True, kw_only=True)
class KsFinding(Finding):
    """The distribution functions run from the safe end: they are the shares accepted."""

    statistic: float
    ks: float
    ksa: float
    p_value: float
    log10_p: float
    edf_good: float
    edf_bad: float
    auc: float
    ties: list[float | None]
    # Columns: cutoff, edf_good, edf_bad.
    curve: dict[str, Floats]


def ks(
    score: ArrayLike | ScoreTable,
    bad: ArrayLike | None = None,
    *,
    weight: ArrayLike | None = None,
    direction: Direction | None = None,
    constraints: Constraints = UNCONSTRAINED,
) -> KsFinding:
    """Find the largest gap. Constraints move the cutoff, but never the test's statistic."""
    table = as_table(score, bad, weight, direction)
    goods, bads = table.total_goods, table.total_bads
    cuts = finding.inner_cuts(table)

    def gap(goods_out: Floats, bads_out: Floats, *_: Floats) -> Floats:
        """Cross-multiplied, so that whole counts give exact gaps."""
        return np.abs(bads_out * goods - goods_out * bads)

    near = contenders(table, gap, cuts)
    gaps = table.scan(gap, near)
    largest, widest = float(gaps.max()), finding.optima(gaps) + near.start
    statistic = min(largest / (goods * bads), 1.0)
    best = widest
    if constraints != UNCONSTRAINED:
        best = finding.optima(table.scan(gap, cuts), constraints.allow(table, cuts)) + cuts.start
    separates = statistic > finding.ROUNDING
    if separates:
        cut = int(best[0])
        ties, warnings = finding.other_optima(table, best)
        warnings += finding.backwards(table, cut)
    else:
        cut, ties, warnings = 0, [], ["Goods and bads have the same distribution of scores."]

    # Reweighting a class changes neither distribution, and adds no evidence.
    n, m = table.sampled.total_goods, table.sampled.total_bads
    scaled = statistic * math.sqrt(n * m) / (n + m)
    ksa = scaled * math.sqrt(n + m)
    p_value = float(kolmogorov(ksa))
    # Where p underflows, the first term of the series is all of it.
    log10_p = math.log10(p_value) if p_value > 1e-300 else math.log10(2) - 2 * ksa**2 / math.log(10)

    points = finding.thinned(range(len(table)), [cut, int(widest[0])])
    points = points[np.argsort(table.score[points])]
    _, _, goods_accepted, bads_accepted = table.cells(points)
    return KsFinding(
        cutoff=table.cutoff_at(cut) if separates else None,
        status="cutoff" if separates else "no_rule",
        direction=table.direction,
        warnings=[*table.warnings, *warnings],
        statistic=statistic,
        ks=scaled,
        ksa=ksa,
        p_value=p_value,
        log10_p=log10_p,
        edf_good=float(goods - table.goods_declined[cut]) / goods,
        edf_bad=float(bads - table.bads_declined[cut]) / bads,
        auc=table.auc,
        ties=ties,
        curve={
            "cutoff": table.score[points],
            "edf_good": goods_accepted / goods,
            "edf_bad": bads_accepted / bads,
        },
    )
