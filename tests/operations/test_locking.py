"""Reading and fitting happen outside the scorecard's lock, which is held only to write."""

import sqlite3
from contextlib import closing

import polars as pl
import pytest

from cutline.files.options import ReadOptions
from cutline.operations.outcomes.recording import record_file
from cutline.policy.book.book import Book
from cutline.policy.checks import suspects
from cutline.report.creating import create_from_file
from examples.simulate_tape import Lender as Simulated
from tests.support.books import cohort
from tests.support.postgres import query

ADVISORY_LOCKS = (
    "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' "
    "AND database = (SELECT oid FROM pg_database WHERE datname = current_database())"
)


def is_locked(db, url):
    if db.file is None:
        return query(url, ADVISORY_LOCKS) != [0]
    with closing(sqlite3.connect(db.file, timeout=0, isolation_level=None)) as connection:
        try:
            connection.execute("BEGIN IMMEDIATE")
        except sqlite3.OperationalError:
            return True
    return False


@pytest.fixture
def on_each_fit(monkeypatch):
    """Calls a function whenever a book with outcomes is checked, or has anything worked out."""

    def watch(call):
        kept, band_risk = Book.kept, suspects._band_risk

        def watched(book, key, work_out):
            return kept(book, key, lambda: (book.horizons and call(), work_out())[1])

        monkeypatch.setattr(Book, "kept", watched)
        monkeypatch.setattr(suspects, "_band_risk", lambda book: (call(), band_risk(book))[1])

    return watch


def test_nothing_is_fitted_or_checked_under_the_lock(
    lender, database_url, clock, tmp_path, on_each_fit
):
    db, locked, path = lender.db, [], tmp_path / "tape.csv"
    with db.write("scorecard cards"):
        assert is_locked(db, database_url)
    on_each_fit(lambda: locked.append(is_locked(db, database_url)))
    clock.set("2026-01-15")
    (tape := Simulated(loans=3000, months=8, risk=2).tape()).write_csv(path)
    options = {"cutoff": "620", "funding_rate": "0.04", "horizon_months": "3", "max_step": "10"}
    create_from_file(db, "cards", "ann", path, list(options.items()))
    waiting = lender.override(700)
    tape.with_columns(pl.col("rate") + 1).write_csv(path)
    assert record_file(db, "cards", "feed", path, ReadOptions()).costs_renewed
    lender.put(live_strategy="adaptive", reporting_lag_months=0)
    lender.withdraw(**{"to": tape["month"].min()})
    lender.review_now()
    lender.approve(next(p for p in lender.pending if p.move == waiting.move))
    assert len(locked) > 10
    assert not any(locked)


def test_a_job_is_planned_again_if_an_upload_comes_while_it_fits(lender, on_each_fit):
    lender.create(initial_cutoff=600, live_strategy="annual")
    lender.post("2020-12", 660)
    meanwhile = [lambda: lender.post("2020-12", 680)]
    on_each_fit(lambda: meanwhile and meanwhile.pop()())
    lender.refit()
    assert (lender.series("annual"), lender.live) == ([("2022-01", 680)], 680)


def test_an_override_does_not_wait_for_an_upload_that_is_being_checked(lender, on_each_fit):
    lender.create(initial_cutoff=600)
    meanwhile = [lambda: lender.override(700)]
    on_each_fit(lambda: meanwhile and meanwhile.pop()())
    assert lender.post_rows(cohort("2020-12", 660)).new == 1
    assert (meanwhile, lender.live) == ([], 700)
