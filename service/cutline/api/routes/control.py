"""Control of the live cutoff: overrides, proposals, and the record of who changed what."""

from typing import Annotated, Any

from fastapi import Query, Response
from pydantic import BaseModel

from cutline.api.queries import PageQuery, RecordId, ScorecardName
from cutline.api.routing import Caller, TheDatabase, keyed_router, needs
from cutline.operations.live import approvals, overrides
from cutline.operations.live.requests import Adoption, Explained, Override, Rollback, Verdict
from cutline.operations.transaction import reading
from cutline.policy.control.state import ProposalStatus
from cutline.policy.fields import Name
from cutline.store import audit, proposals, scorecards
from cutline.store.audit import AuditEntry
from cutline.store.pages import Page
from cutline.store.proposals import Proposal
from cutline.store.publications import Publication

router = keyed_router("Control")

WAITS: dict[int | str, dict[str, Any]] = {
    202: {"model": Proposal, "description": "Nothing has changed yet: this proposal waits."}
}
_MOVE: dict[str, Any] = {
    "response_model": Publication,
    "responses": WAITS,
    "openapi_extra": needs("admin", 404, 409),
}


class ProposalQuery(PageQuery):
    status: ProposalStatus | None = None


class AuditQuery(PageQuery):
    scorecard: Name | None = None


def applied_or_waiting(result: BaseModel) -> Response:
    status = 202 if isinstance(result, Proposal) else 200
    return Response(result.model_dump_json(), status, media_type="application/json")


@router.post("/scorecards/{name}/adopt", **_MOVE)
def adopt(db: TheDatabase, caller: Caller, name: ScorecardName, body: Adoption) -> Response:
    """Take the appraisal's advice. Every check applies, and `live_strategy` carries on from it."""
    return applied_or_waiting(overrides.adopt(db, name, caller, body.cutoff, body.reason))


@router.post("/scorecards/{name}/override", **_MOVE)
def override(db: TheDatabase, caller: Caller, name: ScorecardName, body: Override) -> Response:
    """Pin the live cutoff until the override is lifted or expires."""
    result = overrides.override(db, name, caller, body.cutoff, body.reason, body.expires_at)
    return applied_or_waiting(result)


@router.post("/scorecards/{name}/rollback", **_MOVE)
def roll_back(db: TheDatabase, caller: Caller, name: ScorecardName, body: Rollback) -> Response:
    """Override with the cutoff of an earlier publication."""
    result = overrides.roll_back(
        db, name, caller, body.publication_id, body.reason, body.expires_at
    )
    return applied_or_waiting(result)


@router.post("/scorecards/{name}/override/lift", **_MOVE)
def lift_override(
    db: TheDatabase, caller: Caller, name: ScorecardName, body: Explained
) -> Response:
    """End an override or a rollback, and follow `live_strategy` again."""
    return applied_or_waiting(overrides.lift(db, name, caller, body.reason))


@router.get("/scorecards/{name}/proposals", openapi_extra=needs("read", 404))
def list_proposals(
    db: TheDatabase, name: ScorecardName, query: Annotated[ProposalQuery, Query()]
) -> Page[Proposal]:
    """Newest first."""
    with reading(db, name) as tx:
        return proposals.page(tx.connection, name, query.paging, query.status)


@router.get("/scorecards/{name}/proposals/{id}", openapi_extra=needs("read", 404))
def get_proposal(db: TheDatabase, name: ScorecardName, id: RecordId) -> Proposal:
    with reading(db, name) as tx:
        return approvals.find(tx, id)


@router.post("/scorecards/{name}/proposals/{id}/approve", openapi_extra=needs("admin", 404, 409))
def approve(
    db: TheDatabase, caller: Caller, name: ScorecardName, id: RecordId, body: Verdict | None = None
) -> Proposal:
    """Under `require_approval`, the key that made the proposal may not approve it."""
    return approvals.approve(db, name, id, caller, body.reason if body else None)


@router.post("/scorecards/{name}/proposals/{id}/reject", openapi_extra=needs("admin", 404, 409))
def reject(
    db: TheDatabase, caller: Caller, name: ScorecardName, id: RecordId, body: Verdict | None = None
) -> Proposal:
    return approvals.reject(db, name, id, caller, body.reason if body else None)


@router.get("/audit", openapi_extra=needs("read", 404))
def list_audit_entries(db: TheDatabase, query: Annotated[AuditQuery, Query()]) -> Page[AuditEntry]:
    """Who changed what, oldest first."""
    with db.read() as connection:
        if query.scorecard is not None:
            scorecards.get(connection, query.scorecard)
        return audit.page(connection, query.paging, query.scorecard)
