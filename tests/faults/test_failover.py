"""A primary with a synchronous standby, behind one address."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from types import SimpleNamespace

import psycopg
import pytest

from cutline.store.database import Database
from tests.support.books import cohort, every_item, new_scorecard, ok, refused
from tests.support.forwarder import Forwarder
from tests.support.lender import Lender
from tests.support.postgres import Cluster, query
from tests.support.servers import Server
from tests.support.tools import eventually

WAITING = "FROM pg_stat_activity WHERE wait_event = 'SyncRep'"


@pytest.fixture(scope="module")
def site():
    with (
        Cluster("synchronous_standby_names=*", "client_min_messages=error") as primary,
        Cluster(standby_of=primary) as standby,
        Forwarder(primary.port) as address,
        Server(
            f"postgresql://postgres@127.0.0.1:{address.port}/postgres", database_timeout_seconds=1
        ) as server,
    ):
        yield SimpleNamespace(primary=primary, standby=standby, address=address, server=server)


@contextmanager
def standby_away(site):
    site.standby.freeze()
    try:
        yield
    finally:
        site.standby.thaw()
    eventually(lambda: site.server.anonymous.get("/readyz").is_success)


def interrupt_the_wait(site, how="terminate"):
    """The commit stays on the primary, where others can now see it."""
    (pid,) = eventually(lambda: query(site.primary.url, f"SELECT pid {WAITING}"))
    query(site.primary.url, f"SELECT pg_{how}_backend({pid})")
    eventually(lambda: not query(site.primary.url, f"SELECT pid {WAITING} AND pid = {pid}"))


@pytest.mark.parametrize(
    ("path", "body", "how"),
    [
        ("/decision", {"score": 700}, "terminate"),
        ("/decision", {"score": 700}, "cancel"),
        ("/decision/batch", {"applications": [{"score": 700}]}, "terminate"),
    ],
)
def test_no_decision_is_answered_until_the_standby_has_it(site, path, body, how):
    http = site.server.http
    card = new_scorecard(http, initial_cutoff=600)
    request = {"json": {"scorecard": card, **body}, "headers": {"Idempotency-Key": card}}
    with ThreadPoolExecutor() as threads, standby_away(site):
        first = threads.submit(http.post, path, **request)
        interrupt_the_wait(site, how)
        refused(first.result(), 503)
        (stored,) = every_item(http, "/decisions", scorecard=card)
        refused(http.post(path, **request), 503)
        refused(site.server.anonymous.get("/readyz"), 503)
    answer = ok(http.post(path, **request))
    assert answer.get("items", [answer]) == [stored]


def test_an_upload_sent_again_also_waits_for_the_standby(site):
    with closing(Database(site.primary.url)) as db, ThreadPoolExecutor() as threads:
        lender, rows = Lender(db, new_scorecard(site.server.http)), cohort("2020-12", 660)
        with standby_away(site):
            first = threads.submit(lender.post_rows, rows)
            interrupt_the_wait(site)
            assert "unavailable" in str(first.exception())
            again = threads.submit(lender.post_rows, rows)
            eventually(lambda: again.done() or query(site.primary.url, f"SELECT pid {WAITING}"))
            assert not again.done()
        assert again.result().unchanged == 1


def test_a_worker_is_not_ready_on_a_standby_and_does_not_stay_there(site):
    http = site.server.http
    body = {"scorecard": new_scorecard(http, initial_cutoff=600), "score": 700}
    site.address.lead_to(site.standby.port)
    try:
        assert "standby" in refused(http.post("/decision", json=body), 503)
        assert "standby" in refused(http.get("/readyz"), 503)
        ok(http.get("/scorecards"))
    finally:
        # As when a name is pointed elsewhere: connections that are open stay open.
        site.address.ports = [site.primary.port]
    for _ in range(10):
        ok(http.post("/decision", json=body))
    ok(http.get("/readyz"))
    new_scorecard(http)


def test_a_worker_is_not_ready_while_the_decision_log_takes_no_rows(site):
    with psycopg.connect(site.primary.url) as blocker:
        blocker.execute("LOCK decisions")
        refused(site.server.anonymous.get("/readyz"), 503)
    eventually(lambda: site.server.anonymous.get("/readyz").is_success)
