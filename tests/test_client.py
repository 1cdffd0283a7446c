import json
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest

from cutline.client import ApiError, Client
from tests.support.books import cohort, new_scorecard
from tests.support.forwarder import Forwarder
from tests.support.tools import free_port


@pytest.fixture
def client(sqlite_server):
    with Client(sqlite_server.url, sqlite_server.key, timeout=60) as opened:
        yield opened


@contextmanager
def unreliable_proxy(server, *mishaps):
    """Passes every request on, but loses the first answers in the ways given."""
    pending, answers = list(mishaps), []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            answer = server.anonymous.post(self.path, content=body, headers=dict(self.headers))
            answers.append(answer.json())
            mishap = pending.pop(0) if pending else None
            if mishap != "hang up":
                self.send_response(mishap or answer.status_code)
                self.end_headers()
                self.wfile.write(b"<html>" if mishap else json.dumps(answers[-1]).encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as proxy:
        Thread(target=proxy.serve_forever, args=(0.01,)).start()
        try:
            yield f"http://127.0.0.1:{proxy.server_port}", answers
        finally:
            proxy.shutdown()


def test_an_undo_whose_answer_is_lost_is_not_sent_again(sqlite_server, client):
    card = new_scorecard(sqlite_server.http, initial_cutoff=600)
    for month in ("2020-11", "2020-12"):
        client.post_outcomes(card, cohort(month, 660))
    with (
        unreliable_proxy(sqlite_server, 503) as (url, answers),
        Client(url, sqlite_server.key, timeout=60) as unlucky,
        pytest.raises(ApiError),
    ):
        unlucky.undo(card, "wrong file")
    assert [answer["after"]["months"] for answer in answers] == [1]


def test_retries_after_lost_answers_make_one_decision(sqlite_server, client):
    card = new_scorecard(sqlite_server.http, initial_cutoff=600)
    with (
        unreliable_proxy(sqlite_server, "hang up", 504) as (url, answers),
        Client(url, sqlite_server.key, timeout=60) as through_proxy,
    ):
        decision = through_proxy.decide(card, 650, application_id="A-1")
    assert len(answers) == 3
    assert list(client.decisions(card)) == [decision]


def test_a_retried_upload_sends_the_whole_file_again(sqlite_server, tmp_path):
    card, file = new_scorecard(sqlite_server.http), tmp_path / "loans.csv"
    file.write_text("month,fico,horizon_months,bad\n2020-01,700,12,0\n2020-01,600,12,1\n")
    with (
        unreliable_proxy(sqlite_server, 502) as (url, answers),
        Client(url, sqlite_server.key) as through_proxy,
    ):
        receipt = through_proxy.post_outcomes(card, file, score_column="fico")
    assert (answers[0]["new"], receipt["unchanged"], receipt["rows"]) == (1, 1, 2)


def test_a_refusal_is_not_retried_and_keeps_its_cause(sqlite_server):
    with (
        unreliable_proxy(sqlite_server) as (url, answers),
        Client(url, sqlite_server.key, timeout=60) as through_proxy,
        pytest.raises(ApiError, match="no scorecard named") as refusal,
    ):
        through_proxy.decide("unheard-of", 650)
    assert (refusal.value.status, len(answers)) == (404, 1)


def test_a_service_that_is_not_there_is_an_error_with_no_status():
    with Client(f"http://127.0.0.1:{free_port()}", "key", timeout=0.3, retries=1) as client:  # noqa: SIM117
        with pytest.raises(ApiError, match="no answer") as failure:
            client.decide("cards", 650)
    assert failure.value.status is None


def test_a_decision_waits_for_a_server_that_is_restarting(sqlite_server):
    card, port = new_scorecard(sqlite_server.http, initial_cutoff=600), free_port()
    with (
        Client(f"http://127.0.0.1:{port}", sqlite_server.key, timeout=60, retries=1) as client,
        ThreadPoolExecutor() as threads,
    ):
        decision = threads.submit(client.decide, card, 650)
        time.sleep(0.5)
        with Forwarder(sqlite_server.port, listen_on=port):
            assert decision.result().decision == "accept"


def test_listing_goes_through_every_page(sqlite_server, client):
    card = new_scorecard(sqlite_server.http, initial_cutoff=600)
    decided = client.decide_batch(card, [{"score": 500 + n % 300} for n in range(2_001)])
    assert list(client.decisions(card)) == decided
    assert client.decide(card).decision == "refer"


def test_the_monthly_cycle(sqlite_server, client):
    card = new_scorecard(sqlite_server.http, live_strategy="annual")
    assert client.post_outcomes(card, cohort("2020-12", 660))["new"] == 1
    assert client.refit(card)["run"]["status"] == "succeeded"
    assert client.cutoffs(card)["live"].cutoff == 660
    assert [item.effective_month for item in client.history(card, "annual")] == ["2022-01"]
    assert client.health(card)["warnings"]
