"""SIGTERM, as a service manager sends it: to every process."""

import os
import signal
import socket
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from threading import Event

import psutil
import psycopg
import pytest

from cutline.client import Client
from tests.support.books import every_item, new_scorecard, ok, refused
from tests.support.forwarder import Forwarder
from tests.support.postgres import is_alive, lock_waiters
from tests.support.servers import Server
from tests.support.tools import eventually

HASTY = (
    sys.executable,
    "-c",
    "from cutline.cli import main, server; server._DRAIN_SECONDS = 1; main.main()",
)


def is_listening(server):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", server.port)) == 0


def test_two_workers_stop_listening_and_finish_the_requests_in_hand(postgres_url):
    with (
        Server(postgres_url, workers=2, database_timeout_seconds=30) as server,
        ThreadPoolExecutor() as threads,
    ):
        card = new_scorecard(server.http, initial_cutoff=600)
        with psycopg.connect(postgres_url) as blocker:
            blocker.execute("LOCK decisions, job_runs")
            body = {"scorecard": card, "score": 700}
            decision = threads.submit(server.http.post, "/decision", json=body)
            refit = threads.submit(server.http.post, f"/scorecards/{card}/refit")
            eventually(lambda: lock_waiters(postgres_url) == 2)
            os.killpg(server.process.pid, signal.SIGTERM)
            eventually(lambda: not is_listening(server), seconds=20)
        assert ok(decision.result())["decision"] == "accept"
        assert ok(refit.result())["run"]["status"] == "succeeded"
        assert server.process.wait(60) == 0
        assert [entry for entry in server.log() if entry["level"] != "info"] == []


def test_work_that_outlasts_the_drain_gets_503_and_does_not_hold_the_exit(postgres_url):
    with Server(postgres_url, command=HASTY) as server, ThreadPoolExecutor() as threads:
        path = f"/scorecards/{new_scorecard(server.http, initial_cutoff=600)}"
        with psycopg.connect(postgres_url) as blocker:
            blocker.execute("LOCK job_runs")
            in_hand = [
                threads.submit(server.http.post, f"{path}/refit"),
                threads.submit(server.http.get, f"{path}/runs"),
            ]
            eventually(lambda: lock_waiters(postgres_url) == 2)
            helpers = psutil.Process(server.process.pid).children()
            server.process.terminate()
            for request in in_hand:
                assert "send it again" in refused(request.result(), 503)
            assert server.process.wait(60) == 0
            eventually(lambda: not any(map(is_alive, helpers)))


@pytest.mark.slow
def test_a_rolling_restart_under_load_fails_no_decision_made_through_the_client(postgres_url):
    answered, stop = [], Event()

    def ask():
        with Client(f"http://127.0.0.1:{balancer.port}", key) as client:
            while not stop.is_set():
                answered.append(client.decide(card, 700).id)

    with ExitStack() as stack:
        replicas = [stack.enter_context(Server(postgres_url, workers=n)) for n in (2, 1)]
        key, card = replicas[0].key, new_scorecard(replicas[0].http, initial_cutoff=600)
        balancer = stack.enter_context(Forwarder(*(replica.port for replica in replicas)))
        threads = stack.enter_context(ThreadPoolExecutor(8))
        stack.callback(stop.set)
        callers = [threads.submit(ask) for _ in range(8)]
        eventually(lambda: len(answered) > 100)
        for old in replicas:
            old.process.terminate()
            assert old.process.wait(60) == 0
            new = stack.enter_context(Server(postgres_url, port=old.port))
        stop.set()
        assert [caller.exception() for caller in callers] == [None] * 8
        logged = every_item(new.http, "/decisions", scorecard=card)
        assert sorted(answered) == [decision["id"] for decision in logged]
