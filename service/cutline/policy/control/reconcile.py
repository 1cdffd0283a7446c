"""`reconcile` alone decides what is published, proposed or closed: see docs/control.md."""

from dataclasses import replace

from cutline.errors import ConflictError, ForbiddenError, InputError, NotFoundError
from cutline.policy.control import following, waiting
from cutline.policy.control.state import (
    OVERRIDE,
    UNSAVED,
    Ask,
    Change,
    Event,
    Facts,
    Lift,
    Move,
    Outcomes,
    Proposal,
    Publish,
    SaveSettings,
    State,
    Step,
    Tick,
    Verdict,
)
from cutline.policy.control.turn import Turn

SCALE = frozenset({"direction", "band_edges", "grades"})
SCORES = SCALE | {"model"}


def reconcile(state: State, facts: Facts, event: Event) -> list[Step]:
    """The steps that the event calls for, in order. Raises the error that refuses it, if any."""
    turn = Turn(state, facts)
    match event:
        case Tick():
            _expire(turn)
            _follow(turn)
        case Outcomes():
            _take_outcomes(turn, event)
        case Ask(move):
            _check_expiry(turn, move)
            _request(turn, waiting.weighed(turn, move))
        case Lift(reason):
            _lift(turn, reason)
        case Verdict():
            _resolve(turn, event)
        case Change():
            _change(turn, event)
            if SaveSettings() not in turn.steps:
                return turn.steps
    for proposal in turn.waiting():
        if proposal.id < UNSAVED:
            waiting.tend(turn, proposal)
    return turn.steps


def _request(turn: Turn, asked: Proposal) -> None:
    if asked.objections:
        turn.propose(asked)
    elif asked.move:
        turn.publish(asked.move)
        turn.clear(asked.place, "a newer move went live")


def _follow(turn: Turn, *, asked: bool = False) -> None:
    """Takes the strategy's advice. Rejected advice is proposed again only if it is `asked` for."""
    if turn.is_overridden or turn.facts.behind:
        return
    if (back := waiting.way_back(turn)) and not turn.moves(back):
        turn.publish(back)
    # A return from a mistake may come before the move to the advice.
    for _ in range(2):
        for proposal in turn.waiting("strategy"):
            waiting.tend(turn, proposal, may_go_live=True)
        move = waiting.wanted(turn)
        if move is None or turn.waiting("strategy"):
            return
        if not turn.moves(move):
            # Newer evidence for the same cutoff is not worth an approver's time.
            is_switch = turn.live and turn.live.follows != move.follows
            if is_switch or not turn.facts.require_approval:
                turn.publish(move)
            return
        offer = waiting.weighed(turn, move)
        is_rejected = "rejected" in offer.objections
        if not asked and (is_rejected or following.is_resting(turn.state, turn.facts, move)):
            return
        _request(turn, offer)
        if offer.objections:
            return


def _lasting(turn: Turn) -> Move | None:
    return next((move for move in reversed(turn.state.live) if move.expires_at is None), None)


def _check_expiry(turn: Turn, move: Move) -> None:
    if move.expires_at is not None and move.expires_at <= turn.facts.now:
        raise InputError("expires_at: this time has passed")
    if move.expires_at is not None and _lasting(turn) is None:
        raise ConflictError("expires_at: there is no earlier live cutoff to return to")


def _expire(turn: Turn) -> None:
    """Restores the cutoff from before an expired override, if the guardrails allow."""
    live, before = turn.live, _lasting(turn)
    if not (live and before) or live.expires_at is None or live.expires_at > turn.facts.now:
        return
    reason = f"the override expired, which restores the cutoff of publication {before.id}"
    back = before.again("expiry", reason)
    if before.follows != OVERRIDE and turn.facts.strategy == "static":
        back = replace(back, follows="static")
    # The step back is the override's own, reversed, to a cutoff that a person chose to return to.
    # Any other guardrail may be new since.
    found = turn.facts.weigh(live, back)[1]
    held = [why for code, why in found.items() if code not in ("max_step", "suspect")]
    if not held:
        turn.publish(back)
        return
    reason = f"the override expired, but stays because the cutoff from before is held: {held[0]}"
    turn.publish(replace(live.again("expiry", reason), expires_at=None))
    move = waiting.lifting(turn, "the override expired")
    if move and not (turn.facts.behind or turn.waiting("person")):
        # Nobody asked for this lift, so it is in the name of whoever caused the advice.
        advice, lift = turn.state.advice.get(move.origin), waiting.weighed(turn, move)
        _request(turn, replace(lift, by=advice.by) if advice else lift)


def _lift(turn: Turn, reason: str) -> None:
    if not turn.is_overridden:
        raise ConflictError("there is no override in force")
    move = waiting.lifting(turn, f"override lifted: {reason}")
    if move is None or turn.facts.behind:
        raise ConflictError(f"{turn.facts.strategy} has no cutoff to return to: refit first")
    _request(turn, waiting.weighed(turn, move))


