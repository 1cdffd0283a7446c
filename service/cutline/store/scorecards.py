"""Scorecards' settings, and what the job last worked out for each."""

import secrets
from collections.abc import Iterator
from contextlib import suppress

import sqlalchemy as sa
from pydantic import ValidationError

from cutline.errors import NotFoundError
from cutline.policy.book.cohorts import CohortKey
from cutline.policy.fields import Name
from cutline.policy.live.decision import Calibration
from cutline.policy.months import format_month, parse_month
from cutline.policy.scorecard.settings import Scorecard
from cutline.store.pages import Page, Paging, fetch_page
from cutline.store.tables import scorecards


class NamedScorecard(Scorecard):
    name: Name


def find(connection: sa.Connection, name: str) -> NamedScorecard | None:
    row = connection.execute(sa.select(scorecards).filter_by(name=name)).mappings().first()
    return _scorecard(row) if row else None


def get(connection: sa.Connection, name: str) -> NamedScorecard:
    card = find(connection, name)
    if card is None:
        raise not_found(name)
    return card


def not_found(name: str) -> NotFoundError:
    return NotFoundError(f"there is no scorecard named {name!r}")


def names(connection: sa.Connection) -> list[str]:
    return list(connection.scalars(sa.select(scorecards.c.name).order_by(scorecards.c.name)))


def active_names(connection: sa.Connection) -> list[str]:
    """Of the scorecards that are not archived."""
    query = sa.select(scorecards.c.name, scorecards.c.settings).order_by(scorecards.c.name)
    return [name for name, settings in connection.execute(query) if not settings.get("archived")]


def page(connection: sa.Connection, paging: Paging) -> Page[NamedScorecard]:
    return fetch_page(connection, sa.select(scorecards), [scorecards.c.name], paging, _scorecard)


def save(connection: sa.Connection, card: NamedScorecard) -> None:
    settings = card.model_dump(mode="json", exclude={"name"})
    update = scorecards.update().filter_by(name=card.name).values(settings=settings)
    if connection.execute(update).rowcount == 0:
        row = {"name": card.name, "settings": settings, "draw_key": secrets.token_hex(16)}
        connection.execute(scorecards.insert(), row)


def for_decisions(
    connection: sa.Connection,
) -> Iterator[tuple[str, NamedScorecard | None, Calibration | None, bytes]]:
    """Each name, with its settings, newest calibration and the key of its test share's draw."""
    for row in connection.execute(sa.select(scorecards)).mappings().all():
        calibration = Calibration(**row["calibration"]) if row["calibration"] else None
        card = None
        # One scorecard's damaged settings must not stop the others' decisions.
        with suppress(ValidationError):
            card = _scorecard(row)
        yield row["name"], card, calibration, (row["draw_key"] or "").encode()


def save_calibration(connection: sa.Connection, name: str, calibration: Calibration | None) -> bool:
    """Whether it differs from the one before."""
    old = connection.scalar(sa.select(scorecards.c.calibration).filter_by(name=name))
    connection.execute(scorecards.update().filter_by(name=name).values(calibration=calibration))
    return calibration != (Calibration(**old) if old else None)


def save_drift(connection: sa.Connection, name: str, drift: dict[str, float]) -> None:
    connection.execute(scorecards.update().filter_by(name=name).values(drift=drift))


def restated(connection: sa.Connection, name: str) -> set[CohortKey]:
    """The cohorts that have changed since the job last ran."""
    stored = connection.scalar(sa.select(scorecards.c.restated).filter_by(name=name))
    return {(parse_month(month), horizon) for month, horizon in stored or ()}


def save_restated(connection: sa.Connection, name: str, keys: set[CohortKey]) -> None:
    listed = [(format_month(month), horizon) for month, horizon in sorted(keys)]
    connection.execute(scorecards.update().filter_by(name=name).values(restated=listed))


def drift(connection: sa.Connection) -> dict[str, dict[str, float]]:
    rows = connection.execute(sa.select(scorecards.c.name, scorecards.c.drift))
    return {name: gauges or {} for name, gauges in rows}


def _scorecard(row: sa.RowMapping) -> NamedScorecard:
    return NamedScorecard(name=row["name"], **row["settings"])
