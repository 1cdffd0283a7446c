"""Connections and transactions."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import partial

import sqlalchemy as sa

from cutline.errors import UnavailableError
from cutline.store import dialects


class Database:
    """Also the source of the time, so that a test can step through months."""

    def __init__(self, url: str, now: Callable[[], datetime] | None = None) -> None:
        self.now = now or partial(datetime.now, UTC)
        self._engine = dialects.create_engine(url)

    @property
    def address(self) -> str:
        """The URL, fit to print."""
        return self._engine.url.set(query={}).render_as_string(hide_password=True)

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def connect(self) -> Iterator[sa.Connection]:
        """A connection that has not been tested, for callers that retry on their own."""
        try:
            with self._engine.connect() as connection:
                yield connection
        except sa.exc.SQLAlchemyError as error:
            if dialects.is_outage(error):
                raise UnavailableError("the database is unavailable") from error
            raise

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        with self.connect() as connection:
            _begin(connection, dialects.begin_reading)
            yield connection

    @contextmanager
    def write(self, lock: str | None = None) -> Iterator[sa.Connection]:
        """One transaction, committed if the block ends well."""
        with self.connect() as connection:
            _begin(connection, partial(dialects.begin_writing, lock=lock))
            yield connection
            connection.commit()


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
