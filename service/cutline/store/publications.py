"""The append-only history of cutoffs: a series for each strategy, and `live`."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

import sqlalchemy as sa
from pydantic import Field

from cutline.policy.control.state import OVERRIDE as OVERRIDE
from cutline.policy.control.state import Advice, Kind
from cutline.policy.fields import Record, added
from cutline.policy.fitting.evidence import Evidence
from cutline.policy.live.decision import Terms
from cutline.policy.months import parse_month
from cutline.policy.scorecard.bands import Cutoff
from cutline.stats.types import CutoffStatus
from cutline.store import documents
from cutline.store.pages import Page, Paging, fetch_page
from cutline.store.tables import publications

LIVE = "live"

_ORDER = (publications.c.effective_month, publications.c.id)


class Publication(Record):
    id: int
    scorecard: str
    strategy: str
    effective_month: str
    cutoff: float | None
    status: CutoffStatus
    level: int | None
    reason: str
    published_at: datetime
    published_by: str
    backfilled: bool = Field(description="Published after the end of its effective month.")
    follows: str | None = Field(description="For `live`: a strategy's name, or `override`.")
    source_id: int | None = Field(description="The publication that it puts in force, or restores.")
    expires_at: datetime | None
    terms: Terms | None = Field(description="For `live`: all else that shapes a decision.")
    evidence: Evidence
    requested_by: str | None = Field(
        description="Who asked for an override or adoption. `published_by` may have approved it."
    )
    grade: str | None = added("The cutoff as a grade, where the scores are grades.")
    kind: Kind | None = Field(description="For `live`: what caused it. Old rows may have null.")
    saving_per_year: float | None = Field(description="For `live`: its worth, as priced then.")
    set_by_id: int | None = Field(
        description="For `live`: the publication that last changed the cutoff or overrode it."
    )

    @property
    def as_cutoff(self) -> Cutoff:
        return Cutoff(self.cutoff, self.level, self.grade)


def add(connection: sa.Connection, cutoff: Cutoff, **columns: Any) -> Publication:
    if columns["strategy"] == LIVE:
        # Its successor would drop the terms that this release does not know.
        query = sa.select(publications).filter_by(scorecard=columns["scorecard"], strategy=LIVE)
        if row := _newest_row(connection, query):
            _whole_terms(row)
    insert = publications.insert().returning(publications)
    values = {"cutoff": cutoff.score, "level": cutoff.level, "grade": cutoff.grade, **columns}
    return _publication(connection.execute(insert, values).mappings().one())


def find(connection: sa.Connection, scorecard: str, publication_id: int) -> Publication | None:
    query = sa.select(publications).filter_by(scorecard=scorecard, id=publication_id)
    return _newest(connection, query)


def current(
    connection: sa.Connection,
    scorecard: str,
    strategy: str,
    *,
    published_by: datetime | None = None,
    effective_by: str | None = None,
) -> Publication | None:
    query = sa.select(publications).filter_by(scorecard=scorecard, strategy=strategy)
    if published_by is not None:
        query = query.where(publications.c.published_at <= published_by)
    if effective_by is not None:
        query = query.where(publications.c.effective_month <= effective_by)
    return _newest(connection, query)


def series(connection: sa.Connection, scorecard: str, strategy: str) -> list[Publication]:
    query = sa.select(publications).filter_by(scorecard=scorecard, strategy=strategy)
    return [_publication(row) for row in connection.execute(query.order_by(*_ORDER)).mappings()]


def last_id(connection: sa.Connection, scorecard: str) -> int:
    newest = sa.select(sa.func.max(publications.c.id)).filter_by(scorecard=scorecard)
    return connection.scalar(newest) or 0


def live_outline(connection: sa.Connection, scorecard: str) -> Sequence[sa.RowMapping]:
    """The live series, oldest first, without its evidence and terms."""
    columns = [column for column in publications.c if column.name not in ("evidence", "terms")]
    query = sa.select(*columns).filter_by(scorecard=scorecard, strategy=LIVE)
    return connection.execute(query.order_by(*_ORDER)).mappings().all()


def advice(connection: sa.Connection, scorecard: str, *strategies: str) -> dict[int, Advice]:
    """These strategies' publications by id, oldest first, without their evidence."""
    c = publications.c
    cohort = c.evidence[("fit", "month")].as_string()
    columns = (c.id, c.strategy, c.cutoff, cohort, c.effective_month, c.published_by, c.source_id)
    query = sa.select(*columns).where(c.scorecard == scorecard, c.strategy.in_(strategies))
    return {
        id_: Advice(id_, strategy, cutoff, cohort, parse_month(month), by, restores)
        for id_, strategy, cutoff, cohort, month, by, restores in connection.execute(
            query.order_by(c.id)
        )
    }


