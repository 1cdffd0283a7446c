"""The append-only record of who changed what."""

from datetime import datetime
from typing import Any

import sqlalchemy as sa

from cutline.policy.fields import Record
from cutline.store.pages import Page, Paging, fetch_page, within_reach
from cutline.store.tables import audit

# No key can have these names.
COMMAND_LINE = "(command line)"
SCHEDULE = "(schedule)"


class AuditEntry(Record):
    id: int
    at: datetime
    actor: str
    action: str
    scorecard: str | None
    details: dict[str, Any]


def record(
    connection: sa.Connection,
    at: datetime,
    actor: str,
    action: str,
    scorecard: str | None = None,
    /,
    **details: object,
) -> None:
    entry = {"at": at, "actor": actor, "action": action, "scorecard": scorecard, "details": details}
    connection.execute(audit.insert(), entry)


def page(
    connection: sa.Connection,
    paging: Paging,
    scorecard: str | None = None,
    *,
    newest_first: bool = False,
) -> Page[AuditEntry]:
    query = within_reach(sa.select(audit), audit.c.scorecard)
    if scorecard is not None:
        query = query.filter_by(scorecard=scorecard)
    return fetch_page(
        connection,
        query,
        [audit.c.id],
        paging,
        AuditEntry.model_validate,
        newest_first=newest_first,
    )
