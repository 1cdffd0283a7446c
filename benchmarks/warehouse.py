"""A report on a book that only a warehouse can hold, against one on a file of a million loans.

Run as `python -m benchmarks.warehouse [--loans N]`.
"""

import argparse
import os
import re
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import duckdb

from benchmarks.service import print_table
from examples.simulate_tape import Lender

_MANUAL = "".join(page.read_text("utf-8") for page in Path(__file__).parents[1].glob("docs/*.md"))
GROUPED = next(q for q in re.findall(r"```sql\n(.*?)```", _MANUAL, re.DOTALL) if "AS weight" in q)
MILLION, ROUNDS = 1_000_000, 3
PRICED = ("--cutoff", 600, "--funding-rate", 0.04, "--servicing-rate", 0.01)
# Each copy of a loan is moved up to 20 points, so that copies do not all fall in one group.
_COPIES = """
    CREATE TABLE loans AS
    SELECT (month || '-15')::date AS opened,
           greatest(score + (hash(copy, amount, score) % 41)::int - 20, 600)::smallint AS score,
           amount::int AS amount, rate::decimal(5, 2) AS rate, term::smallint AS term,
           (default_date || '-15')::date AS defaulted, (closed_date || '-15')::date AS closed,
           loss::int AS loss
    FROM range(?) AS copies(copy), read_csv(?, types = {'month': 'text'})
"""


def report(folder: Path, *words: object) -> tuple[float, float]:
    """The command's seconds, and its peak memory in GB."""
    command = map(str, [sys.executable, "-m", "cutline", "report", *words, *PRICED])
    start, quiet = time.perf_counter(), subprocess.DEVNULL
    with subprocess.Popen(command, cwd=folder, stdout=quiet, stderr=quiet) as process:
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return time.perf_counter() - start, usage.ru_maxrss / 1e6


def build(folder: Path, copies: int) -> int:
    """Writes the file and the database. Returns how many groups the query gives."""
    Lender(loans=MILLION).tape().drop("profit").write_csv(folder / "million.csv")
    with duckdb.connect(folder / "book.duckdb") as warehouse:
        warehouse.execute(_COPIES, [copies, str(folder / "million.csv")])
        warehouse.execute(f"CREATE TABLE answer AS {GROUPED}")
        return int(warehouse.execute("SELECT count(*) FROM answer").fetchall()[0][0])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loans", type=int, default=100 * MILLION)
    copies = parser.parse_args().loans // MILLION
    with TemporaryDirectory() as name:
        folder = Path(name)
        # In a process of its own, since a command's peak memory starts from that of its parent.
        with ProcessPoolExecutor(1) as pool:
            groups = pool.submit(build, folder, copies).result()
        (folder / "grouped.sql").write_text(GROUPED)
        (folder / "answer.sql").write_text("SELECT * FROM answer")
        source = ("--source", "duckdb:///book.duckdb")
        ways = {
            "A million loans in a CSV file": ["million.csv"],
            f"{copies} million in DuckDB, with the query": ["--query", "grouped.sql", *source],
            f"Its {groups:,} groups, once counted": ["--query", "answer.sql", *source],
        }
        runs = [[report(folder, *words) for words in ways.values()] for _ in range(ROUNDS)]
    rows = []
    for way, found in zip(ways, zip(*runs, strict=True), strict=True):
        seconds, usual = median(s for s, _ in found), median(run[0][0] for run in runs)
        rows.append(
            [way, f"{seconds:.1f}", f"{seconds / usual:.2f}", f"{max(m for _, m in found):.2f}"]
        )
    print_table(["Report on", "Seconds", "Against the file", "GB"], rows)


if __name__ == "__main__":
    main()
