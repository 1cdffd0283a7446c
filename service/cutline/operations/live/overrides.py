"""Setting the live cutoff by hand, and ending that."""

from datetime import datetime

from cutline.errors import ConflictError, InputError, NotFoundError
from cutline.operations.live import advice, moves, settings
from cutline.operations.transaction import Transaction, changing
from cutline.policy.appraisal.results import SwapSet
from cutline.policy.live.decision import Terms
from cutline.store import audit, publications
from cutline.store.database import Database
from cutline.store.proposals import Move, Proposal
from cutline.store.publications import LIVE, OVERRIDE, Publication


def override(
    db: Database,
    name: str,
    actor: str,
    cutoff: float | str,
    reason: str,
    expires_at: datetime | None,
) -> Publication | Proposal:
    with changing(db, name, actor) as tx:
        return moves.request(tx, "override", _by_hand(tx, cutoff, OVERRIDE, reason, expires_at))


def adopt(
    db: Database, name: str, actor: str, cutoff: float | str, reason: str
) -> Publication | Proposal:
    """Move the live cutoff through every check, and leave its strategy running."""
    with changing(db, name, actor) as tx:
        move = _by_hand(tx, cutoff, tx.card.live_strategy, reason)
        return moves.request(tx, "adopt", move)


def preview(
    tx: Transaction, cutoff: float | str, *, adopting: bool = False
) -> tuple[SwapSet, list[str]]:
    """Whom an override or an adoption would affect, and why it would wait."""
    follows = tx.card.live_strategy if adopting else OVERRIDE
    swap, reasons = moves.weigh_request(tx, _by_hand(tx, cutoff, follows, ""))
    return swap, list(reasons.values())


def _by_hand(
    tx: Transaction,
    cutoff: float | str,
    follows: str,
    reason: str,
    expires_at: datetime | None = None,
) -> Move:
    move = Move(
        cutoff=tx.card.bands.checked(cutoff).score,
        status="cutoff",
        follows=follows,
        source_id=None,
        reason=reason,
        expires_at=expires_at,
        requested_by=tx.actor,
    )
    _check(tx, move)
    return move


def roll_back(
    db: Database,
    name: str,
    actor: str,
    publication_id: int,
    reason: str,
    expires_at: datetime | None,
) -> Publication | Proposal:
    """An override with an earlier publication's cutoff, and its tiers. Other settings stay."""
    with changing(db, name, actor) as tx:
        earlier = publications.find(tx.connection, name, publication_id)
        if earlier is None:
            raise NotFoundError(f"publication_id: {name} has no publication {publication_id}")
        _check_same_scale(tx, earlier)
        other_tiers = earlier.terms is not None and earlier.terms.tiers != tx.card.tiers
        if other_tiers and expires_at:
            raise ConflictError(
                f"expires_at: publication {earlier.id} has other tiers, which are restored for "
                "good. To bring back only its cutoff for a time, make an override"
            )
        brought = " and its tiers" * other_tiers
        move = Move(
            cutoff=earlier.cutoff,
            status=earlier.status,
            follows=OVERRIDE,
            source_id=earlier.id,
            reason=f"rollback to publication {earlier.id}{brought}: {reason}",
            expires_at=expires_at,
            requested_by=actor,
            restores_tiers=other_tiers or None,
        )
        _check(tx, move)
        swap, reasons = moves.weigh_request(tx, move)
        if reasons:
            return moves.propose(tx, "rollback", reasons, move, swap)
        return moves.publish(settings.with_tiers_restored(tx, move), move)


def lift(db: Database, name: str, actor: str, reason: str) -> Publication | Proposal:
    """End the override, and return to the live strategy's current advice."""
    with changing(db, name, actor) as tx:
        current, source = tx.current(LIVE), advice.current(tx)
        if current is None or current.follows != OVERRIDE:
            raise ConflictError(f"{name} has no override in force")
        if source is None:
            raise ConflictError(f"{tx.card.live_strategy} has no cutoff to return to: refit first")
        move = advice.move_to(tx, source).model_copy(
            update={"reason": f"override lifted: {reason}"}
        )
        return moves.request(tx, "lift", move)


def expire(db: Database, name: str) -> None:
    with changing(db, name, audit.SCHEDULE) as tx:
        if end_if_expired(tx):
            advice.follow(tx)


def end_if_expired(tx: Transaction) -> bool:
    """Restore the cutoff from before the override, with no approval, if guardrails allow."""
    current = tx.current(LIVE)
    if current is None or current.expires_at is None or current.expires_at > tx.now:
        return False
    before = publications.last_lasting(tx.connection, tx.name)
    if before is None:
        raise RuntimeError("an override was given an expiry with no cutoff to return to")
    reason = f"the override expired, which restores the cutoff of publication {before.id}"
    back = moves.repeat(before, reason)
    # The step back is the override's own, reversed, to a cutoff that a person chose to return to.
    # Any other guardrail may be new since.
    found = moves.weigh(tx, back)[1]
    reasons = [reason for code, reason in found.items() if code not in ("max_step", "suspect")]
    if not reasons:
        moves.publish(tx, back, before.evidence)
        return True
    reason = f"the override expired, but stays because {before.as_cutoff} is held: {reasons[0]}"
    stay = moves.repeat(current, reason).model_copy(update={"expires_at": None})
    moves.publish(tx, stay, current.evidence)
    if source := advice.current(tx):
        moves.request(tx, "lift", advice.move_to(tx, source), by=source.published_by)
    return True


def _check_same_scale(tx: Transaction, earlier: Publication) -> None:
    in_force = publications.current(tx.connection, tx.name, LIVE, published_by=earlier.published_at)
    now = Terms.of(tx.card)
    then = earlier.terms or (in_force.terms if in_force else None) or now
    scales = [(terms.direction, terms.score_range, terms.grades) for terms in (then, now)]
    if scales[0] != scales[1] or (then.model and now.model and then.model != now.model):
        raise ConflictError(
            f"publication {earlier.id} was made for another direction, score range or model: "
            "override with a cutoff on today's scores"
        )


def _check(tx: Transaction, move: Move) -> None:
    if move.cutoff is not None:
        tx.card.bands.checked(move.cutoff)
    if move.expires_at is not None:
        if move.expires_at <= tx.now:
            raise InputError("expires_at: this time has passed")
        if publications.last_lasting(tx.connection, tx.name) is None:
            raise ConflictError("expires_at: there is no earlier live cutoff to return to")
