"""Which cutoff to recommend: the most profitable inside the limits whose gain is sure."""

from dataclasses import dataclass
from itertools import combinations

from cutline.policy.appraisal.figures import Figures
from cutline.policy.appraisal.limits import broken_limits, step_between
from cutline.policy.appraisal.results import Verdict
from cutline.policy.fitting.outlook import Outlook
from cutline.policy.scorecard.bands import Cutoff
from cutline.policy.strategies.adaptive import change_cost, loosest_supported

# A book with this many bads is not short of data: its doubt comes from risk itself moving.
_AMPLE_BADS = 500
# A smaller book vouches for a cutoff only if no other is likely to save this share of cost.
_SAFE_REGRET = 0.05


@dataclass(frozen=True)
class Choice:
    verdict: Verdict
    recommended: Cutoff
    # The most profitable cutoff inside the limits, and the most profitable of all.
    cheapest: Cutoff
    unlimited: Cutoff
    limited_by: tuple[str, ...] = ()
    limits_conflict: bool = False


def candidates(figures: Figures, current: Cutoff) -> list[Cutoff]:
    """The cutoffs worth valuing. Of those that tie, the earliest is chosen."""
    bands, limits = figures.card.bands, figures.card.guardrails
    ends = (limits.floor, limits.ceiling)
    on_limits = [bands.at_score(at) for at in ends if at is not None and bands.covers(at)]
    return [*dict.fromkeys([current, *figures.known_cutoffs, *on_limits, bands.decline_all])]


def choose(figures: Figures, outlook: Outlook, current: Cutoff) -> Choice:
    card, bands = figures.card, figures.card.bands
    every = candidates(figures, current)
    profit = {cutoff: figures.profit(cutoff) for cutoff in every}
    broken = {cutoff: set(broken_limits(card, figures.position(cutoff))) for cutoff in every}
    loosest = min(bands.strictness(loosest_supported(outlook)), bands.strictness(current))
    supported = [cutoff for cutoff in every if bands.strictness(cutoff) >= loosest]
    unlimited = max(supported, key=profit.__getitem__)

    def nearest(cutoffs: list[Cutoff], to: Cutoff) -> Cutoff:
        return min(cutoffs, key=lambda c: abs(bands.accepted(c).sum() - bands.accepted(to).sum()))

    # Declining everyone meets any max_bad_rate, but is no way to meet it.
    lawful = [c for c in every if not broken[c] and (c.score is not None or profit[unlimited] <= 0)]
    if not lawful:
        conflict = _conflict(
            [names for cutoff, names in broken.items() if cutoff.score is not None]
        )
        return Choice("keep", current, current, unlimited, conflict, limits_conflict=True)

    # A cutoff that breaks a limit must move at least this far, whatever that costs.
    start = current if not broken[current] else nearest(lawful, current)
    allowed = [cutoff for cutoff in lawful if cutoff in supported or cutoff == start] or [start]
    cheapest = max(allowed, key=profit.__getitem__)
    needed = change_cost(card, outlook, current) if start == current else 0
    # A limit that the best move meets anyway changes nothing. If no move from `current` is sure
    # to gain, it may still pay to go further than the limit forces.
    for origin in dict.fromkeys([current, start]):
        gains = {cutoff: gain for cutoff in allowed if (gain := figures.gain(origin, cutoff))}
        if sure := [c for c, gain in gains.items() if gain.least > 0 and gain.amount > needed]:
            break
    recommended = max([start, *sure], key=profit.__getitem__)
    better = [cutoff for cutoff in supported if profit[cutoff] > profit[cheapest]]
    limited_by = tuple(sorted(broken[nearest(better, cheapest)])) if better else ()
    regret = max((gain.amount + gain.interval[1]) / 2 for gain in gains.values())
    is_safe = regret <= _SAFE_REGRET * abs(outlook.cost_per_year(current))
    stay: Verdict = "keep" if is_safe or figures.bads >= _AMPLE_BADS else "too_little_data"
    verdict = stay if recommended == current else "move"
    return Choice(verdict, recommended, cheapest, unlimited, limited_by)


def _conflict(broken: list[set[str]]) -> tuple[str, ...]:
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
