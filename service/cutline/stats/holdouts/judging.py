"""Proposed cutoffs, judged on a holdout: by how well they separate, and by what they cost."""

from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from cutline.stats.holdouts.resampling import Urn
from cutline.stats.inference.effects import Effect, Interval, effect_sizes, evaluate
from cutline.stats.searches.finding import ROUNDING
from cutline.stats.tables.table import Cells, Metric, ScoreTable
from cutline.stats.types import CutoffStatus, Floats, safer_sign

Choice: TypeAlias = tuple[float | None, CutoffStatus]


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
    # The rest are None without costs. `cost` is on the holdout, `total_cost` on every loan.
    cost: float | None = None
    total_cost: float | None = None
    cost_rank: int | None = None
    # This candidate's cost less the cheapest's, by the same bootstrap.
    extra_cost: Interval | None = None
    indistinguishable_from_cheapest: bool | None = None


def judge_proposals(
    proposals: list[MethodCutoff],
    training: ScoreTable,
    holdout: ScoreTable,
    price: Metric | None,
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

    drawn = _resampled(holdout, cutoffs, runs, rng) if runs else None

    def intervals(gaps: Floats | None) -> list[Interval | None]:
        if gaps is None:
            return [None] * len(effects)
        tail = (1 - confidence) / 2
        return [Interval(*ends) for ends in np.quantile(gaps, [tail, 1 - tail], axis=0).T.tolist()]

    # A cutoff with nobody on one side separates nothing.
    phi = drawn and np.nan_to_num(effect_sizes(*drawn)["phi"])
    shortfalls = intervals(None if phi is None else phi[:, order[:1]] - phi)
    candidates = [
        Candidate(
            **vars(effect),
            methods=list(dict.fromkeys(p.method for p in proposals if p.cutoff == cutoffs[i])),
            rank=order.index(i) + 1,
            phi_rank=phi_ranks[i],
            relative_risk_rank=risk_ranks[i],
            phi_shortfall=(shortfall := shortfalls[i]),
            indistinguishable_from_best=None if shortfall is None else shortfall.lower <= ROUNDING,
        )
        for i, effect in enumerate(effects)
    ]
    if price:
        costs, searched = (price(*t.cells(t.cuts_at(cutoffs))) for t in (holdout, training))
        # Of equals, the one that accepts most.
        cheap_first = sorted(range(len(costs)), key=_ranks(-costs).__getitem__)
        resampled = drawn and price(*drawn)
        extras = intervals(None if resampled is None else resampled - resampled[:, cheap_first[:1]])
        candidates = [
            replace(
                candidate,
                cost=float(costs[i]),
                total_cost=float(costs[i] + searched[i]),
                cost_rank=cheap_first.index(i) + 1,
                extra_cost=extra,
                indistinguishable_from_cheapest=None
                if extra is None
                else bool(extra.lower <= ROUNDING * costs[i]),
            )
            for i, (candidate, extra) in enumerate(zip(candidates, extras, strict=True))
        ]
    return [candidates[i] for i in order]


def cheapest_of(
    candidates: list[Candidate], proposals: list[MethodCutoff], holdout: ScoreTable, price: Metric
) -> Choice:
    """Declining everyone has no score, and so is no candidate, but a method may propose it."""
    cheapest = next((candidate for candidate in candidates if candidate.cost_rank == 1), None)
    if any(proposal.status == "decline_all" for proposal in proposals):
        [of_nobody] = price(*holdout.cells(np.array([len(holdout)])))
        if cheapest is None or of_nobody < (cheapest.cost or 0):
            return None, "decline_all"
    return (cheapest.cutoff, "cutoff") if cheapest else (None, "no_rule")


def _ranks(values: Floats) -> list[int]:
    """1 for the highest. An infinite ratio is first, and an undefined one last."""
    values = np.nan_to_num(values, nan=-2, posinf=1e300)
    return [1 + int((values > value + ROUNDING * abs(value)).sum()) for value in values]


def _resampled(holdout: ScoreTable, cutoffs: Floats, runs: int, rng: np.random.Generator) -> Cells:
    """By run and cutoff. Only the counts between neighbouring cutoffs need to be drawn."""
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
    return declined[0], declined[1], accepted[0], accepted[1]
