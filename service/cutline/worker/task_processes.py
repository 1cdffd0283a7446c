"""Heavy work runs in other processes, at low priority, so that decisions never wait for it."""

import asyncio
import gc
import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from functools import cache, partial
from importlib import import_module
from multiprocessing.connection import Connection
from threading import Thread
from typing import TypeVar, TypeVarTuple

from cutline.access import Reach, reach
from cutline.errors import UnavailableError
from cutline.logs import configure_logging, request_id
from cutline.settings import Settings
from cutline.store.database import Database
from cutline.worker.backpressure import Places

Args = TypeVarTuple("Args")
Result = TypeVar("Result")

# Ctrl-C and service managers signal every process, and the server decides when its tasks end.
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)


class TaskProcesses:
    """Each process starts when it is first needed, and one that dies fails only its own work."""

    def __init__(self, settings: Settings, count: int, places: Places, *, niceness: int) -> None:
        self.places = places
        self._settings, self._niceness = settings, niceness
        # The processes end when this pipe closes, whether the server stops or is killed.
        self._their_end, self._our_end = multiprocessing.Pipe(duplex=False)
        self._warming: asyncio.Task[None] | None = None
        self._every: set[ProcessPoolExecutor] = set()
        # Last in, first out, so that a light load keeps to the process that is already running.
        self._idle: asyncio.LifoQueue[ProcessPoolExecutor | None] = asyncio.LifoQueue()
        for _ in range(count):
            self._idle.put_nowait(None)

    async def run(self, work: Callable[[Database, *Args], Result], *args: *Args) -> Result:
        """Call a module-level function with a database. A request first takes one of `places`."""
        call = partial(
            _call, self._settings.database_url, request_id.get(), reach.get(), work, args
        )
        process, loop = await self._idle.get(), asyncio.get_running_loop()
        try:
            process, running = self._submit(process, call)
        except BaseException:
            self._idle.put_nowait(None)
            raise

        def release(_: object) -> None:
            with suppress(RuntimeError):  # The loop has closed.
                loop.call_soon_threadsafe(self._idle.put_nowait, process)

        # Not when the caller stops waiting: the process is busy until the work ends.
        running.add_done_callback(release)
        try:
            return await asyncio.wrap_future(running)
        except BrokenProcessPool:
            raise UnavailableError(
                "the process doing this work was killed, perhaps for lack of memory: try again"
            ) from None

    async def queue(self, work: Callable[[Database, *Args], Result], *args: *Args) -> Result:
        """Take a place and `run`, for a request that does not hold one yet."""
        with self.places.take():
            return await self.run(work, *args)

    async def warm_up(self, module: str) -> None:
        """Have one process running, with the module imported. Only the first call starts one."""
        self._warming = self._warming or asyncio.create_task(self.run(_import, module))
        with suppress(UnavailableError):
            await asyncio.shield(self._warming)

    def close(self) -> None:
        """Work in hand is abandoned, and its transaction rolls back."""
        self._our_end.close()
        for process in self._every:
            process.shutdown(cancel_futures=True)
        self._their_end.close()

    def _submit(
        self, process: ProcessPoolExecutor | None, call: Callable[[], Result]
    ) -> tuple[ProcessPoolExecutor, Future[Result]]:
        if process is not None:
            try:
                return process, process.submit(call)
            except BrokenProcessPool:
                self._every.remove(process)
        # Spawned, since a fork would copy the server's threads and connections mid-use.
        process = ProcessPoolExecutor(
            1,
            multiprocessing.get_context("spawn"),
            initializer=_prepare,
            initargs=(self._settings.log_level, self._niceness, self._their_end),
        )
        self._every.add(process)
        with _stop_signals_held():
            return process, process.submit(call)


@contextmanager
def _stop_signals_held() -> Iterator[None]:
    """A new process inherits this, and so is safe from them in the second that it takes to load."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _prepare(log_level: str, niceness: int, lifeline: Connection) -> None:
    configure_logging(log_level)
    # Until the first call's imports are done. Collecting would add a fifth to their time.
    gc.disable()
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(niceness)
    if sys.platform == "linux":
        # Or each time that it woke, it could take the core from the server.
        with suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))
    Thread(target=_exit_with_server, args=(lifeline,), daemon=True).start()


def _exit_with_server(lifeline: Connection) -> None:
    with suppress(EOFError, OSError):
        lifeline.recv_bytes()
    os._exit(0)


def _import(_: Database, module: str) -> None:
    import_module(module)


_database = cache(Database)


def _call(
    url: str,
    request: str | None,
    names: Reach,
    work: Callable[[Database, *Args], Result],
    args: tuple[*Args],
) -> Result:
    if not gc.isenabled():
        gc.freeze()
        gc.enable()
    request_id.set(request)
    reach.set(names)
    return work(_database(url), *args)
