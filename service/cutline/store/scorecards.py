"""Scorecards' settings, and what the job last worked out for each."""

import logging
import secrets
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import sqlalchemy as sa

from cutline.access import check_reach, no_such_scorecard
from cutline.errors import UnreadableError
from cutline.policy.book.cohorts import CohortKey
from cutline.policy.costs.basis import CostBasis
from cutline.policy.fields import Name
from cutline.policy.live.decision import Calibration
from cutline.policy.months import format_month, parse_month
from cutline.policy.scorecard.settings import Guardrails, Scorecard
from cutline.store import documents
from cutline.store.pages import Page, Paging, fetch_page, within_reach
from cutline.store.tables import audit, scorecards

log = logging.getLogger(__name__)

_SETTINGS = (scorecards.c.name, scorecards.c.settings)
# The basis of the costs may hold a whole tape's counts.
_ALL_BUT_COSTS = [column for column in scorecards.c if column is not scorecards.c.cost_basis]


class NamedScorecard(Scorecard):
    name: Name


def find(connection: sa.Connection, name: str) -> NamedScorecard | None:
    """The scorecard, or None if the name is free. A name out of the caller's reach is refused."""
    check_reach(name)
    row = connection.execute(sa.select(*_SETTINGS).filter_by(name=name)).mappings().first()
    return settings_in(row) if row else None


def get(connection: sa.Connection, name: str) -> NamedScorecard:
    card = find(connection, name)
    if card is None:
        raise no_such_scorecard(name)
    return card


def _visible(*columns: Any) -> sa.Select[*tuple[Any, ...]]:
    return within_reach(sa.select(*columns), scorecards.c.name)


def names(connection: sa.Connection) -> list[str]:
    return list(connection.scalars(_visible(scorecards.c.name).order_by(scorecards.c.name)))


def active_names(connection: sa.Connection) -> list[str]:
    """Of the scorecards that are not archived."""
    query = _visible(*_SETTINGS).order_by(scorecards.c.name)
    return [name for name, settings in connection.execute(query) if not _archived(settings)]


def _archived(settings: object) -> bool:
    return isinstance(settings, dict) and bool(settings.get("archived"))


def page(connection: sa.Connection, paging: Paging) -> Page[NamedScorecard]:
    """Leaves out any that this release cannot read. Asking for one by name gives the cause."""
    rows = fetch_page(connection, _visible(*_SETTINGS), [scorecards.c.name], paging, lambda r: r)
    cards = []
    for row in rows.items:
        try:
            cards.append(settings_in(row))
        except UnreadableError as error:
            log.warning("%s", error)
    return Page(items=cards, next=rows.next)


def save(connection: sa.Connection, card: NamedScorecard) -> None:
    """Stores the settings, and keeps any that only a newer release knows."""
    settings = card.model_dump(mode="json", exclude={"name"})
    if old := _stored_settings(connection, card.name):
        documents.keep_unknown_fields(Scorecard, old, settings)
        connection.execute(scorecards.update().filter_by(name=card.name).values(settings=settings))
    else:
        row = {"name": card.name, "settings": settings, "draw_key": secrets.token_hex(16)}
        connection.execute(scorecards.insert(), row)


def unknown_guardrails(connection: sa.Connection, name: str) -> list[str]:
    """The guardrails that a newer release has set, and this one does not know."""
    stored = _stored_settings(connection, name).get("guardrails", {})
    return [str(place[0]) for place in documents.unknown_fields(Guardrails, stored)]


def _stored_settings(connection: sa.Connection, name: str) -> dict[str, Any]:
    return connection.scalar(sa.select(scorecards.c.settings).filter_by(name=name)) or {}


def every_row(connection: sa.Connection) -> Sequence[sa.RowMapping]:
    """Every scorecard's row, whatever the caller's reach. Unparsed, so one cannot fail all."""
    return connection.execute(sa.select(*_ALL_BUT_COSTS)).mappings().all()


def settings_in(row: sa.RowMapping) -> NamedScorecard:
    name, stored = row["name"], row["settings"]
    named = stored | {"name": name} if isinstance(stored, dict) else stored
    return documents.read(NamedScorecard, named, f"the settings of {name}")


def calibration_in(row: sa.RowMapping) -> Calibration | None:
    if not row["calibration"]:
        return None
    return documents.read(Calibration, row["calibration"], f"the calibration of {row['name']}")


def save_calibration(connection: sa.Connection, name: str, calibration: Calibration | None) -> bool:
    """Stores the line that gives decisions their risk. Returns whether it changed."""
    old = connection.scalar(sa.select(scorecards.c.calibration).filter_by(name=name))
    connection.execute(scorecards.update().filter_by(name=name).values(calibration=calibration))
    return bool(old != (calibration and asdict(calibration)))


def cost_basis(connection: sa.Connection, card: NamedScorecard) -> CostBasis:
    """Where the costs came from: as last measured, or else given on the audit record's date."""
    if (basis := measured_basis(connection, card.name)) and (behind := basis.behind(card)):
        return behind
    changes = sa.select(audit.c.at, audit.c.details).filter_by(scorecard=card.name)
    changes = changes.where(audit.c.action.in_(["scorecard_created", "scorecard_changed"]))
    found = connection.execute(changes.order_by(audit.c.id.desc())).all()
    given = (at for at, said in found if "costs" in said.get("after", said.get("settings", {})))
    return CostBasis.given(card, next((f"{at:%Y-%m}" for at in given), None))


def measured_basis(connection: sa.Connection, name: str) -> CostBasis | None:
    """The basis as it was stored, before any cost was set by hand."""
    stored = connection.scalar(sa.select(scorecards.c.cost_basis).filter_by(name=name))
    return documents.read(CostBasis, stored, f"the basis of {name}'s costs") if stored else None


def costs_were_last_set_by_hand(connection: sa.Connection, name: str) -> bool:
    changes = sa.select(audit.c.action, audit.c.details).filter_by(scorecard=name)
    changes = changes.where(audit.c.action.in_(["scorecard_changed", "costs_renewed"]))
    found = connection.execute(changes.order_by(audit.c.id.desc())).all()
    last = next((action for action, details in found if "costs" in details["after"]), None)
    return last == "scorecard_changed"


def wrong_costs(connection: sa.Connection, name: str) -> set[str]:
    return set(connection.scalar(sa.select(scorecards.c.wrong_costs).filter_by(name=name)) or ())


def save_wrong_costs(connection: sa.Connection, name: str, digests: set[str]) -> None:
    connection.execute(scorecards.update().filter_by(name=name).values(wrong_costs=sorted(digests)))


def save_cost_basis(connection: sa.Connection, name: str, basis: CostBasis) -> None:
    connection.execute(scorecards.update().filter_by(name=name).values(cost_basis=basis))


def seen(connection: sa.Connection, name: str) -> dict[str, Any]:
    return connection.scalar(sa.select(scorecards.c.seen).filter_by(name=name)) or {}


def save_seen(connection: sa.Connection, name: str, seen: dict[str, Any]) -> None:
    connection.execute(scorecards.update().filter_by(name=name).values(seen=seen))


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
    rows = connection.execute(_visible(scorecards.c.name, scorecards.c.drift))
    return {name: gauges or {} for name, gauges in rows}
