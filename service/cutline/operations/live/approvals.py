"""Approving and rejecting proposals."""

from cutline.errors import ConflictError, CutlineError, ForbiddenError, NotFoundError
from cutline.operations.live import advice, moves, settings, waiting
from cutline.operations.transaction import Transaction, changing
from cutline.store import proposals
from cutline.store.database import Database
from cutline.store.proposals import Proposal


def approve(db: Database, name: str, proposal_id: int, actor: str, reason: str | None) -> Proposal:
    with changing(db, name, actor) as tx:
        proposal = _pending(tx, proposal_id)
        if refusal := obstacle(tx, proposal, actor):
            raise refusal
        approved, move = moves.resolve(tx, proposal, "approved", reason), proposal.move
        if move and proposal.kind != "settings":
            tx = settings.with_tiers_restored(tx, move)
            moves.publish(tx, move)
            advice.follow(tx)
        else:
            settings.apply_approved(tx, proposal)
        return approved


def obstacle(tx: Transaction, proposal: Proposal, actor: str) -> CutlineError | None:
    """Why this admin cannot approve a waiting proposal now, if they cannot."""
    if tx.card.require_approval and proposal.proposed_by == actor:
        return ForbiddenError(
            f"{actor} made proposal {proposal.id}: another person or another key must approve it"
        )
    move = proposal.move
    if move and move.expires_at and move.expires_at <= tx.now:
        return ConflictError(f"the override in proposal {proposal.id} has already expired")
    follows_advice = move is not None and proposal.kind in ("review", "lift")
    why = advice.outdated_by(tx) if follows_advice else None
    if why or waiting.has_outdated_figures(tx, proposal):
        return ConflictError(
            f"proposal {proposal.id} rests on old figures, as {why or 'outcomes changed'}: "
            "refit, which weighs it again"
        )
    if (
        move
        and "suspect" not in proposal.objections
        and (doubt := moves.suspect_objection(tx, move))
    ):
        again = "PUT the settings again" if proposal.kind == "settings" else "refit"
        return ConflictError(f"since proposal {proposal.id} was made, {doubt}: {again}")
    return None


def reject(db: Database, name: str, proposal_id: int, actor: str, reason: str | None) -> Proposal:
    with changing(db, name, actor) as tx:
        return moves.resolve(tx, _pending(tx, proposal_id), "rejected", reason)


def find(tx: Transaction, proposal_id: int) -> Proposal:
    found = proposals.having(tx.connection, scorecard=tx.name, id=proposal_id)
    if not found:
        raise NotFoundError(f"{tx.name} has no proposal {proposal_id}")
    return found[0]


def _pending(tx: Transaction, proposal_id: int) -> Proposal:
    proposal = find(tx, proposal_id)
    if proposal.status != "pending":
        why = f": {proposal.resolution}" if proposal.resolution else ""
        raise ConflictError(f"proposal {proposal.id} is already {proposal.status}{why}")
    return proposal
