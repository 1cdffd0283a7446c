"""Decisions that arrive while one commit is under way share the next."""

import asyncio
from time import monotonic
from typing import NamedTuple

from cutline import limits
from cutline.errors import BusyError, UnavailableError
from cutline.operations.decisions.commit import Entry, Result, commit_together, rehearse
from cutline.store.database import Database
from cutline.worker.backpressure import DatabaseThreads

_LARGEST_GROUP = 2_000


class _Waiter(NamedTuple):
    entry: Entry
    result: asyncio.Future[Result]
    since: float


class GroupCommit:
    def __init__(self, db: Database, timeout: float) -> None:
        self._db = db
        self._threads = DatabaseThreads("commit", timeout)
        self._waiting: list[_Waiter] = []
        self._flushing: asyncio.Task[None] | None = None
        self._rehearsing = asyncio.Lock()
        # Set when decisions have failed to be stored, until a probe finds that they can be.
        self.in_doubt = True

    def commit(self, entry: Entry) -> asyncio.Future[Result]:
        """Resolves once the entry is durable, or with the reason why it may not be."""
        if len(self._waiting) >= limits.QUEUED_DECISIONS:
            raise BusyError(f"{limits.QUEUED_DECISIONS:,} decisions are waiting to be stored")
        result: asyncio.Future[Result] = asyncio.get_running_loop().create_future()
        self._waiting.append(_Waiter(entry, result, monotonic()))
        if self._flushing is None:
            self._flushing = asyncio.create_task(self._flush())
        return result

    async def probe(self) -> None:
        """Commit no decisions, by the very path that decisions take.

        That needs no room on disk, so while in doubt it also rehearses some. It does not always,
        since they leave dead rows, and anyone may probe.
        """
        if isinstance(result := await self.commit(Entry([], "", None)), Exception):
            if isinstance(result, UnavailableError):
                raise result
            raise UnavailableError("the database refuses to store decisions") from result
        async with self._threads.time_limit(), self._rehearsing:
            if self.in_doubt:
                await self._threads.run(rehearse, self._db)
                self.in_doubt = False

    async def _flush(self) -> None:
        try:
            while self._waiting:
                group, self._waiting = (
                    self._waiting[:_LARGEST_GROUP],
                    self._waiting[_LARGEST_GROUP:],
                )
                for waiter, result in zip(group, await self._store(group), strict=True):
                    if not waiter.result.cancelled():
                        waiter.result.set_result(result)
        finally:
            self._flushing = None

    async def _store(self, group: list[_Waiter]) -> list[Result]:
        entries = [waiter.entry for waiter in group]
        try:
            async with self._threads.time_limit(already_waited=monotonic() - group[0].since):
                return await self._threads.run(commit_together, self._db, entries)
        except Exception as error:
            self.in_doubt = True
            return [error] * len(group)
