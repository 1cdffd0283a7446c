"""Upkeep reads the part of the log that it handles. Postgres counts the rows."""

from contextlib import closing
from datetime import timedelta

import pytest

from cutline.operations import applicants
from cutline.operations.decisions import commit
from cutline.operations.live.settings import put
from cutline.store.applicants import load
from cutline.store.database import Database
from tests.support.books import SETTINGS, Clock
from tests.support.large_log import SCORECARDS, START, fill, metered
from tests.support.postgres import query

ROWS, DAYS = 30_000, 600


@pytest.fixture
def log_url(new_database, migrated):
    with new_database("postgres", migrated("postgres")) as url:
        with closing(Database(url)) as db:
            for name in SCORECARDS:
                put(db, name, SETTINGS, "ann")
        fill(url, ROWS, DAYS)
        yield url


def test_pruning_reads_little_more_than_it_deletes(log_url, monkeypatch):
    monkeypatch.setattr(commit, "_PRUNED_AT_ONCE", 700)
    before = START + timedelta(days=DAYS / 20)
    counts, work = metered(log_url, lambda db: list(commit.prune(db, before)))
    assert counts == [700, 700, 100]
    assert query(log_url, "SELECT min(decided_at) FROM decisions") == [before]
    assert work.rows_read <= 3 * sum(counts)


def test_the_first_count_reads_little_more_than_the_log(log_url):
    _, work = metered(log_url, applicants.count_all, Clock("2026-01-01"))
    assert work.rows_read <= 3 * ROWS
    with closing(Database(log_url)) as db, db.read() as connection:
        for name in SCORECARDS:
            distinct = f"count(DISTINCT application_id) FROM decisions WHERE scorecard = '{name}'"
            counted = sum(sum(month[0]) for month in load(connection, name).settled.values())
            assert [counted] == query(log_url, f"SELECT {distinct}")
