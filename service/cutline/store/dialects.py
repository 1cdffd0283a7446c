"""Where Postgres and SQLite part ways."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from datetime import datetime
from pathlib import Path
from typing import Any, TypeAlias
from urllib.parse import unquote, urlsplit

import sqlalchemy as sa
from pydantic_core import from_json, to_json
from sqlalchemy.dialects.sqlite import insert as sqlite_insert

from cutline.errors import InputError
from cutline.store import postgres, postgres_grants, postgres_schemas, postgres_urls, sqlite
from cutline.store.tables import decisions

# `decided_at` is RFC 3339 text, as in the answer. A column that is left out is null.
DecisionRows: TypeAlias = Sequence[Mapping[str, Any]]

_DECISION_COLUMNS = decisions.columns.keys()


def create_engine(database_url: str) -> sa.Engine:
    options: dict[str, Any] = {
        "json_serializer": _json_text,
        "json_deserializer": from_json,
        "hide_parameters": True,
        "pool_size": 5,
        "max_overflow": 10,
        "pool_timeout": 10,
    }
    if postgres_urls.SCHEME.match(database_url):
        return postgres.create_engine(postgres_urls.connection_options(database_url), **options)
    if database_url.startswith("sqlite:///"):
        url = sa.make_url(database_url)
        if url.database not in (None, "", ":memory:"):
            return sqlite.create_engine(url, **options)
    raise InputError(
        "CUTLINE_DATABASE_URL must be postgresql://USER:PASSWORD@HOST/DATABASE or sqlite:///FILE"
    )


def address(database_url: str) -> str:
    """The URL, fit to print."""
    if postgres_urls.SCHEME.match(database_url):
        return postgres_urls.address(database_url)
    return database_url.partition("?")[0]


def file_of(engine: sa.Engine) -> Path | None:
    """SQLite's file, which connecting would create. None for Postgres."""
    name = engine.url.database
    if engine.dialect.name != "sqlite" or not name:
        return None
    return Path(unquote(urlsplit(name).path) if "uri" in engine.url.query else name)


def _json_text(value: object) -> str:
    return to_json(value, inf_nan_mode="null").decode()


def _is_sqlite(connection: sa.Connection) -> bool:
    return connection.dialect.name == "sqlite"


def begin_reading(connection: sa.Connection) -> None:
    if not _is_sqlite(connection):
        postgres.begin_reading(connection)


def begin_writing(connection: sa.Connection, lock: str | None) -> None:
    """Begins a write. Writers that name the same lock take turns, across replicas."""
    if _is_sqlite(connection):
        connection.exec_driver_sql("BEGIN IMMEDIATE")
    else:
        postgres.begin_writing(connection, lock)


def take_lock(connection: sa.Connection, lock: str) -> None:
    """Takes one more lock, in a transaction that has begun writing."""
    if not _is_sqlite(connection):
        postgres.take_lock(connection, lock)


def give_way_to_locks(connection: sa.Connection) -> None:
    """From here on, the transaction fails rather than wait long for a lock."""
    if not _is_sqlite(connection):
        postgres.give_way_to_locks(connection)


def enter_own_schema(connection: sa.Connection) -> None:
    """From here on, the transaction sees no table outside Cutline's schema."""
    if not _is_sqlite(connection):
        postgres_schemas.enter(connection)


def check_encoding(connection: sa.Connection) -> None:
    if not _is_sqlite(connection):
        postgres_schemas.check_encoding(connection)


def extending_grants(connection: sa.Connection) -> AbstractContextManager[None]:
    if _is_sqlite(connection):
        return nullcontext()
    return postgres_grants.extended_to_new_tables(connection)


def keeping_alive(connection: sa.Connection) -> AbstractContextManager[None]:
    return nullcontext() if _is_sqlite(connection) else postgres.keeping_alive(connection)


def commit(connection: sa.Connection) -> None:
    """Returns once what the transaction read is as durable as what it wrote."""
    if _is_sqlite(connection):
        connection.commit()
    else:
        postgres.commit(connection)


def commit_group(connection: sa.Connection, rows: DecisionRows) -> int:
    """Commit the decisions whose id and idempotency key are new, and count them."""
    if not _is_sqlite(connection):
        return postgres.commit_decisions(connection, _json_text(rows))
    begin_writing(connection, None)
    inserted = _insert_into_sqlite(connection, rows) if rows else 0
    connection.commit()
    return inserted


def insert_batch(connection: sa.Connection, rows: DecisionRows) -> bool:
    """Stores a batch. False, with nothing stored, if the idempotency key has been used."""
    with connection.begin_nested() as attempt:
        if _is_sqlite(connection):
            is_new = _insert_into_sqlite(connection, rows) == len(rows)
        else:
            # The first row claims the key, so that a replay is no error for Postgres to log.
            is_new = postgres.insert_decisions(connection, _json_text(rows[:1])) == 1
            is_new = is_new and postgres.copy_decisions(connection, rows[1:])
        if not is_new:
            attempt.rollback()
    return is_new


def rehearse(connection: sa.Connection, rows: DecisionRows) -> None:
    """Takes the room on disk that these decisions need, and stores none of them."""
    if _is_sqlite(connection):
        # SQLite would write nothing for rows that were rolled back.
        _insert_into_sqlite(connection, rows)
        connection.execute(decisions.delete().where(decisions.c.id.in_([r["id"] for r in rows])))
        return
    with connection.begin_nested() as attempt:
        postgres.insert_decisions(connection, _json_text(rows))
        attempt.rollback()


def _insert_into_sqlite(connection: sa.Connection, rows: DecisionRows) -> int:
    typed = [
        {name: row.get(name) for name in _DECISION_COLUMNS}
        | {"decided_at": datetime.fromisoformat(row["decided_at"])}
        for row in rows
    ]
    return connection.execute(sqlite_insert(decisions).on_conflict_do_nothing(), typed).rowcount
