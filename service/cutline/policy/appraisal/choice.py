"""The one rule: keep a cutoff that is not surely worse than the best guess, or move to that."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, takewhile

import numpy as np

from cutline.policy.appraisal.figures import Figures
from cutline.policy.appraisal.limits import broken_limits, step_between
from cutline.policy.appraisal.valuation import Gain, Valuation
from cutline.policy.fitting.outlook import Outlook, Position
from cutline.policy.scorecard.bands import Cutoff
from cutline.policy.scorecard.settings import Scorecard
from cutline.stats.types import Floats

# A gain is sure if it is more than this many of its standard errors, and than a change costs.
SURE = 1.0
# A move lands this many standard errors inside a limit on approvals or the bad rate.
ROOM = 1.0
# Without a `change_cost`, a change must save this share of the expected cost.
_CHANGE_COST_SHARE = 0.001
# Scores count as known from where this many bads were expected. The best guess may go beyond
# them until the odds have halved, and always by one band.
_KNOWN_BADS, _LONGEST_STEP = 5, math.log(2)


@dataclass(frozen=True)
class Choice:
    recommended: Cutoff
    # The best guess inside the limits, and the best of all.
    cheapest: Cutoff
    unlimited: Cutoff
    # The loosest and the strictest cutoff that would be kept. None where the limits conflict.
    keep_range: tuple[Cutoff, Cutoff] | None
    limited_by: tuple[str, ...] = ()


def is_sure(gain: Gain, change_cost: float) -> bool:
    return gain.amount > max(SURE * gain.error, change_cost)


def change_cost(card: Scorecard, outlook: Outlook) -> float:
    """What a move must save in a year."""
    if card.change_cost is not None:
        return card.change_cost
    return _CHANGE_COST_SHARE * abs(outlook.cost_per_year(outlook.optimum))


def choose(figures: Figures, valuation: Valuation, current: Cutoff | None) -> Choice:
    """Applies the rule. With no `current` cutoff, the best guess is recommended."""
    card, bands, outlook = figures.card, figures.card.bands, valuation.outlook
    guesses = candidates(figures, outlook)
    every = sorted({*bands.every_level, *guesses, current or guesses[0]}, key=bands.strictness)
    loans = dict(zip(every, map(figures.loans, every), strict=True))
    profit = {cutoff: float(loans[cutoff] @ outlook.profit) for cutoff in every}
    unlimited = max(guesses, key=profit.__getitem__)

    def breaks(cutoff: Cutoff, room: float = 0) -> set[str]:
        if not card.guardrails.limit_the_cutoff:
            return set()
        return set(broken_limits(card, with_room(outlook, cutoff, loans[cutoff], room)))

    # Declining everyone meets any max_bad_rate, but is no way to meet it.
    ways = [c for c in guesses if c.score is not None or profit[unlimited] <= 0]
    # A limit may leave only scores that are out of reach. The nearest of them is then the guess.
    beyond = [c for c in reversed(figures.known_cutoffs) if not breaks(c)][:1]
    lawful = [c for c in ways if not breaks(c)] or beyond
    if not lawful:
        conflict = _conflict(
            [breaks(c) for c in (*figures.known_cutoffs, *ways) if c.score is not None]
        )
        stays = current or unlimited
        return Choice(stays, stays, unlimited, None, conflict)
    roomy = [c for c in lawful if not breaks(c, ROOM)] or lawful
    best = max(roomy, key=profit.__getitem__)
    # Where a limit falls is itself an estimate, so a gain must also be there with twice the room.
    safe = max([c for c in roomy if not breaks(c, 2 * ROOM)] or roomy, key=profit.__getitem__)
    needed, place = change_cost(card, outlook), every.index(best)

    def is_kept(cutoff: Cutoff) -> bool:
        gains = (valuation.gain(loans[to] - loans[cutoff]) for to in {best, safe})
        return not (breaks(cutoff) or all(is_sure(gain, needed) for gain in gains))

    looser, stricter = ([*takewhile(is_kept, side)] for side in (every[place::-1], every[place:]))
    better = [cutoff for cutoff in guesses if profit[cutoff] > profit[best]]
    nearest = min(better, key=lambda cutoff: abs(every.index(cutoff) - place), default=best)
    return Choice(
        recommended=current if current and current in (*looser, *stricter) else best,
        cheapest=best,
        unlimited=unlimited,
        keep_range=(looser[-1], stricter[-1]),
        limited_by=tuple(sorted(breaks(nearest, ROOM))) if better else (),
    )


def candidates(figures: Figures, outlook: Outlook) -> list[Cutoff]:
    """The cutoffs that can be the best guess. Of those that tie, the earliest is chosen."""
    bands, limits = figures.card.bands, figures.card.guardrails
    ends = (limits.floor, limits.ceiling)
    on_limits = [bands.at_score(at) for at in ends if at is not None and bands.covers(at)]
    reach = bands.strictness(_loosest_in_reach(outlook))
    known = [cutoff for cutoff in figures.known_cutoffs if bands.strictness(cutoff) >= reach]
    # A limit that lies beyond reach is a candidate only if it forbids all that is stricter.
    forced = limits.ceiling if bands.sign > 0 else limits.floor
    on_limits = [c for c in on_limits if bands.strictness(c) >= reach or c.score == forced]
    return [*dict.fromkeys([*known, *on_limits, bands.decline_all])]


def _loosest_in_reach(outlook: Outlook) -> Cutoff:
    """The loosest cutoff that is near enough to the scores whose outcomes are known."""
    bands, order = outlook.bands, slice(None, None, outlook.bands.sign)
    if outlook.forecast is None:
        return bands.every_level[0]
    # From here on, bands run from the riskiest, so that a band's place is its level less one.
    seen = np.cumsum((outlook.forecast.followed * outlook.p_bad)[order])
    first = known = int(np.argmax(seen >= min(_KNOWN_BADS, seen[-1] / 10)))
    log_odds = outlook.line.log_odds(outlook.fit.positions)[order]
    while first > 0 and (first == known or log_odds[known] - log_odds[first - 1] <= _LONGEST_STEP):
        first -= 1
    return bands.every_level[first]


def with_room(outlook: Outlook, cutoff: Cutoff, loans: Floats, errors: float) -> Position:
    """The cutoff's rates, each worse by so many of its standard errors."""
    if not (outlook.mix and outlook.forecast and loans.any()):
        return Position.of(cutoff, acceptance_rate=0)
    share = min(float(outlook.mix.shares @ outlook.bands.accepted(cutoff)), 1)
    shares = loans / loans.sum()
    return Position.of(
        cutoff,
        acceptance_rate=share - errors * math.sqrt(share * (1 - share) / sum(outlook.mix.counts)),
        bad_rate=shares @ outlook.p_bad + errors * np.linalg.norm(outlook.forecast.errors @ shares),
    )


def _conflict(broken: Sequence[set[str]]) -> tuple[str, ...]:
    """The fewest limits of which every cutoff breaks at least one."""
    names = sorted(set().union(*broken))
    groups = (group for size in range(len(names)) for group in combinations(names, size + 1))
    return next((group for group in groups if all(each.intersection(group) for each in broken)), ())


def first_step(figures: Figures, current: Cutoff, target: Cutoff) -> Cutoff | None:
    """How far `max_step` lets the cutoff go at once. None if that is all the way, or nowhere."""
    bands, most = figures.card.bands, figures.card.guardrails.max_step
    old, new = current.score, target.score
    if not most or old is None or new is None or step_between(old, new) <= most:
        return None
    reach = float(f"{old + (most if new > old else -most):.15g}")
    edges = [
        edge for edge in bands.edges if edge != old and min(old, reach) <= edge <= max(old, reach)
    ]
    return bands.at_score(max(edges, key=lambda edge: abs(edge - old), default=reach))
