"""Tells whether a scorecard has changed since it was read, whichever release changed it."""

from typing import NamedTuple

import sqlalchemy as sa

from cutline.store.tables import audit, publications, reviews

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
