"""Whether a move of the live cutoff may go ahead on its own, and whom it would affect."""

from collections.abc import Collection
from decimal import Decimal
from typing import Literal

from pydantic import Field

from cutline.policy.book.applicants import Mix
from cutline.policy.book.book import Book
from cutline.policy.book.cohorts import CohortKey
from cutline.policy.fields import Record
from cutline.policy.fitting.evidence import Evidence, FitSummary, behind_conversion, summarise_fit
from cutline.policy.fitting.line import Z_95
from cutline.policy.fitting.outlook import Outlook
from cutline.policy.fitting.tracking import tracked_outlook
from cutline.policy.months import Month, parse_month
from cutline.policy.scorecard.bands import Bands, Cutoff
from cutline.policy.scorecard.settings import Guardrails, Scorecard
from cutline.policy.strategies.definitions import latest_outlook, outlook_of
from cutline.stats.types import CutoffStatus, score_text


class Prospect(Record):
    """What a cutoff is expected to do. Its bad rate and cost are null without a usable fit."""

    cutoff: float | None
    status: CutoffStatus
    acceptance_rate: float | None = None
    bad_rate: float | None = None
    expected_cost: float | None = None


class SwapSet(Record):
    """The applicants whom a move treats differently."""

    flips_to: Literal["accept", "decline", "both"] | None = Field(
        description="`both` for a change of direction."
    )
    scores: tuple[float, float] | None = Field(description="The scores between the two cutoffs.")
    share: float | None = Field(description="Their share of the population.")
    applicants: float | None = Field(description="That share of the scorecard's `population`.")
    bad_rate: float | None = Field(description="Their expected bad rate.")
    before: Prospect | None
    after: Prospect
    based_on: str | None = Field(description="The fit that gives the figures, in words.")
    mix: Mix | None = Field(None, description="The applicants that the shares are of.")


def yardstick(card: Scorecard, book: Book, month: Month) -> Outlook | None:
    """The outlook to judge a move by: the newest full-horizon fit, or else a shorter one."""
    # Adaptive's advice would look wrong on the one noisy cohort that it declines to follow.
    if card.live_strategy == "adaptive" and (outlook := tracked_outlook(card, book, month)):
        return outlook
    if outlook := latest_outlook(card, book, month):
        return outlook
    for horizon in reversed([h for h in book.horizons if h < card.horizon_months]):
        for cohort in reversed(book.months(horizon)):
            if cohort <= month - horizon - card.reporting_lag_months and (
                outlook := outlook_of(card, book, cohort, horizon, card.fit, month)
            ):
                return outlook
    return None


def swap_set(
    card: Scorecard, old: Cutoff | None, new: Cutoff, outlook: Outlook | None, mix: Mix | None
) -> SwapSet:
    bands, shares = card.bands, mix.shares if mix else None
    flips_to: Literal["accept", "decline"] | None = None
    scores = share = bad_rate = None
    if old is not None and old.score != new.score:
        safest = bands.edges[-1] if bands.sign > 0 else bands.edges[0]
        start, end = (safest if c.score is None else c.score for c in (old, new))
        stricter = new.score is None or (old.score is not None and (end - start) * bands.sign > 0)
        flips_to = "decline" if stricter else "accept"
        scores = (min(start, end), max(start, end))
        if shares is not None:
            flipped = shares * abs(bands.accepted(new) - bands.accepted(old))
            share = float(flipped.sum())
            bad_rate = float(flipped @ outlook.p_bad) / share if outlook and share > 0 else None
    return SwapSet(
        flips_to=flips_to,
        scores=scores,
        share=share,
        applicants=None if share is None else share * card.population,
        bad_rate=bad_rate,
        before=_prospect(bands, old, outlook, mix) if old else None,
        after=_prospect(bands, new, outlook, mix),
        based_on=summarise_fit(outlook.fit).basis if outlook else None,
        mix=mix,
    )


def reversal(
    before: Scorecard, after: Scorecard, old: Cutoff, new: Cutoff, mix: Mix | None
) -> SwapSet:
    """The swap set of a change of direction. `mix` is in the bands from before it."""
    turned = Bands(before.band_edges, after.direction)
    share = 1.0 if old.score == new.score else None
    if mix and share is None:
        share = float(mix.shares @ abs(before.bands.accepted(old) - turned.accepted(new)))
    return SwapSet(
        flips_to="both",
        scores=(after.band_edges[0], after.band_edges[-1]),
        share=share,
        applicants=None if share is None else share * after.population,
        bad_rate=None,
        before=_prospect(before.bands, old, None, mix),
        after=_prospect(turned, new, None, mix),
        based_on=None,
        mix=mix,
    )


def _prospect(bands: Bands, cutoff: Cutoff, outlook: Outlook | None, mix: Mix | None) -> Prospect:
    expected = outlook.expect(cutoff) if outlook else None
    return Prospect(
        cutoff=cutoff.score,
        status=cutoff.status,
        acceptance_rate=min(float(mix.shares @ bands.accepted(cutoff)), 1) if mix else None,
        bad_rate=expected.bad_rate if expected else None,
        expected_cost=expected.cost if expected else None,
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


def objections(limits: Guardrails, swap: SwapSet, rests_on: FitSummary | None) -> list[str]:
    """Why the move must wait for a person. Empty if it need not."""
    old, new = swap.before, swap.after
    if old is not None and old.cutoff == new.cutoff:
        return []
    found = []
    # Above the last score that anyone has, a cutoff declines everyone without saying so.
    if new.cutoff is None or new.acceptance_rate == 0:
        found.append("it declines everyone")
    if rests_on and not (
        rests_on.slope and rests_on.slope_se and abs(rests_on.slope) > Z_95 * rests_on.slope_se
    ):
        found.append("it rests on a slope that is not clearly different from zero")
    if new.cutoff is None:
        return found
    if limits.floor is not None and new.cutoff < limits.floor:
        found.append(f"{score_text(new.cutoff)} is below the floor of {score_text(limits.floor)}")
    if limits.ceiling is not None and new.cutoff > limits.ceiling:
        found.append(
            f"{score_text(new.cutoff)} is above the ceiling of {score_text(limits.ceiling)}"
        )
    if limits.max_step is not None and old is not None:
        if old.cutoff is None:
            found.append("a step from declining everyone is larger than any max_step")
        elif (step := float(abs(_exact(new.cutoff) - _exact(old.cutoff)))) > limits.max_step:
            found.append(f"a step of {step:.15g} is larger than max_step, {limits.max_step:.15g}")
    if lowest := limits.min_acceptance_rate:
        if new.acceptance_rate is None and swap.flips_to == "decline":
            found.append(
                "min_acceptance_rate cannot be checked until outcomes or decisions are known"
            )
        elif new.acceptance_rate is not None and new.acceptance_rate < lowest - 1e-12:
            found.append(
                f"it accepts {new.acceptance_rate:.1%}, below min_acceptance_rate, {lowest:.1%}, "
                f"of {swap.mix}"
            )
    return found


def _exact(score: float) -> Decimal:
    """The decimal that was meant, so that 0.3 to 0.4 is a step of 0.1."""
    return Decimal(f"{score:.15g}")
