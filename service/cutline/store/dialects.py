"""All that differs between Postgres and SQLite."""

import sqlite3
import time
from collections.abc import Mapping, Sequence
from datetime import datetime
from hashlib import blake2b
from typing import Any, TypeAlias

import psycopg
import sqlalchemy as sa
from pydantic_core import from_json, to_json
from sqlalchemy.dialects import sqlite

from cutline.errors import InputError
from cutline.store.tables import decisions

# `decided_at` is RFC 3339 text, as in the answer. A column that is left out is null.
DecisionRows: TypeAlias = Sequence[Mapping[str, Any]]

_DECISION_COLUMNS = decisions.columns.keys()
_SQLITE_WAIT_SECONDS = 60

# Without these, a server that vanishes leaves its connections hanging for a quarter of an hour.
_POSTGRES_DEFAULTS = {
    "connect_timeout": "5",
    "keepalives_idle": "5",
    "keepalives_interval": "2",
    "keepalives_count": "3",
    "tcp_user_timeout": "15000",
    "application_name": "cutline",
    "client_encoding": "utf8",
}

# Makes this transaction's commit durable even on a server set to synchronous_commit = off.
_BE_DURABLE = """
    SELECT CASE WHEN current_setting('synchronous_commit') = 'off'
                THEN set_config('synchronous_commit', 'on', true) = 'on' ELSE true END
"""

# One statement and one round trip for any number of rows.
_INSERT_DECISIONS = f"""
    INSERT INTO decisions
    SELECT * FROM json_populate_recordset(NULL::decisions, %s::json)
    WHERE ({_BE_DURABLE})
    ON CONFLICT DO NOTHING
"""


def create_engine(database_url: str) -> sa.Engine:
    try:
        url = sa.make_url(database_url)
    except (sa.exc.ArgumentError, ValueError):
        url = sa.URL.create("unreadable")
    options: dict[str, Any] = {
        "json_serializer": _json_text,
        "json_deserializer": from_json,
        "hide_parameters": True,
        "pool_size": 5,
        "max_overflow": 10,
        "pool_timeout": 10,
    }
    if url.drivername in ("postgres", "postgresql", "postgresql+psycopg"):
        url = url.set(drivername="postgresql+psycopg", query={**_POSTGRES_DEFAULTS, **url.query})
        # Prepared statements belong to a session, which PgBouncer does not keep.
        return sa.create_engine(url, connect_args={"prepare_threshold": None}, **options)
    if url.drivername == "sqlite" and url.database not in (None, "", ":memory:"):
        arguments = {"timeout": _SQLITE_WAIT_SECONDS, "isolation_level": None}
        engine = sa.create_engine(url, connect_args=arguments, **options)
        sa.event.listen(engine, "connect", _prepare_sqlite)
        return engine
    raise InputError(
        "CUTLINE_DATABASE_URL must be postgresql://USER:PASSWORD@HOST/DATABASE or sqlite:///FILE"
    )


def _json_text(value: object) -> str:
    return to_json(value, inf_nan_mode="null").decode()


def _prepare_sqlite(connection: sqlite3.Connection, _: object) -> None:
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA foreign_keys = ON")
    # Changing the journal mode does not wait for a lock, as other statements do.
    deadline = time.monotonic() + _SQLITE_WAIT_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.02)


def _is_sqlite(connection: sa.Connection) -> bool:
    return connection.dialect.name == "sqlite"


def begin_reading(connection: sa.Connection) -> None:
    connection.exec_driver_sql("SELECT 1")


def begin_writing(connection: sa.Connection, lock: str | None) -> None:
    """Writers that name the same lock take turns, across processes and replicas."""
    if _is_sqlite(connection):
        connection.exec_driver_sql("BEGIN IMMEDIATE")
        return
    connection.exec_driver_sql(_BE_DURABLE)
    if lock is not None:
        number = int.from_bytes(blake2b(lock.encode(), digest_size=8).digest(), signed=True)
        # Held by the transaction, not the session, so that it also works through PgBouncer.
        connection.execute(sa.select(sa.func.pg_advisory_xact_lock(sa.cast(number, sa.BigInteger))))


def commit_group(connection: sa.Connection, rows: DecisionRows) -> int:
    """Commit the decisions whose id and idempotency key are new, and count them."""
    if _is_sqlite(connection):
        begin_writing(connection, None)
        inserted = _insert_into_sqlite(connection, rows)
    else:
        connection.execution_options(isolation_level="AUTOCOMMIT")
        inserted = connection.exec_driver_sql(_INSERT_DECISIONS, (_json_text(rows),)).rowcount
    connection.commit()
    return inserted


def insert_batch(connection: sa.Connection, rows: DecisionRows) -> bool:
    """False if the idempotency key has been used, and the transaction must then be rolled back."""
    if _is_sqlite(connection):
        return _insert_into_sqlite(connection, rows) == len(rows)
    # At this size COPY takes half the time of an INSERT, which repays its extra round trips.
    columns = [name for name in _DECISION_COLUMNS if name != "reason_codes"]
    statement = f"COPY decisions (reason_codes, {', '.join(columns)}) FROM STDIN"
    driver: Any = connection.connection.driver_connection
    try:
        with driver.cursor() as cursor, cursor.copy(statement) as copy:
            for row in rows:
                copy.write_row([_json_text(row["reason_codes"]), *map(row.get, columns)])
    except psycopg.errors.UniqueViolation:
        return False
    except psycopg.Error as error:
        raise sa.exc.DBAPIError.instance(statement, None, error, psycopg.Error) from error
    return True


def _insert_into_sqlite(connection: sa.Connection, rows: DecisionRows) -> int:
    typed = [
        {name: row.get(name) for name in _DECISION_COLUMNS}
        | {"decided_at": datetime.fromisoformat(row["decided_at"])}
        for row in rows
    ]
    return connection.execute(sqlite.insert(decisions).on_conflict_do_nothing(), typed).rowcount


def is_outage(error: sa.exc.SQLAlchemyError) -> bool:
    """Whether the database is at fault, and not what was sent to it."""
    code = getattr(getattr(error, "orig", None), "sqlstate", None) or ""
    # 25006: a standby, as after a failover. Class 54: a value too large to index.
    return code == "25006" or (
        isinstance(error, sa.exc.OperationalError | sa.exc.InterfaceError | sa.exc.TimeoutError)
        and not code.startswith("54")
    )
