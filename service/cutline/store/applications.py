"""What the decision log knows of loans, by their application ids."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

import sqlalchemy as sa

from cutline.store.tables import audit, decisions

# Each is a short statement of its own, so that a million ids hold nothing up.
_IDS_AT_ONCE = 10_000


class Booking(NamedTuple):
    decided_at: datetime
    score: float | None
    declined: bool


def bookings(
    connection: sa.Connection, scorecard: str, ids: Sequence[str]
) -> Iterator[Booking | None]:
    """For each id, its last accepted or referred decision, or else its last."""
    log = decisions.c
    query = sa.select(log.application_id, log.scorecard, log.decided_at, log.score, log.decision)
    # The scorecard is matched below, so that the planner has only the index of ids to choose.
    query = query.where(log.application_id.in_(sa.bindparam("ids", expanding=True)))
    query = query.order_by(log.application_id, log.id)
    for start in range(0, len(ids), _IDS_AT_ONCE):
        some, found = ids[start : start + _IDS_AT_ONCE], dict[str, Booking]()
        # No id holds NUL, which Postgres would refuse.
        rows = connection.execute(query, {"ids": [id for id in some if "\0" not in id]})
        for id, card, decided_at, score, decision in rows.all():
            declined = decision == "decline"
            if card == scorecard and not (declined and id in found and not found[id].declined):
                found[id] = Booking(decided_at, score, declined)
        yield from map(found.get, some)


def pruned_before(connection: sa.Connection) -> datetime | None:
    """The time before which decisions have been deleted, if any have."""
    query = sa.select(audit.c.details).filter_by(scorecard=None, action="decisions_pruned")
    times = [datetime.fromisoformat(details["before"]) for details in connection.scalars(query)]
    return max(times, default=None)
