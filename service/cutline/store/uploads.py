"""Each upload that changed anything, with what is needed to undo it."""

from collections.abc import Collection
from datetime import datetime

import sqlalchemy as sa

from cutline.policy.book.cohorts import CohortKey
from cutline.policy.checks.judging import doubts_in
from cutline.policy.costs.basis import CostBasis
from cutline.policy.fields import Record
from cutline.policy.months import Month
from cutline.store import documents, publications
from cutline.store.outcome_checks import Revision
from cutline.store.tables import audit, uploads


class Replaced(Record):
    # Those that the upload added. Each replaced the one before it.
    revisions: list[Revision]
    # The month, horizon and checks of each cohort that was in use before it.
    checks: list[tuple[Month, int, dict[str, str]]]
    # Null unless it renewed the costs.
    basis: CostBasis | None
    # The applications of each month that it changed. Null where there were none.
    applied: dict[Month, list[float] | None] = {}


class Upload(Record):
    id: int
    posted_at: datetime
    posted_by: str
    replaced: Replaced

    def brought_doubt(self, suspects: Collection[CohortKey]) -> bool:
        """Whether any of these suspects came with it."""
        before = doubts_in({(month, at): kinds for month, at, kinds in self.replaced.checks})
        posted = {(month, at) for month, at, _ in self.replaced.revisions}
        return any(key in posted or key not in before for key in suspects)


def add(connection: sa.Connection, name: str, by: str, now: datetime, replaced: Replaced) -> int:
    row = {"scorecard": name, "posted_at": now, "posted_by": by, "replaced": replaced}
    row["posted_after"] = publications.last_id(connection, name)
    upload_id: int = connection.execute(uploads.insert().returning(uploads.c.id), row).scalar_one()
    return upload_id


def to_undo(connection: sa.Connection, name: str) -> Upload | None:
    """The newest upload that stands. None if there is none, or if it was not recorded here."""
    standing = sa.select(uploads).filter_by(scorecard=name, undone_after=None)
    row = connection.execute(standing.order_by(uploads.c.id.desc()).limit(1)).mappings().first()
    if row is None:
        return None
    # A replica of an earlier release leaves only an entry in the audit record.
    entries = sa.select(audit.c.details).filter_by(scorecard=name).order_by(audit.c.id.desc())
    entries = entries.where(
        audit.c.action.in_(["outcomes_posted", "costs_renewed", "applications_posted"])
    )
    ids = (details.get("upload_id") for details in connection.scalars(entries).all())
    if next((each for each in ids if each in (None, row["id"])), None) is None:
        return None
    return documents.read(Upload, row, f"upload {row['id']} of {name}")


def mark_undone(connection: sa.Connection, name: str, upload_id: int) -> None:
    last = publications.last_id(connection, name)
    connection.execute(uploads.update().filter_by(id=upload_id).values(undone_after=last))


def published_on_undone(connection: sa.Connection, name: str) -> list[range]:
    """For each upload that was undone, the ids of the publications made while it stood."""
    query = sa.select(uploads.c.posted_after, uploads.c.undone_after).filter_by(scorecard=name)
    rows = connection.execute(query.where(uploads.c.undone_after.is_not(None)))
    return [range(first + 1, last + 1) for first, last in rows]
