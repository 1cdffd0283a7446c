"""On books whose counts are their exact expectations, against sums over the true risks."""

import numpy as np
import pytest

from cutline.policy.appraisal.appraisal import appraise
from tests.policy.books import FIRST, book_of, card_with, exact_cohorts, rescaled, world_of

COHORTS = exact_cohorts([3.4] * 14, horizons=[12])
BOOK, NOW, WORLD = book_of(COHORTS), FIRST + 27, world_of([3.4])
EDGES = list(range(500, 800, 20))


def truth(cutoff):
    """Approvals, bad rate and a year's profit."""
    taken, p_bad = WORLD.shares * (WORLD.bands.lower >= cutoff), WORLD.p_bad(FIRST)
    return taken.sum(), taken @ p_bad / taken.sum(), 1.2e6 * taken @ (1 - 21 * p_bad)


def advice(current, candidate=None, **settings):
    card = card_with(**settings)
    asked = candidate and card.bands.at_score(candidate)
    return appraise(card, BOOK, NOW).advice(card.bands.at_score(current), asked)


def test_any_cutoff_gets_its_approvals_bad_rate_and_profit_for_a_year():
    found = advice(560, 700)
    at = found.candidate
    assert (at.acceptance_rate, at.bad_rate, at.profit_per_year) == pytest.approx(truth(700), 1e-3)
    assert found.saving_per_year == pytest.approx(truth(700)[2] - truth(560)[2], rel=1e-3)
    assert found.swap_set.saving_per_year == pytest.approx(found.saving_per_year)
    assert found.recommended.cutoff == 620


@pytest.mark.parametrize(
    ("limits", "binds"),
    [
        ({"ceiling": 580}, "ceiling"),
        ({"floor": 680}, "floor"),
        ({"ceiling": 600, "min_acceptance_rate": 0.9}, "min_acceptance_rate"),
        ({"floor": 520, "max_bad_rate": 0.015}, "max_bad_rate"),
    ],
)
def test_the_recommendation_is_the_best_cutoff_inside_the_limits(limits, binds):
    inside = [
        edge
        for edge in EDGES
        if limits.get("floor", 0) <= edge <= limits.get("ceiling", 999)
        and truth(edge)[0] >= limits.get("min_acceptance_rate", 0)
        and truth(edge)[1] <= limits.get("max_bad_rate", 1)
    ]
    best, found = max(inside, key=lambda edge: truth(edge)[2]), advice(520, guardrails=limits)
    assert (found.verdict, found.recommended.cutoff, found.limited_by) == ("move", best, [binds])
    assert found.limits_cost_per_year == pytest.approx(truth(620)[2] - truth(best)[2], rel=1e-3)
    assert "held back by" in found.reason


def test_a_limit_that_does_not_bind_changes_nothing():
    assert advice(520, guardrails={"floor": 520, "ceiling": 700, "max_bad_rate": 0.2}) == advice(
        520
    )


def test_a_cutoff_outside_the_limits_is_moved_inside_even_at_a_loss():
    found = advice(620, guardrails={"floor": 670}, change_cost=1e9)
    assert (found.verdict, found.recommended.cutoff) == ("move", 670)
    assert found.saving_per_year < 0
    assert "The cutoff of 620 breaks the floor of 670." in found.reason


def test_limits_that_no_cutoff_meets_are_named_and_nothing_moves():
    limits = {"floor": 520, "min_acceptance_rate": 0.9, "max_bad_rate": 0.02}
    found = advice(560, guardrails=limits)
    assert (found.headline, found.recommended) == ("No cutoff meets all the limits", found.current)
    assert found.limited_by == ["max_bad_rate", "min_acceptance_rate"]
    assert advice(560, guardrails={"max_bad_rate": 1e-6}).limited_by == ["max_bad_rate"]


def test_limits_mean_the_same_for_a_score_that_runs_the_other_way():
    card, book = rescaled(card_with(), COHORTS, -1, 1000)
    card = card.model_copy(update={"guardrails": card_with(guardrails={"floor": 420}).guardrails})
    found = appraise(card, book, NOW).advice(card.bands.at_score(480))
    assert (found.recommended.cutoff, found.limited_by) == (420, ["floor"])


@pytest.mark.parametrize(("most", "first"), [(50, 560), (10, 530), (100, None)])
def test_a_move_beyond_max_step_is_shown_with_its_first_step(most, first):
    found = advice(520, guardrails={"max_step": most})
    assert (found.recommended.cutoff, found.first_step and found.first_step.cutoff) == (620, first)


def test_the_change_cost_is_set_against_the_saving_a_year():
    saving = truth(620)[2] - truth(520)[2]
    assert advice(520, change_cost=0.99 * saving, population=10).verdict == "move"
    kept = advice(520, change_cost=1.01 * saving, population=1e9)
    assert (kept.verdict, kept.saving_per_year) == ("keep", 0)
    assert "but a change costs" in kept.reason


def test_the_interval_reaches_a_quarter_more_defaults_and_a_fifth_fewer():
    low, high = advice(560, 620).saving_per_year_interval
    moved = 1.2e6 * WORLD.shares * ((WORLD.bands.lower >= 560) & (WORLD.bands.lower < 620))
    p_bad = 1 - (1 - WORLD.p_bad(FIRST)) ** np.array([[0.8], [1.25]])
    fewer, more = (21 * p_bad - 1) @ moved
    assert low < fewer < more < high


def test_a_book_that_loses_money_inside_its_limits_is_told_so():
    found = advice(520, guardrails={"ceiling": 520}, ratio=60)
    low, high = found.profit_per_year_interval
    assert low < found.current.profit_per_year < min(high, 0)
    assert "At 520, a year's loans are expected to lose" in found.cautions[0]


def test_a_gain_that_a_fifth_fewer_defaults_would_undo_is_not_advised():
    found = advice(600)
    assert (found.verdict, found.cheapest.cutoff) == ("keep", 620)
