"""The live cutoff moves only for a reason: mistakes, and requests that cross."""

import csv
import io

import polars as pl
import pytest

from cutline.policy.months import format_month, parse_month
from tests.lived.books import NOW, Book, following, in_month
from tests.shared_data import ROOT
from tests.support.books import cohort, ok

TAPE = pl.read_csv(ROOT / "examples/simulated-tape.csv", infer_schema=False)
BLANKED = TAPE.with_columns(default_date=None, loss=None)


def from_tape(server, strategy, loans=TAPE):
    book = Book(server, parse_month("2026-01"))
    book.name += "-tape"
    book.path += "-tape"
    options = {"cutoff": 600, "funding_rate": 0.05, "live_strategy": strategy}
    ok(book.http.post(f"{book.path}/create", content=loans.write_csv(), params=options))
    return book


@pytest.mark.parametrize("strategy", ["annual", "adaptive"])
def test_a_broken_tape_and_its_correction_or_undoing_leave_all_as_it_was(lived_server, strategy):
    book = from_tape(lived_server, strategy)
    before = book.standing
    assert book.live > 600
    cheaper = TAPE.with_columns(pl.col("loss").cast(float) * 0.55)
    for wrong, mend in ((BLANKED, lambda: book.upload(TAPE)), (cheaper, book.undo)):
        book.upload(wrong)
        book.refit()
        assert (book.live == before[0]["live"]) == (wrong is BLANKED)
        mend()
        book.refit()
        assert book.standing == before


def test_a_strategy_that_had_only_held_returns_to_statics_corrected_cutoff(lived_server):
    book = Book(lived_server, NOW, initial_cutoff=None)
    found = []
    for break_even in (660, 560, 660):
        book.post_months(break_even, count=3)
        if break_even == 560:
            book.post_months(600)
        book.refit()
        found.append(book.advice)
    assert found[0]["static"] == found[0]["adaptive"] == 660 > found[1]["static"]
    assert found[2] == found[0]


def test_a_mistake_that_gave_a_strategy_its_first_move_is_taken_back(lived_server):
    book = Book(lived_server, NOW, initial_cutoff=660, live_strategy="adaptive")
    found = []
    for break_even in (660, 720, 660):
        book.post_months(break_even)
        if book.suspects:
            book.send("/outcomes/confirm", reason="it seemed real")
        found.append(book.refit()["live"]["cutoff"])
    assert (found[0], found[1] > 660, found[2]) == (660, True, 660)


def test_a_blanked_tapes_new_months_are_suspect_and_the_true_figures_then_pass(lived_server):
    earlier = TAPE.filter(pl.col("month") < "2025-10").with_columns(
        pl.when(pl.col(name) < "2025-10").then(name) for name in ("default_date", "closed_date")
    )
    book = from_tape(
        lived_server,
        "annual",
        earlier.with_columns(pl.when(pl.col("default_date").is_not_null()).then("loss")),
    )
    new = [c for c in book.upload(BLANKED)["cohorts"] if c["status"] == "new"]
    assert len(new) > 20
    assert all(each["suspect"] for each in new)
    assert book.upload(TAPE)["costs_renewed"]
    assert book.suspects == {}


def test_a_cost_set_by_hand_stays_until_it_is_released(lived_server):
    book = from_tape(lived_server, "static")
    measured = book.get("")["costs"]
    book.put(costs={"default_loss": 9000})
    receipt = book.upload(TAPE.with_columns(pl.col("rate").cast(float) + 1))
    costs = book.get("")["costs"]
    assert (costs["default_loss"], costs["lost_profit"] > measured["lost_profit"]) == (9000, True)
    assert (receipt["changed"], receipt["new"], receipt["revised"]) == (True, 0, 0)
    profits = [receipt[when]["lost_profit"] for when in ("before", "after")]
    assert profits == [measured["lost_profit"], costs["lost_profit"]]
    book.undo()
    assert book.get("")["costs"]["default_loss"] == 9000
    assert book.put(costs={"default_loss": None})["costs"] == measured
    assert not book.upload(TAPE)["changed"]


@pytest.mark.parametrize("strategy", ["annual", "adaptive"])
def test_withdrawing_the_month_behind_the_cutoff_holds_it(lived_server, strategy):
    book = following(lived_server, strategy, 700, months=12 if strategy == "annual" else 1)
    live = book.live
    book.send("/outcomes/withdraw", reason="doubtful", **{"from": format_month(NOW - 13)})
    book.refit()
    assert (book.live, book.pending) == (live, [])
    book.send("/override", cutoff=720, reason="for now")
    assert book.send("/override/lift", reason="over")["cutoff"] == live > 600


def test_undoing_an_upload_brings_back_the_figures_that_it_replaced(lived_server):
    book = following(lived_server, "monthly", 660, months=6)
    before, figures = book.standing, [c["bands"] for c in book.every("/outcomes")]
    book.go_to(NOW + 1)
    book.post_months(400, NOW - 12, count=4)
    book.refit()
    book.send("/outcomes/withdraw", reason="broken")
    kept = book.every("/outcomes", all_revisions=True)
    assert book.undo()["after"]["months"] == 6
    assert (book.standing, [c["bands"] for c in book.every("/outcomes")]) == (before, figures)
    assert [each for each in kept if each not in book.every("/outcomes", all_revisions=True)] == []
    book.next_month(NOW + 1, 680)
    assert book.live == 680


