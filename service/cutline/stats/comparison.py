"""Todorov and Thompson's procedure: search a training set, then judge on a holdout."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from cutline.errors import InputError
from cutline.stats import checks
from cutline.stats.holdouts.judging import (
    Candidate,
    Choice,
    MethodCutoff,
    cheapest_of,
    judge_proposals,
)
from cutline.stats.holdouts.resampling import deal, generator
from cutline.stats.learners.learning import MAX_GROUPS, Algorithm, ClassWeight, tree
from cutline.stats.searches.costs import check_costs, cost_of, least_cost
from cutline.stats.searches.finding import UNCONSTRAINED, Constraints, Finding, inner_cuts
from cutline.stats.searches.kolmogorov import ks
from cutline.stats.searches.williams import check_options, chi_square
from cutline.stats.tables.table import ScoreTable
from cutline.stats.tables.tabulate import as_table
from cutline.stats.types import CutoffStatus, Direction, score_text

Method: TypeAlias = Literal[
    "ks", "chi_square", "c45", "random_tree", "cart", "ripper", "ridor", "cost"
]

RankBy: TypeAlias = Literal["phi", "cost"]

HOLDOUT_SHARE = 0.3


@dataclass(frozen=True, kw_only=True)
class Comparison(Finding):
    candidates: list[Candidate]
    # Both None without costs.
    cheapest_cutoff: float | None
    cheapest_status: CutoffStatus | None
    methods: list[MethodCutoff]
    score_groups: int | None
    training: ScoreTable
    holdout: ScoreTable


def compare(
    score: ArrayLike | ScoreTable,
    bad: ArrayLike | None = None,
    *,
    weight: ArrayLike | None = None,
    direction: Direction | None = None,
    holdout: ScoreTable | float = HOLDOUT_SHARE,
    methods: Sequence[Method] | None = None,
    cutoffs: Sequence[float] = (),
    trim: float = 0.05,
    round_to: float | None = None,
    fisher: bool = True,
    class_weight: ClassWeight = "balanced",
    lost_profit: float | None = None,
    default_loss: float | None = None,
    rank_by: RankBy = "phi",
    constraints: Constraints = UNCONSTRAINED,
    runs: int = 1000,
    seed: int = 0,
    confidence: float = 0.95,
) -> Comparison:
    """Rank each method's cutoff, and any `cutoffs` of yours, by phi and then relative risk.

    `holdout` is a table, or the share of goods and of bads to hold out at random. Given costs,
    every candidate is priced there too, and `rank_by` may put the cheapest first.
    """
    # Checked here, since a method that fails later is reported and not raised.
    check_options(trim, round_to)
    checks.check_choice("class_weight", class_weight, get_args(ClassWeight))
    checks.check_choice("rank_by", rank_by, get_args(RankBy))
    checks.check_whole("runs", runs, 0)
    checks.check_cutoffs(cutoffs)
    searches: dict[str, Callable[..., Finding]] = {
        "ks": ks,
        "chi_square": partial(chi_square, trim=trim, round_to=round_to, fisher=fisher),
    }
    for name in get_args(Algorithm):
        searches[name] = partial(tree, algorithm=name, class_weight=class_weight, seed=seed)
    price = None
    if lost_profit is not None and default_loss is not None:
        check_costs(lost_profit, default_loss)
        price = cost_of(lost_profit, default_loss)
        searches["cost"] = partial(least_cost, lost_profit=lost_profit, default_loss=default_loss)
    elif lost_profit is not None or default_loss is not None or "cost" in (methods or ()):
        raise InputError("the cost method needs both lost_profit and default_loss")
    elif rank_by == "cost":
        raise InputError("rank_by: cost needs both lost_profit and default_loss")
    chosen = list(dict.fromkeys(searches if methods is None else methods))
    for name in chosen:
        checks.check_choice("methods", name, searches)

    table, rng = as_table(score, bad, weight, direction), generator(seed)
    constraints.allow(table, inner_cuts(table))
    training, judge = split(table, holdout, rng)
    proposals = [_propose(name, searches[name], training, constraints) for name in chosen]
    proposals += [_given(cutoff, training, constraints) for cutoff in cutoffs]
    candidates = judge_proposals(proposals, training, judge, price, runs, confidence, rng)

    warnings = [*table.warnings, *(f"In the holdout: {text}" for text in judge.warnings)]
    if judge.sampled.total_bads < 10 and not judge.warnings:
        count = judge.sampled.total_bads
        warnings.append(f"The holdout has few bads ({count:g}), so the ranking is uncertain.")
    grouped = len(training) > MAX_GROUPS and not set(chosen).isdisjoint(get_args(Algorithm))
    if grouped:
        warnings.append(
            f"Rule learners, and trees below their first split, saw the {len(training):,} "
            f"distinct scores as {MAX_GROUPS:,} groups of equal weight."
        )
    works = bool(candidates) and (candidates[0].phi or 0) > 0
    if not works:
        warnings.append("No candidate declines riskier loans than it accepts on the holdout.")
    best: Choice = (candidates[0].cutoff, "cutoff") if works else (None, "no_rule")
    cheapest = cheapest_of(candidates, proposals, judge, price) if price else None
    if cheapest and rank_by == "cost":
        by_cost = sorted(candidates, key=lambda candidate: candidate.cost_rank or 0)
        best, candidates = cheapest, [replace(c, rank=n) for n, c in enumerate(by_cost, start=1)]
    return Comparison(
        cutoff=best[0],
        status=best[1],
        cheapest_cutoff=cheapest[0] if cheapest else None,
        cheapest_status=cheapest[1] if cheapest else None,
        direction=table.direction,
        warnings=warnings,
        candidates=candidates,
        methods=proposals,
        score_groups=MAX_GROUPS if grouped else None,
        training=training,
        holdout=judge,
    )


def split(
    table: ScoreTable, holdout: ScoreTable | float, rng: np.random.Generator
) -> tuple[ScoreTable, ScoreTable]:
    if isinstance(holdout, ScoreTable):
        if holdout.direction != table.direction:
            raise InputError(
                f"holdout: its direction is {holdout.direction}, but the training set's is "
                f"{table.direction}"
            )
        return table, holdout
    checks.check_between("holdout", holdout, 0, 1)
    counts = table.sampled.goods, table.sampled.bads
    held = [deal(each, holdout, rng) for each in counts]
    kept = [each - part for each, part in zip(counts, held, strict=True)]
    for name, *parts in zip(("goods", "bads"), held, kept, strict=True):
        if not all(part.any() for part in parts):
            raise InputError(f"there are too few {name} to split into training and holdout sets")
    return table.resampled(*kept), table.resampled(*held)


def _propose(
    name: str, search: Callable[..., Finding], training: ScoreTable, constraints: Constraints
) -> MethodCutoff:
    try:
        found = search(training, constraints=constraints)
    except InputError as error:
        return MethodCutoff(method=name, cutoff=None, status="no_rule", warnings=[str(error)])
    own = [text for text in found.warnings if text not in training.warnings]
    return MethodCutoff(method=name, cutoff=found.cutoff, status=found.status, warnings=own)


def _given(cutoff: float, training: ScoreTable, constraints: Constraints) -> MethodCutoff:
    try:
        constraints.allow(training, training.cuts_at(np.array([cutoff])))
    except InputError:
        warnings = [f"{score_text(cutoff)} breaks the constraints on the training set."]
        return MethodCutoff(method="given", cutoff=None, status="no_rule", warnings=warnings)
    return MethodCutoff(method="given", cutoff=float(cutoff), status="cutoff", warnings=[])
