"""What the decision log knows of loans, by their application ids."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np
import sqlalchemy as sa
from pydantic_core import to_json

from cutline.policy.months import month_of
from cutline.stats.types import Floats, Mask
from cutline.store.tables import audit, decisions

# Enough that Postgres joins them to the log in one pass, where that beats looking each one up.
_IDS_AT_ONCE = 500_000
# One text in and one out, since a million rows would cost Python more than the join costs Postgres.
# The scorecard stays out of the join: stale statistics could make a new one's rows an outer loop.
_JOIN = sa.text("""
    SELECT string_agg(
               concat_ws(',', place - 1, date_part('epoch', decided_at), coalesce(score, 'NaN'),
                         (decision = 'decline')::int),
               ',' ORDER BY id
           ) FILTER (WHERE scorecard = :scorecard)
    FROM unnest(string_to_array(:ids, chr(10))) WITH ORDINALITY AS wanted (application_id, place)
    JOIN decisions USING (application_id)
""")


def bookings(
    connection: sa.Connection, scorecard: str, ids: Sequence[str]
) -> tuple[Floats, Floats, Mask]:
    """The month, score and decline of each id's last accepted or referred decision, else its last.

    The month is NaN for an id that is not there.
    """
    find = _in_sqlite if connection.dialect.name == "sqlite" else _in_postgres
    found = np.full((len(ids), 3), np.nan)
    for start in range(0, len(ids), _IDS_AT_ONCE):
        rows = find(connection, scorecard, ids[start : start + _IDS_AT_ONCE]).reshape(-1, 4)
        # Declines go first, and a later row overwrites an earlier one.
        rows = rows[np.argsort(-rows[:, 3], kind="stable")]
        found[start + rows[:, 0].astype(np.int64)] = rows[:, 1:]
    seconds, score, declined = found.T
    times = np.nan_to_num(seconds).astype(np.int64).astype("datetime64[s]")
    month = month_of(1970, 1) + times.astype("datetime64[M]").astype(np.int64)
    return np.where(np.isnan(seconds), np.nan, month), score, declined == 1


def _in_postgres(connection: sa.Connection, scorecard: str, ids: Sequence[str]) -> Floats:
    """For each decision, oldest first: its id's place, its time, its score, and 1 for a decline."""
    # No id in the log has a control character.
    lines = "\n".join("" if "\n" in id or "\0" in id else id for id in ids)
    figures = connection.scalar(_JOIN, {"scorecard": scorecard, "ids": lines})
    return np.fromstring(figures, sep=",") if figures else np.empty(0)


def _in_sqlite(connection: sa.Connection, scorecard: str, ids: Sequence[str]) -> Floats:
    log, places = decisions.c, {id: place for place, id in enumerate(ids)}
    wanted = sa.func.json_each(to_json(ids).decode()).table_valued("value")
    query = sa.select(log.application_id, log.scorecard, log.decided_at, log.score, log.decision)
    query = query.where(log.application_id.in_(sa.select(wanted.c.value))).order_by(log.id)
    rows = [
        (places[id], decided_at.timestamp(), score, decision == "decline")
        for id, card, decided_at, score, decision in connection.execute(query)
        if card == scorecard and id in places
    ]
    return np.array(rows, dtype=float)


def pruned_before(connection: sa.Connection) -> datetime | None:
    """The time before which decisions have been deleted, if any have."""
    query = sa.select(audit.c.details).filter_by(scorecard=None, action="decisions_pruned")
    times = [datetime.fromisoformat(details["before"]) for details in connection.scalars(query)]
    return max(times, default=None)