def setters(connection: sa.Connection, scorecard: str) -> dict[int, int]:
    """The `set_by_id` of each live publication, worked out for rows that an old release wrote."""
    found: dict[int, int] = {}
    before: sa.RowMapping | None = None
    for row in live_outline(connection, scorecard):
        if before and not row["kind"] and _keeps(before, row):
            found[row["id"]] = found[before["id"]]
        else:
            found[row["id"]] = row["set_by_id"] or row["id"]
        before = row
    return found


def _keeps(before: sa.RowMapping, row: sa.RowMapping) -> bool:
    """Whether a row has the cutoff of the one before, and is no new override."""
    has_expired = before["expires_at"] and before["expires_at"] <= row["published_at"]
    asked = ("follows", "source_id", "requested_by", "expires_at")
    is_repeat = has_expired or all(before[name] == row[name] for name in asked)
    return before["cutoff"] == row["cutoff"] and bool(row["follows"] != OVERRIDE or is_repeat)


def every_live(connection: sa.Connection) -> dict[str, sa.RowMapping]:
    """Each scorecard's live row, not yet parsed, so that one cannot fail the others."""
    newest = sa.select(sa.func.max(publications.c.id)).filter_by(strategy=LIVE)
    query = sa.select(publications).where(
        publications.c.id.in_(newest.group_by(publications.c.scorecard))
    )
    return {row["scorecard"]: row for row in connection.execute(query).mappings()}


def to_decide_by(row: sa.RowMapping) -> Publication:
    """Refuses terms that this release does not know, and reads only the evidence's fitted line."""
    _whole_terms(row)
    evidence = row["evidence"]
    if isinstance(evidence, dict):
        evidence = {name: evidence.get(name) for name in ("fit", "conversion", "horizon_months")}
    return _publication({**row, "evidence": evidence})


def series_names(connection: sa.Connection, scorecard: str) -> list[str]:
    """Includes custom strategies that have since been removed."""
    query = sa.select(publications.c.strategy).filter_by(scorecard=scorecard).distinct()
    return sorted(connection.scalars(query))


def page(
    connection: sa.Connection,
    scorecard: str,
    paging: Paging,
    *,
    strategy: str | None = None,
    first: str | None = None,
    last: str | None = None,
) -> Page[Publication]:
    query = sa.select(publications).filter_by(scorecard=scorecard)
    if strategy is not None:
        query = query.filter_by(strategy=strategy)
    if first is not None:
        query = query.where(publications.c.effective_month >= first)
    if last is not None:
        query = query.where(publications.c.effective_month <= last)
    return fetch_page(connection, query, _ORDER, paging, _publication)


def _newest(connection: sa.Connection, query: sa.Select[*tuple[Any, ...]]) -> Publication | None:
    row = _newest_row(connection, query)
    return _publication(row) if row else None


def _newest_row(
    connection: sa.Connection, query: sa.Select[*tuple[Any, ...]]
) -> sa.RowMapping | None:
    query = query.order_by(*(column.desc() for column in _ORDER)).limit(1)
    return connection.execute(query).mappings().first()


def _whole_terms(row: sa.RowMapping) -> None:
    if row["terms"] is not None:
        documents.read_whole(Terms, row["terms"], f"the terms that {row['scorecard']} decides by")


def _publication(row: Mapping[Any, Any]) -> Publication:
    fields = {**row, "status": Cutoff(row["cutoff"], None).status}
    if row["kind"]:
        fields["set_by_id"] = row["set_by_id"] or row["id"]
    return documents.read(Publication, fields, f"publication {row['id']} of {row['scorecard']}")
