import json
import math
from dataclasses import replace

import numpy as np
import pytest
from pydantic import ValidationError

from cutline.errors import ConflictError, InputError
from cutline.policy.backtest.results import Backtest, BacktestOptions
from cutline.policy.backtest.run import run_backtest
from cutline.policy.fitting.outlook import Outlook
from cutline.policy.months import format_month
from tests.policy.books import (
    CUSTOM,
    FIRST,
    LATER,
    START,
    book_of,
    booked_from,
    card_with,
    exact_cohorts,
    prosper_book,
    prosper_card,
    prosper_expected,
    rescaled,
    world_of,
)
from tests.shared_data import DATA

PAPER = json.loads((DATA / "credit_card_costs.json").read_text())
STABLE = exact_cohorts([3.4] * 42, horizons=[6, 12])
COLUMNS = ("goods", "bads", "mean_score", "applications")


def backtest(card, cohorts, now=LATER, **options):
    return run_backtest(card, book_of(cohorts), BacktestOptions.model_validate(options), now)


def rows(answer):
    return {row.strategy: row for row in answer.results}


def test_the_papers_cost_curves_give_its_levels_and_totals(monkeypatch):
    def printed(outlook):
        cohort = outlook.fit.cohorts[-1]
        periods = PAPER["cost_by_period_and_level"][str(cohort.horizon_months)]
        curve = periods[str(cohort.month - FIRST + 1)]
        return {level: curve.get(str(level), math.inf) for level in range(1, 42)}

    def cheapest(outlook):
        costs = printed(outlook)
        return outlook.bands.at_level(min(costs, key=costs.get))

    # The paper prints its curves but not the counts behind them, so they stand in for the fits.
    monkeypatch.setattr(Outlook, "cost_by_level", printed)
    monkeypatch.setattr(Outlook, "optimum", property(cheapest))
    card = card_with(200, band_edges=range(400, 801, 10), start_month="2016-01")
    card = card.model_copy(update={"reporting_lag_months": 0})
    forty = [
        replace(c, **{name: np.repeat(getattr(c, name), 3)[:40] for name in COLUMNS})
        for c in STABLE
        if c.month - FIRST + 1 in (1, 7, 13, 19, 25)
    ]
    options = BacktestOptions(to_month="2017-12", accounting="paper")
    results = rows(run_backtest(*rescaled(card, forty, 1), options, LATER))

    for name, expected in PAPER["expected"].items():
        levels = [
            [used.level for used in results[name].cutoffs if used.effective_month <= month][-1]
            for month in ("2016-01", "2016-07", "2017-01", "2017-07")
        ]
        assert levels == expected["levels_at_13_19_25_31"]
        total = results[name].total_cost
        assert total == pytest.approx(expected["total_cost"], abs=PAPER["tolerance"])
    years = [year.cost for year in results["semiannual_6m"].cost_by_year]
    assert years == pytest.approx([3_972_974, 3_711_912], abs=PAPER["tolerance"])
    assert results["semiannual_6m"].saving == pytest.approx(0.0465, abs=5e-5)


def on_prosper(ratio):
    first, last = prosper_expected()["months_listed_and_costed"]
    options = BacktestOptions(from_month=first, to_month=last)
    return rows(run_backtest(prosper_card(ratio), prosper_book(), options, LATER))


@pytest.mark.parametrize("ratio", [5, 10, 15, 20, 30])
def test_prosper_gives_the_reference_cutoffs_and_costs(ratio):
    expected, results = prosper_expected()["ratios"][str(ratio)], on_prosper(ratio)
    for name in PAPER["expected"]:
        cutoffs = {used.effective_month: used.cutoff for used in results[name].cutoffs}
        assert cutoffs == expected[name]["cutoff_from"]
        assert results[name].total_cost == expected[name]["realised_cost"]
        assert results[name].changes == len(cutoffs) - 1
    assert results["hindsight"].total_cost == expected["hindsight_cost"]


def test_adaptive_saves_two_percent_on_prosper():
    assert np.mean([on_prosper(ratio)["adaptive"].saving for ratio in (5, 10, 15, 20, 30)]) >= 0.02


