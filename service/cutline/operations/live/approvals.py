"""Approving and rejecting proposals."""

from cutline.errors import CutlineError, NotFoundError
from cutline.operations.live import settings, steps
from cutline.operations.live.facts import as_proposed
from cutline.operations.transaction import Changes, Transaction, Write
from cutline.policy.control.state import Verdict
from cutline.store import proposals
from cutline.store.database import Database
from cutline.store.proposals import Proposal


def approve(db: Database, name: str, proposal_id: int, actor: str, reason: str | None) -> Proposal:
    return _give(Changes(db, name, actor), Verdict(proposal_id, "approved", reason))


def reject(db: Database, name: str, proposal_id: int, actor: str, reason: str | None) -> Proposal:
    return _give(Changes(db, name, actor), Verdict(proposal_id, "rejected", reason))


def obstacle(tx: Transaction, proposal: Proposal) -> CutlineError | None:
    """Why the transaction's actor cannot approve a waiting proposal now, if they cannot."""
    try:
        _plan(tx, Verdict(proposal.id, "approved"))
    except CutlineError as refusal:
        return refusal
    return None


def find(tx: Transaction, proposal_id: int) -> Proposal:
    found = proposals.having(tx.connection, scorecard=tx.name, id=proposal_id)
    if not found:
        raise NotFoundError(f"{tx.name} has no proposal {proposal_id}")
    return found[0]


def _give(changes: Changes, verdict: Verdict) -> Proposal:
    judged = changes.make(lambda tx: _plan(tx, verdict))[0]
    assert isinstance(judged, Proposal)
    return judged


def _plan(tx: Transaction, verdict: Verdict) -> Write[steps.Made]:
    proposal = find(tx, verdict.proposal_id)
    if (proposal.kind, proposal.status, verdict.status) == ("settings", "pending", "approved"):
        return settings.plan(tx, tx.card, as_proposed(tx, proposal).card, verdict)
    return steps.plan(tx, verdict)
