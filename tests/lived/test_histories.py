"""Random histories through the API, by two admins, held to the rules of docs/control.md."""

import random

import pytest

from cutline.policy.months import format_month
from tests.lived.books import NOW, following, in_month
from tests.support.books import cohort

CUTOFFS = range(600, 741, 20)
PEOPLES = ("override", "rollback", "adopt", "lift")


class History:
    def __init__(self, server, seed):
        self.dice, self.month, self.trail = random.Random(seed), NOW, [seed]
        self.book = following(server, self.dice.choice(["monthly", "adaptive"]), 660, months=6)
        self.admins = [self.book.http, server.client(server.new_key("admin"))]

    def send(self, path, method="POST", **body):
        answer = self.dice.choice(self.admins).request(method, self.book.path + path, json=body)
        assert answer.status_code in (200, 202, 403, 409), (answer.text, self.trail)

    def next_month(self):
        self.month += 1
        self.book.next_month(self.month, self.dice.choice([640, 660, 680]))

    def mistake(self):
        """A wrong upload, the job, its correction or undoing, and the job."""
        book, month = self.book, self.month - 13 - self.dice.choice([0, 0, 2])
        book.refit()
        before = book.standing
        stored = book.every("/outcomes", **dict.fromkeys(["from", "to"], format_month(month)))
        receipt = book.post_months(self.dice.choice([400, 625, 705, 900]), month)
        book.refit()
        assert book.live == before[0]["live"] or not receipt["cohorts"][0]["suspect"], self.trail
        if stored and self.dice.random() < 0.5:
            rows = cohort(format_month(month), 0)
            bands = zip(rows, stored[0]["bands"], strict=True)
            book.send(
                "/outcomes", rows=[r | {k: b[k] for k in ("goods", "bads")} for r, b in bands]
            )
            book.refit()
        else:
            book.undo()
        assert book.standing == before, self.trail

    def withdraw(self):
        """The newest month, which is posted again once the job has run without it."""
        book, live = self.book, self.book.refit()["live"]["cutoff"]
        book.send("/outcomes/withdraw", reason="why", **{"from": format_month(self.month - 13)})
        assert book.refit()["live"]["cutoff"] == live, self.trail
        book.post_months(660, self.month - 13)
        book.refit()

    def act(self):
        dice, why = self.dice, {"reason": "why"}
        ends = {"expires_at": dice.choice([None, in_month(self.month + 1)])}
        settings = {
            "guardrails": {"max_step": dice.choice([None, 20])},
            "require_approval": dice.random() < 0.3,
            "currency": dice.choice(["EUR", "USD"]),
            "refer_margin": dice.choice([0, 5]),
        }
        before, waited, card = (
            self.book.get("/cutoffs")["live"],
            self.book.pending,
            self.book.get(""),
        )
        chosen = dice.choice(waited) if waited else {"id": 0}
        actions = {
            "next month": self.next_month,
            "mistake": self.mistake,
            "withdraw": self.withdraw,
            "override": lambda: self.send("/override", cutoff=dice.choice(CUTOFFS), **why, **ends),
            "rollback": lambda: self.send("/rollback", publication_id=before["set_by_id"], **why),
            "adopt": lambda: self.send("/adopt", cutoff=dice.choice(CUTOFFS), **why),
            "lift": lambda: self.send("/override/lift", **why),
            "confirm": lambda: self.send("/outcomes/confirm", **why),
            "neutral": lambda: self.send("", "PUT", **dict([dice.choice([*settings.items()])])),
            "static": lambda: self.send("", "PUT", live_strategy="static"),
            "switch": lambda: self.send(
                "", "PUT", live_strategy=dice.choice(["monthly", "adaptive"])
            ),
        }
        for verdict in ("approve", "reject") if waited else ():
            actions[verdict] = lambda v=verdict: self.send(f"/proposals/{chosen['id']}/{v}")
        self.trail.append(action := dice.choice([*actions, "neutral", "next month", "switch"]))
        actions[action]()
        self.check(action, before, waited, card)

    def check(self, action, before, waited, card):
        live, pending = self.book.get("/cutoffs")["live"], self.book.pending
        places = [p["kind"] in PEOPLES or p["kind"] for p in pending]
        assert len(set(places)) == len(places), self.trail
        if action in ("neutral", "static", "reject", "mistake"):
            assert live["cutoff"] == before["cutoff"], self.trail
        if action in ("next month", "mistake", "withdraw"):
            lasting = [p["move"] for p in waited if p["kind"] in PEOPLES[:3]]
            kept = [p["move"] for p in pending if p["kind"] in PEOPLES[:3]]
            is_over = action == "next month" and lasting and lasting[0]["expires_at"]
            assert kept == ([] if is_over else lasting), self.trail
        if live["cutoff"] != before["cutoff"] and action != "approve" and not before["expires_at"]:
            assert not card["require_approval"], self.trail
            assert abs(live["cutoff"] - before["cutoff"]) <= (card["guardrails"]["max_step"] or 999)
            held = [p["move"]["cutoff"] for p in waited if p["move"] and p["kind"] == "review"]
            assert action in (*PEOPLES, "confirm", "withdraw") or live["cutoff"] not in held, (
                self.trail
            )
        assert self.book.get(f"/publications/{live['set_by_id']}")["cutoff"] == live["cutoff"]


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 40))]
)
def test_every_history_keeps_every_rule(lived_server, seed):
    history = History(lived_server, seed)
    for _ in range(25):
        history.act()
    first, second = (history.book.refit() for _ in range(2))
    assert (second["live"], second["pending_proposals"]) == (
        first["live"],
        first["pending_proposals"],
    )
