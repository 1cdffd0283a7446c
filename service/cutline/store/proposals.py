"""Changes that wait for an admin."""

from collections import Counter
from datetime import datetime
from typing import Any, Literal, TypeAlias

import sqlalchemy as sa
from pydantic import Field

from cutline.policy.fields import Record
from cutline.policy.live.guardrails import SwapSet
from cutline.stats.types import CutoffStatus
from cutline.store import documents
from cutline.store.pages import Page, Paging, fetch_page
from cutline.store.tables import proposals

ProposalKind: TypeAlias = Literal["review", "override", "rollback", "lift", "settings"]
ProposalStatus: TypeAlias = Literal["pending", "approved", "rejected", "superseded"]


class Move(Record):
    """A new live cutoff."""

    cutoff: float | None
    status: CutoffStatus
    follows: str = Field(description="A strategy's name, or `override`.")
    source_id: int | None = Field(description="The publication that it would adopt.")
    reason: str
    expires_at: datetime | None = None
    requested_by: str | None = Field(None, description="For an override: who asked for it.")


class Proposal(Record):
    id: int
    scorecard: str
    kind: ProposalKind
    status: ProposalStatus
    waits_because: list[str]
    move: Move | None
    settings: dict[str, Any] | None = Field(description="The new value of each changed setting.")
    swap_set: SwapSet | None
    proposed_at: datetime
    proposed_by: str
    resolved_at: datetime | None
    resolved_by: str | None
    resolution: str | None


def add(connection: sa.Connection, **columns: Any) -> Proposal:
    inserted = connection.execute(proposals.insert().returning(proposals), columns)
    return _proposal(inserted.mappings().one())


def having(connection: sa.Connection, **filters: str | int) -> list[Proposal]:
    query = sa.select(proposals).filter_by(**filters).order_by(proposals.c.id)
    return [_proposal(row) for row in connection.execute(query).mappings()]


def count_pending(connection: sa.Connection) -> Counter[str]:
    """By scorecard."""
    return Counter(connection.scalars(sa.select(proposals.c.scorecard).filter_by(status="pending")))


def resolve(
    connection: sa.Connection,
    proposal: Proposal,
    status: ProposalStatus,
    resolution: str | None,
    by: str,
    now: datetime,
) -> Proposal:
    values = {"status": status, "resolution": resolution, "resolved_by": by, "resolved_at": now}
    connection.execute(proposals.update().filter_by(id=proposal.id).values(values))
    return proposal.model_copy(update=values)


def page(
    connection: sa.Connection, scorecard: str, paging: Paging, status: ProposalStatus | None = None
) -> Page[Proposal]:
    query = sa.select(proposals).filter_by(scorecard=scorecard)
    if status is not None:
        query = query.filter_by(status=status)
    order = [proposals.c.id]
    return fetch_page(connection, query, order, paging, _proposal, newest_first=True)


def _proposal(row: sa.RowMapping) -> Proposal:
    return documents.read(Proposal, row, f"proposal {row['id']} of {row['scorecard']}")
