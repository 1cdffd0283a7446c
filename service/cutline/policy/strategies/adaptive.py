"""The adaptive strategy: follow the tracked line, but only when a change is worth making."""

import math

import numpy as np

from cutline.policy.book.book import Book
from cutline.policy.fitting.outlook import Outlook
from cutline.policy.fitting.tracking import track
from cutline.policy.money import money
from cutline.policy.months import Month, format_month
from cutline.policy.scorecard.bands import Cutoff
from cutline.policy.scorecard.settings import Scorecard
from cutline.policy.strategies.schedule import Review

# Without a `change_cost`, a change must save this share of the expected cost.
_CHANGE_COST_SHARE = 0.001
# The saving must cover the change cost with this many standard errors to spare.
_MARGIN = 0.7
# Scores count as booked from where this many bads should have been seen. Beyond that, a step may
# go on until the odds have halved, and then it waits for outcomes.
_BOOKED_BADS = 5
_LONGEST_STEP = math.log(2)


def review_adaptive(
    card: Scorecard, book: Book, on_request: bool, month: Month, in_force: Cutoff | None
) -> Review:
    """One month's review. It keeps no state, so the job can resume in any month."""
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
    target = supported_target(outlook, in_force)
    moved = outlook.bands.accepted(in_force) - outlook.bands.accepted(target)
    if not (moved * outlook.shares).any():
        return Review(month, "held", _nothing_to_gain(outlook, in_force), outlook=outlook)

    furthest, (target, saving, margin) = target, _surest_step(outlook, in_force, target)
    cost = change_cost(card, outlook, in_force)
    pays = saving > cost + margin
    saves, needs, costs, doubt = (
        money(x, card.currency) for x in (saving, cost + margin, cost, margin)
    )
    reason = (
        f"moving from {in_force} to {target} is expected to save {saves} a year, which is "
        f"{'more' if pays else 'no more'} than the {needs} that a change needs (a change cost of "
        f"{costs}, and {doubt} for the estimate's error)"
    )
    if target != outlook.optimum:
        doubt = "too few outcomes are known there" if target == furthest else "that is less sure"
        reason += f". The line favours {outlook.optimum}, but {doubt}"
    if pays:
        return Review(month, "published", reason, target, outlook, in_force)
    return Review(month, "held", reason, outlook=outlook)


def _surest_step(outlook: Outlook, start: Cutoff, end: Cutoff) -> tuple[Cutoff, float, float]:
    """The cutoff on the way to `end` that saves most once its margin for error is taken off.

    Also its saving a year, and that margin.
    """
    bands, profit = outlook.bands, outlook.profit_per_year(start)
    passed = np.flatnonzero((bands.accepted(start) != bands.accepted(end))[:: bands.sign])
    tightens = bands.strictness(end) > bands.strictness(start)
    steps = []
    # `end` comes first, so that it wins a tie with a cutoff that treats everyone alike.
    for cutoff in dict.fromkeys(
        [end, *(bands.at_level(i + 1 + tightens) for i in passed.tolist())]
    ):
        moved = outlook.shares * (bands.accepted(start) - bands.accepted(cutoff))
        error = math.sqrt(
            outlook.line_variance(outlook.yearly_volume * moved * outlook.risk_exposure)
        )
        if moved.any():
            steps.append((cutoff, outlook.profit_per_year(cutoff) - profit, _MARGIN * error))
    return max(steps, key=lambda step: step[1] - step[2])


def change_cost(card: Scorecard, outlook: Outlook, in_force: Cutoff) -> float:
    """What a move from this cutoff must save in a year."""
    usual = _CHANGE_COST_SHARE * abs(outlook.cost_per_year(in_force))
    return usual if card.change_cost is None else card.change_cost


def supported_target(outlook: Outlook, in_force: Cutoff | None = None) -> Cutoff:
    """The optimum, or as far towards it as outcomes support."""
    strictness, limit = outlook.bands.strictness, loosest_supported(outlook)
    # Caution limits loosening, and is never itself a reason to tighten.
    return max(outlook.optimum, min(limit, in_force or limit, key=strictness), key=strictness)


def loosest_supported(outlook: Outlook) -> Cutoff:
    """The loosest cutoff that is within reach of the scores whose outcomes are known."""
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
    return bands.at_level(max(first, riskiest_known) + 1)


def _nothing_to_gain(outlook: Outlook, in_force: Cutoff) -> str:
    break_even = f"break-even is at {outlook.break_even_score:.5g}"
    if in_force == outlook.optimum:
        return f"{in_force} is still the cheapest cutoff: {break_even}"
    if outlook.bands.strictness(outlook.optimum) >= outlook.bands.strictness(in_force):
        return f"{break_even}, but nobody has applied between {in_force} and {outlook.optimum}"
    between = outlook.bands.accepted(in_force) - outlook.bands.accepted(outlook.optimum)
    if (between * outlook.shares).any():
        return f"{break_even}, but too few outcomes are known beyond {in_force} to loosen yet"
    return (
        f"{break_even}, but no account or application is known between {in_force} and "
        f"{outlook.optimum}, so a change cannot be valued: post applications for those bands, "
        "or send applicants to /decision"
    )
