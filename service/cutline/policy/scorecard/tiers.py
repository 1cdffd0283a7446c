"""Price tiers: named ranges of the scores that are accepted."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated

import numpy as np
from pydantic import Field

from cutline.policy.fields import Number, Record, ShortText, added
from cutline.policy.scorecard.bands import Bands, Cutoff
from cutline.policy.scorecard.grades import Grades, score_name
from cutline.stats.searches.tiers import MOST_TIERS
from cutline.stats.types import Floats


class PriceTier(Record):
    name: ShortText
    cutoff: Number | None = added("Its riskiest score. The last tier has none.")


PriceTiers = Annotated[tuple[PriceTier, ...], Field(max_length=MOST_TIERS)]


def check_tiers(tiers: Sequence[PriceTier], bands: Bands) -> None:
    *bounded, last = tiers
    names = [tier.name for tier in tiers]
    if twice := [name for name in names if names.count(name) > 1]:
        raise ValueError(f"tiers: {twice[0]!r} is given twice")
    if last.cutoff is not None:
        raise ValueError("tiers: the last runs down to the live cutoff, so it takes no cutoff")
    cutoffs = []
    for tier in bounded:
        if tier.cutoff is None:
            raise ValueError(f"tiers: {tier.name!r} needs a cutoff, as it is not the last")
        cutoffs.append(bands.checked(tier.cutoff, f"tiers: the cutoff of {tier.name!r}"))
    for safer, riskier in pairwise(cutoffs):
        if bands.strictness(riskier) >= bands.strictness(safer):
            raise ValueError(f"tiers: they go safest first, but {riskier} follows {safer}")


def tiers_text(tiers: Sequence[PriceTier], grades: Grades) -> str:
    """The tiers on one line, as in "prime: 720, near prime: 660, subprime"."""
    return ", ".join(
        tier.name if tier.cutoff is None else f"{tier.name}: {score_name(tier.cutoff, grades)}"
        for tier in tiers
    )


def band_shares(bands: Bands, cutoffs: Sequence[float | None], live: Cutoff | None) -> Floats:
    """[tier, band]: the share of each band that is in each tier and passes the live cutoff."""
    passing = np.ones(len(bands)) if live is None else bands.accepted(live)
    down_to = [passing if c is None else bands.accepted(bands.at_score(c)) for c in cutoffs]
    return np.diff(np.minimum(down_to, passing), axis=0, prepend=0)
