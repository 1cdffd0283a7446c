"""What a worker holds in memory, so that a decision needs no query: keys and live cutoffs."""

from dataclasses import dataclass, replace
from datetime import datetime

from cutline.access import check_reach, no_such_scorecard, reaching
from cutline.errors import UnavailableError
from cutline.operations.decisions.live_cutoffs import LiveCutoff, Refusal, live_cutoffs
from cutline.store import cache_version, keys, postgres
from cutline.store.database import Database
from cutline.store.keys import ApiKey


@dataclass(frozen=True)
class Snapshot:
    stamp: str
    keys: dict[str, ApiKey]
    live: dict[str, LiveCutoff | Refusal]
    # A standby may lag, so its cutoffs decide nothing.
    from_standby: bool = False

    def live_cutoff(self, scorecard: str) -> LiveCutoff:
        check_reach(scorecard)
        if self.from_standby:
            raise UnavailableError(postgres.ON_STANDBY)
        if scorecard not in self.live:
            raise no_such_scorecard(scorecard)
        cutoff = self.live[scorecard]
        if not isinstance(cutoff, LiveCutoff):
            # A new one each time, or its traceback would grow with every request.
            raise type(cutoff)(*cutoff.args)
        return cutoff

    def unexpired_cutoff(self, scorecard: str, now: datetime) -> LiveCutoff:
        if (live := self.live_cutoff(scorecard)).has_expired(now):
            raise UnavailableError(f"{scorecard}'s override has expired, and has yet to be ended")
        return live

    def expired(self, now: datetime) -> list[str]:
        cutoffs = self.live.items()
        return [n for n, live in cutoffs if isinstance(live, LiveCutoff) and live.has_expired(now)]


def load(db: Database, old: Snapshot | None) -> Snapshot:
    """Reads every key and live cutoff, whatever the caller's reach. It takes no lock."""
    with reaching(None), db.read() as connection:
        from_standby = postgres.is_on_standby(connection)
        # Read first, so that a change made while the rest is read causes another load.
        current = cache_version.current(connection)
        if old is not None and old.stamp == current:
            return replace(old, from_standby=from_standby)
        live = live_cutoffs(connection)
        known = {h: key for h, key in keys.by_hash(connection).items() if not key.revoked_at}
    return Snapshot(current, known, live, from_standby)
