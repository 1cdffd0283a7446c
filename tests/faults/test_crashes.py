"""Every decision that was answered is in the log, whatever is killed."""

import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psutil
import psycopg
import pytest

from cutline.store.database import Database
from cutline.store.migrate import migrate
from tests.support.books import cohort, every_item, new_scorecard, ok, refused
from tests.support.lender import Lender
from tests.support.load import Load
from tests.support.postgres import Cluster, is_alive, lock_waiters
from tests.support.servers import CUTLINE, Server, cutline, environment
from tests.support.tools import eventually, sqlite_when_slow


@pytest.fixture(scope="module")
def cluster():
    # The least durable setting that a lender might have: Cutline must not rely on the server's.
    with Cluster("synchronous_commit=off", "wal_writer_delay=10s") as running:
        yield running


@pytest.fixture(scope="module")
def exposed(cluster):
    with Server(cluster.url, database_timeout_seconds=2) as server:
        yield server


def assert_all_logged(http, card, load):
    logged = {
        decision["id"]: decision for decision in every_item(http, "/decisions", scorecard=card)
    }
    assert [answer for answer in load.answered if logged.get(answer["id"]) != answer] == []
    assert {response.status_code for response in load.refusals} <= {503}


def assert_unavailable(server, card):
    for path, body in (
        ("/decision", {"score": 700}),
        ("/decision/batch", {"applications": [{"score": 1}]}),
    ):
        response = server.http.post(path, json={"scorecard": card, **body})
        assert "database" in refused(response, 503)
        assert response.headers["Retry-After"] == "1"
    refused(server.anonymous.get("/readyz"), 503)
    ok(server.anonymous.get("/healthz"))


@sqlite_when_slow("database_url")
def test_a_server_killed_under_load_loses_no_answer_and_leaves_no_process(database_url):
    with Server(database_url, command=CUTLINE) as server:
        card = new_scorecard(server.http, initial_cutoff=600)
        helpers = eventually(psutil.Process(server.process.pid).children)
        with Load(server, card) as load:
            load.wait_for(300)
            server.process.kill()
        assert helpers
        eventually(lambda: not any(map(is_alive, helpers)))
    with Server(database_url) as restarted:
        assert_all_logged(restarted.http, card, load)


def test_postgres_killed_under_load_loses_no_answer_and_needs_no_restart(cluster, exposed):
    card = new_scorecard(exposed.http, initial_cutoff=600)
    with Load(exposed, card) as load:
        load.wait_for(300)
        cluster.kill()
        assert_unavailable(exposed, card)
        cluster.start()
        load.wait_for(100)
    ok(exposed.anonymous.get("/readyz"))
    assert_all_logged(exposed.http, card, load)
    ok(exposed.http.post(f"/scorecards/{card}/refit"))


def test_a_failover_to_a_synchronous_standby_loses_no_answer():
    with Cluster("synchronous_standby_names=*") as primary, Cluster(standby_of=primary) as standby:
        hosts = f"host=127.0.0.1,127.0.0.1&port={primary.port},{standby.port}"
        url = f"postgresql://postgres@/postgres?{hosts}&target_session_attrs=read-write"
        with Server(url) as server:
            card = new_scorecard(server.http, initial_cutoff=600)
            with Load(server, card) as load:
                load.wait_for(200)
                primary.kill()
                assert_unavailable(server, card)
                with psycopg.connect(standby.url, autocommit=True) as connection:
                    connection.execute("SELECT pg_promote()")
                load.wait_for(100)
            assert_all_logged(server.http, card, load)


def test_a_change_of_cutoff_that_was_answered_survives_a_crash(cluster, exposed):
    card = new_scorecard(exposed.http, initial_cutoff=600)
    ok(exposed.http.post(f"/scorecards/{card}/override", json={"cutoff": 720, "reason": "test"}))
    cluster.kill()
    cluster.start()
    assert ok(exposed.http.get(f"/scorecards/{card}/cutoffs"))["live"]["cutoff"] == 720


def test_a_frozen_postgres_gives_503_and_then_recovers(cluster, exposed):
    card = new_scorecard(exposed.http, initial_cutoff=600)
    with Load(exposed, card) as load:
        load.wait_for(100)
        cluster.freeze()
        try:
            eventually(lambda: len(load.refusals) >= 10)
            assert_unavailable(exposed, card)
        finally:
            cluster.thaw()
        load.wait_for(100)
    ok(exposed.anonymous.get("/readyz"))
    assert_all_logged(exposed.http, card, load)


def test_a_retry_after_a_time_out_finds_the_decision_that_was_stored_late(cluster, exposed):
    card = new_scorecard(exposed.http, initial_cutoff=600)
    request = {"json": {"scorecard": card, "score": 700}, "headers": {"Idempotency-Key": card}}
    with psycopg.connect(cluster.url) as blocker:
        blocker.execute("LOCK decisions")
        assert "within 2 seconds" in refused(exposed.http.post("/decision", **request), 503)
    answer = ok(exposed.http.post("/decision", **request))
    assert every_item(exposed.http, "/decisions", scorecard=card) == [answer]


def test_a_task_process_that_dies_fails_only_its_own_work_and_is_replaced(cluster, exposed):
    refit = f"/scorecards/{new_scorecard(exposed.http)}/refit"
    with ThreadPoolExecutor() as threads, psycopg.connect(cluster.url) as blocker:
        blocker.execute("LOCK job_runs")
        in_hand = [threads.submit(exposed.http.post, refit) for _ in range(2)]
        eventually(lambda: lock_waiters(cluster.url) == 2)
        children = psutil.Process(exposed.process.pid).children()
        next(child for child in children if "spawn_main" in " ".join(child.cmdline())).kill()
    assert sorted(answer.result().status_code for answer in in_hand) == [200, 503]
    ok(exposed.http.post(refit))


def test_a_job_killed_in_mid_run_is_completed_by_the_next_with_no_duplicate(postgres_url):
    with closing(Database(postgres_url)) as db:
        migrate(db)
        done, interrupted = Lender(db, "a"), Lender(db, "b")
        for lender in (done, interrupted):
            lender.create(live_strategy="annual")
            lender.post_rows(cohort("2020-12", 660) + cohort("2021-12", 640))
        with psycopg.connect(postgres_url) as blocker:
            # The job writes to this row after it has published, and before it commits.
            blocker.execute("SELECT FROM scorecards WHERE name = 'b' FOR NO KEY UPDATE")
            with subprocess.Popen([*CUTLINE, "refit"], env=environment(postgres_url)) as job:
                eventually(lambda: lock_waiters(postgres_url))
                job.kill()
        assert (len(done.series("annual")), interrupted.series(None)) == (2, [])

        assert cutline("refit", database_url=postgres_url).returncode == 0
        assert interrupted.series("annual") == [("2022-01", 660), ("2023-01", 640)]
        assert interrupted.series(None) == done.series(None)
