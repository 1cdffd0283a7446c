"""The cutoff that would have cost least on the loans observed."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from cutline import limits
from cutline.stats.checks import check_between
from cutline.stats.searches import finding
from cutline.stats.searches.finding import UNCONSTRAINED, Constraints, Finding
from cutline.stats.tables.table import Metric, ScoreTable
from cutline.stats.tables.tabulate import as_table
from cutline.stats.types import Direction


@dataclass(frozen=True, kw_only=True)
class CostFinding(Finding):
    cost: float
    accept_all_cost: float
    decline_all_cost: float
    # None stands for declining everyone.
    ties: list[float | None]


def check_costs(lost_profit: float, default_loss: float) -> None:
    check_between("lost_profit", lost_profit, 0, 10 * limits.MAGNITUDE)
    check_between("default_loss", default_loss, 0, 10 * limits.MAGNITUDE)


def cost_of(lost_profit: float, default_loss: float) -> Metric:
    return lambda goods_out, _, __, bads_in: lost_profit * goods_out + default_loss * bads_in


def least_cost(
    score: ArrayLike | ScoreTable,
    bad: ArrayLike | None = None,
    *,
    lost_profit: float,
    default_loss: float,
    weight: ArrayLike | None = None,
    direction: Direction | None = None,
    constraints: Constraints = UNCONSTRAINED,
) -> CostFinding:
    """Minimise lost_profit x goods declined + default_loss x bads accepted."""
    check_costs(lost_profit, default_loss)
    table = as_table(score, bad, weight, direction)
    cuts = range(finding.inner_cuts(table).stop + 1)
    costs = table.scan(cost_of(lost_profit, default_loss), cuts)
    best = finding.optima(-costs, constraints.allow(table, cuts))
    cutoff = table.cutoff_at(best[0])
    ties, warnings = finding.other_optima(table, best)
    return CostFinding(
        cutoff=cutoff,
        status="decline_all" if cutoff is None else "cutoff",
        direction=table.direction,
        warnings=[*table.warnings, *warnings],
        cost=float(costs[best[0]]),
        accept_all_cost=float(costs[0]),
        decline_all_cost=float(costs[-1]),
        ties=ties,
    )