def test_undoing_goes_back_one_upload_at_a_time_and_takes_the_cutoff_with_it(lived_server):
    book = following(lived_server, "monthly", 660)
    book.next_month(NOW + 1, 680)
    assert not book.post_months(680, NOW - 12)["changed"]
    assert [book.live, *(book.undo()["live"]["cutoff"] for _ in range(2))] == [680, 660, 600]
    book.undo(409)
    book.put(initial_cutoff=620)
    assert book.live == 620


@pytest.mark.parametrize(
    ("advice", "live", "also"), [(620, 660, [("review", 620)]), (640, 640, [])]
)
def test_advice_leaves_a_persons_proposal_waiting(lived_server, advice, live, also):
    book = following(lived_server, "monthly", 660, guardrails={"max_step": 20})
    asked = book.send("/override", 202, cutoff=740, reason="fraud")
    book.next_month(NOW + 1, advice)
    assert (book.live, book.waiting) == (live, [("override", 740), *also])
    book.send(f"/proposals/{asked['id']}/approve")
    assert (book.live, book.pending) == (740, [])


def test_an_overrides_expiry_leaves_its_extension_waiting(lived_server):
    book = following(lived_server, "annual", 660)
    book.send("/override", cutoff=700, reason="fraud", expires_at=in_month(NOW + 1))
    book.put(require_approval=True)
    book.send("/override", 202, cutoff=700, reason="longer", expires_at=in_month(NOW + 3))
    book.go_to(NOW + 1)
    book.refit()
    assert (book.live, book.waiting) == (660, [("override", 700)])


def test_a_proposal_that_can_no_longer_be_approved_lapses(lived_server):
    book = following(lived_server, "annual", 660, guardrails={"max_step": 20})
    asked = book.send("/override", 202, cutoff=740, reason="fraud", expires_at=in_month(NOW + 1))
    book.go_to(NOW + 10)
    book.refit()
    assert (book.get(f"/proposals/{asked['id']}")["status"], book.pending) == ("superseded", [])
    book.next_month(NOW + 12, 680)
    assert book.live == 680


def test_a_held_move_is_not_let_through_by_other_requests_and_settings(lived_server):
    book = following(lived_server, "monthly", 700, guardrails={"max_step": 40})
    book.next_month(NOW + 1, 620)
    asked = book.send("/override", 202, cutoff=760, reason="fraud")
    book.put(guardrails={"max_step": 100})
    book.send(f"/proposals/{asked['id']}/reject")
    book.put(currency="EUR")
    book.refit()
    assert (book.live, book.waiting) == (700, [("review", 620)])


def test_a_confirmation_does_not_release_an_adoption_that_a_guardrail_held(lived_server):
    book = following(lived_server, "static", 660, months=6, guardrails={"max_step": 20})
    book.send("/adopt", 202, cutoff=660, reason="advised")
    book.post_months(780)
    book.put(guardrails={"max_step": 100, "ceiling": 790})
    book.send("/outcomes/confirm", reason="real")
    book.refit()
    assert (book.live, book.waiting) == (600, [("adopt", 660)])


def test_switching_to_static_keeps_what_is_live(lived_server):
    book = following(lived_server, "static", 680)
    book.send("/adopt", cutoff=560, reason="growth")
    book.put(live_strategy="annual")
    book.next_month(NOW + 12, 680)
    book.put(live_strategy="static")
    book.refit()
    assert (book.live, book.pending, book.decide(700)["strategy"]) == (680, [], "static")


def test_a_strategys_move_waits_if_the_appraisal_prices_it_as_a_loss(lived_server):
    book = Book(lived_server, NOW, initial_cutoff=660, live_strategy="annual")
    book.post_months(660, NOW - 14, count=11)
    # The one cohort that annual reads is small, and out of line by no more than chance allows.
    book.send("/outcomes", rows=cohort(format_month(NOW - 13), 720, accounts=12))
    book.refit()
    assert (book.live, book.advice["annual"], book.waiting) == (660, 720, [("review", 720)])
    assert book.pending[0]["swap_set"]["saving_per_year"] < 0


def test_an_edit_of_settings_takes_no_credit_for_the_cutoff(lived_server):
    book = following(lived_server, "annual", 660)
    worth = book.get("/appraisal", cutoff=700)["saving_per_year"]
    override = book.send("/override", cutoff=700, reason="a fraud wave")
    book.go_to(NOW + 1)
    editor = lived_server.client(lived_server.new_key("admin"))
    ok(editor.put(book.path, json={"refer_margin": 5}))
    live = book.every("/cutoffs/history", strategy="live")
    assert [p["kind"] for p in live] == ["first", "review", "override", "settings"]
    assert [p["set_by_id"] for p in live] == [p["id"] for p in (*live[:3], override)]
    assert [p["saving_per_year"] for p in live[2:]] == [pytest.approx(worth), 0]
    text = book.http.get(f"{book.path}/cutoffs/history.csv", params={"strategy": "live"}).text
    *_, last = csv.DictReader(io.StringIO(text))
    assert (last["set_by"], last["set_because"]) == (override["published_by"], "a fraud wave")
    assert last["set_at"][:7] == format_month(NOW)
