"""Where a strategy's advice would take the live cutoff, and what was said of it before."""

from cutline.policy.control.state import OVERRIDE, Advice, Facts, Move, Proposal, State
from cutline.policy.live.guardrails import Objections

# A tracking strategy's rejected advice returns after a quarter, and then after half a year.
_QUIET_MONTHS = (3, 6)


def newest(state: State, strategy: str, through: int | None = None) -> Advice | None:
    series = (a for a in state.advice.values() if a.strategy == strategy)
    return max((a for a in series if a.id <= (through or a.id)), key=lambda a: a.id, default=None)


def _restored(state: State, strategy: str) -> list[Advice]:
    """The strategy's newest advice, then the advice that it brought back, and so on."""
    chain = [own] if (own := newest(state, strategy)) else []
    while chain and chain[-1].restores:
        chain.append(state.advice[chain[-1].restores])
    return chain


def advice_of(state: State, facts: Facts) -> Advice | None:
    """The advice to follow. Until a strategy has advised, `static` does so for it."""
    chain, is_first = _restored(state, facts.strategy), facts.has_initial_cutoff and not state.live
    if not chain or chain[-1].strategy == "static" or is_first:
        return newest(state, "static")
    return chain[0] if chain[0].cohort else None


def settled(state: State, facts: Facts) -> Move | None:
    """The last live cutoff that was no override, and came of no mistake since corrected."""
    mistaken, chain = set(), _restored(state, facts.strategy)
    if chain:
        since = chain[-1].id if chain[-1].strategy == facts.strategy else 0
        own = (a for a in state.advice.values() if a.strategy == facts.strategy)
        mistaken = {advice.id for advice in own if advice.id > since and advice not in chain}
    followed = [move for move in state.live if move.follows != OVERRIDE]
    sound = [move for move in followed if move.origin not in mistaken] or followed
    return sound[-1] if sound else None


def to_advice(state: State, facts: Facts) -> Move | None:
    """The move to the advice, if that is new since the cutoff was settled."""
    advice, base = advice_of(state, facts), settled(state, facts)
    if advice is None:
        return None
    if base:
        was_adopted = any(m.id == base.origin and m.kind != "settings" for m in state.live)
        carries_on = advice.strategy == "static" or (facts.tracks and was_adopted)
        then = newest(state, advice.strategy, through=base.origin)
        if (carries_on or base.follows == facts.strategy) and then and then.gist == advice.gist:
            return None
    reason = facts.describe(state.live[-1] if state.live else None, advice)
    return Move("review", advice.cutoff, facts.strategy, reason, advice.id)


def earlier_objections(state: State, move: Move) -> Objections:
    """Whether this advice has waited or been rejected, and has not been approved since."""

    def gist(of: Move) -> object:
        return state.advice[of.origin].gist if of.origin in state.advice else of.origin

    found = Objections()
    for past in state.proposals:
        if past.move is None or past.move.follows == OVERRIDE or gist(past.move) != gist(move):
            continue
        if past.status == "approved":
            found = {}
        elif past.place == "strategy" and past.status == "rejected":
            found = {"rejected": f"this advice was rejected in proposal {past.id}"}
        elif past.place == "strategy" and past.status == "superseded":
            is_held = past.objections.keys() - {"suspect"} and not found
            found |= {"waited": f"it was held in proposal {past.id}"} if is_held else {}
    return found


def is_resting(state: State, facts: Facts, move: Move) -> bool:
    """Whether a strategy that reviews monthly has lately had a move like this one rejected."""
    chain = _restored(state, facts.strategy)
    if not (facts.tracks and chain and state.live):
        return False
    rejected: list[int] = []
    for past in state.proposals:
        if past.place == "strategy" and _is_alike(past, state.live[-1].cutoff, move):
            if past.status == "approved":
                rejected = []
            elif past.status == "rejected" and past.resolved_in:
                rejected.append(past.resolved_in)
    return bool(rejected) and chain[-1].month < rejected[-1] + _QUIET_MONTHS[len(rejected) > 1]


def _is_alike(past: Proposal, live: float | None, move: Move) -> bool:
    """A move the other way is new advice, and so is one twice the size."""
    before = past.swap and past.swap.before
    if not (past.move and before) or (past.move.follows, before.cutoff) != (move.follows, live):
        return False
    if live is None or move.cutoff is None or past.move.cutoff is None or past.move.cutoff == live:
        return move.cutoff == past.move.cutoff
    return 0 < (move.cutoff - live) / (past.move.cutoff - live) < 2
