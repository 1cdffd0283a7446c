"""Counting the decision log, so that its applicants are known even once it is pruned."""

from datetime import datetime, timedelta

import sqlalchemy as sa

from cutline.operations.periods import span_of
from cutline.operations.transaction import Transaction, changing, reading
from cutline.store import applicants, scorecards
from cutline.store.applicants import Counts, Progress
from cutline.store.database import Database
from cutline.store.scorecards import NamedScorecard

# Far longer than a commit can take, or than replicas' clocks should differ.
_SETTLING = timedelta(hours=1)
_TICK = timedelta(microseconds=1)


def count_all(db: Database) -> None:
    with db.read() as connection:
        names = scorecards.names(connection)
    for name in names:
        count(db, name)


def count(db: Database, name: str) -> None:
    """Adds the decisions made since the last count to the stored applicants, holding no lock."""
    with reading(db, name) as tx:
        card, old = tx.card, applicants.load(tx.connection, name)
        since = datetime.fromisoformat(old.settled_before)
        settled = max(since, tx.now - _SETTLING)
        new = Progress(
            settled.isoformat(),
            applicants.added(old.settled, _between(tx.connection, card, since, settled)),
            _between(tx.connection, card, settled, tx.now + _TICK),
            list(card.band_edges),
        )
    with changing(db, name, "") as tx:
        # Otherwise another replica has counted meanwhile, or the bands have changed.
        if applicants.load(tx.connection, name) == old and tx.card.bands == card.bands:
            applicants.save(tx.connection, name, new)


def start_again(tx: Transaction, old: NamedScorecard) -> None:
    """Resets the count after a change of bands, or with new scores starts it from now."""
    ends = [(c.direction, c.band_edges[0], c.band_edges[-1], c.model) for c in (old, tx.card)]
    progress = Progress() if ends[0] == ends[1] else Progress(tx.now.isoformat())
    applicants.save(tx.connection, tx.name, progress)


def _between(
    connection: sa.Connection, card: NamedScorecard, since: datetime, before: datetime
) -> Counts:
    counts = {}
    while (first := applicants.next_decision(connection, card.name, since)) and first < before:
        month = f"{max(first, since):%Y-%m}"
        end = min(span_of(month)[1] + _TICK, before)
        counts[month] = applicants.count(connection, card.name, card.bands, since, end)
        if end == before:
            break
        since = end
    return counts
