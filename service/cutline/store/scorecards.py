"""Scorecards' settings, and what the job last worked out for each."""

import sqlalchemy as sa

from cutline.errors import NotFoundError
from cutline.policy.fields import Name
from cutline.policy.live.decision import Calibration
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


def page(connection: sa.Connection, paging: Paging) -> Page[NamedScorecard]:
    return fetch_page(connection, sa.select(scorecards), [scorecards.c.name], paging, _scorecard)


def save(connection: sa.Connection, card: NamedScorecard) -> None:
    settings = card.model_dump(mode="json", exclude={"name"})
    update = scorecards.update().filter_by(name=card.name).values(settings=settings)
    if connection.execute(update).rowcount == 0:
        connection.execute(scorecards.insert().values(name=card.name, settings=settings))


def calibrations(connection: sa.Connection) -> dict[str, Calibration | None]:
    rows = connection.execute(sa.select(scorecards.c.name, scorecards.c.calibration))
    return {name: Calibration(**stored) if stored else None for name, stored in rows}


def save_findings(
    connection: sa.Connection, name: str, calibration: Calibration | None, drift: dict[str, float]
) -> None:
    values = {"calibration": calibration, "drift": drift}
    connection.execute(scorecards.update().filter_by(name=name).values(values))


def drift(connection: sa.Connection) -> dict[str, dict[str, float]]:
    rows = connection.execute(sa.select(scorecards.c.name, scorecards.c.drift))
    return {name: gauges or {} for name, gauges in rows}


def _scorecard(row: sa.RowMapping) -> NamedScorecard:
    return NamedScorecard(name=row["name"], **row["settings"])
