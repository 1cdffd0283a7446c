"""The adaptive strategy: follow the tracked line, but only when a change is worth making."""

import math

import numpy as np

from cutline.policy.book.book import Book
from cutline.policy.fitting.outlook import Outlook
from cutline.policy.fitting.tracking import track
from cutline.policy.months import Month, format_month
from cutline.policy.scorecard.bands import Cutoff
from cutline.policy.scorecard.settings import Scorecard
from cutline.policy.strategies.schedule import Review

# Without a `change_cost`, a change must save this share of the expected cost.
_CHANGE_COST_SHARE = 0.001
# The saving must cover the change cost with this many standard errors to spare. Costs are
# about quadratic, so break-even must then lie a whole standard error from the cutoff.
_MARGIN = 0.5


def review_adaptive(
    card: Scorecard, book: Book, on_request: bool, month: Month, in_force: Cutoff | None
) -> Review:
    """A function of its arguments alone, so that the job can resume it in any month."""
    full, last = card.horizon_months, month - card.reporting_lag_months
    has_news = any(book.cohort(last - h, h) for h in book.horizons if h <= full)
    tracked = track(card, book, month) if has_news or on_request else None
    if tracked is None:
        cohort = f"cohort {format_month(last - full)} at {full} months"
        if book.cohort(last - full, full):
            return Review(month, "held", f"{cohort} has no accounts")
        return Review(month, "waiting", f"{cohort} has not been posted")
    if not tracked.fit.usable:
        return Review(month, "held", f"the tracked line is unusable: {tracked.fit.problem}")

    outlook = tracked.outlook(card, book, month)
    target = _within_known_scores(outlook)
    if in_force is None:
        return Review(
            month, "published", "the cheapest cutoff on the tracked line", target, outlook
        )
    moved = outlook.bands.accepted(in_force) - outlook.bands.accepted(target)
    if not (moved * outlook.shares).any():
        return Review(month, "held", _nothing_to_gain(outlook, in_force))

    cost = outlook.expect(in_force).cost
    saving = cost - outlook.expect(target).cost
    error = math.sqrt(outlook.saving_variance(moved) or 0)
    change_cost = _CHANGE_COST_SHARE * cost if card.change_cost is None else card.change_cost
    needed = change_cost + _MARGIN * error
    reason = (
        f"moving from {in_force} to {target} is expected to save {_money(saving)} of "
        f"{_money(cost)}, which is {'more' if saving > needed else 'no more'} than the "
        f"{_money(needed)} that a change needs (a change cost of {_money(change_cost)}, "
        f"and {_money(_MARGIN * error)} for the estimate's error)"
    )
    if saving > needed:
        return Review(month, "published", reason, target, outlook, in_force)
    return Review(month, "held", reason)


def _within_known_scores(outlook: Outlook) -> Cutoff:
    """The optimum, short of any riskier bands in which no account or applicant is known."""
    bands, optimum = outlook.bands, outlook.optimum
    riskiest_known = int(np.argmax(outlook.shares[:: bands.sign] > 0)) + 1
    return bands.at_level(max(optimum.level or 1, riskiest_known))


def _nothing_to_gain(outlook: Outlook, in_force: Cutoff) -> str:
    break_even = f"break-even is at {outlook.break_even_score:.5g}"
    if in_force == outlook.optimum:
        return f"{in_force} is still the cheapest cutoff: {break_even}"
    return (
        f"{break_even}, but no account or application is known between {in_force} and "
        f"{outlook.optimum}, so a change cannot be valued: post applications for those bands"
    )


def _money(amount: float) -> str:
    return f"{amount:,.0f}" if abs(amount) >= 100 else f"{amount:.3g}"
