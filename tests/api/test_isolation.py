"""No scorecard's work may delay another's decisions."""

import csv
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from functools import partial

import httpx
import psutil
import psycopg
import pytest

from tests.support.books import cohort, new_scorecard, ok, refused
from tests.support.postgres import lock_waiters
from tests.support.tools import eventually


def test_a_large_batch_is_decided_refused_and_replayed_as_a_small_one_is(sqlite_server):
    http = sqlite_server.http
    card = new_scorecard(http, initial_cutoff=600)
    applications = [{"score": 500 + n % 200, "application_id": f"A-{n}"} for n in range(600)]

    def post(items, key, scorecard=card):
        body = {"scorecard": scorecard, "applications": items}
        return http.post("/decision/batch", json=body, headers={"Idempotency-Key": card + key})

    first = ok(post(applications, "a"))
    assert [item["decision"] for item in first["items"]] == (
        ["decline"] * 100 + ["accept"] * 100
    ) * 3
    assert "applications[600]" in refused(post([*applications, {}], "b"), 422)
    refused(post(applications, "b", scorecard="unheard-of"), 404)
    refused(post(applications[1:], "a"), 409)
    ends = datetime.now(UTC) + timedelta(seconds=1)
    override = {"cutoff": 750, "reason": "test", "expires_at": ends.isoformat()}
    ok(http.post(f"/scorecards/{card}/override", json=override))
    assert ok(post(applications, "a")) == first
    time.sleep(max((ends - datetime.now(UTC)).total_seconds(), 0))
    assert ok(post(applications, "c"))["items"][0]["cutoff"] == 600
    assert f'decision="accept",scorecard="{card}"}} 600.0' in http.get("/metrics").text


def test_overrides_that_expire_during_a_long_refit_hold_up_only_its_scorecard(postgres_server):
    http, url = postgres_server.http, postgres_server.database_url
    busy = new_scorecard(http, initial_cutoff=600)
    other, steady = (new_scorecard(http, initial_cutoff=620) for _ in range(2))
    ok(http.post(f"/scorecards/{busy}/outcomes", json={"rows": cohort("2020-12", 660)}))

    def cutoff(card):
        return ok(http.post("/decision", json={"scorecard": card, "score": 700}))["cutoff"]

    ends = datetime.now(UTC) + timedelta(seconds=3)
    override = {"cutoff": 750, "reason": "test", "expires_at": ends.isoformat()}
    for card in (busy, other):
        ok(http.post(f"/scorecards/{card}/override", json=override))
    with ThreadPoolExecutor() as threads, psycopg.connect(url) as blocker:
        # The refit stops at its last step, with all else written and every lock held.
        blocker.execute("LOCK job_runs IN SHARE MODE")
        refit = threads.submit(http.post, f"/scorecards/{busy}/refit")
        eventually(lambda: lock_waiters(url))
        time.sleep(max((ends - datetime.now(UTC)).total_seconds(), 0) + 1.1)
        assert (cutoff(steady), cutoff(other)) == (620, 620)
        ok(http.post(f"/scorecards/{steady}/override", json={"cutoff": 640, "reason": "test"}))
        assert cutoff(steady) == 640
        ok(http.get("/readyz"))
        own = threads.submit(cutoff, busy)
        assert not refit.done()
    ok(refit.result())
    assert own.result() == 600


def test_an_export_of_many_parts_is_whole_and_is_not_built_by_the_worker(sqlite_server):
    http = sqlite_server.http
    card = new_scorecard(http, initial_cutoff=600)
    batch = {"scorecard": card, "applications": [{"score": 700}] * 250}
    made = [
        d["id"] for _ in range(9) for d in ok(http.post("/decision/batch", json=batch))["items"]
    ]
    export = partial(http.get, "/decisions.csv", params={"scorecard": card})
    assert [row["id"] for row in csv.DictReader(export().text.splitlines())] == made

    helpers = psutil.Process(sqlite_server.process.pid).children()
    for helper in helpers:
        helper.suspend()
    try:
        with pytest.raises(httpx.ReadTimeout):
            export(timeout=1)
        ok(http.post("/decision", json={"scorecard": card, "score": 700}))
    finally:
        for helper in helpers:
            helper.resume()
