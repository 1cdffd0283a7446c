"""Heavy work runs in other processes, at low priority, so that decisions never wait for it."""

import asyncio
import multiprocessing
import os
import signal
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import cache, partial
from importlib import import_module
from threading import Thread
from typing import TypeVar, TypeVarTuple

from cutline import limits
from cutline.errors import UnavailableError
from cutline.logs import configure_logging, request_id
from cutline.settings import Settings
from cutline.store.database import Database
from cutline.worker.backpressure import Places

Args = TypeVarTuple("Args")
Result = TypeVar("Result")

_NICENESS = 15


class TaskProcesses:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._pool = self._new_pool()
        self.places = Places(limits.QUEUED_TASKS, "uploads, searches, refits or reports")

    async def run(self, work: Callable[[Database, *Args], Result], *args: *Args) -> Result:
        """Call a module-level function with a database. A request first takes one of `places`."""
        pool, url = self._pool, self._settings.database_url
        try:
            return await asyncio.wrap_future(
                pool.submit(partial(_call, url, request_id.get(), work, args))
            )
        except BrokenProcessPool:
            if self._pool is pool:
                self._pool = self._new_pool()
            raise UnavailableError(
                "the process doing this work was stopped, perhaps for lack of memory: try again"
            ) from None

    async def queue(self, work: Callable[[Database, *Args], Result], *args: *Args) -> Result:
        """Take a place and `run`, for a request that does not hold one yet."""
        with self.places.take():
            return await self.run(work, *args)

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)

    def _new_pool(self) -> ProcessPoolExecutor:
        # Spawned, since a fork would copy the server's threads and connections mid-use.
        pool = ProcessPoolExecutor(
            self._settings.task_processes,
            multiprocessing.get_context("spawn"),
            initializer=_prepare,
            initargs=(self._settings.log_level,),
        )
        pool.submit(_warm_up)
        return pool


def _prepare(log_level: str) -> None:
    configure_logging(log_level)
    # Ctrl-C reaches the whole process group, and the server decides when its tasks end.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    Thread(target=_exit_with_server, daemon=True).start()


def _exit_with_server() -> None:
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(1)


def _warm_up() -> None:
    import_module("cutline.worker.upload_tasks")


_database = cache(Database)


def _call(
    url: str, request: str | None, work: Callable[[Database, *Args], Result], args: tuple[*Args]
) -> Result:
    request_id.set(request)
    return work(_database(url), *args)
