"""The arithmetic fits the lender's case, and what is written of a move is true of it."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit

from benchmarks.worlds import normal_shares
from cutline.policy.months import format_month
from tests.lived.lender import Lender, due_by, due_in
from tests.policy.books import FIRST, START, exact_cohorts, world_of
from tests.support.books import ok

PD_EDGES = [0, 0.005, 0.01, 0.02, 0.03, 0.04, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.5, 1]


def calibrated(server, top, ratio, **settings):
    """100,000 loans whose score is their true probability of default."""
    random = np.random.default_rng(0)
    pd = expit(random.normal(-2.4, 1.3, 100_000)).round(4)
    bad = random.random(len(pd)) < pd
    lender = Lender(
        server,
        direction="higher_is_riskier",
        band_edges=[round(edge * top, 6) for edge in PD_EDGES],
        costs={"lost_profit": 1, "default_loss": ratio},
        **{"live_strategy": "annual", "initial_cutoff": 0.1 * top} | settings,
    )
    month = format_month(START - 13)
    lines = (f"{month},{p * top:.4f},12,{b:d}" for p, b in zip(pd, bad, strict=True))
    body = "\n".join(["month,score,horizon_months,bad", *lines])
    ok(lender.http.post(f"{lender.path}/outcomes", content=body))
    lender.refit()
    return lender


@pytest.mark.parametrize(
    ("top", "settings", "ratio", "right"),
    [(1, {}, 20, 0.05), (1, {}, 50, 0.02), (100, {"score_scale": "percent"}, 20, 5)],
)
def test_a_probability_of_default_breaks_even_at_its_cost_ratio(
    lived_server, top, settings, ratio, right
):
    lender = calibrated(lived_server, top, ratio, **settings)
    assert (lender.live, lender.advice["adaptive"]) == (right, right)
    assert lender.decide(0.03 * top)["probability_of_default"] == pytest.approx(0.03, rel=0.06)
    assert "misfit" not in lender.get("/health")["warning_kinds"]


def test_a_line_that_misses_near_its_cutoff_says_so_and_a_new_scale_mends_it(lived_server):
    lender = calibrated(lived_server, 100, 20, live_strategy="static")
    (annual,) = lender.every("/cutoffs/history", strategy="annual")
    assert "set score_scale" in annual["evidence"]["warnings"][-1]
    assert "misfit" in lender.get("/health")["warning_kinds"]
    lender.put(score_scale="percent")
    lender.refit()
    assert (annual["cutoff"] != 5, lender.advice["annual"]) == (True, 5)


def test_a_guardrail_judges_by_recent_applicants(lived_server):
    world, now = world_of([3.4] * 60), FIRST + 73
    then, recent = (normal_shares(world.bands, mean, 50) for mean in (720, 640))
    old, new = (replace(world, shares=shares).draw(20_000, 0, [12]) for shares in (then, recent))
    lender = Lender(lived_server, now, initial_cutoff=620, guardrails={"min_acceptance_rate": 0.35})
    lender.post(old[:48] + new[48:])
    proposal = lender.send("/override", 202, cutoff=700, reason="tighter")
    accepts = recent[world.bands.lower >= 700].sum()
    assert proposal["swap_set"]["after"]["acceptance_rate"] == pytest.approx(accepts, abs=0.005)
    assert "accounts booked in 2019-10 to 2019-12" in proposal["waits_because"][0]


def test_rejected_advice_returns_on_new_evidence_at_a_bearable_rate(lived_server):
    cohorts = world_of([2.0] * 40).draw(11_000, 0, [12])
    settings = {"initial_cutoff": 660, "live_strategy": "adaptive", "guardrails": {"max_step": 40}}
    lender, proposed = Lender(lived_server, **settings), []
    lender.post(due_by(cohorts, START))
    for month in range(START, START + 10):
        lender.go_to(month)
        lender.post(due_in(cohorts, month))
        for proposal in lender.refit()["pending_proposals"]:
            proposed.append((month - START, proposal["move"]["cutoff"]))
            assert "from 660 to 720" in proposal["move"]["reason"]
            lender.send(f"/proposals/{proposal['id']}/reject")
    assert (proposed, lender.live) == ([(0, 720), (3, 720), (9, 720)], 660)
    reasons = [review["reason"] for review in lender.every("/reviews", strategy="adaptive")]
    assert all(reason.startswith("moving from 660 to 720") for reason in reasons)


def test_a_switch_of_strategy_describes_the_live_move(lived_server):
    cohorts = exact_cohorts([1.7] * 14 + [2.85] * 16, horizons=[12])
    lender = Lender(lived_server, START + 16, initial_cutoff=640, start_month=format_month(START))
    lender.post(due_by(cohorts, START + 16))
    lender.refit()
    assert lender.every("/cutoffs/history", strategy="adaptive")[0]["cutoff"] == 740
    lender.put(live_strategy="adaptive")
    live = lender.get("/cutoffs")["live"]
    world = world_of([2.85])
    band = world.bands.lower == 640
    loans, p_bad = 12 * 100_000 * world.shares[band].item(), world.p_bad(FIRST)[band].item()
    words, amount = live["reason"].removesuffix(" a year").rsplit(" ", 1)
    assert words.endswith("moves the live cutoff from 640 to 660, which is expected to save")
    # The saving is loans * (21 * p_bad - 1). The model's bends are shared with the risky vintages.
    assert (float(amount.replace(",", "")) / loans + 1) / 21 == pytest.approx(p_bad, rel=0.01)
    evidence = live["evidence"]
    assert evidence["intercept_shift"] == pytest.approx(20 * evidence["fit"]["slope"])
    audit = ok(lender.http.get("/audit", params={"scorecard": lender.name}))["items"]
    assert audit[-1]["details"]["reason"] == live["reason"]


def test_an_override_keeps_its_author_through_approval_and_later_settings(lived_server):
    lender = Lender(lived_server, initial_cutoff=660, require_approval=True)
    second = lived_server.client(lived_server.new_key("admin"))
    for first in lender.pending:
        ok(second.post(f"{lender.path}/proposals/{first['id']}/approve"))
    asked = lender.send("/override", 202, cutoff=700, reason="fraud")
    ok(second.post(f"{lender.path}/proposals/{asked['id']}/approve"))
    ok(second.post(f"{lender.path}/proposals/{lender.put(202, refer_margin=5)['id']}/approve"))
    live = lender.get("/cutoffs")["live"]
    assert live["requested_by"] == asked["proposed_by"] != live["published_by"]


@pytest.mark.parametrize("guardrails", [{}, {"floor": 600, "ceiling": 700, "max_step": 20}])
def test_a_change_of_direction_waits_and_says_that_everyone_flips(lived_server, guardrails):
    lender = Lender(lived_server, initial_cutoff=660, guardrails=guardrails)
    if not guardrails:
        lender.decide(700)
    proposal = lender.put(202, direction="higher_is_riskier")
    assert (proposal["swap_set"]["flips_to"], proposal["swap_set"]["share"]) == ("both", 1)
    assert [lender.decide(score)["decision"] for score in (790, 510)] == ["accept", "decline"]
    lender.send(f"/proposals/{proposal['id']}/approve")
    assert [lender.decide(score)["decision"] for score in (790, 510)] == ["decline", "accept"]


@pytest.mark.parametrize("horizons", [[6, 12], [12]])
def test_a_decisions_probability_follows_the_horizon_at_once(lived_server, horizons):
    lender = Lender(lived_server, live_strategy="annual")
    lender.post(due_by(exact_cohorts([3.4] * 24, horizons=horizons), START))
    lender.refit()
    assert lender.decide(650)["probability_of_default"] == pytest.approx(expit(-3.4), rel=0.001)
    lender.put(horizon_months=6)
    expected = pytest.approx(1 - expit(3.4) ** 0.5, rel=0.03) if 6 in horizons else None
    assert lender.decide(650)["probability_of_default"] == expected


def test_an_archived_scorecard_decides_nothing_and_loses_nothing(lived_server):
    lender = Lender(lived_server, initial_cutoff=660)
    lender.put(archived=True)
    lender.send("/refit", 409)
    ok(lender.http.post("/decision", json={"scorecard": lender.name, "score": 700}), 409)
    lender.put(archived=False)
    assert lender.decide(700)["decision"] == "accept"
