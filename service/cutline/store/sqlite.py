"""Connections to SQLite."""

import sqlite3
import time
from typing import Any

import sqlalchemy as sa

from cutline.errors import ConflictError

_WAIT_SECONDS = 60
# The first with RETURNING.
_OLDEST_VERSION = (3, 35)


def create_engine(url: sa.URL, **pool: Any) -> sa.Engine:
    if sqlite3.sqlite_version_info < _OLDEST_VERSION:
        raise ConflictError(
            f"this Python has SQLite {sqlite3.sqlite_version}, and Cutline needs 3.35 or later: "
            "use a newer Python, or set CUTLINE_DATABASE_URL to a Postgres database"
        )
    arguments = {"timeout": _WAIT_SECONDS, "isolation_level": None}
    engine = sa.create_engine(url, connect_args=arguments, **pool)
    sa.event.listen(engine, "connect", _prepare)
    return engine


def _prepare(connection: sqlite3.Connection, _: object) -> None:
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA foreign_keys = ON")
    # Changing the journal mode does not wait for a lock, as other statements do.
    deadline = time.monotonic() + _WAIT_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.02)