def _take_outcomes(turn: Turn, event: Outcomes) -> None:
    for proposal in turn.waiting("settings"):
        if event.new_costs and "costs" in proposal.settings:
            turn.close(proposal, "superseded", "the costs that it would change have been replaced")
    if event.confirmed:
        for proposal in turn.waiting("person"):
            if not waiting.reweighed(turn, proposal).objections:
                waiting.tend(turn, proposal, may_go_live=True)
        _follow(turn)


def _judged(turn: Turn, verdict: Verdict, *, needs_approval: bool) -> Proposal:
    """The waiting proposal, if this admin may give this verdict on it."""
    proposal = next((p for p in turn.state.proposals if p.id == verdict.proposal_id), None)
    if proposal is None:
        raise NotFoundError(f"there is no proposal {verdict.proposal_id}")
    if proposal.status != "pending":
        raise ConflictError(f"proposal {proposal.id} is already {proposal.status}")
    if verdict.status == "approved" and needs_approval and proposal.by == turn.facts.actor:
        raise ForbiddenError(
            f"{proposal.by} made proposal {proposal.id}: another person or another key must "
            "approve it"
        )
    return proposal


def _resolve(turn: Turn, verdict: Verdict) -> None:
    proposal = _judged(turn, verdict, needs_approval=turn.facts.require_approval)
    if verdict.status == "rejected" or proposal.move is None:
        turn.close(proposal, "rejected", verdict.reason)
        return
    if why := waiting.lapse(turn, proposal):
        raise ConflictError(f"proposal {proposal.id} has lapsed, as {why}")
    now = waiting.reweighed(turn, proposal)
    if waiting.is_outdated(turn, proposal) or waiting.differs(proposal, now):
        raise _old_figures(proposal)
    turn.close(proposal, "approved", verdict.reason)
    turn.publish(now.move or proposal.move)
    _follow(turn)


def _old_figures(proposal: Proposal) -> ConflictError:
    return ConflictError(f"proposal {proposal.id} rests on old figures: refit, to weigh it again")


def _change(turn: Turn, change: Change) -> None:
    facts, live, shown = turn.facts, turn.live, None
    keep, move = _moves_asked_for(turn, change)
    asked = Proposal(None, None, {}, facts.actor)
    if move:
        asked = waiting.weighed(turn, replace(move, kind="settings"), with_approval=False)
    if change.approval:
        shown = _judged(turn, change.approval, needs_approval=change.needs_approval)
        turn.close(shown, "approved", change.approval.reason)
    elif change.needs_approval or (asked.objections and live and change.settings & SCORES):
        # The old cutoff must never meet new scores, so the two wait together.
        more = waiting.NEEDS_APPROVAL | change.notes if change.needs_approval else {}
        whole = replace(asked, objections=asked.objections | more, settings=change.settings)
        turn.propose(whole)
        return
    turn.steps.append(SaveSettings())
    turn.clear(None if change.settings & SCALE else "settings", "the settings have changed")

    if asked.move and (_covers(turn, shown, asked.move) if shown else not asked.objections):
        turn.publish(asked.move)
    elif shown and shown.move and change.settings & SCORES and not turn.is_overridden:
        raise ConflictError("the cutoff has moved since this was proposed: PUT it again")
    elif keep:
        turn.publish(keep)
    elif move:
        _follow(turn, asked=True)
    if live and change.shapes_decisions and not any(isinstance(s, Publish) for s in turn.steps):
        turn.publish(live.again("settings", "the same cutoff under changed settings"))


def _moves_asked_for(turn: Turn, change: Change) -> tuple[Move | None, Move | None]:
    """The live cutoff kept under a new strategy, or else the move that the settings ask for."""
    facts, live = turn.facts, turn.live
    advice, is_switch = following.advice_of(turn.state, facts), "live_strategy" in change.settings
    is_static = advice is not None and advice.strategy == "static"
    is_new_cutoff = advice is not None and advice.id == UNSAVED
    # An initial_cutoff that still waits may have been meant for this model.
    bears = is_switch or is_new_cutoff or (is_static and "model" in change.settings)
    if not bears or turn.is_overridden or (facts.behind and facts.strategy != "static"):
        return None, None
    move = following.to_advice(turn.state, facts)
    has_no_advice = live and move is None and live.follows != facts.strategy
    if live and is_switch and not is_new_cutoff and (is_static or has_no_advice):
        reason = f"the same cutoff, kept under {facts.strategy}"
        kept = Move("settings", live.cutoff, facts.strategy, reason, id=live.id)
        return replace(kept, requested_by=facts.actor), None
    return None, move


def _covers(turn: Turn, approved: Proposal, move: Move) -> bool:
    """An approval of settings covers the move that the approver saw, and no other."""
    swap, live = approved.swap, turn.live
    seen = swap and (swap.before and swap.before.cutoff, swap.after.cutoff)
    if seen != (live and live.cutoff, move.cutoff):
        return False
    if turn.facts.weigh(live, move)[1].keys() - approved.objections.keys():
        raise _old_figures(approved)
    return True
