import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import ks_2samp
from sklearn.metrics import roc_auc_score

from cutline.policy.appraisal.appraisal import appraise
from cutline.policy.book.book import Book
from cutline.policy.fitting.evidence import Evidence, evidence_for
from cutline.policy.fitting.tracking import tracked_outlook
from cutline.policy.health.findings import Health
from cutline.policy.health.report import assess_health, drift_gauges
from tests.policy.books import (
    EXTREME_COUNTS,
    FIRST,
    LATER,
    START,
    book_of,
    booked_from,
    card_with,
    cohort,
    exact_cohorts,
    prosper_book,
    prosper_card,
    rescaled,
    seeded,
    world_of,
)

NOW = FIRST + 48
STABLE = exact_cohorts([3.4] * 48, horizons=[6, 12])


def health_of(cohorts, live=620, now=NOW, evidence=None, **settings):
    card = card_with(**settings)
    cutoff = live and card.bands.at_score(live)
    book = Book(card.bands, cohorts)
    return assess_health(appraise(card, book, now), book, live=cutoff, evidence=evidence or {})


def warns(health, words):
    return any(words in warning for warning in health.warnings)


def test_an_empty_book_has_a_report_and_only_the_gauges_that_are_known():
    health = health_of([], now=START, evidence={"live": Evidence()})
    assert health.warnings == ["no mature outcomes at 12 months have been posted"]
    assert drift_gauges(health) == {
        "overdue_cohorts": 0,
        "suspect_cohorts": 0,
        "health_warnings": 1,
    }


@pytest.mark.parametrize("accounts", [1000, 100_000])
def test_a_stable_book_raises_no_warning(accounts):
    assert health_of(world_of([3.4] * 48).draw(accounts, 0, [6, 12])).warnings == []


def test_the_stability_index_is_the_textbook_sum_and_finite_with_empty_bands():
    populations = [[500, 300, 200, 0], [200, 300, 500, 0], [0, 0, 500, 500]]
    cohorts = [cohort(n, [0] * 4, START - 1 + i) for i, n in enumerate(populations)]
    health = health_of(cohorts, None, band_edges=range(5))
    moved, emptied = (month.psi for month in health.stability)
    assert health.stability_baseline == ("2016-12", "2016-12")
    assert moved == pytest.approx(0.6 * math.log(2.5))
    assert moved < emptied < 20
    assert warns(health, "the population has shifted")


@pytest.mark.parametrize(
    ("later", "shift", "towards"),
    [
        ([5010, 4990], "within_chance", "riskier"),
        ([4000, 6000], "small", "safer"),
        ([6900, 3100], "moderate", "riskier"),
        ([2000, 8000], "large", "safer"),
    ],
)
def test_every_index_has_a_verdict_and_a_direction(later, shift, towards):
    cohorts = [cohort(n, [0, 0], START - 1 + i) for i, n in enumerate([[5000, 5000], later])]
    [month] = health_of(cohorts, None, band_edges=range(3)).stability
    assert (month.shift, month.towards) == (shift, towards)
    assert month.share_changes == pytest.approx([count / 10_000 - 0.5 for count in later])


def test_a_small_month_is_not_mistaken_for_a_shift():
    months = health_of(world_of([3.4] * 200).draw(60, 0, [12]), now=LATER + 99).stability[12:]
    assert np.mean([month.psi > 0.25 for month in months]) > 0.15
    assert np.mean([month.psi > month.noise for month in months]) < 0.08


def test_gini_and_ks_are_those_of_the_accounts_one_by_one():
    (drawn,) = world_of([3.0]).draw(3000, 0, [12])
    scores = card_with().bands.midpoints
    goods, bads = (np.repeat(scores, n.astype(int)) for n in (drawn.goods, drawn.bads))
    auc = roc_auc_score([1] * len(goods) + [0] * len(bads), np.r_[goods, bads])
    (row,) = health_of([drawn]).cohorts
    assert row.gini == pytest.approx(2 * auc - 1)
    assert row.ks == pytest.approx(ks_2samp(goods, bads).statistic)


@pytest.mark.parametrize(("yearly", "ageing"), [(-0.1, True), (-0.01, False), (0.1, False)])
def test_a_slope_that_flattens_much_is_ageing(yearly, ageing):
    slopes = 1 + yearly * np.arange(36) / 12
    health = health_of(exact_cohorts([3.4] * 36, slopes, accounts=1e7, horizons=[12]))
    assert health.slope_trend.change_per_year == pytest.approx(yearly / 70)
    assert health.slope_trend.ageing == warns(health, "ageing") == ageing


def test_no_bads_are_predicted_before_a_cohort_has_matured():
    health = health_of(exact_cohorts([3.4] * 15, power=2.5))
    assert [row.predicted_bads is None for row in health.cohorts] == [True] * 13 + [False] * 2


