"""Tells whether a scorecard has changed since it was read, whichever release changed it."""

from collections.abc import Collection
from typing import Any, NamedTuple

import sqlalchemy as sa

from cutline.store.tables import (
    applicant_counts,
    audit,
    job_runs,
    publications,
    reviews,
    scorecards,
)

_CHANGES_OF_FIGURES = (
    *("scorecard_created", "scorecard_changed", "costs_renewed", "upload_undone"),
    *("outcomes_posted", "outcomes_suspect", "outcomes_confirmed", "outcomes_withdrawn"),
    "applications_posted",
)


class Version(NamedTuple):
    # Of the settings, the outcomes and the costs.
    figures: int | None
    # Of the audit record, the publications and the reviews.
    record: tuple[int | None, ...]


def of(connection: sa.Connection, scorecard: str) -> Version:
    newest = [
        sa.select(sa.func.max(table.c.id)).where(table.c.scorecard == scorecard)
        for table in (audit, audit, publications, reviews)
    ]
    newest[0] = newest[0].where(audit.c.action.in_(_CHANGES_OF_FIGURES))
    figures, *record = connection.execute(sa.select(*(q.scalar_subquery() for q in newest))).one()
    return Version(figures, tuple(record))


def fingerprints(connection: sa.Connection, names: Collection[str]) -> dict[str, object]:
    """For each scorecard, a value that changes with anything stored of it but its decisions."""
    of_counts = applicant_counts.c.settled_before + sa.cast(applicant_counts.c.unsettled, sa.Text)
    # Entries are counted, since an export's may commit before a change's that has a lower id.
    parts: list[tuple[sa.Table, sa.ColumnElement[Any]]]
    parts = [(audit, sa.func.count()), (applicant_counts, of_counts)]
    parts += [(table, sa.func.max(table.c.id)) for table in (publications, reviews, job_runs)]
    name = scorecards.c.name
    columns = [
        sa.select(part).where(table.c.scorecard == name).scalar_subquery() for table, part in parts
    ]
    # Ids and counts may come round again after a restore from backup, but a time does not.
    last = sa.select(audit.c.at).where(audit.c.scorecard == name).order_by(audit.c.id.desc())
    query = sa.select(name, *columns, last.limit(1).scalar_subquery()).where(name.in_(names))
    return {row[0]: tuple(row) for row in connection.execute(query)}
