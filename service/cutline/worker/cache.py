"""Keeps a worker's snapshot of keys and live cutoffs fresh, and never serves a stale one."""

import asyncio
import logging
from contextlib import suppress
from time import monotonic

from cutline.errors import UnavailableError
from cutline.operations.decisions import snapshot
from cutline.operations.decisions.live_cutoffs import LiveCutoff
from cutline.operations.decisions.snapshot import Snapshot
from cutline.operations.keys import fingerprint
from cutline.store.database import Database
from cutline.store.keys import ApiKey
from cutline.worker.backpressure import DatabaseThreads

_POLL_SECONDS = 0.25
_STALE_SECONDS = 1.0

log = logging.getLogger(__name__)


class Cache:
    def __init__(self, db: Database, timeout: float) -> None:
        self._db = db
        self._threads = DatabaseThreads("snapshot", timeout)
        self._turn = asyncio.Lock()
        self._snapshot = Snapshot(stamp="", keys={}, live={})
        self._true_at = -_STALE_SECONDS

    async def key(self, secret: str) -> ApiKey | None:
        key_hash = fingerprint(secret)
        # A miss is checked against the database, so that a new key works at once.
        if monotonic() - self._true_at >= _STALE_SECONDS or key_hash not in self._snapshot.keys:
            await self.refresh()
        return self._snapshot.keys.get(key_hash)

    async def live_cutoff(self, scorecard: str) -> LiveCutoff:
        live = self._snapshot.live.get(scorecard)
        stale = monotonic() - self._true_at >= _STALE_SECONDS
        if not isinstance(live, LiveCutoff) or stale or live.has_expired(self._db.now()):
            await self.refresh()
        return self._snapshot.live_cutoff(scorecard)

    async def refresh(self) -> None:
        """Returns with all that was committed before the call. Concurrent callers share a read."""
        asked_at = monotonic()
        async with self._threads.time_limit(), self._turn:
            if self._true_at < asked_at:
                began_at = monotonic()
                self._snapshot = await self._threads.run(snapshot.refresh, self._db, self._snapshot)
                self._true_at = began_at

    async def catch_up(self) -> None:
        """`refresh`, for callers who do not depend on it."""
        with suppress(UnavailableError):
            await self.refresh()

    async def poll(self) -> None:
        while True:
            try:
                await self.catch_up()
            except Exception:
                log.exception("keys and cutoffs could not be refreshed")
            await asyncio.sleep(_POLL_SECONDS)