def test_bads_are_predicted_by_the_line_that_was_known_at_the_time():
    health = health_of(exact_cohorts([3.4] * 30 + [2.6] * 6, horizons=[12]))
    usual, shocked = health.cohorts[0].bads, health.cohorts[-1].bads
    assert [row.predicted_bads for row in health.cohorts[:13]] == [None] * 13
    assert health.cohorts[-1].predicted_bads == pytest.approx(usual, rel=1e-4)
    assert health.calibration.ratio == pytest.approx(shocked / usual, rel=1e-4)
    assert warns(health, "were predicted")


def test_a_rising_default_rate_breaks_the_constant_rate_assumption():
    rising = health_of(exact_cohorts([3.4] * 48, power=2, horizons=[6, 12]))
    assert (rising.constant_rate[0].assumed, rising.constant_rate[0].holds) == (2, False)
    assert rising.constant_rate[0].learned == pytest.approx(4)
    assert warns(rising, "26% of the bads at 12 months show by month 6, not about 50%")
    assert warns(rising, "understate")
    assert health_of(STABLE).constant_rate[0].holds


def test_no_early_bads_at_all_break_it_too():
    late = [
        replace(c, goods=c.accounts, bads=0 * c.bads) if c.horizon_months == 6 else c
        for c in STABLE
    ]
    (rate,) = health_of(late).constant_rate
    assert (rate.holds, rate.early_share, rate.learned) == (False, 0, None)


def test_prospers_default_rate_is_not_constant():
    health = assess_health(
        appraise(prosper_card(20), prosper_book(), LATER), prosper_book(), live=None, evidence={}
    )
    assert warns(health, "the default rate is not constant")


def test_a_cohort_is_overdue_once_the_month_it_fell_due_has_ended():
    cohorts = exact_cohorts([3.4] * 12, horizons=[12])
    assert health_of(cohorts, now=FIRST + 12 + 13).overdue == []
    health = health_of(cohorts, now=FIRST + 12 + 15)
    assert health.warnings == ["outcomes at 12 months are overdue for 2016-01 to 2016-02"]
    assert drift_gauges(health)["overdue_cohorts"] == 2


def test_evidence_ages_from_its_cohort_and_matters_once_the_cutoff_is_costly():
    outlook = tracked_outlook(card_with(), book_of(STABLE), FIRST + 13)
    evidence = {"live": evidence_for(outlook.optimum, outlook), "static": Evidence()}
    health = health_of(STABLE, evidence=evidence)
    assert [age.age_months for age in health.evidence_ages] == [48, None]
    assert health.warnings == []
    assert warns(health_of(STABLE, 700, evidence=evidence), "48 months old")


def test_the_live_cutoff_is_costed_against_the_optimum():
    world = world_of([3.4])
    p_bad = world.p_bad(FIRST)
    live, best = (
        1e6 * world.shares @ np.where(world.bands.lower >= cutoff, 20 * p_bad, 1 - p_bad)
        for cutoff in (700, 620)
    )
    health = health_of(STABLE, 700)
    assert health.live_cost.optimum.cutoff == 620
    assert health.live_cost.excess_cost == pytest.approx(live - best, rel=0.01)
    assert drift_gauges(health)["live_excess_cost_ratio"] == pytest.approx(1 - best / live, 0.01)
    assert warns(health, "moving the live cutoff to 620 should gain")


def test_a_live_cutoff_among_scores_with_no_accounts_is_not_passed_as_safe():
    assert warns(health_of(booked_from(680, STABLE), 520), "no known outcomes")


def test_mirrored_scores_give_the_same_health():
    cohorts = world_of([3.4] * 36, np.linspace(1, 0.6, 36)).draw(20_000, 0, [6, 12])
    reports = []
    for factor in (1, -1):
        card, book = rescaled(card_with(), cohorts, factor)
        reports.append(
            assess_health(appraise(card, book, NOW), book, live=card.bands.at_level(9), evidence={})
        )
    ours, theirs = map(drift_gauges, reports)
    assert theirs == pytest.approx(ours | {"slope": -ours["slope"]})
    assert all(report.slope_trend.ageing for report in reports)


@pytest.mark.slow
@seeded(100)
@given(st.lists(EXTREME_COUNTS, max_size=20))
def test_any_counts_give_a_report_with_finite_figures(counts):
    cohorts = [
        cohort(goods, bads, FIRST + i // 2, 6 + i % 2) for i, (goods, bads) in enumerate(counts)
    ]
    health = health_of(cohorts, 1, band_edges=range(4), horizon_months=7)
    assert Health.model_validate_json(health.model_dump_json()) == health
