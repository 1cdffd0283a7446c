"""Keeps a worker's snapshot of keys and live cutoffs fresh, and never serves a stale one."""

import asyncio
import logging
from contextlib import suppress
from time import monotonic

from cutline.access import check_reach
from cutline.errors import UnauthenticatedError, UnavailableError
from cutline.operations.decisions import snapshot
from cutline.operations.decisions.live_cutoffs import LiveCutoff
from cutline.operations.decisions.snapshot import Snapshot
from cutline.operations.keys import fingerprint
from cutline.operations.live import overrides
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
        self._expiry_threads = DatabaseThreads("expiry", timeout)
        self._expiring: dict[str, asyncio.Task[None]] = {}
        self._turn = asyncio.Lock()
        self._snapshot = Snapshot(stamp="", keys={}, live={})
        self._true_at = -_STALE_SECONDS

    async def key(self, secret: str) -> ApiKey:
        key_hash = fingerprint(secret)
        # A miss is checked against the database, so that a new key works at once.
        if monotonic() - self._true_at >= _STALE_SECONDS or key_hash not in self._snapshot.keys:
            await self.refresh()
        key = self._snapshot.keys.get(key_hash)
        if key is None:
            raise UnauthenticatedError("the API key is unknown or revoked")
        if key.expires_at and key.expires_at <= self._db.now():
            raise UnauthenticatedError(
                f"the API key expired at {key.expires_at:%Y-%m-%d %H:%M} UTC"
            )
        return key

    async def live_cutoff(self, scorecard: str) -> LiveCutoff:
        check_reach(scorecard)
        live = self._snapshot.live.get(scorecard)
        stale = monotonic() - self._true_at >= _STALE_SECONDS or self._snapshot.from_standby
        if stale or not isinstance(live, LiveCutoff):
            await self.refresh()
            live = self._snapshot.live_cutoff(scorecard)
        if not live.has_expired(self._db.now()):
            return live
        busy = f"{scorecard}'s override has expired, and other work on it did not let it end"
        async with self._expiry_threads.time_limit(what=busy):
            await asyncio.shield(self._end_override(scorecard))
        await self.refresh()
        return self._snapshot.unexpired_cutoff(scorecard, self._db.now())

    async def refresh(self) -> None:
        """Returns with all that was committed before the call. Concurrent callers share a read."""
        asked_at = monotonic()
        async with self._threads.time_limit(), self._turn:
            if self._true_at < asked_at:
                began_at = monotonic()
                self._snapshot = await self._threads.run(snapshot.load, self._db, self._snapshot)
                self._true_at = began_at

    async def catch_up(self) -> None:
        """`refresh`, for callers who do not depend on it."""
        with suppress(UnavailableError):
            await self.refresh()

    async def poll(self) -> None:
        while True:
            try:
                await self.catch_up()
                for scorecard in self._snapshot.expired(self._db.now()):
                    self._end_override(scorecard)
            except Exception:
                log.exception("keys and cutoffs could not be refreshed")
            await asyncio.sleep(_POLL_SECONDS)

    def _end_override(self, scorecard: str) -> asyncio.Task[None]:
        """It waits for the scorecard's lock, so only that scorecard's decisions may wait for it."""
        if scorecard not in self._expiring:
            self._expiring[scorecard] = asyncio.create_task(self._expire(scorecard))
        return self._expiring[scorecard]

    async def _expire(self, scorecard: str) -> None:
        try:
            with suppress(UnavailableError):
                await self._expiry_threads.run(overrides.expire, self._db, scorecard)
        except Exception:
            log.exception("an override could not end", extra={"fields": {"scorecard": scorecard}})
        finally:
            del self._expiring[scorecard]
