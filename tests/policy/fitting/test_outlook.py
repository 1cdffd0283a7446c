import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cutline.policy.fitting.evidence import Evidence, evidence_for
from cutline.policy.fitting.line import Line
from cutline.policy.strategies.definitions import outlook_of
from tests.policy.books import (
    FIRST,
    book_of,
    booked_from,
    card_with,
    exact_cohorts,
    rescaled,
    seeded,
    world_of,
)


def outlook_for(cohorts, horizon=12, ratio=20):
    card = card_with(ratio)
    return outlook_of(card, book_of(cohorts), FIRST, horizon, card.fit)


@seeded(100)
@given(
    seed=st.integers(0, 10**6),
    ratio=st.floats(0.5, 500),
    horizon=st.integers(3, 12),
    factor=st.sampled_from([1, -1, 0.001, -40]),
    floor=st.sampled_from([500, 600]),
)
def test_the_optimum_is_the_brute_force_minimum(seed, ratio, horizon, factor, floor):
    cohorts = booked_from(floor, world_of([2.5]).draw(20_000, seed, [horizon]))
    card, book = rescaled(card_with(ratio), cohorts, factor)
    outlook = outlook_of(card, book, FIRST, horizon, card.fit)
    accounts, line = book.cohort(FIRST, horizon).accounts, outlook.line

    def cost(cutoff):
        total = 0
        for score, count in zip(card.bands.midpoints, accounts, strict=True):
            good = (1 + math.exp(-line.intercept - line.slope * score)) ** (-12 / horizon)
            accepted = cutoff.score is not None and (score - cutoff.score) * factor > 0
            total += count * (ratio * (1 - good) if accepted else good)
        return 1e6 * total / accounts.sum()

    costs = {level: cost(card.bands.at_level(level)) for level in card.bands.levels}
    assert outlook.cost_by_level() == pytest.approx(costs)
    assert costs[outlook.optimum.level] == pytest.approx(min(costs.values()))


def test_a_band_exactly_at_break_even_is_accepted():
    assert outlook_for(exact_cohorts([math.log(20)])).optimum.score == 640


def test_a_six_month_line_is_squared():
    outlook = outlook_for(exact_cohorts([3.4]), horizon=6)
    assert outlook.p_bad == pytest.approx(world_of([3.4]).p_bad(FIRST), rel=0.03)
    at_break_even = outlook.p_bad_at(np.array([outlook.break_even_score]))
    assert at_break_even == pytest.approx([1 / 21])


def test_empty_bands_are_judged_by_the_line_and_not_taken_as_safe():
    outlook = outlook_for(booked_from(680, exact_cohorts([3.4])))
    evidence = evidence_for(outlook.optimum, outlook)
    assert outlook.optimum.score == 620
    assert evidence.fit.observed_range == (680, 800)
    assert evidence.outside_observed_range
    assert "680 to 800" in evidence.warnings[0]


def test_the_variance_of_a_saving_is_that_over_draws_of_the_line():
    outlook = outlook_for(exact_cohorts([3.4]), horizon=6)
    line, bands = outlook.line, outlook.bands
    old, new = bands.at_score(560), bands.at_score(640)
    draws = np.random.default_rng(0).multivariate_normal(
        [line.intercept, line.slope], line.covariance, 2000
    )
    others = [replace(outlook, fit=replace(outlook.fit, line=Line(*d, None))) for d in draws]
    savings = [other.cost(old) - other.cost(new) for other in others]
    variance = outlook.saving_variance(bands.accepted(old) - bands.accepted(new))
    assert variance == pytest.approx(np.var(savings), rel=0.1)


def test_evidence_gives_the_break_even_score_and_the_equivalent_intercept_shift():
    outlook = outlook_for(exact_cohorts([3.4]))
    evidence = evidence_for(outlook.optimum, outlook, outlook.bands.at_score(690))
    assert evidence.break_even.score == pytest.approx(650 + 70 * (math.log(20) - 3.4))
    assert evidence.break_even.lower < evidence.break_even.score < evidence.break_even.upper
    assert evidence.intercept_shift == pytest.approx(-1)
    assert (evidence.outside_observed_range, evidence.warnings) == (False, [])
    assert Evidence.model_validate_json(evidence.model_dump_json()) == evidence


@pytest.mark.parametrize("seed", range(5))
def test_with_costs_by_band_the_optimum_is_the_cheapest_level(seed):
    random, world = np.random.default_rng(seed), world_of([2.5])
    lost, loss = random.uniform(-0.3, 2, 15), random.uniform(4, 20, 15)
    by_band = [
        {"lost_profit": a, "default_loss": b}
        for a, b in zip(lost.tolist(), loss.tolist(), strict=True)
    ]
    card = card_with(costs={"lost_profit": 1, "default_loss": 20, "by_band": by_band})
    outlook = outlook_of(card, book_of(exact_cohorts([2.5])), FIRST, 12, card.fit)
    p_bad = world.p_bad(FIRST)
    costs = [
        (world.shares * lost * (1 - p_bad))[:k].sum() + (world.shares * loss * p_bad)[k:].sum()
        for k in range(16)
    ]
    assert outlook.optimum.level == np.argmin(costs) + 1
    assert outlook.cost(outlook.optimum) == pytest.approx(1e6 * min(costs))
