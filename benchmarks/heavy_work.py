"""How long heavy work takes over HTTP, and what it does to the latency of /decision."""

import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from itertools import count
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl
from pydantic_core import to_json

from benchmarks.files import BAND_EDGES, seconds, write_loans
from benchmarks.service import APPLICATION, cutline_server, print_table
from benchmarks.wrk import load
from tests.support.books import SETTINGS, ok
from tests.support.servers import Server, cutline

ROUNDS, SECONDS, CONNECTIONS = 3, 6, 16

_numbers = count()


def post(server: Server, path: str, file: Path) -> None:
    """With curl, so that sending takes little of the machine."""
    options = ["--silent", "--show-error", "--fail", "--noproxy", "*", "--output", "/dev/null"]
    headers = ["-H", f"Authorization: Bearer {server.key}", "-H", "Expect:"]
    subprocess.run(
        ["curl", *options, *headers, "-X", "POST", "-T", file, server.url + path], check=True
    )


def new_book(server: Server, **settings: object) -> str:
    path = f"/scorecards/book-{next(_numbers)}"
    defaults = SETTINGS | {"band_edges": BAND_EDGES, "start_month": "2020-02"}
    ok(server.http.put(path, json=defaults | settings))
    return path


def write_scores(path: Path, rows: int) -> None:
    random = np.random.default_rng(0)
    score = random.normal(680, 60, rows)
    bad = random.random(rows) < 1 / (1 + 20 * np.exp((score - 680) / 50))
    path.write_bytes(to_json({"score": score.tolist(), "bad": bad.astype(int).tolist()}))


def durations(server: Server, folder: Path) -> None:
    rows = []
    for millions in (1, 10):
        loans = folder / f"{millions}.csv"
        write_loans(loans, millions * 1_000_000)
        polars, ours = [], []
        for _ in range(ROUNDS):
            url = f"{new_book(server)}/outcomes"
            polars.append(seconds(partial(pl.read_csv, loans)))
            ours.append(seconds(partial(post, server, url, loans)))
        allowed = 3 * median(polars) + millions
        rows.append(
            [
                f"Post and store {millions},000,000 loans as CSV",
                f"{median(ours):.2f} s",
                f"{allowed:.2f} s: 3 x Polars' {median(polars):.2f} s + {millions} s",
            ]
        )
    compare = [
        seconds(lambda: post(server, "/cutpoints/compare", folder / "scores.json"))
        for _ in range(ROUNDS)
    ]
    rows.append(["/cutpoints/compare, 1,000,000 rows as JSON", f"{median(compare):.2f} s", "10 s"])
    helps = [seconds(lambda: cutline("--help")) for _ in range(9)]
    rows.append(["`cutline --help`", f"{median(helps):.2f} s", "0.5 s"])
    for prosper in map(Path, sys.argv[1:]):
        cycles = [seconds(partial(post_and_refit, server, prosper)) for _ in range(ROUNDS)]
        rows.append(["Post Prosper's loans and refit", f"{median(cycles):.2f} s", "10 s"])
    print_table(["Work", "Median", "Target"], rows)


def post_and_refit(server: Server, loans: Path) -> None:
    book = new_book(server, band_edges=list(range(360, 901, 20)), start_month="2007-10")
    post(server, f"{book}/outcomes", loans)
    ok(server.http.post(f"{book}/refit"))


def interference(server: Server, folder: Path) -> None:
    def p99_during(work: Callable[[], object]) -> float:
        with load(server.port, "/decision", server.key, APPLICATION, CONNECTIONS) as run:
            until = time.monotonic() + SECONDS
            while time.monotonic() < until:
                work()
        return run.p99_ms

    book = new_book(server)
    post(server, f"{book}/outcomes", folder / "1.csv")
    works: dict[str, Callable[[], object]] = {
        "Nothing": lambda: time.sleep(0.1),
        "Searches of 1,000,000 rows": lambda: post(
            server, "/cutpoints/compare", folder / "scores.json"
        ),
        "Uploads of 1,000,000 loans": lambda: post(
            server, f"{new_book(server)}/outcomes", folder / "1.csv"
        ),
        "Refits of five years": lambda: ok(server.http.post(f"{book}/review")),
        "Backtests": lambda: ok(server.http.post(f"{book}/backtest")),
        "Health reports": lambda: ok(server.http.get(f"{book}/health")),
    }
    rounds = [{name: p99_during(work) for name, work in works.items()} for _ in range(ROUNDS)]
    p99 = {name: median(figures[name] for figures in rounds) for name in works}
    print_table(
        ["Running back to back", "p99 of /decision", "Ratio"],
        [[name, f"{ms:.1f} ms", f"{ms / p99['Nothing']:.2f}x"] for name, ms in p99.items()],
    )


if __name__ == "__main__":
    with TemporaryDirectory() as scratch, cutline_server() as running:
        write_scores(Path(scratch, "scores.json"), 1_000_000)
        durations(running, Path(scratch))
        interference(running, Path(scratch))
