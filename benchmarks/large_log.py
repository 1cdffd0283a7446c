"""Look-ups and first pages, with 100,000 and with 10,000,000 decisions stored."""

import random
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from functools import partial
from hashlib import md5
from statistics import median

import psycopg

from benchmarks.files import seconds
from benchmarks.service import APPLICATION, cutline_server, print_table
from cutline.store.decisions import format_time
from tests.support.books import SETTINGS, ok
from tests.support.servers import Server

SIZES, REQUESTS = (100_000, 10_000_000), 300
START = datetime(2024, 1, 1, tzinfo=UTC)

# Decision n is made n seconds after START. One in 500 is for the scorecard `rare`.
_FILL = """
    INSERT INTO decisions (id, scorecard, application_id, decision, score, cutoff, strategy,
                           publication_id, reason_codes, decided_at, requested_by)
    SELECT (lpad(to_hex(%(ms)s + n * 1000::bigint), 12, '0') || '70008000000000000000')::uuid,
           CASE WHEN n %% 500 = 0 THEN 'rare' ELSE 'cards' END, md5(n::text), 'accept', 712, 660,
           'static', 2, '[]', %(start)s + n * interval '1 second', 'filler'
    FROM generate_series(1, %(rows)s) AS n
"""


def fill(server: Server, rows: int) -> None:
    ok(server.http.put("/scorecards/rare", json=SETTINGS))
    with psycopg.connect(server.database_url, autocommit=True) as connection:
        connection.execute(
            _FILL, {"ms": int(START.timestamp()) * 1000, "start": START, "rows": rows}
        )
        connection.execute("VACUUM ANALYZE decisions")


def requests(server: Server, rows: int) -> dict[str, Callable[[], object]]:
    """About one decision picked at random, so that few of its pages are already in memory."""
    n = random.randrange(1, rows - 100)
    time, http = START + timedelta(seconds=n), server.http
    decision = f"{int(time.timestamp()) * 1000:012x}70008000000000000000"

    def page(expected: int, **query: str) -> None:
        if len(ok(http.get("/decisions", params=query))["items"]) != expected:
            raise RuntimeError(f"{query} did not find {expected} decisions")

    return {
        "One decision by id": lambda: ok(http.get(f"/decisions/{decision}")),
        "By application_id": partial(page, 1, application_id=md5(b"%d" % n).hexdigest()),
        "First page": partial(page, 100),
        "First page of a rare scorecard": partial(page, 100, scorecard="rare"),
        "First page from a time": partial(
            page, 100, scorecard="cards", **{"from": format_time(time)}
        ),
        "A new decision": lambda: ok(http.post("/decision", json=APPLICATION)),
    }


if __name__ == "__main__":
    with cutline_server() as small, cutline_server() as large:
        servers = dict(zip(SIZES, (small, large), strict=True))
        for size, running in servers.items():
            fill(running, size)
        times: dict[str, dict[int, list[float]]] = {}
        for _ in range(REQUESTS):
            for size, running in servers.items():
                for name, request in requests(running, size).items():
                    times.setdefault(name, {}).setdefault(size, []).append(seconds(request))
    medians = {name: [median(each[size]) * 1000 for size in SIZES] for name, each in times.items()}
    print_table(
        ["Request", *(f"{size:,} stored" for size in SIZES), "Ratio (target: at most 2x)"],
        [[name, f"{a:.1f} ms", f"{b:.1f} ms", f"{b / a:.2f}x"] for name, (a, b) in medians.items()],
    )
