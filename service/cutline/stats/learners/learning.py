"""A cutoff from a decision tree or a rule set, learned on the score alone."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from cutline.stats.checks import check_choice
from cutline.stats.holdouts.resampling import generator
from cutline.stats.learners import rules
from cutline.stats.learners.rules import Clause
from cutline.stats.learners.trees import Grower, TreeName, cuts_by_level
from cutline.stats.searches import finding
from cutline.stats.searches.finding import UNCONSTRAINED, Constraints, Finding
from cutline.stats.tables.counting import running_total
from cutline.stats.tables.edges import equal_groups
from cutline.stats.tables.narrowing import weight_declined
from cutline.stats.tables.table import ScoreTable
from cutline.stats.tables.tabulate import as_table
from cutline.stats.types import Direction, Ints, Mask, score_text

Algorithm: TypeAlias = Literal["c45", "random_tree", "cart", "ripper", "ridor"]
ClassWeight: TypeAlias = Literal["balanced", "none"]

# With more distinct scores than this, learners split only between this many equal groups.
MAX_GROUPS = 2_000


@dataclass(frozen=True, kw_only=True)
class Rule:
    """A tree's leaf, or a rule: an exception to the nearest one above it of less depth.

    The limits are observed scores and are included. The counts are of all loans within them.
    """

    text: str
    min_score: float | None
    max_score: float | None
    outcome: Literal["good", "bad"]
    depth: int
    goods: float
    bads: float


@dataclass(frozen=True, kw_only=True)
class TreeFinding(Finding):
    algorithm: Algorithm
    candidates: list[float]
    rules: list[Rule]
    score_groups: int | None


class _Learned(NamedTuple):
    cut: int | None
    candidates: list[int]
    clauses: list[Clause]


def tree(
    score: ArrayLike | ScoreTable,
    bad: ArrayLike | None = None,
    *,
    weight: ArrayLike | None = None,
    direction: Direction | None = None,
    algorithm: Algorithm = "c45",
    class_weight: ClassWeight = "balanced",
    seed: int = 0,
    constraints: Constraints = UNCONSTRAINED,
) -> TreeFinding:
    """A tree's cutoff is its root split. A rule set's is the boundary of the region it flags."""
    check_choice("algorithm", algorithm, get_args(Algorithm))
    check_choice("class_weight", class_weight, get_args(ClassWeight))
    table, rng = as_table(score, bad, weight, direction), generator(seed)
    allowed = np.pad(constraints.allow(table, finding.inner_cuts(table)), 1)
    factors = (1.0, 1.0)
    if class_weight == "balanced":
        factors = table.total / (2 * table.total_goods), table.total / (2 * table.total_bads)
    grid = equal_groups(weight_declined(table), MAX_GROUPS)

    warnings = list(table.warnings)
    if algorithm == "ripper" or algorithm == "ridor":
        cut, candidates, clauses = _learn_rules(table, algorithm, factors, grid, rng)
        grouped = "the cutoff is an edge of a group"
        if len(clauses) > rules.MAX_RULES:
            warnings.append(f"{algorithm} stopped at its limit of {rules.MAX_RULES} rules.")
    else:
        cut, candidates, clauses = _learn_tree(table, algorithm, factors, grid, allowed)
        grouped = "the first split was still chosen from every score"

    if len(table) > MAX_GROUPS:
        warnings.append(
            f"{algorithm} saw the {len(table):,} distinct scores as {MAX_GROUPS:,} groups of "
            f"equal weight; {grouped}."
        )
    if cut is None:
        hint = " Try class_weight balanced." if class_weight == "none" else ""
        warnings.append(f"{algorithm} found no rule that makes a cutoff.{hint}")
    elif not allowed[cut]:
        warnings.append(
            f"{algorithm} chose {score_text(table.score[cut])}, which breaks the constraints, so "
            "the nearest cutoff that meets them is given."
        )
        options = np.flatnonzero(allowed)
        cut = int(options[np.abs(options - cut).argmin()])
    if cut is not None:
        warnings += finding.backwards(table, cut)
        candidates = [cut, *candidates]
    return TreeFinding(
        cutoff=None if cut is None else table.cutoff_at(cut),
        status="no_rule" if cut is None else "cutoff",
        direction=table.direction,
        warnings=warnings,
        algorithm=algorithm,
        candidates=[float(table.score[candidate]) for candidate in dict.fromkeys(candidates)],
        rules=[_describe(table, clause) for clause in clauses] if candidates else [],
        score_groups=MAX_GROUPS if len(table) > MAX_GROUPS else None,
    )


def _learn_tree(
    table: ScoreTable, algorithm: TreeName, factors: tuple[float, float], grid: Ints, allowed: Mask
) -> _Learned:
    grower = Grower(algorithm, table, *factors, allowed, grid)
    cuts, leaves = cuts_by_level(grower.learn()), []
    for start, stop in pairwise([0, *sorted(cuts), len(table)]):
        goods, bads = grower.classes(start, stop)
        leaves.append(Clause(start, stop, bool(bads > goods), 0))
    return _Learned(cuts[0] if cuts else None, cuts, leaves)


def _learn_rules(
    table: ScoreTable,
    algorithm: Literal["ripper", "ridor"],
    factors: tuple[float, float],
    grid: Ints,
    rng: np.random.Generator,
) -> _Learned:
    goods, bads = (np.add.reduceat(c, grid[:-1]) for c in (table.sampled.goods, table.sampled.bads))
    good_weight, bad_weight = np.multiply(factors, table.loan_weights).tolist()
    learn = rules.ripper if algorithm == "ripper" else rules.ridor
    found = learn(rules.Loans(bads, goods, bad_weight, good_weight), rng)

    # The flagged region may have holes and islands. Its boundary is the end of a flagged run
    # that agrees with it on the most weight, provided that beats flagging nobody.
    is_bad = rules.flagged(found)
    agreement = running_total((goods * good_weight + bads * bad_weight) * np.where(is_bad, 1, -1))
    ends = np.flatnonzero(is_bad[:-1] & ~is_bad[1:]) + 1
    ends = ends[agreement[ends] > 0]
    cut = int(grid[ends[agreement[ends].argmax()]]) if len(ends) else None
    clauses = [c._replace(start=int(grid[c.start]), stop=int(grid[c.stop])) for c in found]
    edges = [edge for c in clauses for edge in (c.start, c.stop) if 0 < edge < len(table)]
    return _Learned(cut, edges, clauses)


def _describe(table: ScoreTable, clause: Clause) -> Rule:
    start, stop = clause.start, clause.stop
    low = float(table.score[start]) if start > 0 else None
    high = float(table.score[stop - 1]) if stop < len(table) else None
    if table.direction == "higher_is_riskier":
        low, high = high, low
    limits = [
        f"score {op} {score_text(x)}" for op, x in ((">=", low), ("<=", high)) if x is not None
    ]
    outcome: Literal["good", "bad"] = "bad" if clause.is_bad else "good"
    opening = "except if" if clause.depth else "if"
    return Rule(
        text=f"{opening} {' and '.join(limits)}: {outcome}" if limits else f"default: {outcome}",
        min_score=low,
        max_score=high,
        outcome=outcome,
        depth=clause.depth,
        goods=float(table.goods_declined[stop] - table.goods_declined[start]),
        bads=float(table.bads_declined[stop] - table.bads_declined[start]),
    )
