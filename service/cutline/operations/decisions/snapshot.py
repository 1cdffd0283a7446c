"""What a worker holds in memory, so that a decision needs no query: keys and live cutoffs."""

from dataclasses import dataclass

from cutline.errors import ConflictError
from cutline.operations.decisions.live_cutoffs import LiveCutoff, live_cutoffs
from cutline.operations.live import overrides
from cutline.store import cache_version, keys, scorecards
from cutline.store.database import Database
from cutline.store.keys import ApiKey


@dataclass(frozen=True)
class Snapshot:
    stamp: str
    keys: dict[str, ApiKey]
    live: dict[str, LiveCutoff | str]

    def live_cutoff(self, scorecard: str) -> LiveCutoff:
        if scorecard not in self.live:
            raise scorecards.not_found(scorecard)
        cutoff = self.live[scorecard]
        if isinstance(cutoff, str):
            raise ConflictError(cutoff)
        return cutoff


def refresh(db: Database, old: Snapshot | None) -> Snapshot:
    """Also ends expired overrides, so that they end on time whenever the job runs."""
    snapshot = _load(db, old)
    expired = [
        name
        for name, live in snapshot.live.items()
        if isinstance(live, LiveCutoff) and live.has_expired(db.now())
    ]
    for name in expired:
        overrides.expire(db, name)
    return _load(db, snapshot) if expired else snapshot


def _load(db: Database, old: Snapshot | None) -> Snapshot:
    with db.read() as connection:
        # Read first, so that a change made while the rest is read causes another load.
        current = cache_version.current(connection)
        if old is not None and old.stamp == current:
            return old
        live = live_cutoffs(connection)
        known = {h: key for h, key in keys.by_hash(connection).items() if not key.revoked_at}
    return Snapshot(current, known, live)
