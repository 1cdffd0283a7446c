"""The rows that Postgres reads to count a log of ten million decisions, and to prune it."""

from collections.abc import Callable
from contextlib import closing
from datetime import timedelta
from time import perf_counter

from benchmarks.service import postgres_database, print_table
from cutline.operations import applicants
from cutline.operations.decisions import commit
from cutline.operations.live.settings import put
from cutline.store.database import Database
from cutline.store.migrate import migrate
from tests.support.books import SETTINGS
from tests.support.large_log import SCORECARDS, START, fill, metered

ROWS, DAYS = 10_000_000, 750


def count(db: Database) -> int:
    applicants.count_all(db)
    return ROWS


def pruning(days: int) -> Callable[[Database], int]:
    return lambda db: sum(commit.prune(db, START + timedelta(days=days)))


JOBS = {
    "The first count of applicants": count,
    "Pruning four days": pruning(4),
    "Pruning the next 90": pruning(94),
}

if __name__ == "__main__":
    rows = []
    with postgres_database() as url:
        with closing(Database(url)) as db:
            migrate(db)
            for name in SCORECARDS:
                put(db, name, SETTINGS, "ann")
        fill(url, ROWS, DAYS)
        for name, job in JOBS.items():
            began = perf_counter()
            handled, work = metered(url, job, lambda: START + timedelta(days=DAYS + 1))
            figures = (f"{handled:,}", f"{work.rows_read:,}", f"{work.rows_read / handled:.2f}x")
            spent = (f"{work.temporary_bytes / 1e6:,.0f} MB", f"{perf_counter() - began:.0f} s")
            rows.append([name, *figures, *spent])
    print_table(
        ["Work", "Handled", "Read", "Ratio (target: at most 3x)", "Temporary files", "Time"], rows
    )
