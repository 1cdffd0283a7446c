import csv
import gzip
import json
import math
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest

from tests.support.books import cohort, every_item, new_scorecard, ok, refused
from tests.support.tools import eventually

MODEL = {
    "intercept": -4,
    "coefficients": {"a": 1, "b": 0.5, "c": 0.25, "d": 0.2, "e": 0.1, "savings": -1},
    "reference_values": {"a": 1, "b": 0, "c": 0, "d": 0, "e": 0, "savings": 2},
    "points": {"base": 600, "base_odds": 20, "pdo": 20},
}


@pytest.fixture
def card(http):
    return new_scorecard(http, initial_cutoff=660)


def decide(http, card, key=None, **application):
    headers = {"Idempotency-Key": key} if key else {}
    return http.post("/decision", json={"scorecard": card, **application}, headers=headers)


def test_a_decision_is_logged_as_answered_and_traces_to_the_counts_behind_it(http):
    card = new_scorecard(http, live_strategy="annual")
    path = f"/scorecards/{card}"
    ok(http.post(f"{path}/outcomes", json={"rows": cohort("2020-12", 680, accounts=100_000)}))
    ok(http.post(f"{path}/refit"))
    answer = ok(decide(http, card, score=680, application_id="A-1 é", reason_codes=["R7"]))
    assert (answer["decision"], answer["cutoff"], answer["strategy"]) == ("accept", 680, "annual")
    assert answer["probability_of_default"] == pytest.approx(1 / 21, rel=2e-3)
    assert ok(http.get(f"/decisions/{answer['id']}")) == answer
    assert every_item(http, "/decisions", scorecard=card, application_id="A-1 é") == [answer]

    publication = ok(http.get(f"{path}/publications/{answer['publication_id']}"))
    assert every_item(
        http, f"{path}/cutoffs/history", strategy="live", at=answer["decided_at"]
    ) == [publication]
    (used,) = publication["evidence"]["outcome_revisions"]
    (stored,) = every_item(http, f"{path}/outcomes")
    assert used.items() <= stored.items()


def test_a_batch_is_answered_in_order_and_never_accepts_a_non_score(http, card):
    scores = [659.99, 660, None, 0, 9999, 800]
    body = {"scorecard": card, "applications": [{"score": score} for score in scores]}
    items = ok(http.post("/decision/batch", json=body))["items"]
    verdicts = ["decline", "accept", "refer", "refer", "refer", "accept"]
    assert [(i["score"], i["decision"]) for i in items] == list(zip(scores, verdicts, strict=True))
    assert every_item(http, "/decisions", scorecard=card, limit=4) == items


@pytest.mark.parametrize("limit", [100, 101])
def test_small_and_large_pages_of_the_log_give_the_same_answers_and_errors(http, card, limit):
    body = {"scorecard": card, "applications": [{"score": 600 + n / 2} for n in range(250)]}
    items = ok(http.post("/decision/batch", json=body))["items"]
    chosen = {"scorecard": card, "limit": limit, "from": items[0]["decided_at"]}
    assert every_item(http, "/decisions", **chosen) == items
    assert every_item(http, "/decisions", **chosen, decision="accept") == items[120:]
    assert "typo" in refused(http.get("/decisions", params=chosen | {"scorecard": "typo"}), 404)
    assert "not a cursor" in refused(http.get("/decisions", params=chosen | {"after": "x"}), 422)


def test_one_bad_application_refuses_its_whole_batch(http, card):
    body = {"scorecard": card, "applications": [{"score": 700}, {"application_id": "x"}]}
    assert refused(http.post("/decision/batch", json=body), 422).startswith("applications[1].score")
    assert every_item(http, "/decisions", scorecard=card) == []


def test_with_no_cutoff_there_is_no_guess(http):
    assert "no live cutoff" in refused(decide(http, new_scorecard(http), score=700), 409)
    assert "no scorecard named" in refused(decide(http, "unheard-of", score=700), 404)


@pytest.mark.parametrize(
    ("fields", "place"),
    [
        ('"score": NaN', "score"),
        ('"score": 1e999', "score"),
        ('"score": true', "score"),
        ('"score": "700"', "score"),
        ('"scor": 700', "scor: is not a known field"),
        ('"application_id": "x"', "score: give a score"),
        ('"score": 700, "application_id": "a\\u0000"', "application_id"),
        ('"score": 700, "application_id": "\\ud800"', "Invalid JSON"),
        ('"score": 700, "features": {"a": 1}', "not both"),
        ('"features": {"a": 1}', "has no model"),
    ],
)
def test_a_doubtful_application_is_refused_by_name(http, card, fields, place):
    response = http.post("/decision", content=f'{{"scorecard": "{card}", {fields}}}')
    assert place in refused(response, 422)


