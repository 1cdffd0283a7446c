"""Whether segments should have cutoffs of their own, and which."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import repeat

import numpy as np

from cutline.policy.appraisal.appraisal import Appraisal
from cutline.policy.appraisal.choice import candidates
from cutline.policy.appraisal.figures import Figures, Gain, total
from cutline.policy.appraisal.limits import broken_limits
from cutline.policy.appraisal.sharing import broken_together, share_limits
from cutline.policy.fitting.outlook import Outlook, Position
from cutline.policy.scorecard.bands import Cutoff
from cutline.policy.strategies.adaptive import change_cost, loosest_supported
from cutline.stats.types import Floats


@dataclass(frozen=True)
class Separate:
    """What separate cutoffs would do. Each list has a cutoff for each segment."""

    cheapest: list[Cutoff]
    # None unless separate cutoffs surely pay.
    advised: list[Cutoff] | None
    # The best single cutoff. None if only separate ones meet the limits.
    one: Cutoff | None
    # What `advised`, or else `cheapest`, adds to it.
    adds: Gain
    limited_by: list[str]


def together(parts: Sequence[Figures], old: Cutoff, new: Sequence[Cutoff]) -> Gain:
    """The gain of moving each part from one cutoff to its own."""
    return total([g for part, to in zip(parts, new, strict=True) if (g := part.gain(old, to))])


def yearly_figures(part: Figures, cutoff: Cutoff) -> Floats:
    """Profit, loans accepted, bads and applicants."""
    at, volume = part.position(cutoff), part.mix.per_year if part.mix else 0
    accepted = volume * (at.acceptance_rate or 0)
    return np.array([at.profit_per_year or 0, accepted, accepted * (at.bad_rate or 0), volume])


def separate_cutoffs(
    whole: Appraisal, outlook: Outlook, parts: Sequence[Figures], current: Cutoff, usual: Cutoff
) -> Separate | None:
    """The best cutoff for each segment. None if no cutoffs meet the limits.

    `usual` is the cutoff that is advised for the whole book.
    """
    card, strictness = whole.card, whole.card.bands.strictness
    loosest = min(map(strictness, (loosest_supported(outlook), current, usual)))
    cutoffs = [
        cutoff
        for cutoff in dict.fromkeys([usual, *candidates(whole, current)])
        if strictness(cutoff) >= loosest and not broken_limits(card, Position.of(cutoff))
    ]
    if not cutoffs:
        return None
    figures = np.array([[yearly_figures(p, c) for c in cutoffs] for p in parts]).transpose(2, 0, 1)
    profit, limits = figures[0], card.guardrails
    best = share_limits(figures, limits)
    if best is None:
        return None
    # Of cutoffs that treat a segment's loans alike, the first is the whole's.
    best = (figures[1] == np.take_along_axis(figures[1], best[:, None], 1)).argmax(axis=1)
    limited_by = broken_together(figures, profit.argmax(axis=1), limits)

    lawful = [
        at for at in range(len(cutoffs)) if not broken_together(figures, [at] * len(parts), limits)
    ]
    # The whole's own line may put its cutoff just inside a limit that the segments' put it beyond.
    lawful += [0] * (cutoffs[0] == usual and not broken_limits(card, whole.position(usual)))
    one = max(lawful, key=profit.sum(axis=0).__getitem__, default=None)
    cheapest, needed = [cutoffs[at] for at in best], change_cost(card, outlook, current)
    if one is None:
        advised = cheapest if len(set(cheapest)) > 1 else None
        return Separate(cheapest, advised, None, together(parts, current, cheapest), limited_by)

    def surely_best(part: Figures, made: Floats, start: int) -> int:
        gains = (part.gain(cutoffs[start], cutoff) for cutoff in cutoffs)
        sure = [at for at, gain in enumerate(gains) if gain and gain.least > 0]
        return max(sure, key=made.__getitem__, default=start)

    # A segment stays with the others unless its own gain is sure, or a limit is to be shared.
    starts = () if limited_by else dict.fromkeys([0, one])
    plans = [[*map(surely_best, parts, profit, repeat(start))] for start in starts]
    for plan in [*(each for each in plans if not broken_together(figures, each, limits)), best]:
        advised = [cutoffs[at] for at in plan]
        adds = together(parts, cutoffs[one], advised)
        if len(set(advised)) > 1 and adds.least > 0 and adds.amount > needed:
            return Separate(cheapest, advised, cutoffs[one], adds, limited_by)
    return Separate(cheapest, None, cutoffs[one], adds, limited_by)
