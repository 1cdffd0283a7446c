"""The costs that a study uses: those given, or else what the file's closed loans made."""

import numpy as np

from cutline.errors import InputError
from cutline.policy.costs.closed_loans import ClosedLoans
from cutline.policy.months import format_month, parse_month
from cutline.policy.scorecard.grades import score_name
from cutline.stats.comparison import Comparison
from cutline.stats.types import safer_sign
from cutline.studies.answers import CostsUsed
from cutline.studies.options import CompareOptions, CostOptions
from cutline.studies.samples import Sample, ScoredLoans

_WORTH_SAYING = 0.05


def given_costs(options: CompareOptions | CostOptions) -> CostsUsed | None:
    lost_profit, default_loss = options.lost_profit, options.default_loss
    if lost_profit is None and default_loss is None:
        return None
    if lost_profit is None or default_loss is None:
        raise InputError("the cost method needs both lost_profit and default_loss")
    return CostsUsed(lost_profit=lost_profit, default_loss=default_loss, source="given")


def estimated_costs(sample: Sample, options: CompareOptions | CostOptions) -> CostsUsed | None:
    if not isinstance(sample, ScoredLoans) or sample.profit is None:
        return None
    found = ClosedLoans(
        score=np.where(np.isin(sample.score, options.special_codes), np.nan, sample.score),
        bad=sample.bad,
        profit=sample.profit,
        month=sample.month,
        weight=sample.weight,
    ).estimate()
    profit, loss = found.lost_profit, found.default_loss
    if min(profit.mean, loss.mean) <= 0:
        raise InputError(
            f"profit_column: on average good loans made {profit.mean:,.2f} and bad ones "
            f"{-loss.mean:,.2f}, so there is nothing to trade off. A loss must be negative. "
            "If it is, give lost_profit and default_loss"
        )
    return CostsUsed(
        lost_profit=profit.mean,
        default_loss=loss.mean,
        source="profit_column",
        lost_profit_interval=profit.interval,
        default_loss_interval=loss.interval,
        closed_loans=profit.loans + loss.loans,
        months=[format_month(month) for month in found.months],
    )


def against_realised(
    sample: Sample, options: CompareOptions, costs: CostsUsed | None, found: Comparison
) -> list[str]:
    """One pair of costs can crown the wrong cutoff, where profit varies with the score."""
    cheapest = found.cheapest_cutoff
    if not (costs and costs.source == "profit_column" and isinstance(sample, ScoredLoans)):
        return []
    if sample.profit is None or cheapest is None:
        return []
    used = ~np.isnan(sample.profit + sample.score) & ~np.isin(sample.score, options.special_codes)
    if costs.months and sample.month is not None:
        used &= np.isin(sample.month, [parse_month(month) for month in costs.months])
    sign, profit = (
        safer_sign(found.direction),
        sample.profit * (1 if sample.weight is None else sample.weight),
    )
    cutoffs = [candidate.cutoff for candidate in found.candidates if candidate.cutoff is not None]
    made = {c: float(profit[used & (sign * sample.score >= sign * c)].sum()) for c in cutoffs}
    best = max(made, key=made.__getitem__)
    if made[best] - made[cheapest] <= _WORTH_SAYING * abs(made[best]):
        return []
    return [
        f"The closed loans themselves made {made[best]:,.0f} at a cutoff of "
        f"{score_name(best, sample.grades)}, and only {made[cheapest]:,.0f} at "
        f"{score_name(cheapest, sample.grades)}. A search uses one pair of "
        "costs for all scores: `cutline report` prices each band."
    ]
