"""What each price tier holds, risks and is charged, from the appraisal's own figures."""

from collections.abc import Sequence

import numpy as np

from cutline.policy.appraisal.figures import Figures
from cutline.policy.appraisal.results import TierPosition
from cutline.policy.costs.basis import NoCosts
from cutline.policy.scorecard.bands import Cutoff
from cutline.policy.scorecard.grades import grade_at
from cutline.policy.scorecard.tiers import PriceTier, band_shares
from cutline.stats.types import Floats


def tier_positions(
    figures: Figures, tiers: Sequence[PriceTier], live: Cutoff | None
) -> list[TierPosition]:
    """Each tier's figures. With no `live` cutoff, the last takes all the riskier scores."""
    bands, mix, outlook = figures.card.bands, figures.mix, figures.outlook
    in_tier = band_shares(bands, [tier.cutoff for tier in tiers], live)
    shares = in_tier * (mix.loan_shares if mix else 0)
    amount, rate, break_even = (_by_band(figures, n) for n in ("amount", "rate", "break_even_rate"))
    risks = [outlook.bad_rate(own) if outlook else (None, None) for own in shares]
    return [
        TierPosition(
            name=tier.name,
            cutoff=tier.cutoff,
            grade=grade_at(tier.cutoff, bands.grades),
            share=own.sum() / shares.sum() if shares.any() else None,
            bad_rate=bad_rate,
            bad_rate_interval=interval,
            profit_per_year=outlook.yearly_volume * (own @ outlook.profit) if outlook else None,
            rate=_mean(rate, own * np.nan_to_num(amount)),
            break_even_rate=_mean(break_even, own * np.nan_to_num(amount)),
        )
        for tier, own, (bad_rate, interval) in zip(tiers, shares, risks, strict=True)
    ]


def _by_band(figures: Figures, name: str) -> Floats:
    """One figure of the costs for each band. NaN where the costs do not give it."""
    bands, basis = figures.card.bands, figures.basis
    values = [] if isinstance(basis, NoCosts) else basis.used.by_band
    known = {value.band: getattr(value, name) for value in values}
    return np.array([known.get(bands.label(band)) for band in range(len(bands))], dtype=float)


def _mean(values: Floats, weights: Floats) -> float | None:
    used = weights > 0
    mean = np.average(values[used], weights=weights[used]) if used.any() else np.nan
    return float(mean) if np.isfinite(mean) else None
