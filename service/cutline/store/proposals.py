"""Changes that wait for an admin."""

from collections import Counter
from datetime import datetime
from typing import Any, Literal, TypeAlias

import sqlalchemy as sa
from pydantic import Field

from cutline.policy.appraisal.results import SwapSet
from cutline.policy.control.state import ProposalStatus
from cutline.policy.fields import Record, added
from cutline.policy.live.guardrails import Objections
from cutline.stats.types import CutoffStatus
from cutline.store import documents
from cutline.store.pages import Page, Paging, fetch_page
from cutline.store.tables import proposals

ProposalKind: TypeAlias = Literal["review", "adopt", "override", "rollback", "lift", "settings"]

# Schema 0003 kept only the sentences. These words tell the code of each that is ever asked for.
_CODE_WORDS = {
    "rests on suspect outcomes": "suspect",
    "requires approval": "approval",
    "declines everyone": "declines_everyone",
    "on a slope": "unclear_slope",
    "was rejected": "rejected",
    **{name: name for name in ("floor", "ceiling", "max_step", "min_acceptance_rate")},
}


class Move(Record):
    """A new live cutoff."""

    cutoff: float | None
    status: CutoffStatus
    follows: str = Field(description="A strategy's name, or `override`.")
    source_id: int | None = Field(description="The publication that it would put in force.")
    reason: str
    expires_at: datetime | None = None
    requested_by: str | None = Field(
        None, description="For an override or an adoption: who asked for it."
    )
    restores_tiers: bool | None = added("A rollback also brings back its publication's tiers.")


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
    objections: Objections = Field({}, exclude=True)


def add(
    connection: sa.Connection, objections: Objections, swap: SwapSet | None, **columns: Any
) -> Proposal:
    columns |= _weighed(objections, swap)
    inserted = connection.execute(proposals.insert().returning(proposals), columns)
    return _proposal(inserted.mappings().one())


def restate(
    connection: sa.Connection,
    proposal_id: int,
    objections: Objections,
    swap: SwapSet | None,
    move: Move | None,
) -> None:
    """Replaces a waiting proposal's figures."""
    values = _weighed(objections, swap) | {"move": move}
    connection.execute(proposals.update().filter_by(id=proposal_id), values)


def _weighed(objections: Objections, swap: SwapSet | None) -> dict[str, Any]:
    reasons = list(objections.values())
    return {"waits_because": reasons, "wait_codes": list(objections), "appraised": swap}


def pending(connection: sa.Connection, scorecard: str) -> list[Proposal]:
    return having(connection, scorecard=scorecard, status="pending")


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
    reasons = row["waits_because"]
    codes = row["wait_codes"] or map(_code_of, reasons)
    swap = row["appraised"] or _with_saving(row["swap_set"])
    fields = {**row, "objections": dict(zip(codes, reasons, strict=True)), "swap_set": swap}
    return documents.read(Proposal, fields, f"proposal {row['id']} of {row['scorecard']}")


def _code_of(sentence: str) -> str:
    return next((code for words, code in _CODE_WORDS.items() if words in sentence), sentence)


def _with_saving(swap: dict[str, Any] | None) -> dict[str, Any] | None:
    """A swap set of schema 0003 has only costs on `population`, which give the yearly saving."""
    if not (swap and swap.get("mix") and swap["applicants"] and swap["based_on"]):
        return swap
    saved = swap["before"]["expected_cost"] - swap["after"]["expected_cost"]
    years = swap["mix"]["per_year"] * swap["share"] / swap["applicants"]
    return swap | {"saving_per_year": saved * years}
