"""Why a move must wait, and what becomes of a proposal while it does."""

from dataclasses import replace

from cutline.policy.control.following import earlier_objections, settled, to_advice
from cutline.policy.control.state import Move, Proposal
from cutline.policy.control.turn import Turn

NEEDS_APPROVAL = {"approval": "the scorecard requires approval by a second key"}
_LOSES = {"loses": "it is expected to lose money"}
_WAITED = {"waited": "it was asked for on outcomes that have since been replaced"}


def weighed(turn: Turn, move: Move, *, with_approval: bool = True) -> Proposal:
    """The move with its figures, and every objection to it. With none, it may go live."""
    state, facts = turn.state, turn.facts
    swap, found = facts.weigh(turn.live, move)
    advice, base = state.advice.get(move.origin), settled(state, facts)
    goes_back = base is not None and base.origin == move.origin
    if move.kind in ("review", "settings") or (move.kind == "lift" and not goes_back):
        found = found | (earlier_objections(state, move) if turn.moves(move) else {})
        # The appraisal leaves suspects out, so it cannot yet judge advice that rests on them.
        is_judged = advice and advice.cohort and not goes_back and "suspect" not in found
        loses = is_judged and swap and (swap.saving_per_year or 0) < 0
        found |= _LOSES if loses and facts.would_leave(move.cutoff) else {}
    if with_approval and facts.require_approval:
        found = found | NEEDS_APPROVAL
    if found.keys() - {"waited", "suspect"}:
        found = {code: why for code, why in found.items() if code != "waited"}
    # Whoever caused the advice proposes it, however often it comes round.
    by = advice.by if advice and move.kind == "review" and not goes_back else facts.actor
    return Proposal(move, swap, found, by)


def way_back(turn: Turn) -> Move | None:
    """The return to the settled cutoff, if the live one came of a mistake since corrected."""
    base = settled(turn.state, turn.facts)
    if base is None or turn.live is None or base.origin == turn.live.origin:
        return None
    return base.again("review", f"the figures are again as they were at publication {base.id}")


def wanted(turn: Turn) -> Move | None:
    """The strategy's next move: to new advice, or while that must wait, back from a mistake."""
    move, back = to_advice(turn.state, turn.facts), way_back(turn)
    return back if back and (move is None or weighed(turn, move).objections) else move


def lifting(turn: Turn, reason: str) -> Move | None:
    """The move that ends an override: to new advice, or else to the cutoff from before."""
    base = settled(turn.state, turn.facts)
    move = to_advice(turn.state, turn.facts) or (base and base.again("lift", reason))
    return move and replace(move, kind="lift", follows=turn.facts.strategy, reason=reason)


def asked_now(turn: Turn, proposal: Proposal) -> Move | None:
    """What a waiting proposal asks for today. A review or a lift goes with the advice."""
    move = proposal.move
    if move is None or move.kind not in ("review", "lift") or turn.facts.behind:
        return move
    return wanted(turn) if move.kind == "review" else lifting(turn, move.reason)


def lapse(turn: Turn, proposal: Proposal) -> str | None:
    """Why a waiting move can no longer be approved, if it cannot."""
    move, facts = proposal.move, turn.facts
    if move is None or proposal.place == "settings":
        return None
    if move.expires_at is not None and move.expires_at <= facts.now:
        return "the override has expired"
    if move.kind in ("override", "rollback"):
        return None
    back = way_back(turn)
    if move.follows != facts.strategy and not (back and back.origin == move.origin):
        return f"the strategy is now {facts.strategy}"
    if move.kind == "lift":
        return None if turn.is_overridden else "the override has ended"
    if move.kind == "adopt":
        return None
    if turn.is_overridden:
        return "an override is in force"
    if not turn.moves(move):
        return "this cutoff is now live"
    now = asked_now(turn, proposal)
    if now is None or now.cutoff != move.cutoff:
        return "the advice has changed"
    is_rejected = "rejected" in earlier_objections(turn.state, now).keys() - proposal.objections
    return "the advice is again one that was rejected" if is_rejected else None


def reweighed(turn: Turn, proposal: Proposal) -> Proposal:
    """The proposal on today's figures. It keeps every objection but that of suspect outcomes."""
    move = asked_now(turn, proposal) or proposal.move
    if move is None or proposal.place == "settings":
        swap, found = turn.facts.weigh_settings(turn.live, proposal)
    else:
        today = weighed(turn, move, with_approval=False)
        swap, found = today.swap, today.objections
    kept = {code: why for code, why in proposal.objections.items() if code != "suspect"}
    found = {code: why for code, why in found.items() if not (kept and code == "waited")}
    found |= {code: why for code, why in kept.items() if code not in found}
    if not found and move and move.kind == "adopt" and swap and (swap.saving_per_year or 0) < 0:
        found = _LOSES
    if not found and turn.facts.require_approval:
        found = NEEDS_APPROVAL
    return replace(proposal, move=move, swap=swap, objections=found)


def differs(shown: Proposal, now: Proposal) -> bool:
    """Whether someone who would approve the first has not seen what matters in the second."""
    savings = [(each.swap and each.swap.saving_per_year) or 0 for each in (shown, now)]
    cutoffs = [each.move and each.move.cutoff for each in (shown, now)]
    is_new = now.objections.keys() - shown.objections.keys() - {"waited"}
    return bool(is_new) or savings[0] * savings[1] < 0 or cutoffs[0] != cutoffs[1]


def tend(turn: Turn, proposal: Proposal, *, may_go_live: bool = False) -> None:
    """Lets a proposal lapse, or go live if nothing now holds it, or else gives it new figures."""
    if why := lapse(turn, proposal):
        turn.close(proposal, "superseded", f"it lapsed, as {why}")
        return
    if is_outdated(turn, proposal):
        return
    now = reweighed(turn, proposal)
    if now.move and not now.objections:
        if may_go_live and not differs(proposal, replace(now, swap=None)):
            turn.close(proposal, "superseded", "its outcomes are no longer suspect")
            turn.publish(now.move)
            return
        # Advice on corrected outcomes is for the job to take up. A person's move needs a person.
        now = replace(now, objections=proposal.objections if now.place == "strategy" else _WAITED)
    if differs(proposal, now):
        turn.propose(now)
    elif now != proposal:
        turn.reprice(now)


def is_outdated(turn: Turn, proposal: Proposal) -> bool:
    """Whether it asks for advice that the job has yet to make again."""
    return bool(proposal.move and proposal.move.kind in ("review", "lift") and turn.facts.outdated)
