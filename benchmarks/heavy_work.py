"""How long heavy work takes over HTTP, and what it does to the latency of /decision."""

import argparse
import subprocess
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import count
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np
import psutil
from pydantic_core import to_json

from benchmarks.files import BAND_EDGES, seconds, write_loans
from benchmarks.large_log import fill
from benchmarks.service import APPLICATION, cutline_server, print_table
from benchmarks.wrk import measure
from tests.support.books import SETTINGS, ok
from tests.support.postgres import query
from tests.support.servers import CUTLINE, Server
from tests.web.visitors import signed_in

ROUNDS, SECONDS, CONNECTIONS = 5, 3, 16

Work = Callable[[], object]
# What runs at the same time, by name.
Cases = dict[str, list[Work]]

_numbers = count()


def curl(server: Server, path: str, *options: str | Path) -> None:
    """So that sending and reading take little of the machine."""
    quietly = ["--silent", "--show-error", "--fail", "--noproxy", "*", "--output", "/dev/null"]
    headers = ["-H", f"Authorization: Bearer {server.key}", "-H", "Expect:"]
    subprocess.run(["curl", *quietly, *headers, *options, server.url + path], check=True)


def post(server: Server, path: str, file: Path) -> None:
    curl(server, path, "-X", "POST", "-T", file)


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


def durations(server: Server, folder: Path, prosper: Path | None) -> None:
    compare = [
        seconds(lambda: post(server, "/cutpoints/compare", folder / "scores.json"))
        for _ in range(ROUNDS)
    ]
    rows = [["/cutpoints/compare, 1,000,000 rows as JSON", f"{median(compare):.2f} s", "10 s"]]
    helps = [seconds(lambda: subprocess.check_output([*CUTLINE, "--help"])) for _ in range(9)]
    rows.append(["`cutline --help`", f"{median(helps):.2f} s", "0.5 s"])
    if prosper:
        cycles = [seconds(partial(post_and_refit, server, prosper)) for _ in range(ROUNDS)]
        rows.append(["Post Prosper's loans and refit", f"{median(cycles):.2f} s", "10 s"])
    print_table(["Work", "Median", "Target"], rows)


def post_and_refit(server: Server, loans: Path) -> None:
    book = new_book(server, band_edges=list(range(360, 901, 20)), start_month="2007-10")
    post(server, f"{book}/outcomes", loans)
    ok(server.http.post(f"{book}/refit"))


def stocked_book(server: Server, folder: Path, **settings: object) -> str:
    book = new_book(server, **settings)
    post(server, f"{book}/outcomes", folder / "loans.csv")
    ok(server.http.post(f"{book}/refit"))
    return book


def tasks(server: Server, folder: Path) -> Cases:
    book, loans, scores = stocked_book(server, folder), folder / "loans.csv", folder / "scores.json"
    return {
        "Searches of 1,000,000 rows": [lambda: post(server, "/cutpoints/compare", scores)],
        "Uploads of 1,000,000 loans": [lambda: post(server, f"{new_book(server)}/outcomes", loans)],
        "Refits of five years": [lambda: ok(server.http.post(f"{book}/review"))],
        "Backtests": [lambda: ok(server.http.post(f"{book}/backtest"))],
        "Health reports": [lambda: ok(server.http.get(f"{book}/health"))],
    }


def export_for(server: Server, duration: int) -> None:
    """The whole log would outlast a round, so the download is cut off when that ends."""
    until = time.monotonic() + duration
    with server.http.stream("GET", "/decisions.csv") as response:
        for _ in response.raise_for_status().iter_raw():
            if time.monotonic() > until:
                return


def reads(server: Server, folder: Path, duration: int) -> Cases:
    fill(server, 1_000_000)
    book = stocked_book(server, folder, band_edges=list(range(400, 901)))
    batch = folder / "batch.json"
    batch.write_bytes(to_json({"scorecard": "cards", "applications": [{"score": 712}] * 10_000}))
    cookie = "; ".join(map("=".join, signed_in(server, server.key).cookies.items()))
    pages: list[Work] = [
        partial(curl, server, f"/dashboard{book}{page}", "--cookie", cookie)
        for page in ("", "/fits", "/stability") * 2
    ]
    outcomes = partial(curl, server, f"{book}/outcomes?limit=1000")
    batches = partial(post, server, "/decision/batch", batch)
    return {
        "Decisions, 1,000 a page": [partial(curl, server, "/decisions?limit=1000")],
        "`/decisions.csv` of a million rows": [partial(export_for, server, duration)],
        "Dashboard pages, six at a time": pages,
        "Outcomes, 1,000 cohorts a page": [outcomes],
        "Batches of 10,000": [batches],
        "The last three together": [*pages, outcomes, batches],
    }


def interference(server: Server, busy: Cases, rounds: int, duration: int) -> None:
    def repeat(work: Work) -> None:
        until = time.monotonic() + duration
        while time.monotonic() < until:
            work()

    def p99_during(*together: Work) -> float:
        with ThreadPoolExecutor(len(together)) as threads:
            running = threads.map(repeat, together)
            run = measure(server.port, "/decision", server.key, APPLICATION, CONNECTIONS, duration)
            list(running)
        return run.p99_ms

    cases: Cases = {"Nothing": [partial(time.sleep, 0.1)], **busy}
    # Once first, so that no round waits for a process to start.
    for case in cases.values():
        with ThreadPoolExecutor() as threads:
            list(threads.map(lambda work: work(), case))
    # Or the disk would still be busy with what was loaded.
    query(server.database_url, "CHECKPOINT")
    runs = [{name: p99_during(*case) for name, case in cases.items()} for _ in range(rounds)]
    idle = median(run["Nothing"] for run in runs)

    def row(name: str) -> list[str]:
        p99 = [run[name] for run in runs]
        return [name, f"{median(p99):.1f} ms", f"{median(p99) / idle:.2f}x", f"{max(p99):.1f} ms"]

    headings = ["Running back to back", "p99 of `/decision`", "Ratio (target: at most 3x)"]
    print_table([*headings, "Worst round"], [row(name) for name in cases])
    status = Path(f"/proc/{server.process.pid}/status").read_text()
    peak = int(status.partition("VmHWM:")[2].split()[0]) * 1024
    helpers = [child.memory_info().rss for child in psutil.Process(server.process.pid).children()]
    print(f"The worker's peak: {peak / 1e6:.0f} MB. Its helpers now: {sum(helpers) / 1e6:.0f} MB.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("prosper", nargs="?", type=Path)
    args = parser.parse_args()
    with TemporaryDirectory() as scratch, cutline_server() as server:
        folder = Path(scratch)
        write_loans(folder / "loans.csv", 1_000_000)
        write_scores(folder / "scores.json", 1_000_000)
        durations(server, folder, args.prosper)
        interference(server, tasks(server, folder), ROUNDS, SECONDS)


if __name__ == "__main__":
    main()