def test_a_zipped_body_and_a_byte_order_mark_are_read(http, card):
    body = json.dumps({"scorecard": card, "score": 700}).encode("utf-8-sig")
    zipped = gzip.compress(body[:9]) + gzip.compress(body[9:])
    answer = ok(http.post("/decision", content=zipped, headers={"Content-Encoding": "gzip"}))
    assert answer["decision"] == "accept"


def test_a_repeated_key_gets_the_first_answer_though_the_cutoff_has_moved(http, card):
    first = ok(decide(http, card, card, score=700))
    ok(http.post(f"/scorecards/{card}/override", json={"cutoff": 750, "reason": "test"}))
    assert ok(decide(http, card, card, score=700.0)) == first
    assert "different request" in refused(decide(http, card, card, score=701), 409)
    assert ok(decide(http, card, score=700))["decision"] == "decline"
    assert len(every_item(http, "/decisions", scorecard=card)) == 2


def test_two_callers_do_not_share_idempotency_keys(server, card):
    other = server.client(server.new_key("decide"))
    assert ok(decide(server.http, card, card, score=700))["decision"] == "accept"
    assert ok(decide(other, card, card, score=600))["decision"] == "decline"


def test_concurrent_decisions_each_get_their_own_answer(http, card):
    scores = range(600, 720)
    with ThreadPoolExecutor(16) as threads:
        answers = list(threads.map(lambda score: ok(decide(http, card, score=score)), scores))
    assert [(a["score"], a["decision"] == "accept") for a in answers] == [
        (s, s >= 660) for s in scores
    ]
    assert every_item(http, "/decisions", scorecard=card) == sorted(answers, key=lambda a: a["id"])


def test_features_are_scored_and_a_decline_gives_the_four_costliest(http):
    card = new_scorecard(http, initial_cutoff=600, model=MODEL, labels={"decline": "subprime"})
    features = {"a": 1.1, "b": 2, "c": 2, "d": 2, "e": 2, "savings": 0}
    answer = ok(decide(http, card, card, features=features))
    odds = math.exp(4 - 1.1 - 1 - 0.5 - 0.4 - 0.2)
    assert answer["score"] == pytest.approx(600 + 20 * math.log2(odds / 20))
    assert answer["probability_of_default"] == pytest.approx(1 / (1 + odds))
    assert (answer["label"], answer["reason_codes"]) == ("subprime", ["savings", "b", "c", "d"])
    assert ok(decide(http, card, features=features | {"savings": 3}))["reason_codes"] == []
    assert "missing b" in refused(decide(http, card, features={"a": 1}), 422)
    assert "not know z" in refused(decide(http, card, features=features | {"z": 1}), 422)

    ok(http.put(f"/scorecards/{card}", json={"model": None}))
    assert ok(decide(http, card, card, features=features)) == answer


def test_an_override_ends_by_itself(http, card):
    ends = datetime.now(UTC) + timedelta(seconds=2)
    body = {"cutoff": 750, "reason": "test", "expires_at": ends.isoformat()}
    ok(http.post(f"/scorecards/{card}/override", json=body))
    eventually(lambda: ok(decide(http, card, score=700))["decision"] == "accept")
    for decision in every_item(http, "/decisions", scorecard=card):
        overridden = datetime.fromisoformat(decision["decided_at"]) < ends
        assert decision["cutoff"] == (750 if overridden else 660)


def test_decisions_are_found_and_exported_by_day_and_time(http, card):
    first, second = (ok(decide(http, card, score=score)) for score in (600, 700))
    assert every_item(http, "/decisions", scorecard=card, to=first["decided_at"]) == [first]
    assert every_item(http, "/decisions", scorecard=card, **{"from": second["decided_at"]}) == [
        second
    ]
    assert len(every_item(http, "/decisions", scorecard=card, to=second["decided_at"][:10])) == 2
    assert "from" in refused(http.get("/decisions?from=2024-02-30"), 422)
    exported = csv.DictReader(http.get("/decisions.csv", params={"scorecard": card}).iter_lines())
    assert [row["id"] for row in exported] == [first["id"], second["id"]]