def test_a_cutoff_inside_a_band_is_costed_pro_rata():
    costs = [
        rows(backtest(card_with(initial_cutoff=cutoff), STABLE))["static"].total_cost
        for cutoff in (560, 565, 580)
    ]
    assert costs[1] == pytest.approx(0.75 * costs[0] + 0.25 * costs[2])


def test_the_two_accountings_agree_on_a_book_that_is_exactly_as_expected():
    card = card_with(initial_cutoff=560, population=12 * 100_000)
    realised, paper = (backtest(card, STABLE, accounting=kind) for kind in ("realised", "paper"))
    for ours, theirs in zip(realised.results, paper.results, strict=True):
        assert ours.total_cost == pytest.approx(theirs.total_cost)
    first, part = rows(paper)["static"].cost_by_year
    assert (part.from_month, part.to_month) == ("2018-01", "2018-06")
    assert part.cost == pytest.approx(first.cost / 2)


@pytest.mark.parametrize("accounting", ["realised", "paper"])
def test_mirrored_scores_give_the_same_backtest(accounting):
    card = card_with(initial_cutoff=655, custom_strategies=CUSTOM)
    cohorts = booked_from(560, world_of(np.linspace(3, 4.6, 42)).draw(5000, 0))
    options = BacktestOptions(accounting=accounting, cost_ratios=(10, 30))
    ours, theirs = (run_backtest(*rescaled(card, cohorts, f), options, LATER) for f in (1, -1))
    for one, other in zip(ours.results, theirs.results, strict=True):
        assert one.total_cost == pytest.approx(other.total_cost)
        assert one.saving_interval == pytest.approx(other.saving_interval)
        assert one.verdict == other.verdict.replace("once, to -", "once, to ")
        assert [-used.cutoff for used in one.cutoffs] == [used.cutoff for used in other.cutoffs]


@pytest.mark.slow
@pytest.mark.parametrize("accounting", ["realised", "paper"])
def test_a_savings_interval_is_as_wide_as_its_scatter(accounting):
    # An exact cohort fixes the review, so only the costed outcomes vary.
    card = card_with(initial_cutoff=600, start_month=format_month(FIRST + 13))
    review = exact_cohorts([3.4], horizons=[12])
    savings, reaches = [], []
    for seed in range(150):
        costed = world_of([3.4] * 15).draw(8000, seed, [12])[13:]
        row = rows(backtest(card, review + costed, accounting=accounting))["annual"]
        savings.append(row.saving)
        reaches.append(row.saving_interval[1] - row.saving)
    assert np.mean(reaches) == pytest.approx(1.96 * np.std(savings), rel=0.15)


@pytest.mark.parametrize(
    ("accounts", "initial", "power", "finding", "words"),
    [
        (100_000, 580, 1, "saves", "less than static, which is more than noise"),
        (600, 600, 1, "within_noise", "within noise"),
        (100_000, 620, 2, "loses", "more than static"),
        (100_000, 620, 1, "no_difference", "as static did"),
    ],
)
def test_the_verdict_says_whether_a_saving_is_more_than_noise(
    accounts, initial, power, finding, words
):
    cohorts = exact_cohorts([3.4] * 36, power=power, accounts=accounts, horizons=[6, 12])
    row = rows(backtest(card_with(initial_cutoff=initial), cohorts))["annual_6m"]
    assert row.finding == finding
    assert words in row.verdict


def test_recurring_accounts_widen_the_interval():
    card = card_with(initial_cutoff=560)
    usual, wide = (backtest(card, STABLE, behavioural=flag) for flag in (False, True))
    widths = [np.ptp(rows(answer)["annual"].saving_interval) for answer in (usual, wide)]
    assert widths[1] == pytest.approx(widths[0] * math.sqrt(12))
    assert any("too narrow" in note for note in usual.notes)


