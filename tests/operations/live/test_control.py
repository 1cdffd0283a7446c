"""Guardrails, approval and overrides: what may reach /decision, and when."""

import json
from datetime import UTC, datetime

import pytest

from cutline.errors import ForbiddenError
from cutline.files.options import ReadOptions
from cutline.files.outcomes import read_outcomes
from cutline.operations.live import overrides
from cutline.operations.outcomes import recording
from tests.shared_data import shared
from tests.support.books import cohort
from tests.support.lender import Lender

MARCH = datetime(2022, 3, 1, tzinfo=UTC)


def advised(lender, break_even, accounts=10_000, **settings):
    """Live at 600, following a strategy that has just advised `break_even`."""
    lender.create(initial_cutoff=600, live_strategy="semiannual", **settings)
    lender.post("2020-12", break_even, accounts=accounts)
    lender.refit()


def next_review(lender, clock, break_even):
    clock.set("2022-07-01")
    lender.post("2021-06", break_even)
    lender.refit()


def test_nothing_moves_until_the_lender_opts_in(lender):
    lender.create(initial_cutoff=600)
    lender.post("2020-12", 660)
    lender.refit()
    assert (lender.live, lender.pending) == (600, [])
    lender.put(live_strategy="annual")
    assert (lender.live, lender.decide(700)["strategy"]) == (660, "annual")


@pytest.mark.parametrize(
    ("guardrail", "at_the_limit", "past_it", "advice"),
    [
        ("ceiling", 660, 659, 660),
        ("floor", 560, 561, 560),
        ("max_step", 60, 59, 660),
        ("min_acceptance_rate", 7 / 15, 0.47, 660),
    ],
)
def test_a_change_waits_while_it_breaks_a_guardrail(
    lender, guardrail, at_the_limit, past_it, advice
):
    advised(lender, advice, guardrails={guardrail: past_it})
    (proposal,) = lender.pending
    (reason,) = proposal.waits_because
    assert guardrail in reason
    assert (lender.live, lender.series("semiannual")) == (600, [("2022-01", advice)])

    allowed = Lender(lender.db, "allowed")
    advised(allowed, advice, guardrails={guardrail: at_the_limit})
    assert (allowed.live, allowed.pending) == (advice, [])


def test_a_proposal_shows_who_flips_and_what_it_costs(lender):
    advised(lender, 660, 100_000, guardrails={"max_step": 20})
    swap, rows = lender.pending[0].swap_set, cohort("2020-12", 660, accounts=100_000)
    flipped = [row for row in rows if 600 <= row["band_lower"] < 660]
    goods, bads = (sum(row[kind] for row in flipped) for kind in ("goods", "bads"))
    assert (swap.flips_to, swap.scores) == ("decline", (600, 660))
    assert swap.applicants == pytest.approx(1_000_000 * 3 / 15)
    # The risk model is smooth, and so misses one cohort's counts by a hair.
    assert swap.bad_rate == pytest.approx(bads / (goods + bads), rel=2e-3)
    saved = swap.before.expected_cost - swap.after.expected_cost
    lost = (goods + bads) * (21 * swap.bad_rate - 1)
    assert (saved, swap.saving_per_year) == pytest.approx((lost / 1.5, 12 * lost))
    assert (swap.before.acceptance_rate, swap.after.acceptance_rate) == pytest.approx(
        (2 / 3, 7 / 15)
    )


def test_declining_everyone_always_waits(lender):
    advised(lender, 900)
    (proposal,) = lender.pending
    assert (proposal.waits_because, lender.live) == (["it declines everyone"], 600)
    lender.approve(proposal)
    decision = lender.decide(800)
    assert (decision["decision"], decision["status"]) == ("decline", "decline_all")
    assert lender.decide(None)["decision"] == "refer"


def test_prospers_advice_to_decline_everyone_does_not_go_live(lender, clock):
    settings = json.loads(shared("reference/prosper_expected.json").read_text())["settings"]
    rows, _ = read_outcomes(shared("data/prosper_loans.csv"), ReadOptions())
    clock.set("2007-10-02")
    lender.create(
        band_edges=settings["band_edges"],
        start_month="2007-10",
        costs={"lost_profit": 1, "default_loss": 30},
        initial_cutoff=740,
        live_strategy="annual",
    )
    recording.record(lender.db, lender.name, "feed", rows)
    lender.refit()
    clock.set("2008-10-02")
    lender.refit()
    assert lender.series("annual") == [("2007-10", 720), ("2008-10", None)]
    assert lender.live == 720
    assert "it declines everyone" in lender.pending[0].waits_because


def test_a_change_on_an_unclear_slope_waits(lender):
    lender.create(initial_cutoff=600, live_strategy="annual")
    lender.post("2020-12", 660, accounts=30, doubling=1000)
    lender.refit()
    assert "slope" in lender.pending[0].waits_because[0]
    assert lender.live == 600


