"""Approving and rejecting proposals."""

from cutline.errors import ConflictError, ForbiddenError, NotFoundError
from cutline.operations import following, live, scorecards
from cutline.operations.desk import Desk, changing
from cutline.store import proposals
from cutline.store.database import Database
from cutline.store.proposals import Proposal, ProposalStatus


def approve(db: Database, name: str, proposal_id: int, actor: str, reason: str | None) -> Proposal:
    with changing(db, name, actor) as desk:
        proposal = _pending(desk, proposal_id)
        if desk.card.require_approval and proposal.proposed_by == actor:
            raise ForbiddenError(
                f"{actor} made proposal {proposal.id}: another key must approve it"
            )
        move = proposal.move
        if move and move.expires_at and move.expires_at <= desk.now:
            raise ConflictError(f"the override in proposal {proposal.id} has already expired")
        approved = _resolve(desk, proposal, "approved", reason)
        if move and proposal.kind != "settings":
            live.publish(desk, move)
            following.follow_advice(desk)
        else:
            scorecards.apply_approved(desk, proposal)
        return approved


def reject(db: Database, name: str, proposal_id: int, actor: str, reason: str | None) -> Proposal:
    with changing(db, name, actor) as desk:
        return _resolve(desk, _pending(desk, proposal_id), "rejected", reason)


def find(desk: Desk, proposal_id: int) -> Proposal:
    found = proposals.having(desk.connection, scorecard=desk.name, id=proposal_id)
    if not found:
        raise NotFoundError(f"{desk.name} has no proposal {proposal_id}")
    return found[0]


def _pending(desk: Desk, proposal_id: int) -> Proposal:
    proposal = find(desk, proposal_id)
    if proposal.status != "pending":
        why = f": {proposal.resolution}" if proposal.resolution else ""
        raise ConflictError(f"proposal {proposal.id} is already {proposal.status}{why}")
    return proposal


def _resolve(
    desk: Desk, proposal: Proposal, status: ProposalStatus, reason: str | None
) -> Proposal:
    desk.record(status, proposal_id=proposal.id, kind=proposal.kind, reason=reason)
    return proposals.resolve(desk.connection, proposal, status, reason, desk.actor, desk.now)
