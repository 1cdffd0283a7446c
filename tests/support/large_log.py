"""A long decision log on Postgres, and a meter of the work that is done on it."""

from contextlib import closing
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import psycopg

from cutline.store.database import Database
from tests.support.postgres import query
from tests.support.tools import eventually

START = datetime(2024, 1, 1, tzinfo=UTC)
SCORECARDS = ("cards", "loans", "retired")

# `retired` has the first tenth of the log, and `loans` one in five of the rest. Every tenth
# decision is for the application of 25 decisions before.
_FILL = """
    INSERT INTO decisions (id, scorecard, application_id, decision, score, cutoff, strategy,
                           publication_id, reason_codes, decided_at, requested_by)
    SELECT (lpad(to_hex(%(ms)s + n * %(step)s::bigint), 12, '0') || '70008000000000000000')::uuid,
           CASE WHEN n < %(rows)s / 10 THEN 'retired' WHEN n %% 5 = 1 THEN 'loans' ELSE 'cards' END,
           md5((CASE WHEN n %% 10 = 9 THEN n - 25 ELSE n END)::text), 'accept',
           500 + 300 * random(), 660, 'static', 2, '[]',
           %(start)s + n * %(step)s::bigint * interval '1 ms', 'filler'
    FROM generate_series(0, %(rows)s - 1) AS n
"""
_METER = """
    SELECT ARRAY[
        seq_tup_read + (SELECT sum(idx_tup_read) FROM pg_stat_user_indexes WHERE relid = t.relid),
        (SELECT temp_bytes FROM pg_stat_database WHERE datname = current_database())
    ]::bigint[] FROM pg_stat_user_tables AS t WHERE relname = 'decisions'
"""
_OTHERS = """
    SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()
"""


class Work(NamedTuple):
    # Of the log: those scanned in the table, and the entries read in its indexes.
    rows_read: int
    temporary_bytes: int


def fill(url, rows, days):
    """Evenly spaced decisions from START on."""
    step = timedelta(days=days) / rows // timedelta(milliseconds=1)
    given = {"ms": int(START.timestamp()) * 1000, "start": START, "rows": rows, "step": step}
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute("ALTER TABLE decisions SET (autovacuum_enabled = false)")
        connection.execute(_FILL, given)
        connection.execute("VACUUM ANALYZE decisions")


def metered(url, work, now=None):
    """What `work(db)` returns, and the work that Postgres did for it."""
    before = _reading(url)
    with closing(Database(url, now)) as db:
        result = work(db)
    return result, Work(*(b - a for a, b in zip(before, _reading(url), strict=True)))


def _reading(url):
    # A connection reports its figures as it ends.
    eventually(lambda: not query(url, _OTHERS))
    return query(url, _METER)[0]
