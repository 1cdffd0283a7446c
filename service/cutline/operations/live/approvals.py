"""Approving and rejecting proposals."""

from cutline.errors import ConflictError, ForbiddenError, NotFoundError
from cutline.operations.live import advice, moves, settings
from cutline.operations.transaction import Transaction, changing
from cutline.store import proposals
from cutline.store.database import Database
from cutline.store.proposals import Proposal, ProposalStatus


def approve(db: Database, name: str, proposal_id: int, actor: str, reason: str | None) -> Proposal:
    with changing(db, name, actor) as tx:
        proposal = _pending(tx, proposal_id)
        if tx.card.require_approval and proposal.proposed_by == actor:
            raise ForbiddenError(
                f"{actor} made proposal {proposal.id}: "
                "another person or another key must approve it"
            )
        move = proposal.move
        if move and move.expires_at and move.expires_at <= tx.now:
            raise ConflictError(f"the override in proposal {proposal.id} has already expired")
        follows_advice = move is not None and proposal.kind in ("review", "lift")
        why = advice.outdated_by(tx) if follows_advice else None
        if why or moves.has_outdated_figures(tx, proposal):
            raise ConflictError(
                f"proposal {proposal.id} rests on old figures, as {why or 'outcomes changed'}: "
                "refit, which weighs it again"
            )
        shown = "suspect" in proposal.objections
        if move and not shown and (doubt := moves.suspect_objection(tx, move)):
            again = "PUT the settings again" if proposal.kind == "settings" else "refit"
            raise ConflictError(f"since proposal {proposal.id} was made, {doubt}: {again}")
        approved = _resolve(tx, proposal, "approved", reason)
        if move and proposal.kind != "settings":
            moves.publish(tx, move)
            advice.follow(tx)
        else:
            settings.apply_approved(tx, proposal)
        return approved


def reject(db: Database, name: str, proposal_id: int, actor: str, reason: str | None) -> Proposal:
    with changing(db, name, actor) as tx:
        return _resolve(tx, _pending(tx, proposal_id), "rejected", reason)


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


def _resolve(
    tx: Transaction, proposal: Proposal, status: ProposalStatus, reason: str | None
) -> Proposal:
    tx.record(status, proposal_id=proposal.id, kind=proposal.kind, reason=reason)
    return proposals.resolve(tx.connection, proposal, status, reason, tx.actor, tx.now)
