"""Whether neighbouring price tiers still differ in risk."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from cutline.policy.book.cohorts import Cohort
from cutline.policy.fitting.line import Z_95
from cutline.policy.health.findings import TierGap
from cutline.policy.months import format_month
from cutline.policy.scorecard.bands import Cutoff
from cutline.policy.scorecard.settings import Scorecard
from cutline.policy.scorecard.tiers import band_shares

# The newest cohorts are pooled until a pair has enough bads, so that a change is seen soon.
_FEWEST_COHORTS, _MOST_COHORTS, _ENOUGH_BADS = 3, 12, 300
# A small book cannot show that tiers differ, so a warning needs evidence that they do not.
_NEGLIGIBLE, _WORTH_A_TIER, _BADS_FOR_A_REVERSAL = 1.1, 1.5, 50


def tier_gaps(card: Scorecard, mature: Sequence[Cohort], live: Cutoff | None) -> Iterator[TierGap]:
    """The difference in risk between each two neighbouring tiers. `mature` is oldest first."""
    newest = list(mature[-_MOST_COHORTS:])[::-1]
    if not (card.tiers and newest):
        return
    shares = band_shares(card.bands, [tier.cutoff for tier in card.tiers], live)
    # [cohorts pooled, tier].
    loans = np.cumsum([shares @ cohort.accounts for cohort in newest], axis=0)
    bads = np.cumsum([shares @ cohort.bads for cohort in newest], axis=0)
    for safer in range(len(card.tiers) - 1):
        pair = [safer, safer + 1]
        enough = int(np.searchsorted(bads[:, pair].sum(axis=1), _ENOUGH_BADS))
        last = min(max(enough, _FEWEST_COHORTS - 1), len(newest) - 1)
        seen, lost = loans[last, pair], bads[last, pair]
        if not seen.all():
            continue
        # Half a bad is added, so that a tier with none has a finite ratio.
        rates = (lost + 0.5) / (seen + 0.5)
        ratio = float(rates[1] / rates[0])
        reach = math.exp(Z_95 * math.sqrt(((1 - rates) / (lost + 0.5)).sum()))
        low, high = ratio / reach, ratio * reach
        is_reversed = ratio <= 1 and lost.sum() >= _BADS_FOR_A_REVERSAL
        yield TierGap(
            names=(card.tiers[safer].name, card.tiers[safer + 1].name),
            months=(format_month(newest[last].month), format_month(newest[0].month)),
            bad_rates=tuple((lost / seen).tolist()),
            relative_risk=ratio,
            interval=(low, high),
            alike=bool(high < (_WORTH_A_TIER if low <= 1 else _NEGLIGIBLE) or is_reversed),
        )


def tier_warnings(gaps: Sequence[TierGap]) -> Iterator[str]:
    for gap in gaps:
        if gap.alike:
            yield (
                f"the tier {gap.names[1]} is no longer clearly riskier than {gap.names[0]}: their "
                f"bad rates were {gap.bad_rates[1]:.2%} and {gap.bad_rates[0]:.2%} in "
                f"{' to '.join(dict.fromkeys(gap.months))}. Merge them, or find new tiers"
            )
