"""Transactions on Postgres that mean the same whatever the server's settings.

Nothing here outlives a transaction, so it all works through PgBouncer.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime
from hashlib import blake2b
from threading import Event, Thread
from typing import Any

import psycopg
import sqlalchemy as sa
from pydantic_core import to_json

from cutline.errors import CutlineError, InputError, NotGrantedError, UnavailableError
from cutline.store import postgres_hosts
from cutline.store.tables import decisions

# A writer that falls silent for this long is dropped by Postgres, and its locks with it.
_SILENCE_SECONDS = 30
_PULSE_SECONDS = 2

ON_STANDBY = "the database is a standby or is read-only, so nothing can be stored"

_READ_ONLY, _UNTRANSLATABLE, _NO_PRIVILEGE = "25006", "22P05", "42501"
_OUTAGES = {_READ_ONLY: ON_STANDBY, "53100": "the database's disk is full"}
# Marks in `connection.info`.
_UNREPLICATED, _STANDBY = "unreplicated", "standby"

# Compiling a query that counts the log by band takes Postgres nearly as long as running it.
_BEGIN = """
    SELECT current_setting('transaction_read_only') = 'on', set_config('jit', 'off', true),
        set_config('DateStyle', 'ISO', true), set_config('extra_float_digits', '3', true)
"""

# Wait for the disk even on a server set not to, and hear of a cancelled wait.
_BE_DURABLE = """
    SET LOCAL client_min_messages = warning;
    SELECT set_config('synchronous_commit', 'on', true)
    WHERE current_setting('synchronous_commit') = 'off'
"""

_BOUND_SILENCE = f"""
    SET LOCAL idle_in_transaction_session_timeout = '{_SILENCE_SECONDS}s';
    SET LOCAL tcp_user_timeout = '{_SILENCE_SECONDS}s'
"""

# A commit waits for the synchronous standby only if it wrote something. One that found its work
# already done may have seen a row that the standby lacks, so it writes a row lock, which blocks
# nobody, and waits for all that came before.
_WAIT_FOR_STANDBY = """
    SELECT FROM change_stamp WHERE txid_current_if_assigned() IS NULL FOR KEY SHARE
"""

# `_BE_DURABLE`, the insert and `_WAIT_FOR_STANDBY` as one statement, and so one round trip.
# Postgres logs the text of a statement that fails, but not its parameters. It also logs a repeated
# key, unless the conflict is provided for.
_COLUMNS = ", ".join(decisions.columns.keys())
_INSERT_DECISIONS = f"""
    WITH stored AS (
        INSERT INTO decisions ({_COLUMNS})
        SELECT {_COLUMNS} FROM json_populate_recordset(NULL::decisions, %s::json)
        ON CONFLICT DO NOTHING RETURNING 1
    )
    SELECT count(*),
        set_config('client_min_messages', 'warning', true),
        CASE WHEN current_setting('synchronous_commit') = 'off'
            THEN set_config('synchronous_commit', 'on', true) END,
        CASE WHEN count(*) = 0 THEN (SELECT id FROM change_stamp FOR KEY SHARE) END
    FROM stored
