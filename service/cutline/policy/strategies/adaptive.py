"""The adaptive strategy: follow the tracked line, but only when a change is worth making."""

import math
from dataclasses import dataclass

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
# about quadratic, so break-even must then lie 1.4 standard errors from the cutoff.
_MARGIN = 0.7
# Scores count as booked from where this many bads should have been seen. Beyond that, a step may
# go on until the odds have halved, and then it waits for outcomes.
_BOOKED_BADS = 5
_LONGEST_STEP = math.log(2)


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
    if in_force is None:
        reason = "the cheapest cutoff on the tracked line"
        return Review(month, "published", reason, supported_target(outlook), outlook)
    verdict = weigh_move(card, outlook, in_force)
    if verdict.worth_it:
        return Review(month, "published", verdict.reason, verdict.target, outlook, in_force)
    return Review(month, "held", verdict.reason, outlook=outlook)


@dataclass(frozen=True)
class Verdict:
    """The saving and its standard error are for `population` applicants."""

    target: Cutoff
    saving: float
    error: float
    worth_it: bool
    reason: str


def weigh_move(card: Scorecard, outlook: Outlook, in_force: Cutoff) -> Verdict:
    """Where the cutoff should go on this outlook, and whether that repays a change."""
    target = supported_target(outlook, in_force)
    moved = outlook.bands.accepted(in_force) - outlook.bands.accepted(target)
    if not (moved * outlook.shares).any():
        return Verdict(in_force, 0, 0, False, _nothing_to_gain(outlook, in_force))

    cost = outlook.expect(in_force).cost
    saving = cost - outlook.expect(target).cost
    error = math.sqrt(outlook.saving_variance(moved) or 0)
    change_cost = _CHANGE_COST_SHARE * abs(cost) if card.change_cost is None else card.change_cost
    needed = change_cost + _MARGIN * error
    year = outlook.mix.per_year / outlook.population if outlook.mix else 1
    reason = (
        f"moving from {in_force} to {target} is expected to save {money(saving * year)} a year, "
        f"which is {'more' if saving > needed else 'no more'} than the {money(needed * year)} that "
        f"a change needs (a change cost of {money(change_cost * year)}, and "
        f"{money(_MARGIN * error * year)} for the estimate's error)"
    )
    if target != outlook.optimum:
        reason += f". The line favours {outlook.optimum}, but too few outcomes are known there"
    return Verdict(target, saving, error, saving > needed, reason)


def supported_target(outlook: Outlook, in_force: Cutoff | None = None) -> Cutoff:
    """The optimum, or as far towards it as is supported where few loans have been booked."""
    bands, fit, order = outlook.bands, outlook.fit, slice(None, None, outlook.bands.sign)
    # From here on, bands run from the riskiest, so that a band's place is its level less one.
    log_odds = outlook.line.log_odds(fit.positions)[order]
    seen = np.cumsum((outlook.booked * outlook.p_bad)[order])
    riskiest_booked = int(np.argmax(seen >= min(_BOOKED_BADS, seen[-1] / 10)))
    doubt = outlook.line.log_odds_error(fit.positions)
    cautious = np.minimum(outlook.p_bad * np.exp(np.minimum(_MARGIN * doubt, 50)), 1)
    lost_profit, default_loss = outlook.band_costs
    pays = (lost_profit * (1 - cautious) >= default_loss * cautious)[order]

    first = riskiest_booked
    while first > 0 and pays[first - 1]:
        step = log_odds[riskiest_booked] - log_odds[first - 1]
        if step > _LONGEST_STEP and first < riskiest_booked:
            break
        first -= 1
    riskiest_known = int(np.argmax(outlook.shares[order] > 0))
    level = max(outlook.optimum.level or 1, first + 1, riskiest_known + 1)
    target = bands.at_level(level)
    # Caution limits loosening, and is never itself a reason to tighten.
    if in_force and _is_looser(outlook, in_force, target):
        return in_force if _is_looser(outlook, outlook.optimum, in_force) else outlook.optimum
    return target


def _is_looser(outlook: Outlook, one: Cutoff, other: Cutoff) -> bool:
    return bool(outlook.bands.accepted(one).sum() > outlook.bands.accepted(other).sum())


def _nothing_to_gain(outlook: Outlook, in_force: Cutoff) -> str:
    break_even = f"break-even is at {outlook.break_even_score:.5g}"
    if in_force == outlook.optimum:
        return f"{in_force} is still the cheapest cutoff: {break_even}"
    if not _is_looser(outlook, outlook.optimum, in_force):
        return f"{break_even}, but nobody has applied between {in_force} and {outlook.optimum}"
    between = outlook.bands.accepted(in_force) - outlook.bands.accepted(outlook.optimum)
    if (between * outlook.shares).any():
        return f"{break_even}, but too few outcomes are known beyond {in_force} to loosen yet"
    return (
        f"{break_even}, but no account or application is known between {in_force} and "
        f"{outlook.optimum}, so a change cannot be valued: post applications for those bands, "
        "or send applicants to /decision"
    )


def money(amount: float) -> str:
    """To three figures, since more would claim too much."""
    return f"{float(f'{amount:.3g}'):,.0f}" if abs(amount) >= 100 else f"{amount:.3g}"
