"""What the job did: its runs, and what became of each review."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, Literal

import sqlalchemy as sa
from pydantic import Field

from cutline.policy.fields import Record
from cutline.policy.months import Month, parse_month
from cutline.policy.strategies.schedule import ReviewStatus
from cutline.store import documents
from cutline.store.pages import Page, Paging, fetch_page
from cutline.store.tables import job_runs, reviews


class StoredReview(Record):
    id: int
    scorecard: str
    strategy: str
    month: str
    on_request: bool
    status: ReviewStatus
    reason: str
    publication_id: int | None
    recorded_at: datetime
    outcomes_digest: str | None = Field(None, exclude=True)
    costs_digest: str | None = Field(None, exclude=True)


class JobRun(Record):
    id: int
    scorecard: str
    started_by: str
    started_at: datetime
    finished_at: datetime
    status: Literal["succeeded", "failed"]
    error: str | None
    published: int
    held: int
    waiting: int = Field(description="Reviews still open when the run ended.")
    gaps: int


def last_made(connection: sa.Connection, scorecard: str) -> dict[str, Month]:
    """For each strategy, the month up to which its scheduled reviews are closed."""
    query = (
        sa.select(reviews.c.strategy, reviews.c.on_request, sa.func.max(reviews.c.month))
        .where(reviews.c.scorecard == scorecard, reviews.c.status != "waiting")
        .where(~reviews.c.on_request | (reviews.c.status == "published"))
        .group_by(reviews.c.strategy, reviews.c.on_request)
    )
    closed: dict[str, Month] = {}
    for strategy, on_request, text in connection.execute(query):
        # A review on request overtakes earlier ones, but its own month's may still be made.
        month = parse_month(text) - on_request
        closed[strategy] = max(month, closed.get(strategy, month))
    return closed


def waiting(connection: sa.Connection, scorecard: str) -> list[StoredReview]:
    query = sa.select(reviews).filter_by(scorecard=scorecard, status="waiting")
    rows = connection.execute(query.order_by(reviews.c.month)).mappings()
    return [_review(row) for row in rows]


def made(connection: sa.Connection, scorecard: str, strategy: str) -> list[StoredReview]:
    """Those that were made, in the order of their months."""
    query = sa.select(reviews).filter_by(scorecard=scorecard, strategy=strategy)
    query = query.where(reviews.c.status.in_(["published", "held"]))
    rows = connection.execute(query.order_by(reviews.c.month, reviews.c.id))
    return [_review(row) for row in rows.mappings()]


def add(connection: sa.Connection, rows: Sequence[dict[str, Any]]) -> None:
    if rows:
        connection.execute(reviews.insert(), rows)


def drop(connection: sa.Connection, ids: Sequence[int]) -> None:
    if ids:
        statement = reviews.delete().where(reviews.c.id == sa.bindparam("review"))
        connection.execute(statement, [{"review": review} for review in ids])


def page(
    connection: sa.Connection, scorecard: str, paging: Paging, **filters: str | None
) -> Page[StoredReview]:
    given = {column: value for column, value in filters.items() if value is not None}
    query = sa.select(reviews).filter_by(scorecard=scorecard, **given)
    order = (reviews.c.month, reviews.c.id)
    return fetch_page(connection, query, order, paging, _review)


def add_run(connection: sa.Connection, **columns: Any) -> JobRun:
    inserted = connection.execute(job_runs.insert().returning(job_runs), columns)
    return _run(inserted.mappings().one())


def run_page(connection: sa.Connection, scorecard: str, paging: Paging) -> Page[JobRun]:
    query = sa.select(job_runs).filter_by(scorecard=scorecard)
    order = [job_runs.c.id]
    return fetch_page(connection, query, order, paging, _run, newest_first=True)


def last_successes(connection: sa.Connection) -> dict[str, datetime]:
    query = sa.select(job_runs.c.scorecard, sa.func.max(job_runs.c.finished_at))
    rows = connection.execute(query.filter_by(status="succeeded").group_by(job_runs.c.scorecard))
    return {scorecard: finished_at for scorecard, finished_at in rows}  # noqa: C416


def _review(row: sa.RowMapping) -> StoredReview:
    return documents.read(StoredReview, row, f"review {row['id']} of {row['scorecard']}")


def _run(row: sa.RowMapping) -> JobRun:
    return documents.read(JobRun, row, f"run {row['id']} of {row['scorecard']}")
