"""The decision log. Ids are UUIDv7, so the primary key also orders and bounds by time."""

import os
from collections.abc import Collection
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Annotated, Any

import sqlalchemy as sa
from pydantic import Field
from typing_extensions import TypedDict

from cutline.policy.live.decision import Referral, Verdict
from cutline.policy.scorecard.bands import Cutoff
from cutline.stats.types import CutoffStatus
from cutline.store.pages import Page, Paging, fetch_page, within_reach
from cutline.store.tables import decisions

# Begins the random id that stands in for an erased one. No caller can send its first character.
ERASED = "\x7ferased-"

FIRST_ID = "00000000-0000-0000-0000-000000000000"

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)


class Decision(TypedDict):
    """An answer as it was given, but for the id and reason codes of an erased applicant."""

    id: str
    scorecard: str
    application_id: str | None
    decision: Verdict
    label: str | None
    referred_for: Referral | None
    score: float | None
    cutoff: float | None
    status: CutoffStatus
    strategy: str
    publication_id: int
    probability_of_default: float | None
    reason_codes: list[str]
    decided_at: Annotated[str, Field(json_schema_extra={"format": "date-time"})]
    test: Annotated[bool, Field(description="The test share accepted it.")]
    tier: Annotated[str | None, Field(description="The price tier. Null unless accepted.")]
    grade: Annotated[str | None, Field(description="The applicant's, if scores are grades.")]
    cutoff_grade: str | None


@dataclass(frozen=True)
class Selection:
    scorecard: str | None = None
    application_id: str | None = None
    # Both inclusive.
    first: datetime | None = None
    last: datetime | None = None
    decision: Verdict | None = None


@dataclass(frozen=True)
class Answered:
    """What an idempotency key was first used for."""

    request_hash: str
    decisions: list[Decision]


def new_ids(now: datetime, count: int) -> list[str]:
    """Ascending ids: the time to the microsecond, 44 random bits, and a 16-bit counter."""
    random = os.urandom(6).hex()
    prefix = f"{_time_part(now)}-8{random[:3]}-{random[3:11]}"
    return [f"{prefix}{position:04x}" for position in range(count)]


def _time_part(time: datetime) -> str:
    milliseconds, microseconds = divmod(max((time - _EPOCH) // _MICROSECOND, 0), 1000)
    digits = f"{milliseconds:012x}"
    return f"{digits[:8]}-{digits[8:]}-7{microseconds * 4096 // 1000:03x}"


def first_id_at(time: datetime) -> str:
    return f"{_time_part(time)}-0000-000000000000"


def format_time(time: datetime) -> str:
    return time.isoformat(timespec="microseconds").replace("+00:00", "Z")


def find(connection: sa.Connection, decision_id: str) -> Decision | None:
    row = connection.execute(_visible().filter_by(id=decision_id)).mappings().first()
    return _decision(row) if row else None


def answered(connection: sa.Connection, keys: Collection[str]) -> dict[tuple[str, str], Answered]:
    """The first answers to these idempotency keys, by caller and key."""
    query = sa.select(decisions).where(decisions.c.idempotency_key.in_(keys))
    found: dict[tuple[str, str], Answered] = {}
    for row in connection.execute(query.order_by(decisions.c.batch_position)).mappings():
        key = (row["requested_by"], row["idempotency_key"])
        found.setdefault(key, Answered(row["request_hash"], [])).decisions.append(_decision(row))
    return found


def page(
    connection: sa.Connection, selection: Selection, paging: Paging, *, newest_first: bool = False
) -> Page[Decision]:
    query, order = _selected(selection), [decisions.c.id]
    return fetch_page(connection, query, order, paging, _decision, newest_first=newest_first)


def count(connection: sa.Connection, selection: Selection, most: int | None = None) -> int:
    """Counts decisions up to `most`, since counting a whole log can take minutes."""
    found = _selected(selection).with_only_columns(decisions.c.id).limit(most).subquery()
    return connection.execute(sa.select(sa.func.count()).select_from(found)).scalar_one()


def _selected(selection: Selection) -> sa.Select[*tuple[Any, ...]]:
    query = _visible()
    if selection.scorecard is not None:
        query = query.filter_by(scorecard=selection.scorecard)
    if selection.application_id is not None:
        query = query.filter_by(application_id=selection.application_id)
    if selection.decision is not None:
        query = query.filter_by(decision=selection.decision)
    if selection.first is not None:
        query = query.where(decisions.c.id >= first_id_at(selection.first))
    if selection.last is not None:
        query = query.where(decisions.c.id < first_id_at(selection.last + _MICROSECOND))
    return query


def count_before(connection: sa.Connection, time: datetime) -> int:
    query = sa.select(sa.func.count()).where(decisions.c.id < first_id_at(time))
    return connection.execute(query).scalar_one()


def delete_oldest(connection: sa.Connection, start: str, end: str, *, most: int) -> tuple[int, str]:
    """Deletes from the id `start`, short of `end`. Returns how many, and the id to go on from.

    It deletes a range of ids, since Postgres would scan the whole log to match a list of them.
    """
    id_ = decisions.c.id
    beyond = sa.select(id_).where(id_ >= start, id_ < end).order_by(id_).offset(most).limit(1)
    stop = connection.scalar(beyond) or end
    return connection.execute(decisions.delete().where(id_ >= start, id_ < stop)).rowcount, stop


def _visible() -> sa.Select[*tuple[Any, ...]]:
    return within_reach(sa.select(decisions), decisions.c.scorecard)


def _decision(row: sa.RowMapping) -> Decision:
    derived = {
        "status": Cutoff(row["cutoff"], None).status,
        "decided_at": format_time(row["decided_at"]),
    }
    decision: Any = {name: derived.get(name) or row[name] for name in Decision.__annotations__}
    decision["test"] = bool(row["test"])
    if (row["application_id"] or "").startswith(ERASED):
        decision["application_id"] = None
    return decision  # type: ignore[no-any-return]