"""
_COPIED_AS: dict[type, str] = {
    sa.Text: "text",
    sa.Double: "float8",
    sa.Integer: "int4",
    sa.Boolean: "bool",
}


def create_engine(options: dict[str, Any], **pool: Any) -> sa.Engine:
    engine = sa.create_engine(
        "postgresql+psycopg://",
        connect_args=options | {"prepare_threshold": None},
        isolation_level="READ COMMITTED",
        **pool,
    )
    sa.event.listen(engine, "do_connect", lambda *given: postgres_hosts.connect(**given[-1]))
    sa.event.listen(engine, "connect", _listen_for_warnings)
    return engine


def _listen_for_warnings(driver: psycopg.Connection, record: sa.pool.ConnectionPoolEntry) -> None:
    info = record.info

    def note(notice: psycopg.errors.Diagnostic) -> None:
        # Cancelling the wait for a standby gives a warning, and the commit then reports success.
        if notice.source_function == "SyncRepWaitForLSN":
            info[_UNREPLICATED] = True

    driver.add_notice_handler(note)


def begin_reading(connection: sa.Connection) -> None:
    connection.info[_STANDBY] = connection.exec_driver_sql(_BEGIN).scalar()


def is_on_standby(connection: sa.Connection) -> bool:
    return not connection.invalidated and bool(connection.info.get(_STANDBY))


def begin_writing(connection: sa.Connection, lock: str | None) -> None:
    first = connection.exec_driver_sql(f"{_BEGIN}; {_BE_DURABLE}; {_BOUND_SILENCE}")
    connection.info[_STANDBY] = first.scalar()
    if is_on_standby(connection):
        raise UnavailableError(ON_STANDBY)
    if lock is not None:
        take_lock(connection, lock)


def take_lock(connection: sa.Connection, lock: str) -> None:
    number = int.from_bytes(blake2b(lock.encode(), digest_size=8).digest(), signed=True)
    connection.execute(sa.select(sa.func.pg_advisory_xact_lock(sa.cast(number, sa.BigInteger))))


def give_way_to_locks(connection: sa.Connection) -> None:
    connection.exec_driver_sql("SET LOCAL lock_timeout = '50ms'")


@contextmanager
def keeping_alive(connection: sa.Connection) -> Iterator[None]:
    """Tell a long refit from a replica that has vanished, by breaking the silence."""
    driver: Any = connection.connection.driver_connection
    done = Event()

    def pulse() -> None:
        # The transaction's owner meets the same error, and reports it.
        with suppress(psycopg.Error):
            while not done.wait(_PULSE_SECONDS):
                driver.execute("SELECT 1")

    thread = Thread(target=pulse, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def commit(connection: sa.Connection) -> None:
    connection.exec_driver_sql(_WAIT_FOR_STANDBY)
    connection.commit()
    _check_replicated(connection)


def commit_decisions(connection: sa.Connection, rows_as_json: str) -> int:
    """`insert_decisions` as a transaction of its own."""
    driver: Any = connection.connection.driver_connection
    with _driver_errors(connection):
        driver.autocommit = True
        try:
            inserted = _insert(driver, rows_as_json)
            driver.autocommit = False
        except psycopg.errors.SerializationFailure:
            # The server's own isolation level is stricter than the one that BEGIN asks for.
            driver.autocommit = False
            inserted = _insert(driver, rows_as_json)
            driver.commit()
    _check_replicated(connection)
    return inserted


def insert_decisions(connection: sa.Connection, rows_as_json: str) -> int:
    """Insert the decisions whose id and idempotency key are new, and count them."""
    with _driver_errors(connection):
        return _insert(connection.connection.driver_connection, rows_as_json)


def copy_decisions(connection: sa.Connection, rows: Sequence[Mapping[str, Any]]) -> bool:
    """False if a key has been used. For a batch, COPY costs Postgres half as much as an INSERT.

    It is binary, since Postgres logs the row at which a COPY of text stops.
    """
    driver: Any = connection.connection.driver_connection
    plain = [column for column in decisions.columns if type(column.type) in _COPIED_AS]
    names = [column.name for column in plain]
    columns = ", ".join(["id", "reason_codes", "decided_at", *names])
    statement = f"COPY decisions ({columns}) FROM STDIN (FORMAT BINARY)"
    with _driver_errors(connection):
        try:
            with driver.cursor() as cursor, cursor.copy(statement) as copy:
                # In binary, a UUID is its 16 bytes and JSON is its text.
                copy.set_types(
                    ["bytea", "bytea", "timestamptz", *(_COPIED_AS[type(c.type)] for c in plain)]
                )
                for row in rows:
                    id_, codes = bytes.fromhex(row["id"].replace("-", "")), row["reason_codes"]
                    time = datetime.fromisoformat(row["decided_at"])
                    copy.write_row((id_, to_json(codes), time, *map(row.get, names)))
        except psycopg.errors.UniqueViolation:
            return False
    return True


def _insert(driver: Any, rows_as_json: str) -> int:
    return int(driver.execute(_INSERT_DECISIONS, [rows_as_json]).fetchone()[0])


def _check_replicated(connection: sa.Connection) -> None:
    if connection.info.pop(_UNREPLICATED, False):
        raise UnavailableError("the database's standby has not confirmed the commit")


@contextmanager
def _driver_errors(connection: sa.Connection) -> Iterator[None]:
    """For statements that go round SQLAlchemy. The connection's state is unknown, so it goes."""
    try:
        yield
    except psycopg.Error as error:
        connection.invalidate()
        raise sa.exc.DBAPIError.instance(None, None, error, psycopg.Error) from error


def explained(error: BaseException) -> CutlineError | None:
    """The error as callers are told it, or None if it is a fault of Cutline's."""
    code = _code(error)
    if code == _UNTRANSLATABLE:
        return InputError(
            f"the database is not in UTF-8, and cannot hold {_character_in(error)}: leave it out"
        )
    if code == _NO_PRIVILEGE:
        return NotGrantedError(
            "this database role lacks a right on Cutline's tables: have their owner grant it "
            "SELECT, INSERT, UPDATE and DELETE on each, and USAGE on their sequences"
        )
    if _is_outage(error):
        return UnavailableError(_OUTAGES.get(code, "the database is unavailable"))
    return None


def _character_in(error: BaseException) -> str:
    """Postgres gives its bytes in hex, in whatever language it speaks."""
    words = str(getattr(error, "orig", "")).partition("\n")[0]
    found = bytes.fromhex("".join(re.findall(r"0x([0-9a-f]{2})", words))).decode(errors="ignore")
    return f"the character {found!r} (U+{ord(found):04X})" if len(found) == 1 else "this text"


def _code(error: BaseException | None) -> str:
    return getattr(getattr(error, "orig", None), "sqlstate", None) or ""


def is_lock_timeout(error: BaseException | None) -> bool:
    return _code(error) == "55P03"


def _is_outage(error: BaseException) -> bool:
    """Whether the database is at fault, and not what was sent to it."""
    code = _code(error)
    # 25P03, 25P04: time-outs. Class 54: a value too large to index.
    return code in (_READ_ONLY, "25P03", "25P04") or (
        isinstance(error, sa.exc.OperationalError | sa.exc.InterfaceError | sa.exc.TimeoutError)
        and not code.startswith("54")
    )
