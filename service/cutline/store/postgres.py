"""Transactions on Postgres that mean the same whatever the server's settings.

Nothing here outlives a transaction, so it all works through PgBouncer.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from hashlib import blake2b
from threading import Event, Thread
from typing import Any

import psycopg
import sqlalchemy as sa
from psycopg import sql

from cutline.errors import UnavailableError

# A writer that falls silent for this long is dropped by Postgres, and its locks with it.
_SILENCE_SECONDS = 30
_PULSE_SECONDS = 2

ON_STANDBY = "the database is a standby or is read-only, so nothing can be stored"

_READ_ONLY = "25006"
# Marks in `connection.info`.
_UNREPLICATED, _STANDBY = "unreplicated", "standby"

_BEGIN = """
    SELECT current_setting('transaction_read_only') = 'on',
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

# One transaction and one round trip for any number of rows.
_INSERT_DECISIONS = (
    f"""SET TRANSACTION ISOLATION LEVEL READ COMMITTED; {_BE_DURABLE};
    INSERT INTO decisions SELECT * FROM json_populate_recordset(NULL::decisions, """,
    f") ON CONFLICT DO NOTHING; {_WAIT_FOR_STANDBY}",
)


def create_engine(options: dict[str, Any], **pool: Any) -> sa.Engine:
    engine = sa.create_engine(
        "postgresql+psycopg://",
        connect_args=options | {"prepare_threshold": None},
        isolation_level="READ COMMITTED",
        **pool,
    )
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
        number = int.from_bytes(blake2b(lock.encode(), digest_size=8).digest(), signed=True)
        connection.execute(sa.select(sa.func.pg_advisory_xact_lock(sa.cast(number, sa.BigInteger))))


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
    driver: Any = connection.connection.driver_connection
    before, after = _INSERT_DECISIONS
    statement = before.encode() + sql.Literal(rows_as_json).as_bytes(driver) + after.encode()
    with _driver_errors(connection):
        driver.autocommit = True
        cursor = driver.execute(statement)
        driver.autocommit = False
    _check_replicated(connection)
    return int(cursor.set_result(-2).rowcount)


def copy_decisions(
    connection: sa.Connection, columns: Sequence[str], rows: Iterable[Sequence[object]]
) -> bool:
    """For a batch, COPY takes half the time of an INSERT, which repays its extra round trips."""
    driver: Any = connection.connection.driver_connection
    statement = f"COPY decisions ({', '.join(columns)}) FROM STDIN"
    with _driver_errors(connection):
        try:
            with driver.cursor() as cursor, cursor.copy(statement) as copy:
                for row in rows:
                    copy.write_row(row)
        except psycopg.errors.UniqueViolation:
            return False
    return True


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


def outage_text(error: BaseException) -> str:
    return ON_STANDBY if _code(error) == _READ_ONLY else "the database is unavailable"


def _code(error: BaseException) -> str:
    return getattr(getattr(error, "orig", None), "sqlstate", None) or ""


def is_outage(error: BaseException) -> bool:
    """Whether the database is at fault, and not what was sent to it."""
    code = _code(error)
    # 25P03, 25P04: time-outs. Class 54: a value too large to index.
    return code in (_READ_ONLY, "25P03", "25P04") or (
        isinstance(error, sa.exc.OperationalError | sa.exc.InterfaceError | sa.exc.TimeoutError)
        and not code.startswith("54")
    )
