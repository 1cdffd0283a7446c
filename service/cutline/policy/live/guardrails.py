"""Whether a move of the live cutoff may go ahead on its own."""

from collections.abc import Collection
from typing import TypeAlias

from cutline.policy.appraisal.limits import broken_limits, step_between
from cutline.policy.appraisal.results import SwapSet
from cutline.policy.book.applicants import Mix
from cutline.policy.book.book import Book
from cutline.policy.book.cohorts import CohortKey
from cutline.policy.fitting.evidence import Evidence, FitSummary, behind_conversion
from cutline.policy.fitting.line import Z_95
from cutline.policy.fitting.outlook import Position
from cutline.policy.fitting.tracking import tracked_outlook
from cutline.policy.months import Month, parse_month
from cutline.policy.scorecard.bands import Bands, Cutoff
from cutline.policy.scorecard.settings import Scorecard

# Why a change must wait for a person: each reason's sentence, under its code.
Objections: TypeAlias = dict[str, str]


def objections(
    card: Scorecard, old: Position | None, new: Position, rests_on: FitSummary | None
) -> Objections:
    if old is not None and old.cutoff == new.cutoff:
        return {}
    limits, strictness, found = card.guardrails, card.bands.strictness, Objections()
    # Above the last score that anyone has, a cutoff declines everyone without saying so.
    if new.cutoff is None or new.acceptance_rate == 0:
        found["declines_everyone"] = "it declines everyone"
    if rests_on and not (
        rests_on.slope and rests_on.slope_se and abs(rests_on.slope) > Z_95 * rests_on.slope_se
    ):
        found["unclear_slope"] = "it rests on a slope that is not clearly different from zero"
    if new.cutoff is None:
        return found
    found |= broken_limits(card, new)
    if old is None:
        return found
    if (most := limits.max_step) is not None:
        if old.cutoff is None:
            found["max_step"] = "a step from declining everyone is larger than any max_step"
        elif (step := step_between(old.cutoff, new.cutoff)) > most:
            found["max_step"] = f"a step of {step:.15g} is larger than max_step, {most:.15g}"
    if strictness(new.as_cutoff) > strictness(old.as_cutoff):
        if limits.min_acceptance_rate and new.acceptance_rate is None:
            found["min_acceptance_rate"] = (
                "min_acceptance_rate cannot be checked until outcomes or decisions are known"
            )
    elif limits.max_bad_rate is not None and new.bad_rate is None:
        found["max_bad_rate"] = "max_bad_rate cannot be checked until outcomes are known"
    return found


def reversal(
    before: Scorecard, after: Scorecard, old: Cutoff, new: Cutoff, mix: Mix | None
) -> SwapSet:
    """The swap set of a change of direction. `mix` is in the bands from before it."""
    was, will = before.bands.accepted(old), Bands(before.band_edges, after.direction).accepted(new)
    share = 1.0 if old.score == new.score else float(mix.shares @ abs(was - will)) if mix else None
    return SwapSet(
        flips_to="both",
        scores=(after.band_edges[0], after.band_edges[-1]),
        share=share,
        applicants=None if share is None else share * after.population,
        bad_rate=None,
        before=Position.of(old, acceptance_rate=mix and min(mix.shares @ was, 1)),
        after=Position.of(new, acceptance_rate=mix and min(mix.shares @ will, 1)),
        based_on=None,
        mix=mix,
    )


def suspects_behind(
    card: Scorecard, book: Book, suspects: Collection[CohortKey], evidence: Evidence, month: Month
) -> list[CohortKey]:
    """The suspect cohorts that advice rests on, oldest first."""
    used = {(parse_month(u.month), u.horizon_months) for u in evidence.outcome_revisions}
    used |= behind_conversion(evidence)
    if not (suspects and evidence.fit and evidence.fit.is_tracked):
        return sorted(used.intersection(suspects))
    # A tracked line reads every horizon of the months that it lists, and earlier months too.
    seen = [
        k for k in sorted(suspects) if sum(k) <= max(map(sum, used)) and k[1] <= card.horizon_months
    ]
    recent = [key for key in seen if key[0] >= min(used)[0]]
    if recent or not seen:
        return recent
    outlooks = [tracked_outlook(card, each, month) for each in (book, book.without(seen))]
    optima = {outlook.optimum if outlook else None for outlook in outlooks}
    return seen if len(optima) > 1 else []
