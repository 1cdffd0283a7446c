"""The dashboard's list, with one scorecard and with 200."""

from contextlib import closing
from functools import partial
from statistics import median

import httpx

from benchmarks.files import seconds
from benchmarks.service import postgres_database, print_table
from cutline.store.database import Database
from cutline.store.migrate import migrate
from tests.support.books import cohort
from tests.support.lender import Lender
from tests.support.servers import CUTLINE, Server
from tests.web.visitors import signed_in

SIZES, A_PAGE, REQUESTS = (1, 200), 12, 300
MONTHS = [f"{year}-{month:02}" for year in range(2020, 2025) for month in range(1, 13)]


def populate(url: str, count: int) -> None:
    """Those on the first page have five years of outcomes, at four horizons."""
    rows = [row for m in MONTHS for h in (3, 6, 9, 12) for row in cohort(m, 660, horizon=h)]
    with closing(Database(url)) as db:
        migrate(db)
        for number in range(count):
            lender = Lender(db, f"card-{number:03}")
            lender.create(initial_cutoff=600, start_month="2025-01")
            if number < A_PAGE:
                lender.post_rows(rows)
                lender.refit()


def load(client: httpx.Client, count: int) -> None:
    if client.get("/dashboard").text.count("Live cutoff") != min(count, A_PAGE):
        raise RuntimeError("the list is incomplete")


if __name__ == "__main__":
    with postgres_database() as small, postgres_database() as large:
        for url, size in zip((small, large), SIZES, strict=True):
            populate(url, size)
        with Server(small, command=CUTLINE) as one, Server(large, command=CUTLINE) as many:
            loads = [
                partial(load, signed_in(server, server.key), size)
                for server, size in zip((one, many), SIZES, strict=True)
            ]
            first, *later = [[seconds(each) * 1000 for each in loads] for _ in range(REQUESTS + 1)]
    usual = [median(times) for times in zip(*later, strict=True)]
    print_table(
        ["Load", *(f"{size} stored" for size in SIZES), "Ratio (target, unchanged: at most 2x)"],
        [
            [name, f"{a:,.1f} ms", f"{b:,.1f} ms", f"{b / a:.2f}x"]
            for name, (a, b) in (("The first", first), ("Unchanged", usual))
        ],
    )
