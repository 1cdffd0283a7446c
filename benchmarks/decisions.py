"""Throughput and latency of /decision against two baselines. Run alone, a worker's memory."""

import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from statistics import median

import httpx
import psutil

from benchmarks.service import APPLICATION, cutline_server, print_table
from benchmarks.wrk import Run, measure
from tests.support.books import ok
from tests.support.servers import Server, environment
from tests.support.tools import eventually, free_port

BATCH = 10_000


@contextmanager
def baselines(database_url: str) -> Iterator[int]:
    def ready() -> bool:
        with suppress(httpx.TransportError):
            return httpx.get(f"http://127.0.0.1:{port}/ready", trust_env=False).is_success
        return False

    port = free_port()
    command = [sys.executable, "-m", "uvicorn", "benchmarks.baselines:app", "--port", str(port)]
    with subprocess.Popen(
        [*command, "--log-level=error"], env=environment(database_url)
    ) as process:
        try:
            eventually(ready)
            yield port
        finally:
            process.kill()


def speed(server: Server, rounds: int, seconds: int) -> None:
    applications = [{"score": 500 + n % 300, "application_id": f"B-{n}"} for n in range(BATCH)]
    batch = {"scorecard": "cards", "applications": applications}
    runs: dict[str, list[Run]] = defaultdict(list)
    with baselines(server.database_url) as port:
        cases = {
            "bare": (port, "/bare", APPLICATION, 64),
            "usual": (port, "/usual", APPLICATION, 64),
            "cutline": (server.port, "/decision", APPLICATION, 64),
            "usual alone": (port, "/usual", APPLICATION, 1),
            "cutline alone": (server.port, "/decision", APPLICATION, 1),
            "batch": (server.port, "/decision/batch", batch, 4),
            "batch alone": (server.port, "/decision/batch", batch, 1),
        }
        # Once first, so that no round waits for a process or a connection to start.
        for at, path, body, connections in cases.values():
            measure(at, path, server.key, body, connections, 1)
        # In turns, so that a slow spell of the machine falls on all alike.
        for _ in range(rounds):
            # The batches that wrk abandoned are still being stored, and would slow the first rival.
            ok(server.http.post("/decision/batch", json=batch))
            for name, (at, path, body, connections) in cases.items():
                runs[name].append(measure(at, path, server.key, body, connections, seconds))
    rate = {name: median(run.per_second for run in runs[name]) for name in cases}
    rate |= {name: rate[name] * BATCH for name in ("batch", "batch alone")}
    wait = {name: median(run.median_ms for run in runs[name]) for name in cases}

    def faster(work: str, ours: str, theirs: str, target: str) -> list[str]:
        figures = (f"{rate[ours]:,.0f}/s", f"{rate[theirs]:,.0f}/s")
        return [work, *figures, f"{rate[ours] / rate[theirs]:.2f}x", target]

    ours, theirs = wait["cutline alone"], wait["usual alone"]
    print_table(
        ["Work", "Cutline", "Baseline", "Ratio", "Target"],
        [
            faster("64 connections, against a bare route", "cutline", "bare", "at least 0.85x"),
            faster("64 connections, against the usual version", "cutline", "usual", "at least 4x"),
            [
                "One connection, median, against the usual version",
                *(f"{ours:.2f} ms", f"{theirs:.2f} ms", f"{ours / theirs:.2f}x", "at most 1x"),
            ],
            faster(
                "Batches of 10,000, 4 connections, against single calls",
                "batch",
                "cutline",
                "at least 10x",
            ),
            faster(
                "Batches of 10,000, 1 connection, against single calls",
                "batch alone",
                "cutline",
                "-",
            ),
        ],
    )


def memory(server: Server) -> None:
    worker, made, rows = psutil.Process(server.process.pid), 0, []
    for mark in range(200_000, 1_000_001, 200_000):
        while made < mark:
            made += measure(server.port, "/decision", server.key, APPLICATION, 64, 3).requests
        rows.append([f"{made:,}", f"{worker.memory_info().rss / 1e6:.0f} MB"])
    print_table(["Decisions", "Resident memory of the worker"], rows)


if __name__ == "__main__":
    with cutline_server() as running:
        memory(running)
