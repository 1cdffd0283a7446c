"""Posting a lender's own extracts to a server on Postgres: tapes, account tables and ids alone."""

import re
import sys
import time
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl
import psutil
import psycopg

from benchmarks.files import MONTHS, seconds, write_loans
from benchmarks.heavy_work import new_book, post
from benchmarks.service import APPLICATION, cutline_server, print_table
from benchmarks.wrk import load
from tests.support.books import ok
from tests.support.servers import Server

LOANS, ROWS, ROUNDS = 1_000_000, 10_000_000, 3
TAPE = (
    "?month_column=opened&default_date_column=closed&bad_column=status&bad_value=Charged+Off"
    "&as_of=2025-01"
)
_FILL = """
    INSERT INTO decisions (id, scorecard, application_id, decision, score, cutoff, strategy,
                           publication_id, reason_codes, decided_at, requested_by)
    SELECT lpad(to_hex(%(rows)s + n), 32, '0')::uuid, %(card)s, %(card)s || '-' || n, 'accept',
           500 + n %% 300, 500,
           'static', 2, '[]', timestamptz '2019-01-15' + n %% 60 * interval '1 month', 'filler'
    FROM generate_series(0, %(rows)s - 1) AS n
"""


def write_tape(path: Path, prepared: Path) -> None:
    """The same loans as a lender holds them: an id, days, a status, an amount and a profit."""
    loans, random = pl.read_csv(prepared), np.random.default_rng(1)
    day, term = (pl.Series(random.integers(1, most, len(loans))) for most in (29, 72))
    opened = (pl.col("month") + "-01").str.to_date() + pl.duration(days=day - 1)
    default = pl.col("months_to_default")
    end = default.fill_null(pl.when(term <= pl.col("months_observed")).then(term))
    repaid = pl.when(end.is_null()).then(pl.lit("Current")).otherwise(pl.lit("Fully Paid"))
    loans.select(
        loan_id=pl.format("L{}", pl.int_range(pl.len()) + 10_000_000),
        opened=opened,
        score="score",
        amount=day * 500,
        status=pl.when(default.is_null()).then(repaid).otherwise(pl.lit("Charged Off")),
        closed=opened.dt.offset_by(pl.format("{}mo", end)),
        profit=(end * 31.17).round(2),
    ).write_csv(path)


def write_accounts(path: Path, rows: int) -> None:
    """Twenty months of each account, shuffled."""
    random = np.random.default_rng(2)
    loan, age = np.divmod(random.permutation(rows), 20)
    names = pl.Series(
        [f"{2019 + month // 12}-{month % 12 + 1:02d}" for month in range(MONTHS + 21)]
    )
    late_from = random.geometric(0.004, rows // 20)[loan]
    pl.DataFrame(
        {
            "loan_id": "L" + pl.Series(loan + 10_000_000).cast(pl.String),
            "month": names.gather(loan % MONTHS),
            "score": 500 + loan % 300,
            "report_month": names.gather(loan % MONTHS + age + 1),
            "days_past_due": 30 * np.clip(age + 1 - late_from, 0, 6),
        }
    ).write_csv(path)


def timed(server: Server, file: Path, query: str = "") -> float:
    return seconds(partial(post, server, f"{new_book(server)}/outcomes{query}", file))


def tapes(folder: Path) -> None:
    prepared, tape, rows = folder / "prepared.csv", folder / "tape.csv", []
    with cutline_server() as server:
        for loans in (LOANS // 10, LOANS):
            write_loans(prepared, loans)
            write_tape(tape, prepared)
            runs = [(timed(server, prepared), timed(server, tape, TAPE)) for _ in range(ROUNDS + 2)]
            ready, raw = map(median, zip(*runs, strict=True))
            rows.append([f"{loans:,}", f"{ready:.2f} s", f"{raw:.2f} s", f"{raw / ready:.2f}x"])
    print_table(["Loans", "Prepared file", "Tape", "Ratio"], rows)


def accounts(folder: Path) -> None:
    table, rows = folder / "accounts.csv", []
    with cutline_server() as server:
        for size in (ROWS // 10, ROWS):
            write_accounts(table, size)
            took = median(timed(server, table) for _ in range(ROUNDS))
            tasks = psutil.Process(server.process.pid).children(recursive=True)
            statuses = "".join(Path(f"/proc/{task.pid}/status").read_text() for task in tasks)
            peak = max(map(int, re.findall(r"VmHWM:\s*(\d+)", statuses))) * 1024
            rows.append([f"{size:,}", f"{took:.1f} s", f"{peak / 1e9:.2f} GB"])
    print_table(["Rows", "Account table", "Peak memory of the task process"], rows)


def ids(folder: Path) -> None:
    file, rows = folder / "ids.csv", []
    with cutline_server() as server:
        deciding = partial(load, server.port, "/decision", server.key, APPLICATION, 1)
        for size in (LOANS // 10, LOANS):
            card = (book := new_book(server)).rpartition("/")[2]
            with psycopg.connect(server.database_url, autocommit=True) as connection:
                connection.execute(_FILL, {"card": card, "rows": size})
                connection.execute("VACUUM ANALYZE decisions")
            n = pl.Series(np.random.default_rng(3).permutation(size))
            pl.select(
                application_id=pl.format(card + "-{}", n),
                default_date=pl.when(n % 23 == 0).then(pl.lit("2024-02-11")),
            ).write_csv(file)
            join = partial(post, server, f"{book}/outcomes?as_of=2025-01", file)
            alone = seconds(join)
            stored = ok(server.http.get(f"{book}/outcomes?horizon_months=12"))["items"]
            if sum(cohort["goods"] + cohort["bads"] for cohort in stored) != size:
                raise RuntimeError("not every id was found")
            with deciding() as quiet:
                time.sleep(3)
            with deciding() as busy:
                loaded = seconds(join)
            p99s = [f"{run.p99_ms:.0f} ms" for run in (quiet, busy)]
            rows.append([f"{size:,}", f"{alone:.1f} s", f"{loaded:.1f} s", *p99s])
    print_table(["Ids", "Join", "Join under load", "p99 of /decision", "During the join"], rows)


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        for part in (tapes, accounts, ids):
            if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
                part(Path(scratch))
