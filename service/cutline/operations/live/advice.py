"""How the live cutoff follows its strategy's advice."""

from cutline.operations import live
from cutline.operations.desk import Desk
from cutline.operations.reviewing import due_reviews
from cutline.policy.decision import Terms
from cutline.policy.strategies import strategies_of
from cutline.store import reviews
from cutline.store.proposals import Move
from cutline.store.publications import LIVE, OVERRIDE, Publication


def advice(desk: Desk) -> Publication | None:
    """None while there is none, or while the job has yet to publish newer."""
    if takes_initial_cutoff(desk):
        return desk.current("static")
    if _is_behind(desk):
        return None
    return desk.current(desk.card.live_strategy) or desk.current("static")


def takes_initial_cutoff(desk: Desk) -> bool:
    """Whether the advice is the scorecard's initial_cutoff."""
    strategy = desk.card.live_strategy
    if desk.card.initial_cutoff is None:
        return False
    if strategy == "static" or desk.current(LIVE) is None:
        return True
    return desk.current(strategy) is None and not _is_behind(desk)


def move_to(desk: Desk, source: Publication) -> Move:
    """The move that adopts a strategy's advice."""
    return Move(
        cutoff=source.cutoff,
        status=source.status,
        follows=desk.card.live_strategy,
        source_id=source.id,
        reason=f"{source.strategy}, {source.effective_month}: {source.reason}",
    )


def adopt(desk: Desk, source: Publication) -> None:
    """Publish advice that has already been weighed, or approved."""
    if not _same_advice(desk.current(LIVE), move := move_to(desk, source)):
        live.publish(desk, move)


def follow_advice(desk: Desk, *, asked: bool = False) -> Publication | None:
    """Bring the live cutoff in line with its strategy and the settings, as far as is allowed.

    Advice that was rejected is proposed again only when it is `asked` for.
    """
    current, source = desk.current(LIVE), advice(desk)
    _supersede_stale_advice(desk, source)
    if source and not (current and current.follows == OVERRIDE):
        _take_advice(desk, current, source, asked=asked)
    current = desk.current(LIVE)
    if current is not None and current.terms != Terms.of(desk.card):
        same = live.repeat(current, "the same cutoff under changed settings")
        current = live.publish(desk, same, current.evidence)
    return current


def _take_advice(
    desk: Desk, current: Publication | None, source: Publication, *, asked: bool
) -> None:
    move = move_to(desk, source)
    if current is not None and current.cutoff == move.cutoff:
        # Only the evidence is newer, which is not worth an approver's time.
        if not desk.card.require_approval or current.follows != move.follows:
            adopt(desk, source)
        return
    waiting = [proposal for proposal in live.pending(desk) if proposal.kind != "settings"]
    if any(proposal.kind == "review" for proposal in waiting):
        return
    answered = any(proposal.proposed_at >= source.published_at for proposal in waiting)
    if asked or not (answered or live.rejection_of(desk, move)):
        # Whoever caused the advice proposes it, however often it comes round.
        live.request(desk, "review", move, by=source.published_by)


def _is_behind(desk: Desk) -> bool:
    strategy = strategies_of(desk.card)[desk.card.live_strategy]
    due = due_reviews(desk, strategy, reviews.last_made(desk.connection, desk.name))
    return any(review.status == "published" for review in due)


def _supersede_stale_advice(desk: Desk, source: Publication | None) -> None:
    for proposal in live.pending(desk):
        if proposal.move and proposal.kind in ("review", "lift"):
            if proposal.move.follows != desk.card.live_strategy:
                live.supersede(desk, proposal, f"the strategy is now {desk.card.live_strategy}")
            elif source and source.id != proposal.move.source_id:
                live.supersede(desk, proposal, f"the advice is now publication {source.id}")


def _same_advice(old: Publication | None, new: Move) -> bool:
    return old is not None and (old.source_id, old.follows) == (new.source_id, new.follows)
