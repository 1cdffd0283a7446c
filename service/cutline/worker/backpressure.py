"""Bounds on waiting: for the database, and in line for work."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, contextmanager
from contextvars import copy_context
from functools import partial
from typing import TypeVar, TypeVarTuple

from cutline.errors import BusyError, UnavailableError

Args = TypeVarTuple("Args")
Result = TypeVar("Result")


class DatabaseThreads:
    """A frozen database never returns, so the caller gives up and leaves the thread behind."""

    def __init__(self, name: str, timeout: float) -> None:
        self._timeout = timeout
        self._threads = ThreadPoolExecutor(max_workers=4, thread_name_prefix=name)

    def run(self, work: Callable[[*Args], Result], *args: *Args) -> Awaitable[Result]:
        # The context carries the request's reach.
        in_context = partial(copy_context().run, work, *args)
        return asyncio.get_running_loop().run_in_executor(self._threads, in_context)

    @asynccontextmanager
    async def time_limit(
        self, already_waited: float = 0, what: str = "the database did not answer"
    ) -> AsyncIterator[None]:
        try:
            async with asyncio.timeout(self._timeout - already_waited):
                yield
        except TimeoutError:
            raise UnavailableError(f"{what} within {self._timeout:g} seconds") from None


class Places:
    """So many requests may be in hand at once. The next is refused before its body is read."""

    def __init__(self, count: int, what: str) -> None:
        self._count, self._what, self._taken = count, what, 0

    @contextmanager
    def take(self) -> Iterator[None]:
        if self._taken >= self._count:
            raise BusyError(f"{self._count} {self._what} are already in hand: try again shortly")
        self._taken += 1
        try:
            yield
        finally:
            self._taken -= 1
