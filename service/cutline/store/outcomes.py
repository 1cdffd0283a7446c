"""Every revision of every cohort."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
import sqlalchemy as sa
from pydantic import Field

from cutline.policy.book.cohorts import Cohort, CohortKey
from cutline.policy.fields import Record
from cutline.policy.months import format_month, parse_month
from cutline.policy.scorecard.bands import Bands
from cutline.store import outcome_checks
from cutline.store.pages import Page, Paging, fetch_page
from cutline.store.tables import outcomes

_COUNTS = ("goods", "bads", "mean_score", "applications")
_ORDER = (outcomes.c.month, outcomes.c.horizon_months, outcomes.c.revision)


class BandOutcome(Record):
    band_lower: float
    band_upper: float
    goods: float
    bads: float
    mean_score: float | None
    applications: float | None


class StoredCohort(Record):
    month: str
    horizon_months: int
    revision: int
    goods: float
    bads: float
    posted_at: datetime
    posted_by: str
    bands: list[BandOutcome]
    suspect: str | None = Field(description="Why it looks wrong, unless it has been confirmed.")
    withdrawn: str | None = Field(description="Why this revision took the cohort out of use.")

    @property
    def as_cohort(self) -> Cohort:
        counts = {name: [getattr(band, name) for band in self.bands] for name in _COUNTS}
        return _cohort(dict(self) | counts)


@dataclass(frozen=True)
class Selection:
    """Months are inclusive, and None leaves a filter out."""

    first: str | None = None
    last: str | None = None
    horizon_months: int | None = None


EVERYTHING = Selection()


def any_stored(connection: sa.Connection, scorecard: str, *, unchecked: bool = False) -> bool:
    """`unchecked` asks only of those stored by a release that did not check uploads."""
    query = sa.exists().where(outcomes.c.scorecard == scorecard)
    if unchecked:
        query = query.where(outcomes.c.from_loans.is_(None))
    return bool(connection.scalar(sa.select(query)))


def current(
    connection: sa.Connection, scorecard: str, selection: Selection = EVERYTHING
) -> list[Cohort]:
    query = _select(scorecard, selection, all_revisions=False).order_by(*_ORDER)
    return [_cohort(row) for row in connection.execute(query).mappings()]


def revisions(
    connection: sa.Connection, scorecard: str, selection: Selection
) -> dict[CohortKey, list[Cohort | None]]:
    """Each cohort's revisions from the first on, with None for a withdrawal."""
    query = _select(scorecard, selection, all_revisions=True).order_by(*_ORDER)
    found: dict[CohortKey, list[Cohort | None]] = {}
    for row in connection.execute(query).mappings():
        cohort = _cohort(row)
        found.setdefault(cohort.key, []).append(None if row["withdrawn"] else cohort)
    return found


def add(
    connection: sa.Connection,
    scorecard: str,
    cohorts: Sequence[Cohort],
    by: str,
    now: datetime,
    withdrawn: str | None = None,
) -> None:
    rows = [
        {
            "scorecard": scorecard,
            "month": format_month(cohort.month),
            "horizon_months": cohort.horizon_months,
            "revision": cohort.revision,
            "posted_at": now,
            "posted_by": by,
            "withdrawn": withdrawn,
            "from_loans": cohort.from_loans,
            **{name: getattr(cohort, name).tolist() for name in _COUNTS},
        }
        for cohort in cohorts
    ]
    connection.execute(outcomes.insert(), rows)


def page(
    connection: sa.Connection,
    scorecard: str,
    bands: Bands,
    selection: Selection,
    paging: Paging,
    *,
    all_revisions: bool = False,
) -> Page[StoredCohort]:
    doubts = outcome_checks.doubts(connection, scorecard)

    def convert(row: sa.RowMapping) -> StoredCohort:
        columns = zip(bands.edges[:-1], bands.edges[1:], *(row[n] for n in _COUNTS), strict=True)
        return StoredCohort(
            month=row["month"],
            horizon_months=row["horizon_months"],
            revision=row["revision"],
            goods=sum(row["goods"]),
            bads=sum(row["bads"]),
            posted_at=row["posted_at"],
            posted_by=row["posted_by"],
            suspect=doubts.get((parse_month(row["month"]), row["horizon_months"], row["revision"])),
            withdrawn=row["withdrawn"],
            bands=[
                BandOutcome(**dict(zip(BandOutcome.model_fields, band, strict=True)))
                for band in columns
            ],
        )

    query = _select(scorecard, selection, all_revisions=all_revisions)
    return fetch_page(connection, query, _ORDER, paging, convert)


def key_page(
    connection: sa.Connection, scorecard: str, selection: Selection, paging: Paging
) -> Page[tuple[str, int]]:
    """The month and horizon of each cohort, without its counts."""
    key = _ORDER[:2]
    query = _select(scorecard, selection, all_revisions=True).with_only_columns(*key).distinct()
    return fetch_page(connection, query, key, paging, lambda row: (row[key[0]], row[key[1]]))


def _select(
    scorecard: str, selection: Selection, *, all_revisions: bool
) -> sa.Select[*tuple[Any, ...]]:
    query = sa.select(outcomes).filter_by(scorecard=scorecard)
    if selection.first is not None:
        query = query.where(outcomes.c.month >= selection.first)
    if selection.last is not None:
        query = query.where(outcomes.c.month <= selection.last)
    if selection.horizon_months is not None:
        query = query.filter_by(horizon_months=selection.horizon_months)
    if all_revisions:
        return query
    later = outcomes.alias()
    same_cohort = (later.c[n] == outcomes.c[n] for n in ("scorecard", "month", "horizon_months"))
    is_replaced = sa.exists().where(*same_cohort, later.c.revision > outcomes.c.revision)
    return query.where(~is_replaced, outcomes.c.withdrawn.is_(None))


def _cohort(row: Mapping[Any, Any]) -> Cohort:
    counts = {name: np.array(row[name], dtype=float) for name in _COUNTS}
    month = parse_month(row["month"])
    return Cohort(
        month,
        row["horizon_months"],
        revision=row["revision"],
        from_loans=row.get("from_loans") is not False,
        **counts,
    )
