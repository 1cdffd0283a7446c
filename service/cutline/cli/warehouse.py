"""Running a lender's query on its own database. Only the command line does this."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import quote, quote_plus

import sqlalchemy as sa

from cutline import limits
from cutline.cli.terminal import progress
from cutline.errors import InputError, TooLargeError, UnavailableError

_BATCH = 20_000
# By dialect or by module, the package to install where its name is another.
_PACKAGES = {
    **dict.fromkeys(["duckdb", "duckdb_engine"], "duckdb-engine"),
    **{name: f"sqlalchemy-{name}" for name in ("bigquery", "redshift", "hana", "exasol")},
    "snowflake": "snowflake-sqlalchemy",
    "databricks": "databricks-sqlalchemy",
    "clickhouse": "clickhouse-sqlalchemy",
    "awsathena": "pyathena",
    "trino": "trino",
    "teradatasql": "teradatasqlalchemy",
    **dict.fromkeys(["db2", "ibm_db_sa"], "ibm-db-sa"),
    "psycopg2": "psycopg2-binary",
    "MySQLdb": "mysqlclient",
    "mysql": "mysql-connector-python",
}
_READ_ONLY = {
    **dict.fromkeys(["postgresql", "redshift", "oracle"], "SET TRANSACTION READ ONLY"),
    **dict.fromkeys(["mysql", "mariadb"], "SET SESSION TRANSACTION READ ONLY"),
    "sqlite": "PRAGMA query_only = ON",
}
_SECRET = re.compile("pass|pwd|secret|token|key|credential|odbc_connect", re.IGNORECASE)
_UNREADABLE = (
    "--source: write it as dialect://user:password@host/database, and percent-encode any @ or / in "
    "the password"
)


def save_rows(source: str, query: Path, target: Path) -> None:
    """Streams the query's rows to a CSV file, in a transaction that is never committed."""
    try:
        sql = query.read_text(encoding="utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise InputError(f"--query: {query} cannot be read as UTF-8 text: {error}") from None
    url = _url(source)
    with (
        _connection(url) as connection,
        target.open("w", encoding="utf-8", errors="replace", newline="") as file,
        progress("Running the query") as advance,
    ):
        writer, count = csv.writer(file, lineterminator="\n"), 0
        for rows in _batches(connection, sql):
            writer.writerows(_with_hex(rows))
            if (count := count + len(rows)) > limits.ROWS + 1 or file.tell() > limits.FILE_BYTES:
                raise TooLargeError(
                    f"the query gives more than {limits.ROWS:,} rows or {limits.FILE_BYTES:,} "
                    "bytes: group the loans, and give each group's count as weight"
                )
            advance(count - 1, None)


def _url(source: str) -> sa.URL:
    try:
        url = sa.make_url(re.sub("^postgres:", "postgresql:", source.strip()))
    except (sa.exc.ArgumentError, ValueError):
        # Not the parser's own words, which may quote the password.
        raise InputError(_UNREADABLE) from None
    if url.host and "@" in f"{url.host}{url.database}":
        raise InputError(_UNREADABLE)
    return url


@contextmanager
def _connection(url: sa.URL) -> Iterator[sa.Connection]:
    dialect = url.get_backend_name()
    is_file = dialect in ("sqlite", "duckdb") and not re.match(
        "(:memory:|md:|file:|$)", url.database or ""
    )
    if is_file and not Path(url.database or "").is_file():
        raise InputError(f"--source: there is no database at {url.database}")
    try:
        options = {"read_only": True} if is_file and dialect == "duckdb" else {}
        engine = sa.create_engine(url, connect_args=options, poolclass=sa.NullPool)
    except (sa.exc.NoSuchModuleError, ImportError) as error:
        lacking = (getattr(error, "name", None) or "").partition(".")[0]
        package = _PACKAGES.get(lacking or dialect, lacking)
        advice = f"pip install {package}" if package else "install its SQLAlchemy dialect"
        raise InputError(
            f"--source: no driver for {url.drivername} is installed: {advice}"
        ) from None
    except sa.exc.ArgumentError:
        raise InputError(_UNREADABLE) from None
    # Each driver has errors of its own, which need not be SQLAlchemy's.
    try:
        connection = engine.connect()
    except Exception as error:
        raise UnavailableError(f"--source cannot be reached: {_cause(error, url)}") from None
    with connection:
        if dialect in _READ_ONLY:
            connection.exec_driver_sql(_READ_ONLY[dialect])
        yield connection


def _batches(connection: sa.Connection, sql: str) -> Iterator[Sequence[Sequence[Any]]]:
    """The headings, and then the rows. With no parameters, no driver reads % or : as one."""
    options = {"stream_results": True, "max_row_buffer": _BATCH, "no_parameters": True}
    try:
        with connection.exec_driver_sql(sql, execution_options=options) as result:
            yield [list(result.keys())]
            yield from result.partitions(_BATCH)
    except Exception as error:
        is_lost = getattr(error, "connection_invalidated", False)
        kind = UnavailableError if is_lost else InputError
        raise kind(f"the query failed: {_cause(error, connection.engine.url)}") from None


def _with_hex(rows: Sequence[Sequence[Any]]) -> Sequence[Sequence[Any]]:
    """Binary ids as text."""
    binary = (bytes, bytearray, memoryview)
    if not any(isinstance(cell, binary) for row in rows[::50] for cell in row):
        return rows
    return [[cell.hex() if isinstance(cell, binary) else cell for cell in row] for row in rows]


def _cause(error: Exception, url: sa.URL) -> str:
    text = str(getattr(error, "orig", None) or error).strip()
    secrets = [
        v for name, values in url.normalized_query.items() if _SECRET.search(name) for v in values
    ]
    for secret in filter(None, [url.password, *secrets]):
        for spelling in (secret, quote(secret, safe=""), quote_plus(secret)):
            text = text.replace(spelling, "***")
    return text
