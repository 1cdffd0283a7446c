"""Todorov and Thompson's procedure: search a training set, then judge on a holdout."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from cutline.errors import InputError
from cutline.stats import checks
from cutline.stats.costs import check_costs, least_cost
from cutline.stats.effects import Effect, Interval, effect_sizes, evaluate
from cutline.stats.kolmogorov import ks
from cutline.stats.learners import MAX_GROUPS, Algorithm, ClassWeight, tree
from cutline.stats.resampling import Urn, deal, generator
from cutline.stats.search import ROUNDING, UNCONSTRAINED, Constraints, Finding, inner_cuts
from cutline.stats.table import ScoreTable
from cutline.stats.tabulate import as_table
from cutline.stats.types import CutoffStatus, Direction, Floats, safer_sign
from cutline.stats.williams import check_options, chi_square

Method: TypeAlias = Literal[
    "ks", "chi_square", "c45", "random_tree", "cart", "ripper", "ridor", "cost"
]

HOLDOUT_SHARE = 0.3


@dataclass(frozen=True, kw_only=True)
class MethodCutoff:
    """What one method found on the training set. The method `given` is a cutoff of yours."""

    method: str
    cutoff: float | None
    status: CutoffStatus
    warnings: list[str]


@dataclass(frozen=True, kw_only=True)
class Candidate(Effect):
    """A proposed cutoff, judged on the holdout. Equal values share a rank."""

    methods: list[str]
    rank: int
    phi_rank: int
    relative_risk_rank: int
    # The best candidate's phi less this one's, by the paired bootstrap.
    phi_shortfall: Interval | None
    indistinguishable_from_best: bool | None


@dataclass(frozen=True, kw_only=True)
class Comparison(Finding):
    candidates: list[Candidate]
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
    constraints: Constraints = UNCONSTRAINED,
    runs: int = 1000,
    seed: int = 0,
    confidence: float = 0.95,
) -> Comparison:
    """Rank each method's cutoff, and any `cutoffs` of yours, by phi and then relative risk.

    `holdout` is a table, or the share of goods and of bads to hold out at random.
    """
    # Checked here, since a method that fails later is reported and not raised.
    check_options(trim, round_to)
    checks.check_choice("class_weight", class_weight, get_args(ClassWeight))
    checks.check_whole("runs", runs, 0)
    checks.check_cutoffs(cutoffs)
    searches: dict[str, Callable[..., Finding]] = {
        "ks": ks,
        "chi_square": partial(chi_square, trim=trim, round_to=round_to, fisher=fisher),
    }
    for name in get_args(Algorithm):
        searches[name] = partial(tree, algorithm=name, class_weight=class_weight, seed=seed)
    if lost_profit is not None and default_loss is not None:
        check_costs(lost_profit, default_loss)
        searches["cost"] = partial(least_cost, lost_profit=lost_profit, default_loss=default_loss)
    elif lost_profit is not None or default_loss is not None or "cost" in (methods or ()):
        raise InputError("the cost method needs both lost_profit and default_loss")
    chosen = list(dict.fromkeys(searches if methods is None else methods))
    for name in chosen:
        checks.check_choice("methods", name, searches)

    table, rng = as_table(score, bad, weight, direction), generator(seed)
    constraints.allow(table, inner_cuts(table))
    training, judge = _divide(table, holdout, rng)
    proposals = [_propose(name, searches[name], training, constraints) for name in chosen]
    proposals += [_given(cutoff, training, constraints) for cutoff in cutoffs]
    candidates = _judge(proposals, judge, runs, confidence, rng)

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
    return Comparison(
        cutoff=candidates[0].cutoff if works else None,
        status="cutoff" if works else "no_rule",
        direction=table.direction,
        warnings=warnings,
        candidates=candidates,
        methods=proposals,
        score_groups=MAX_GROUPS if grouped else None,
        training=training,
        holdout=judge,
    )


def _divide(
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
        warnings = [f"{cutoff:.15g} breaks the constraints on the training set."]
        return MethodCutoff(method="given", cutoff=None, status="no_rule", warnings=warnings)
    return MethodCutoff(method="given", cutoff=float(cutoff), status="cutoff", warnings=[])


def _judge(
    proposals: list[MethodCutoff],
    holdout: ScoreTable,
    runs: int,
    confidence: float,
    rng: np.random.Generator,
) -> list[Candidate]:
    sign = safer_sign(holdout.direction)
    proposed = {p.cutoff for p in proposals if p.cutoff is not None}
    # From lenient to strict, so that of equals the one that accepts most comes first.
    cutoffs = np.array(sorted(proposed, key=lambda cutoff: sign * cutoff))
    effects = evaluate(holdout, cutoffs=cutoffs, confidence=confidence)
    if not effects:
        return []
    cells = [
        (e.goods_declined, e.bads_declined, e.goods_accepted, e.bads_accepted) for e in effects
    ]
    sizes = effect_sizes(*np.transpose(cells))
    phi_ranks, risk_ranks = _ranks(sizes["phi"]), _ranks(sizes["relative_risk"])
    order = sorted(range(len(effects)), key=lambda i: (phi_ranks[i], risk_ranks[i]))

    shortfalls: list[Interval | None] = [None] * len(effects)
    if runs:
        phi = _resampled_phi(holdout, cutoffs, runs, rng)
        tail = (1 - confidence) / 2
        limits = np.quantile(phi[:, order[:1]] - phi, [tail, 1 - tail], axis=0)
        shortfalls = [Interval(lower, upper) for lower, upper in limits.T.tolist()]
    return [
        Candidate(
            **vars(effects[i]),
            methods=list(dict.fromkeys(p.method for p in proposals if p.cutoff == cutoffs[i])),
            rank=rank,
            phi_rank=phi_ranks[i],
            relative_risk_rank=risk_ranks[i],
            phi_shortfall=(shortfall := shortfalls[i]),
            indistinguishable_from_best=None if shortfall is None else shortfall.lower <= ROUNDING,
        )
        for rank, i in enumerate(order, start=1)
    ]


def _ranks(values: Floats) -> list[int]:
    """1 for the highest. An infinite ratio is first, and an undefined one last."""
    values = np.nan_to_num(values, nan=-2, posinf=1e300)
    return [1 + int((values > value + ROUNDING * abs(value)).sum()) for value in values]


def _resampled_phi(
    holdout: ScoreTable, cutoffs: Floats, runs: int, rng: np.random.Generator
) -> Floats:
    """Phi by run and cutoff. Only the counts between neighbouring cutoffs need to be drawn."""
    sampled = holdout.sampled
    cuts = np.concatenate([[0], holdout.cuts_at(cutoffs), [len(holdout)]])
    declined, accepted = [], []
    for name, running, loan_weight in zip(
        ("goods in the holdout", "bads in the holdout"),
        (sampled.goods_declined, sampled.bads_declined),
        holdout.loan_weights,
        strict=True,
    ):
        urn = Urn(name, np.diff(running[cuts]))
        drawn = np.cumsum([urn.draw(rng) for _ in range(runs)], axis=1) * loan_weight
        declined.append(drawn[:, :-1])
        accepted.append(drawn[:, -1:] - drawn[:, :-1])
    # A cutoff with nobody on one side separates nothing.
    return np.nan_to_num(effect_sizes(*declined, *accepted)["phi"])