MODEL = {
    "intercept": -3,
    "coefficients": {"x": 1},
    "points": {"base": 600, "base_odds": 20, "pdo": 40},
}


@pytest.mark.parametrize(
    "change",
    [
        {"live_strategy": "annual"},
        {"initial_cutoff": 640},
        {"model": MODEL},
        {"guardrails": {"max_step": 500}},
        {"require_approval": False},
        {"refer_margin": 20},
        {"labels": {"accept": "prime"}},
        {"costs": {"lost_profit": 1, "default_loss": 2}},
    ],
    ids=lambda change: next(iter(change)),
)
def test_under_approval_every_change_of_settings_needs_a_second_key(lender, change):
    lender.create(initial_cutoff=600, require_approval=True)
    lender.post("2020-12", 660)
    lender.refit()
    before = lender.card, lender.publications("live")
    proposal = lender.put(**change)
    with pytest.raises(ForbiddenError, match="another key"):
        lender.approve(proposal, by="ann")
    lender.refit()
    assert (lender.card, lender.publications("live")) == before

    lender.approve(proposal)
    assert lender.card != before[0]
    moved = {"live_strategy": 660, "initial_cutoff": 640}.get(next(iter(change)), 600)
    assert (lender.live, lender.pending) == (moved, [])


def test_under_approval_reviews_overrides_rollbacks_and_lifts_all_wait(lender):
    advised(lender, 660, require_approval=True)
    first = lender.publications("live")[0].id
    steps = [
        (lambda: lender.pending[0], 660),
        (lambda: lender.override(700), 700),
        (lambda: overrides.roll_back(lender.db, lender.name, "ann", first, "undo", None), 600),
        (lender.lift, 660),
    ]
    for ask, cutoff in steps:
        before, proposal = lender.live, ask()
        lender.refit()
        assert lender.live == before
        lender.approve(proposal)
        assert lender.live == cutoff


def test_an_admin_cannot_approve_a_review_that_they_asked_for(lender):
    advised(lender, 600, require_approval=True)
    assert lender.pending == []
    lender.post("2020-12", 700)
    lender.review_now()
    with pytest.raises(ForbiddenError):
        lender.approve(lender.pending[0], by="ann")


def test_approving_a_strategy_covers_only_the_cutoff_that_was_shown(lender, clock):
    lender.create(initial_cutoff=600, require_approval=True)
    lender.post("2020-12", 620)
    lender.refit()
    proposal = lender.put(live_strategy="semiannual")
    assert proposal.move.cutoff == 620
    next_review(lender, clock, 760)
    lender.approve(proposal)
    assert (lender.live, lender.pending[0].move.cutoff) == (600, 760)


def test_an_override_expires_on_time_with_no_job_and_no_approval(lender, clock):
    lender.create(initial_cutoff=600, require_approval=True)
    lender.approve(lender.override(700, MARCH))
    lender.approve(lender.put(refer_margin=5))
    clock.set("2022-02-28T23:59:59")
    assert lender.live == 700
    clock.set("2022-03-01")
    assert (lender.live, lender.decide(596)["decision"]) == (600, "refer")


def test_a_rollback_stays_in_force_when_the_job_runs_again(lender):
    advised(lender, 660)
    first = lender.publications("live")[0]
    restored = overrides.roll_back(lender.db, lender.name, "ann", first.id, "too strict", None)
    lender.refit()
    assert (lender.live, restored.source_id) == (600, first.id)
    assert [cutoff for _, cutoff in lender.series("live")] == [600, 660, 600]


def test_the_live_series_stays_in_order_when_a_clock_is_behind(lender, clock):
    clock.set("2022-02-01T00:00:01")
    lender.create(initial_cutoff=600)
    clock.set("2022-01-31T23:59:59")
    lender.override(700)
    assert lender.series("live") == [("2022-02", 600), ("2022-02", 700)]


def test_the_audit_record_says_who_changed_what(lender):
    lender.create(initial_cutoff=600, require_approval=True)
    lender.approve(lender.put(initial_cutoff=640))
    entries = lender.audit()
    assert [(entry.actor, entry.action) for entry in entries] == [
        ("ann", "scorecard_created"),
        ("ann", "live_published"),
        ("ann", "proposed"),
        ("bob", "approved"),
        ("bob", "scorecard_changed"),
        ("bob", "live_published"),
    ]
    assert entries[4].details == {
        "before": {"initial_cutoff": 600},
        "after": {"initial_cutoff": 640},
    }


def test_adaptives_proposal_is_costed_on_the_line_that_it_tracks(lender):
    lender.create(initial_cutoff=600, live_strategy="adaptive", guardrails={"max_step": 1})
    lender.post_rows([row for month in range(1, 12) for row in cohort(f"2020-{month:02}", 680)])
    lender.post("2020-12", 560, accounts=20)
    lender.confirm()
    lender.refit()
    swap, advice = lender.pending[0].swap_set, lender.publications("adaptive")[0]
    assert swap.after.expected_cost == advice.evidence.expected_cost < swap.before.expected_cost
