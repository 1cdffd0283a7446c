"""Two replicas on one Postgres, one of them with two workers."""

import shutil
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from prometheus_client.parser import text_string_to_metric_families

from cutline.operations import keys
from cutline.store.database import Database
from tests.support.books import cohort, every_item, new_scorecard, ok
from tests.support.receivers import webhook
from tests.support.servers import Server
from tests.support.tools import eventually

# What is promised. A worker refuses to answer from memory older than this, however slow it is.
PROMISED_SECONDS = 1


@pytest.fixture(scope="module")
def hook():
    with webhook() as receiver:
        yield receiver


@pytest.fixture(scope="module")
def replicas(new_database, hook):
    # The first target takes connections and never answers.
    with new_database("postgres") as url, socket.create_server(("127.0.0.1", 0)) as dead:
        hosts = (f"127.0.0.1:{dead.getsockname()[1]}", hook.address)
        targets = ",".join(f"json://{host}/secret-token" for host in hosts)
        settings = {"notify_urls": targets, "log_level": "debug"}
        # Both start, and migrate the empty database, before either is waited for.
        first, second = Server(url, workers=2, **settings), Server(url, **settings)
        try:
            with first, second:
                yield first, second
        finally:
            second.kill()


def on_both(replicas, call, times=1):
    clients = [server.client(replicas[0].key) for server in replicas for _ in range(times)]
    with ThreadPoolExecutor(len(clients)) as threads:
        return list(threads.map(call, clients))


def test_an_alert_is_retried_and_arrives_once_beside_a_dead_target(replicas, hook):
    http, hook.status = replicas[0].http, 500
    card = new_scorecard(http, initial_cutoff=600)
    ok(http.post(f"/scorecards/{card}/override", json={"cutoff": 720, "reason": "Fraud wave"}))
    eventually(lambda: hook.refused)
    hook.status = 200
    ok(http.post(f"/scorecards/{card}/override", json={"cutoff": 700, "reason": "It eased"}))

    def arrived():
        return [alert for alert in hook.received if card in alert["title"]]

    eventually(lambda: any("It eased" in alert["message"] for alert in arrived()))
    assert [alert["title"].split()[-1] for alert in arrived()] == ["600", "720", "700"]
    link = arrived()[0]["message"].splitlines()[-1]
    assert link in [f"{server.url}/dashboard/scorecards/{card}" for server in replicas]
    logs = "".join(server.log_path.read_text() for server in replicas)
    assert "target 2 (JSON)" in logs
    assert not any(secret in logs for secret in ("secret-token", hook.address))


def test_a_review_is_published_once(replicas):
    http = replicas[0].http
    path = f"/scorecards/{new_scorecard(http, live_strategy='annual')}"
    ok(http.post(f"{path}/outcomes", json={"rows": cohort("2020-12", 660)}))
    runs = on_both(replicas, lambda client: ok(client.post(f"{path}/refit"))["run"], times=2)
    assert sum(run["published"] > 0 for run in runs) == 1
    for series in ("annual", "live"):
        assert len(every_item(http, f"{path}/cutoffs/history", strategy=series)) == 1


def test_the_same_upload_at_once_is_one_revision(replicas):
    path = f"/scorecards/{new_scorecard(replicas[0].http)}/outcomes"
    body = {"rows": cohort("2020-12", 660)}
    receipts = on_both(replicas, lambda client: ok(client.post(path, json=body)), times=2)
    assert sorted(receipt["unchanged"] for receipt in receipts) == [0, 1, 1, 1]


def test_a_new_cutoff_and_a_revoked_key_take_effect_everywhere(replicas):
    http = replicas[0].http
    card, key = new_scorecard(http, initial_cutoff=600), replicas[0].new_key("decide", "leaver")
    body, leaver = {"scorecard": card, "score": 700}, {"Authorization": f"Bearer {key}"}

    def ask(client):
        verdict = ok(client.post("/decision", json=body))["decision"]
        return verdict, client.post("/decision", json=body, headers=leaver).status_code

    assert set(on_both(replicas, ask, times=4)) == {("accept", 200)}
    ok(http.post(f"/scorecards/{card}/override", json={"cutoff": 750, "reason": "test"}))
    with closing(Database(replicas[0].database_url)) as db:
        keys.revoke(db, "leaver")
    time.sleep(PROMISED_SECONDS)
    assert set(on_both(replicas, ask, times=4)) == {("decline", 401)}


@pytest.mark.parametrize(
    ("path", "body", "each"),
    [
        ("/decision", {"score": 700}, 1),
        ("/decision/batch", {"applications": [{"score": 7}] * 3}, 3),
    ],
)
def test_one_idempotency_key_sent_to_both_at_once_gives_one_decision(replicas, path, body, each):
    card = new_scorecard(replicas[0].http, initial_cutoff=600)
    answers = on_both(
        replicas,
        lambda client: [
            ok(
                client.post(
                    path,
                    json={"scorecard": card, **body},
                    headers={"Idempotency-Key": f"{card}{n}"},
                )
            )
            for n in range(25)
        ],
        times=3,
    )
    assert all(answer == answers[0] for answer in answers)
    assert len(every_item(replicas[0].http, "/decisions", scorecard=card)) == 25 * each


def test_decisions_are_answered_and_counted_after_the_counters_folder_is_cleaned_away(replicas):
    server = replicas[0]
    body = {"scorecard": new_scorecard(server.http, initial_cutoff=600), "score": 700}
    (folder,) = server.folder.glob("cutline-metrics-*")
    shutil.rmtree(folder)

    def is_counted():
        ok(server.http.post("/decision", json=body))
        return f'"accept",scorecard="{body["scorecard"]}"' in server.http.get("/metrics").text

    eventually(is_counted, seconds=20)
    # Each worker begins again within a second.
    time.sleep(PROMISED_SECONDS)


def test_metrics_add_up_over_workers(replicas):
    server = replicas[0]
    card = new_scorecard(server.http, initial_cutoff=600)
    rows = [row for month in range(1, 13) for row in cohort(f"2021-{month:02}", 640)]
    ok(server.http.post(f"/scorecards/{card}/outcomes", json={"rows": rows}))
    ok(server.http.post(f"/scorecards/{card}/refit"))
    eventually(lambda: sum("startup complete" in e["message"] for e in server.log()) == 2)
    # A new connection each time, so that both workers get some.
    http, close = server.http, {"Connection": "close"}
    with ThreadPoolExecutor(8) as threads:
        bodies = [{"scorecard": card, "score": 595 + n % 20} for n in range(200)]
        list(threads.map(lambda body: ok(http.post("/decision", json=body, headers=close)), bodies))

    for _ in range(6):
        families = text_string_to_metric_families(http.get("/metrics", headers=close).text)
        samples = [sample for family in families for sample in family.samples]
        mine = {
            (sample.name, sample.labels.get("decision")): sample.value
            for sample in samples
            if sample.labels.get("scorecard") == card
        }
        assert [mine["cutline_decisions_total", d] for d in ("accept", "decline")] == [150, 50]
    assert mine["cutline_live_cutoff", None] == 600
    assert mine["cutline_last_successful_job_timestamp_seconds", None] > 0
    assert any(name.startswith("cutline_drift_") for name, _ in mine)
    timed = [s for s in samples if s.name == "cutline_request_seconds_count"]
    assert sum(s.value for s in timed if s.labels["route"] == "/decision") >= 200