def test_scores_with_no_accounts_are_reported_as_unseen_and_not_as_safe():
    answer = backtest(card_with(initial_cutoff=680), booked_from(680, STABLE))
    annual, hindsight = rows(answer)["annual"], rows(answer)["hindsight"]
    assert (annual.cutoffs[0].cutoff, annual.saving, annual.unseen_months) == (620, 0, 18)
    assert "risk was not observed" in annual.verdict
    assert [used.cutoff for used in hindsight.cutoffs] == [680]
    assert "cannot see declined applicants" in answer.notes[0]


def test_held_and_missed_reviews_and_missing_months_are_counted():
    cohorts = [
        replace(c, bads=c.bads / 1e4) if c.month == START - 13 else c
        for c in STABLE
        if c.month not in (START - 7, START + 2)
    ]
    answer = backtest(card_with(initial_cutoff=560), cohorts)
    row = rows(answer)["semiannual"]
    assert (row.held_reviews, row.missed_reviews, row.changes) == (1, 1, 1)
    assert answer.months_costed == 17
    assert "for want of mature outcomes: 1." in answer.notes[-1]


def test_each_ratio_scales_the_default_loss_and_can_derive_its_own_start():
    card = card_with(costs={"lost_profit": 3, "default_loss": 60}, initial_cutoff=620)
    kept = backtest(card, STABLE, cost_ratios=[20, 45])
    derived = backtest(card, STABLE, cost_ratios=[20, 45], use_initial_cutoff=False)
    alone = backtest(card_with(45), STABLE)
    assert rows(kept)["static"].cutoffs[0].cutoff == 620
    assert "flatters" in kept.notes[-1]
    assert rows(derived)["static"].cutoffs[0].cutoff == 680
    assert rows(derived)["static"].total_cost == pytest.approx(3 * rows(alone)["static"].total_cost)


def test_a_later_from_costs_fewer_months_of_the_same_reviews():
    card, cohorts = card_with(initial_cutoff=560), world_of([3.4] * 48).draw(1000, 0, [12])
    whole, part = backtest(card, cohorts), backtest(card, cohorts, **{"from": "2018-01"})
    for name in ("annual", "semiannual", "adaptive"):
        assert rows(part)[name].cost_by_year == rows(whole)[name].cost_by_year[1:]


def test_a_new_scorecard_is_backtested_on_its_imported_history():
    answer = backtest(card_with(start_month="2029-01"), STABLE)
    assert (answer.from_month, answer.to_month) == ("2016-02", "2018-06")


def test_costs_start_when_static_has_a_cutoff_and_stop_at_the_newest_mature_cohort():
    answer = backtest(card_with(), STABLE, now=START + 13, **{"from": "2015-01", "to": "2199-12"})
    assert (answer.from_month, answer.to_month) == ("2016-02", "2017-01")


def test_progress_is_reported_and_the_answer_survives_json():
    calls = []
    options = BacktestOptions(cost_ratios=(10, 20))
    answer = run_backtest(card_with(), book_of(STABLE), options, LATER, lambda *c: calls.append(c))
    assert calls == [(1, 2), (2, 2)]
    assert json.loads(answer.model_dump_json())["from"] == "2017-01"
    assert Backtest.model_validate_json(answer.model_dump_json()) == answer


def test_a_static_that_cost_nothing_gives_no_saving():
    perfect = [replace(c, bads=0 * c.bads) for c in STABLE]
    row = rows(backtest(card_with(initial_cutoff=500), perfect))["annual"]
    assert (row.saving, row.saving_interval, row.finding) == (None, None, "unknown")


