"""Decisions, outcomes by application id, the job and the cutoff, each feeding the next."""

import numpy as np
import pytest
from scipy.special import expit
from scipy.stats import norm

from cutline.policy.months import format_month
from cutline.simulation import Market
from tests.lived.lender import Lender, due_by
from tests.policy.books import FIRST, START, booked_from, exact_cohorts, world_of
from tests.support.books import every_item, ok, refused
from tests.support.servers import cutline


def true_cost(cutoff, level):
    scores = np.arange(450, 851)
    p_bad = expit(-level - (scores - 650) / 70)
    return norm.pdf(scores, 650, 70) @ np.where(scores >= cutoff, 20 * p_bad, 1 - p_bad)


def live_through(server, levels, applicants, seed):
    """From 660, after two years of loans booked there. Returns each month's live cutoff."""
    market = Market(FIRST, [3.4] * 24 + levels, applicants, seed)
    edges = [450, *range(500, 801, 20), 850]
    lender = Lender(server, initial_cutoff=660, live_strategy="adaptive", band_edges=edges)
    loans = [a for month in range(FIRST, START) for a in market.month(month) if a.score >= 660]
    cutoffs = []
    for month in range(START, START + len(levels)):
        lender.go_to(month, 2)
        rows = [
            loan.outcome(month - 1)
            | (
                {"score": loan.score, "month": format_month(loan.month)}
                if loan.month < START
                else {}
            )
            for loan in loans
        ]
        lender.send("/outcomes", rows=rows, as_of=format_month(month - 1))
        assert lender.refit()["pending_proposals"] == []
        lender.go_to(month, 15)
        applied = market.month(month)
        answers = lender.decide_all(
            [{"score": a.score, "application_id": a.application_id} for a in applied]
        )
        loans = [loan for loan in loans if loan.month + 12 >= month]
        loans += [
            a for a, answer in zip(applied, answers, strict=True) if answer["decision"] == "accept"
        ]
        cutoffs.append(answers[0]["cutoff"])
    return lender, cutoffs


@pytest.mark.slow
def test_three_years_in_which_the_cutoff_goes_down_and_then_up(lived_server):
    levels = [3.4] * 18 + [2.6] * 18
    lender, cutoffs = live_through(lived_server, levels, 1000, seed=0)
    assert cutoffs[0] > cutoffs[17] < cutoffs[-1]
    assert cutoffs[-1] in (660, 680, 700)
    costs = list(map(true_cost, cutoffs, levels))
    assert np.mean(costs[:18]) < true_cost(660, 3.4)
    assert np.mean(costs[-6:]) < true_cost(620, 2.6)

    _, loosened, *_, tightened = lender.every("/cutoffs/history", strategy="live")
    assert loosened["evidence"]["outside_observed_range"]
    evidence = tightened["evidence"]
    assert (evidence["mix"]["source"], evidence["mix"]["per_year"]) == ("decisions", 12_000)
    assert evidence["fit"]["method"] == "monthly_hazard"
    recent = evidence["tracking"]["months"][-6:]
    defaults, expected = (sum(month[name] for month in recent) for name in ("defaults", "expected"))
    assert defaults > 1.1 * expected
    assert f"had {defaults:,.0f} defaults" in evidence["tracking"]["explanation"]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_a_cutoff_that_is_too_strict_takes_three_quarters_of_the_possible_saving(
    lived_server, seed
):
    _, cutoffs = live_through(lived_server, [3.4] * 18, 4000, seed)
    saved = true_cost(660, 3.4) - np.mean([true_cost(cutoff, 3.4) for cutoff in cutoffs])
    assert saved >= 0.75 * (true_cost(660, 3.4) - true_cost(620, 3.4))


def test_the_log_is_counted_once_and_outlives_pruning(lived_server):
    lender = Lender(lived_server, initial_cutoff=660)
    first = [{"score": 500 + number, "application_id": f"A{number}"} for number in range(300)]
    lender.decide_all(
        [{"score": None, "application_id": "A0"}, {"score": 9999}, *first, *first[:50]]
    )
    lender.refit()
    lender.refit()
    lender.go_to(START + 1)
    lender.decide_all([*first[:100], *[{"score": 650}] * 150, *[{"score": 790}] * 50])
    lender.go_to(START + 1, 20)
    pruned = cutline("prune", "--keep-months", 1, database_url=lived_server.database_url)
    assert pruned.returncode == 0, pruned.stderr
    assert every_item(lender.http, "/decisions", scorecard=lender.name) == []
    lender.refit()

    health = lender.get("/health")
    rates = [(a["applicants"], a["acceptance_rate"]) for a in health["approvals"]]
    assert rates == [(300, 140 / 300), (200, 0.25)]
    shifted = health["stability"][-1]
    assert shifted["by_band"][7] == pytest.approx((0.75 - 1 / 15) * np.log(0.75 * 15), rel=0.05)
    assert sum(shifted["by_band"]) == pytest.approx(shifted["psi"])
    assert "population_shift" in health["warning_kinds"]


def test_the_test_share_accepts_its_rate_of_near_misses_and_never_draws_again(lived_server):
    lender = Lender(lived_server, initial_cutoff=660, refer_margin=10)
    lender.put(test_share={"rate": 0.2, "points": 30})
    asked = [{"score": 620 + number % 50, "application_id": f"A{number}"} for number in range(2500)]
    answers = lender.decide_all(asked)
    tested = [answer for answer in answers if answer["test"]]
    assert {(a["decision"], a["referred_for"]) for a in tested} == {("accept", None)}
    assert {a["score"] for a in tested} == set(range(630, 660))
    assert len(tested) == pytest.approx(300, abs=62)
    assert all((a["decision"] == "accept") == (a["score"] >= 660 or a["test"]) for a in answers)
    assert [a["test"] for a in lender.decide_all(asked)] == [a["test"] for a in answers]
    assert ok(lender.http.get(f"/decisions/{tested[0]['id']}")) == tested[0]
    assert sum(a["test"] for a in lender.decide_all([{"score": 650}] * 1000)) == pytest.approx(
        200, abs=51
    )

    other = Lender(lived_server, initial_cutoff=660, test_share={"rate": 0.2, "points": 30})
    assert [a["test"] for a in other.decide_all(asked)] != [a["test"] for a in answers]
    lender.send("/override", cutoff=660, reason="fraud")
    assert not any(answer["test"] for answer in lender.decide_all(asked))


def test_a_test_shares_yearly_cost_is_shown_before_it_is_turned_on(lived_server):
    lender, share = Lender(lived_server, initial_cutoff=620), {"rate": 0.02, "points": 40}
    cohorts = due_by(exact_cohorts([3.4] * 24, horizons=[12]), START)
    lender.post(booked_from(620, cohorts))
    assert "no applicant" in refused(
        lender.http.get(f"{lender.path}/test-share", params=share), 409
    )
    lender.post(cohorts)
    lender.send("/outcomes/confirm", reason="the declined were left out")
    world = world_of([3.4])
    near = (world.bands.lower >= 580) & (world.bands.lower < 620)
    cost = 0.02 * 1_200_000 * (world.shares * (21 * world.p_bad(FIRST) - 1))[near].sum()
    assert lender.get("/test-share", **share)["cost_per_year"] == pytest.approx(cost, rel=1e-3)
    lender.put(require_approval=True)
    assert (
        f"cost of {float(f'{cost:.3g}'):,.0f}"
        in lender.put(202, test_share=share)["waits_because"][-1]
    )
    assert lender.get("")["test_share"] is None
