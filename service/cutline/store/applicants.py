"""The decision log, counted by month and band."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from datetime import datetime
from typing import Any, TypeAlias

import numpy as np
import sqlalchemy as sa

from cutline.policy.book.applicants import Decided
from cutline.policy.months import Month, parse_month
from cutline.policy.scorecard.bands import Bands
from cutline.store.decisions import first_id_at as first_id_at
from cutline.store.tables import applicant_counts, decisions

# By month: applicants, accepted and tested, each a list by band.
Counts: TypeAlias = dict[str, list[list[int]]]


@dataclass(frozen=True)
class Progress:
    """Decisions before the time `settled_before` are counted for good, and the rest so far."""

    settled_before: str = "1970-01-01T00:00:00+00:00"
    settled: Counts = field(default_factory=dict)
    unsettled: Counts = field(default_factory=dict)
    edges: list[float] = field(default_factory=list)

    def by_month(self, bands: Bands) -> dict[Month, Decided]:
        """The counts by month. Empty if they were counted in other bands than these."""
        if self.edges != list(bands.edges):
            return {}
        both = added(self.settled, self.unsettled).items()
        return {parse_month(month): Decided(*np.array(rows, dtype=float)) for month, rows in both}


def added(one: Counts, other: Counts) -> Counts:
    return {m: np.add(one.get(m, 0), other.get(m, 0)).tolist() for m in sorted({*one, *other})}


def load(connection: sa.Connection, scorecard: str) -> Progress:
    row = connection.execute(sa.select(applicant_counts).filter_by(scorecard=scorecard)).first()
    return (
        Progress(row.settled_before, row.settled, row.unsettled, row.edges) if row else Progress()
    )


def save(connection: sa.Connection, scorecard: str, progress: Progress) -> None:
    connection.execute(applicant_counts.delete().filter_by(scorecard=scorecard))
    connection.execute(applicant_counts.insert(), {"scorecard": scorecard, **asdict(progress)})


def next_decision(connection: sa.Connection, scorecard: str, since: datetime) -> datetime | None:
    # Asked as a pair, or Postgres may walk through every other scorecard's decisions to find it.
    place = decisions.c.scorecard, decisions.c.id
    query = sa.select(decisions.c.decided_at).where(decisions.c.scorecard <= scorecard)
    query = query.where(sa.tuple_(*place) >= (scorecard, first_id_at(since)))
    query = query.order_by(*place).limit(1)
    time: datetime | None = connection.scalar(query)
    return time


def count(
    connection: sa.Connection, scorecard: str, bands: Bands, since: datetime, before: datetime
) -> list[list[int]]:
    """Each application at its first decision with a valid score."""
    earlier = decisions.alias()
    was_decided = sa.exists().where(
        earlier.c.application_id == decisions.c.application_id,
        earlier.c.application_id.is_not(None),
        earlier.c.id < decisions.c.id,
        # As an expression, so that no planner takes the scorecard's index over the application's.
        earlier.c.scorecard + "" == scorecard,
        earlier.c.score.between(bands.edges[0], bands.edges[-1]),
    )
    band = _band_of(range(len(bands)), bands).label("band")
    firsts = (
        sa.select(band, decisions.c.decision, decisions.c.test)
        # Not NOT EXISTS, which Postgres would answer by joining the whole log for every month.
        .where(decisions.c.scorecard == scorecard, was_decided.is_(False))
        .where(decisions.c.id >= first_id_at(since), decisions.c.id < first_id_at(before))
        .where(decisions.c.score.between(bands.edges[0], bands.edges[-1]))
        .subquery()
    )
    counts = np.zeros((3, len(bands)), dtype=int)
    query = sa.select(*firsts.c, sa.func.count().label("number")).group_by(*firsts.c)
    for row in connection.execute(query):
        counts[:, row.band] += row.number * np.array([1, row.decision == "accept", bool(row.test)])
    return list(counts.tolist())


def _band_of(among: Sequence[int], bands: Bands) -> sa.ColumnElement[Any]:
    """`Bands.index_of` in SQL, as a binary search."""
    if len(among) == 1:
        return sa.literal_column(str(among[0]))
    half = len(among) // 2
    edge, score = bands.edges[among[half]], decisions.c.score
    above = score >= edge if bands.sign > 0 else score > edge
    return sa.case((above, _band_of(among[half:], bands)), else_=_band_of(among[:half], bands))