@pytest.mark.parametrize(
    ("cohorts", "options", "error", "message"),
    [
        ([], {}, ConflictError, "post outcomes at 12 months"),
        (STABLE, {"from": "2020-01"}, ConflictError, "newest mature cohort is 2018-06"),
        (STABLE, {"from": "2019-01", "to": "2019-06"}, ConflictError, "no cohort from 2019-01"),
        (booked_from(780, STABLE), {}, ConflictError, "static has no cutoff"),
        (STABLE, {"cost_ratios": [1e15]}, InputError, "cost_ratios"),
        (STABLE, {"from": "2018-01", "to": "2017-01"}, ValidationError, "is after to"),
        (STABLE, {"cost_ratios": [5, 5]}, ValidationError, "twice"),
        (STABLE, {"cost_ratios": []}, ValidationError, "cost_ratios"),
        (STABLE, {"cost_ratios": [0]}, ValidationError, "cost_ratios"),
        (STABLE, {"cost_ratios": list(range(1, 22))}, ValidationError, "at most 20"),
        (STABLE, {"accounting": "paper", "behavioural": True}, ValidationError, "only to realised"),
    ],
)
def test_a_backtest_that_cannot_run_says_why(cohorts, options, error, message):
    with pytest.raises(error, match=message):
        backtest(card_with(costs={"lost_profit": 2, "default_loss": 40}), cohorts, **options)


def test_a_saving_is_split_into_mending_the_cutoff_once_and_moving_it():
    cohorts = exact_cohorts([3.4] * 30 + [2.6] * 30, horizons=[12])
    costs = {
        c: rows(backtest(card_with(initial_cutoff=c), cohorts))["static"].total_cost
        for c in (560, 620)
    }
    row = rows(backtest(card_with(initial_cutoff=560), cohorts))["semiannual"]
    assert row.mending == pytest.approx(1 - costs[620] / costs[560])
    assert row.moving == pytest.approx((costs[620] - row.total_cost) / costs[560])
    assert "so moving pays." in row.verdict
    steady = rows(backtest(card_with(initial_cutoff=560), STABLE))["annual"]
    assert (steady.finding, steady.moving) == ("saves", 0)
    assert "moving does not pay" in steady.verdict


def test_a_saving_that_is_owed_to_its_start_month_is_no_finding():
    levels = np.full(48, 3.4)
    levels[START - 13 - FIRST] = 2.2
    cohorts = exact_cohorts(levels + np.r_[np.zeros(23), 0.6, np.zeros(24)], horizons=[12])
    starts = [
        rows(backtest(card_with(start_month=format_month(START + k)), cohorts))["semiannual"]
        for k in range(12)
    ]
    savings = [row.saving for row in starts]
    assert starts[0].saving_interval[0] > 0
    assert starts[0].saving_range == pytest.approx((min(savings), max(savings)))
    assert starts[0].finding == "within_noise"
    assert "depends on the month" in starts[0].verdict


def test_with_booked_feedback_no_strategy_sees_the_loans_that_it_declined():
    cohorts = world_of([2.6] * 60).draw(20_000, 0)
    card, declined = card_with(initial_cutoff=680), card_with().bands.lower < 660
    flawless = [
        replace(c, goods=c.goods + c.bads * declined, bads=c.bads * ~declined)
        if c.month >= START
        else c
        for c in cohorts
    ]

    def paths(book, feedback):
        found = rows(backtest(card, book, feedback=feedback))
        return [found[name].cutoffs for name in ("annual", "semiannual", "adaptive")]

    assert paths(flawless, "booked") == paths(cohorts, "booked") != paths(flawless, "all")


def test_guardrails_can_be_applied_and_each_strategys_approvals_are_shown():
    cohorts = exact_cohorts([3.4] * 23 + [1.4] + [3.4] * 36, horizons=[12])
    card = card_with(initial_cutoff=620, guardrails={"min_acceptance_rate": 0.3})
    free, guarded = (rows(backtest(card, cohorts, guardrails=on))["annual"] for on in (False, True))
    world = world_of([3.4])
    usual, least = (world.shares * (world.bands.lower >= edge) for edge in (620, 760))
    assert (free.lowest_acceptance_rate, free.lowest_acceptance_month) == (
        pytest.approx(least.sum()),
        "2018-01",
    )
    assert free.acceptance_rate == pytest.approx((2 * usual.sum() + least.sum()) / 3)
    assert f"only {least.sum():.1%} in 2018-01" in free.verdict
    assert (guarded.changes, guarded.held_reviews) == (0, 1)
    assert guarded.bad_rate == pytest.approx(usual @ world.p_bad(FIRST) / usual.sum())
