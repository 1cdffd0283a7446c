"""Whether a move of the live cutoff may go ahead on its own, and whom it would affect."""

from decimal import Decimal
from typing import Literal

from pydantic import Field

from cutline.policy.book.book import Book
from cutline.policy.fields import Record
from cutline.policy.fitting.evidence import FitSummary
from cutline.policy.fitting.line import Z_95, Fit
from cutline.policy.fitting.outlook import Outlook
from cutline.policy.fitting.tracking import tracked_outlook
from cutline.policy.months import Month, format_month
from cutline.policy.scorecard.bands import Bands, Cutoff
from cutline.policy.scorecard.settings import Guardrails, Scorecard
from cutline.policy.strategies.definitions import latest_outlook, outlook_of
from cutline.stats.types import CutoffStatus


class Prospect(Record):
    """What a cutoff is expected to do. The figures are null without a usable fit."""

    cutoff: float | None
    status: CutoffStatus
    acceptance_rate: float | None = None
    bad_rate: float | None = None
    expected_cost: float | None = None


class SwapSet(Record):
    """The applicants whom a move treats differently."""

    flips_to: Literal["accept", "decline"] | None
    scores: tuple[float, float] | None = Field(description="The scores between the two cutoffs.")
    share: float | None = Field(description="Their share of the population.")
    applicants: float | None = Field(description="That share of the scorecard's `population`.")
    bad_rate: float | None = Field(description="Their expected bad rate.")
    before: Prospect | None
    after: Prospect
    based_on: str | None = Field(description="The fit that gives the figures, in words.")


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
                outlook := outlook_of(card, book, cohort, horizon, card.fit)
            ):
                return outlook
    return None


def swap_set(bands: Bands, old: Cutoff | None, new: Cutoff, outlook: Outlook | None) -> SwapSet:
    flips_to: Literal["accept", "decline"] | None = None
    scores = share = applicants = bad_rate = None
    if old is not None and old.score != new.score:
        safest = bands.edges[-1] if bands.sign > 0 else bands.edges[0]
        start, end = (safest if c.score is None else c.score for c in (old, new))
        stricter = new.score is None or (old.score is not None and (end - start) * bands.sign > 0)
        flips_to = "decline" if stricter else "accept"
        scores = (min(start, end), max(start, end))
        if outlook:
            flipped = outlook.shares * abs(bands.accepted(new) - bands.accepted(old))
            share = float(flipped.sum())
            applicants = share * outlook.population
            bad_rate = float(flipped @ outlook.p_bad) / share if share > 0 else None
    return SwapSet(
        flips_to=flips_to,
        scores=scores,
        share=share,
        applicants=applicants,
        bad_rate=bad_rate,
        before=_prospect(old, outlook) if old else None,
        after=_prospect(new, outlook),
        based_on=_basis(outlook.fit) if outlook else None,
    )


def _basis(fit: Fit) -> str:
    newest = fit.cohorts[-1]
    cohort = f"cohort {format_month(newest.month)} at {newest.horizon_months} months"
    return (
        f"the line tracked through {cohort}" if fit.method == "kalman" else f"the fit of {cohort}"
    )


def _prospect(cutoff: Cutoff, outlook: Outlook | None) -> Prospect:
    if outlook is None:
        return Prospect(cutoff=cutoff.score, status=cutoff.status)
    expected = outlook.expect(cutoff)
    return Prospect(
        cutoff=cutoff.score,
        status=cutoff.status,
        acceptance_rate=expected.acceptance_rate,
        bad_rate=expected.bad_rate,
        expected_cost=expected.cost,
    )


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
        found.append(f"{new.cutoff:.15g} is below the floor of {limits.floor:.15g}")
    if limits.ceiling is not None and new.cutoff > limits.ceiling:
        found.append(f"{new.cutoff:.15g} is above the ceiling of {limits.ceiling:.15g}")
    if limits.max_step is not None and old is not None:
        if old.cutoff is None:
            found.append("a step from declining everyone is larger than any max_step")
        elif (step := float(abs(_exact(new.cutoff) - _exact(old.cutoff)))) > limits.max_step:
            found.append(f"a step of {step:.15g} is larger than max_step, {limits.max_step:.15g}")
    if lowest := limits.min_acceptance_rate:
        if new.acceptance_rate is None and swap.flips_to == "decline":
            found.append("min_acceptance_rate cannot be checked without a usable fit")
        elif new.acceptance_rate is not None and new.acceptance_rate < lowest - 1e-12:
            found.append(
                f"it accepts {new.acceptance_rate:.1%}, below min_acceptance_rate, {lowest:.1%}"
            )
    return found


def _exact(score: float) -> Decimal:
    """The decimal that was meant, so that 0.3 to 0.4 is a step of 0.1."""
    return Decimal(f"{score:.15g}")
