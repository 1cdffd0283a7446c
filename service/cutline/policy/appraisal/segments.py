"""Whether segments should have cutoffs of their own, and which."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cutline.policy.appraisal.choice import (
    ROOM,
    Choice,
    candidates,
    change_cost,
    is_sure,
    with_room,
)
from cutline.policy.appraisal.figures import Figures
from cutline.policy.appraisal.limits import broken_limits
from cutline.policy.appraisal.sharing import broken_together, share_limits
from cutline.policy.appraisal.valuation import Gain, total
from cutline.policy.fitting.outlook import Outlook, Position
from cutline.policy.scorecard.bands import Cutoff
from cutline.policy.scorecard.settings import Guardrails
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
    """Profit, loans, bads, the applicants who are accepted, and all applicants."""
    loans, outlook = part.loans(cutoff), part.outlook
    profit, bads = (loans @ outlook.profit, loans @ outlook.p_bad) if outlook else (0, 0)
    applicants = part.mix.per_year * part.mix.shares if part.mix else 0 * loans
    accepted = applicants @ part.card.bands.accepted(cutoff)
    return np.array([profit, loans.sum(), bads, accepted, applicants.sum()])


def separate_cutoffs(
    whole: Figures, outlook: Outlook, parts: Sequence[Figures], usual: Choice
) -> Separate | None:
    """The best cutoff for each segment. None if no cutoffs meet the limits.

    `usual` is the choice for the whole book.
    """
    card, shared = whole.card, usual.recommended
    every = dict.fromkeys([shared, *candidates(whole, outlook)])
    cutoffs = [cutoff for cutoff in every if not broken_limits(card, Position.of(cutoff))]
    if not cutoffs:
        return None
    figures = np.array([[yearly_figures(p, c) for c in cutoffs] for p in parts]).transpose(2, 0, 1)
    limits = _with_room(whole, outlook, usual.cheapest)
    if (best := share_limits(figures, limits)) is None:
        best = share_limits(figures, limits := card.guardrails)
    if best is None:
        return None
    # Of cutoffs that treat a segment's loans alike, the first is the whole's.
    best = (figures[1] == np.take_along_axis(figures[1], best[:, None], 1)).argmax(axis=1)
    limited_by = broken_together(figures, figures[0].argmax(axis=1), limits)
    cheapest, one = [cutoffs[at] for at in best], usual.cheapest if usual.keep_range else None

    # A segment gets its own cutoff only if that is sure to gain, or if a limit needs it to.
    gains = (part.gain(cutoffs[0], own) for part, own in zip(parts, cheapest, strict=True))
    sure = best * [bool(gain and is_sure(gain, 0)) for gain in gains]
    plans = [best] if limited_by or broken_together(figures, sure, limits) else [sure, best]
    for plan in plans:
        advised = [cutoffs[at] for at in plan]
        adds = together(parts, one or shared, advised)
        if len(set(advised)) > 1 and (one is None or is_sure(adds, change_cost(card, outlook))):
            return Separate(cheapest, advised, one, adds, limited_by)
    return Separate(cheapest, None, one, adds, limited_by)


def _with_room(whole: Figures, outlook: Outlook, cutoff: Cutoff) -> Guardrails:
    """The limits, drawn in by as much room as the whole book needs at this cutoff."""
    limits, loans = whole.card.guardrails, whole.loans(cutoff)
    at, worse = (with_room(outlook, cutoff, loans, errors) for errors in (0, ROOM))
    names = {"min_acceptance_rate": "acceptance_rate", "max_bad_rate": "bad_rate"}
    drawn_in = {
        name: limit + (getattr(at, rate) or 0) - (getattr(worse, rate) or 0)
        for name, rate in names.items()
        if (limit := getattr(limits, name))
    }
    return limits.model_copy(update=drawn_in)
