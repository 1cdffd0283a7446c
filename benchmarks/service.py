"""A Cutline server on a throwaway Postgres database, for the benchmarks that need one."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from tests.support.books import SETTINGS, ok
from tests.support.postgres import running_server, throwaway_database
from tests.support.servers import CUTLINE, Server

APPLICATION = {"scorecard": "cards", "score": 712, "application_id": "A-1001"}


def postgres_database() -> AbstractContextManager[str]:
    postgres = running_server()
    if postgres is None:
        raise SystemExit("start Postgres on 127.0.0.1:5432, or set CUTLINE_TEST_POSTGRES_URL")
    return throwaway_database(postgres)


@contextmanager
def cutline_server() -> Iterator[Server]:
    """One worker, with default settings: keys, request log and metrics are all on."""
    with postgres_database() as url, Server(url, command=CUTLINE) as server:
        ok(server.http.put("/scorecards/cards", json=SETTINGS | {"initial_cutoff": 660}))
        ok(server.http.post("/scorecards/cards/refit"))
        yield server


def print_table(headings: list[str], rows: list[list[str]]) -> None:
    for cells in (headings, ["---"] * len(headings), *rows):
        print(f"| {' | '.join(cells)} |")
    print(flush=True)
