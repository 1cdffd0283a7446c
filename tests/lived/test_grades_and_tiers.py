"""A lender on grades with three tiers, from its tape through a month's upload and a restart."""

import csv
import io
import re

import polars as pl
import pytest

from cutline.client import Client
from tests.support.books import every_item, ok, refused
from tests.support.graded import GRADES, graded_tape
from tests.support.servers import Server
from tests.support.tools import eventually
from tests.web.visitors import sign_in

CARD = "/scorecards/graded"


@pytest.fixture(scope="module")
def tapes(tmp_path_factory):
    """The example lender's extract, with grades for scores, as it stood in two months."""
    tape = graded_tape()

    def as_of(month):
        ended = pl.coalesce("default_date", "closed_date") <= month
        known = pl.when(ended).then(pl.col("default_date", "closed_date", "loss"))
        path = tmp_path_factory.mktemp("tape") / "loans.csv"
        tape.filter(pl.col("month") <= month).with_columns(known).write_csv(path)
        return path

    return as_of("2025-11"), as_of("2025-12")


def served(client):
    """Each grade's tier, or else its verdict."""
    answers = client.decide_batch("graded", [{"grade": grade} for grade in GRADES])
    return [answer.tier or answer.decision for answer in answers]


def text_of(server, path):
    browser = server.client(None)
    sign_in(browser, server.key)
    page = browser.get(f"/dashboard{path}")
    assert page.status_code == 200
    return " ".join(re.sub(r"<[^>]+>", " ", page.text).split())


def test_a_lender_on_grades_with_three_tiers_is_served_through_an_upload_and_a_restart(
    new_database, tapes
):
    three = [{"name": "prime", "cutoff": "A2"}, {"name": "near", "cutoff": "B2"}, {"name": "sub"}]
    as_set = ["prime", "prime", "near", "near", "sub", "sub", "sub", "decline"]
    with new_database("postgres") as url:
        with Server(url) as server, Client(server.url, server.key) as client:
            http, second = server.http, server.client(server.new_key("admin"))
            found = client.tiers(tapes[0], count=3, funding_rate=0.04)
            assert found["grades"] == GRADES
            rates = [tier["break_even_rate"] for tier in found["tiers"]]
            assert 0.04 < rates[0] < rates[1] < rates[2]

            options = {"cutoff": "D1", "floor": "D2", "funding_rate": "0.04"}
            assert client.create("graded", tapes[0], list(options.items()))["live"]["grade"] == "D1"
            ok(http.put(CARD, json={"tiers": three, "require_approval": True}))
            good = client.cutoffs("graded")["live"].id
            eventually(lambda: served(client) == as_set)
            first = client.decide("graded", grade="b1", application_id="A-1", idempotency_key="k")
            assert (first.tier, first.grade, first.score, first.cutoff_grade) == (
                "near",
                "B1",
                6,
                "D1",
            )
            unknown = client.decide("graded", grade="Z9")
            assert (unknown.referred_for, unknown.grade, unknown.tier) == (
                "out_of_range",
                "Z9",
                None,
            )

            # A mistake waits for a second admin, goes live, and is rolled back the same way.
            slip = [three[0] | {"cutoff": "C1"}, {"name": "sub"}]
            proposal = ok(http.put(CARD, json={"tiers": slip}), 202)
            assert "prime: A2, near: B2, sub prime: C1, sub" in text_of(server, f"{CARD}/changes")
            assert served(client) == as_set
            ok(second.post(f"{CARD}/proposals/{proposal['id']}/approve"))
            eventually(lambda: served(client) == ["prime"] * 5 + ["sub", "sub", "decline"])
            back = {"publication_id": good, "reason": "a slip"}
            proposal = ok(http.post(f"{CARD}/rollback", json=back), 202)
            ok(second.post(f"{CARD}/proposals/{proposal['id']}/approve"))
            eventually(lambda: served(client) == as_set)
            changed = [
                e["details"]["after"]
                for e in every_item(http, "/audit")
                if e["action"] == "scorecard_changed"
            ]
            assert [len(after["tiers"]) for after in changed] == [3, 2, 3]

            receipt = client.post_outcomes("graded", tapes[1])
            assert receipt["new"] > 0
            assert (receipt["reading"]["grades"], receipt["revised"]) == (GRADES, 0)
            client.refit("graded")

        with Server(url, key=server.key) as server, Client(server.url, server.key) as client:
            assert served(client) == as_set
            again = client.decide("graded", grade="b1", application_id="A-1", idempotency_key="k")
            assert again == first
            export = server.http.get("/decisions.csv?application_id=A-1").text
            [row] = csv.DictReader(io.StringIO(export))
            assert (row["tier"], row["grade"], row["cutoff_grade"]) == ("near", "B1", "D1")
            export = server.http.get(f"{CARD}/cutoffs/history.csv?strategy=live").text
            last = list(csv.DictReader(io.StringIO(export)))[-1]
            assert (last["grade"], last["tiers"]) == ("D1", "prime: A2, near: B2, sub")

            appraisal = client.appraisal("graded", "C1")
            assert (appraisal["current"]["grade"], appraisal["candidate"]["grade"]) == ("D1", "C1")
            profits = [tier["profit_per_year"] for tier in appraisal["tiers"]]
            assert sum(profits) == pytest.approx(appraisal["current"]["profit_per_year"])
            health = client.health("graded")
            assert [gap["alike"] for gap in health["tiers"]] == [False, False]
            assert "Live cutoff D1" in text_of(server, CARD)
            assert "Grade B1" in text_of(server, f"/decisions/{first.id}")
            override = server.http.post(f"{CARD}/override", json={"cutoff": "E1", "reason": "x"})
            assert "'E1' is not one of the grades" in refused(override, 422)
