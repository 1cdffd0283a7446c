"""Alerts, and which targets have had them. A target is known only by a hash of its URL."""

from collections.abc import Collection
from datetime import datetime, timedelta

import sqlalchemy as sa

from cutline.policy.fields import Record
from cutline.store import documents
from cutline.store.tables import alert_deliveries as deliveries
from cutline.store.tables import alert_targets as targets
from cutline.store.tables import alerts, audit, job_runs

# A new target is also sent what nobody has heard, such as what a mistyped URL missed.
_CATCH_UP = timedelta(days=7)


class Message(Record):
    title: str
    happened: str
    to_do: str
    # Under the dashboard's address.
    page: str = ""


class Alert(Record):
    id: int
    scorecard: str | None
    raised_at: datetime
    message: Message
    condition: str | None


def add(
    connection: sa.Connection,
    scorecard: str | None,
    now: datetime,
    message: Message,
    condition: str | None = None,
) -> None:
    row = {"scorecard": scorecard, "raised_at": now, "message": message, "condition": condition}
    connection.execute(alerts.insert(), row)


def conditions(connection: sa.Connection, scorecard: str | None) -> set[str]:
    query = sa.select(alerts.c.condition).filter_by(scorecard=scorecard)
    return set(connection.scalars(query.where(alerts.c.condition.is_not(None))))


def clear(connection: sa.Connection, scorecard: str, ended: Collection[str]) -> None:
    if ended:
        update = alerts.update().filter_by(scorecard=scorecard).values(condition=None)
        connection.execute(update.where(alerts.c.condition.in_(ended)))


def last_run(connection: sa.Connection, scorecard: str) -> datetime | None:
    """When the job last ran for a scorecard, or failing that when the scorecard was made."""
    run = sa.select(job_runs.c.finished_at).filter_by(scorecard=scorecard)
    made = sa.select(audit.c.at).filter_by(scorecard=scorecard)
    queries = run.order_by(job_runs.c.id.desc()), made.order_by(audit.c.id)
    return next(filter(None, (connection.scalar(query.limit(1)) for query in queries)), None)


def add_targets(connection: sa.Connection, names: Collection[str], now: datetime) -> None:
    for name in set(names) - set(connection.scalars(sa.select(targets.c.target))):
        row = {"target": name, "added_at": now, "free_at": now, "failures": 0}
        connection.execute(targets.insert(), row)


def waiting(connection: sa.Connection, target: str, most: int) -> list[Alert]:
    """Oldest first."""
    added_at = connection.execute(sa.select(targets.c.added_at).filter_by(target=target)).scalar()
    if added_at is None:
        return []
    delivered = sa.exists().where(deliveries.c.alert_id == alerts.c.id)
    unheard = ~delivered.where(deliveries.c.delivered_at < added_at)
    still_news = (alerts.c.raised_at >= added_at - _CATCH_UP) | alerts.c.condition.is_not(None)
    query = sa.select(alerts).where(
        ~delivered.where(deliveries.c.target == target), unheard, still_news
    )
    rows = connection.execute(query.order_by(alerts.c.id).limit(most)).mappings()
    return [documents.read(Alert, row, f"alert {row['id']}") for row in rows]


def is_free(connection: sa.Connection, target: str, now: datetime) -> bool:
    query = sa.select(targets.c.target).filter_by(target=target).where(targets.c.free_at <= now)
    return connection.scalar(query) is not None


def claim(connection: sa.Connection, target: str, now: datetime, until: datetime) -> int | None:
    """The target's failures in a row, or None if it is not free."""
    update = targets.update().filter_by(target=target).where(targets.c.free_at <= now)
    failures: int | None = connection.scalar(
        update.values(free_at=until).returning(targets.c.failures)
    )
    return failures


def release(connection: sa.Connection, target: str, free_at: datetime, failures: int) -> None:
    update = targets.update().filter_by(target=target)
    connection.execute(update.values(free_at=free_at, failures=failures))


def mark_delivered(connection: sa.Connection, alert: Alert, target: str, now: datetime) -> None:
    key = {"alert_id": alert.id, "target": target}
    if connection.execute(sa.select(deliveries).filter_by(**key)).first() is None:
        connection.execute(deliveries.insert(), key | {"delivered_at": now})
