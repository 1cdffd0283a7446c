"""Setting the live cutoff by hand, and ending that."""

from datetime import datetime

from cutline.errors import ConflictError, InputError, NotFoundError
from cutline.operations import live
from cutline.operations.desk import Desk, changing
from cutline.policy.decision import Terms
from cutline.policy.guardrails import SwapSet
from cutline.store import audit, publications
from cutline.store.database import Database
from cutline.store.proposals import Move, Proposal
from cutline.store.publications import LIVE, OVERRIDE, Publication


def override(
    db: Database, name: str, actor: str, cutoff: float, reason: str, expires_at: datetime | None
) -> Publication | Proposal:
    move = Move(
        cutoff=cutoff,
        status="cutoff",
        follows=OVERRIDE,
        source_id=None,
        reason=reason,
        expires_at=expires_at,
    )
    with changing(db, name, actor) as desk:
        _check(desk, move)
        return live.request(desk, "override", move)


def preview(desk: Desk, cutoff: float) -> tuple[SwapSet, list[str]]:
    """Whom an override would affect, and the guardrails that it would break."""
    move = Move(cutoff=cutoff, status="cutoff", follows=OVERRIDE, source_id=None, reason="")
    _check(desk, move)
    return live.weigh(desk, move)


def roll_back(
    db: Database,
    name: str,
    actor: str,
    publication_id: int,
    reason: str,
    expires_at: datetime | None,
) -> Publication | Proposal:
    """An override with an earlier publication's cutoff. Settings stay as they are."""
    with changing(db, name, actor) as desk:
        earlier = publications.find(desk.connection, name, publication_id)
        if earlier is None:
            raise NotFoundError(f"publication_id: {name} has no publication {publication_id}")
        then = earlier.terms or _terms_when(desk, earlier)
        if then and then.direction != desk.card.direction:
            raise ConflictError(f"publication {earlier.id} was made for {then.direction} scores")
        move = Move(
            cutoff=earlier.cutoff,
            status=earlier.status,
            follows=OVERRIDE,
            source_id=earlier.id,
            reason=f"rollback to publication {earlier.id}: {reason}",
            expires_at=expires_at,
        )
        _check(desk, move)
        return live.request(desk, "rollback", move)


def lift(db: Database, name: str, actor: str, reason: str) -> Publication | Proposal:
    """End the override, and return to the live strategy's current advice."""
    with changing(db, name, actor) as desk:
        current, source = desk.current(LIVE), live.advice(desk)
        if current is None or current.follows != OVERRIDE:
            raise ConflictError(f"{name} has no override in force")
        if source is None:
            raise ConflictError(f"{desk.card.live_strategy} has no cutoff to return to yet")
        move = live.move_to(desk, source).model_copy(
            update={"reason": f"override lifted: {reason}"}
        )
        return live.request(desk, "lift", move)


def expire(db: Database, name: str) -> None:
    with changing(db, name, audit.SCHEDULE) as desk:
        if end_if_expired(desk):
            live.follow_advice(desk)


def end_if_expired(desk: Desk) -> bool:
    """Restore the cutoff from before the override, which needs nobody's approval again."""
    current = desk.current(LIVE)
    if current is None or current.expires_at is None or current.expires_at > desk.now:
        return False
    before = publications.last_lasting(desk.connection, desk.name)
    if before is None:
        raise RuntimeError("an override was given an expiry with no cutoff to return to")
    reason = f"the override expired, which restores the cutoff of publication {before.id}"
    live.publish(desk, live.repeat(before, reason), before.evidence)
    return True


def _terms_when(desk: Desk, advice: Publication) -> Terms | None:
    in_force = publications.current(
        desk.connection, desk.name, LIVE, published_by=advice.published_at
    )
    return in_force.terms if in_force else None


def _check(desk: Desk, move: Move) -> None:
    edges = desk.card.band_edges
    if move.cutoff is not None and not desk.card.bands.covers(move.cutoff):
        raise InputError(
            f"cutoff: {move.cutoff:.15g} is outside the scorecard's scores, "
            f"{edges[0]:.15g} to {edges[-1]:.15g}"
        )
    if move.expires_at is not None:
        if move.expires_at <= desk.now:
            raise InputError("expires_at: this time has passed")
        if publications.last_lasting(desk.connection, desk.name) is None:
            raise ConflictError("expires_at: there is no earlier live cutoff to return to")
