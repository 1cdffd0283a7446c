"""Connections and transactions."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from copy import copy
from datetime import UTC, datetime
from functools import partial
from typing import TypeAlias

import sqlalchemy as sa

from cutline.store import cache_version, dialects, postgres

Watch: TypeAlias = Callable[[sa.Connection], AbstractContextManager[object]]


class Database:
    """Also the source of the time, so that a test can step through months."""

    def __init__(self, url: str, now: Callable[[], datetime] | None = None) -> None:
        self.now = now or partial(datetime.now, UTC)
        self._engine = dialects.create_engine(url)
        self.address = dialects.address(url)
        self.file = dialects.file_of(self._engine)
        self._shared: sa.Connection | None = None
        self._watch: Watch = nullcontext

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def connect(self) -> Iterator[sa.Connection]:
        """A connection that has not been tested, for callers that retry on their own."""
        try:
            with self._engine.connect() as connection:
                try:
                    yield connection
                finally:
                    # Never pooled, so that the next transaction looks for the primary afresh.
                    if postgres.is_on_standby(connection):
                        connection.invalidate()
        except sa.exc.SQLAlchemyError as error:
            if explained := postgres.explained(error):
                raise explained from error
            raise

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        if self._shared:
            yield self._shared
            return
        with self.connect() as connection:
            _begin(connection, dialects.begin_reading)
            yield connection

    @contextmanager
    def write(self, lock: str | None = None) -> Iterator[sa.Connection]:
        """One transaction, committed if the block ends well."""
        if self._shared:
            yield self._shared
            return
        with self.connect() as connection:
            _begin(connection, partial(dialects.begin_writing, lock=lock))
            alive = dialects.keeping_alive(connection) if lock else nullcontext()
            with alive, self._watch(connection):
                yield connection
            cache_version.before_commit(connection)
            dialects.commit(connection)

    def watched(self, watch: Watch) -> "Database":
        """A database whose every write runs inside `watch`, which may raise to roll it back."""
        watched = copy(self)
        watched._watch = watch
        return watched

    @contextmanager
    def all_or_nothing(self, lock: str, *more: str) -> Iterator["Database"]:
        """A database whose every read and write joins one transaction, under these locks."""
        with self.write(lock) as connection:
            for each in more:
                dialects.take_lock(connection, each)
            joined = copy(self)
            joined._shared = connection
            yield joined


def _begin(connection: sa.Connection, first_statement: Callable[[sa.Connection], None]) -> None:
    """Reconnect once, since a pooled connection may date from before a database restart."""
    try:
        first_statement(connection)
    except sa.exc.DBAPIError as error:
        if not error.connection_invalidated:
            raise
        connection.rollback()
        first_statement(connection)


def outage_cause(error: BaseException) -> str:
    """The driver's own words, for operators. They may name hosts, so callers never see them."""
    cause = error.__cause__
    return str(getattr(cause, "orig", None) or cause or error).strip()
