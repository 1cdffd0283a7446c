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
    assert found.limits_cost_per_year == pytest.approx(truth(620)[2] - truth(best)[2], rel=2e-3)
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


def test_the_interval_allows_for_an_economy_that_drifts_by_a_quarter_in_a_year():
    low, high = advice(560, 620).saving_per_year_interval
    moved = 1.2e6 * WORLD.shares * ((WORLD.bands.lower >= 560) & (WORLD.bands.lower < 620))
    # The hazard is even over the year, so on average it has drifted half as far.
    p_bad = 1 - (1 - WORLD.p_bad(FIRST)) ** np.array([[0.875], [1.125]])
    fewer, more = (21 * p_bad - 1) @ moved
    assert low < fewer < more < high


def test_a_book_that_loses_money_inside_its_limits_is_told_so():
    found = advice(520, guardrails={"ceiling": 520}, ratio=60)
    low, high = found.profit_per_year_interval
    assert low < found.current.profit_per_year < min(high, 0)
    assert "At 520, a year's loans are expected to lose" in found.cautions[0]


SMALL = book_of(exact_cohorts([3.4] * 14, accounts=500, horizons=[12]))


@pytest.mark.parametrize(
    "limits", [{}, {"floor": 630}, {"max_bad_rate": 0.025}, {"min_acceptance_rate": 0.75}]
)
@pytest.mark.parametrize("book", [BOOK, SMALL], ids=["large", "small"])
def test_inside_one_range_it_keeps_and_from_anywhere_else_it_moves_to_one_place(book, limits):
    card = card_with(guardrails=limits)
    appraisal = appraise(card, book, NOW)
    found = {edge: appraisal.advice(card.bands.at_score(edge)) for edge in EDGES}
    ((loosest, strictest),) = {each.keep_range for each in found.values()}
    (best,) = {each.cheapest.cutoff for each in found.values()}
    assert loosest <= best <= strictest
    for edge, each in found.items():
        assert each.recommended.cutoff == (edge if loosest <= edge <= strictest else best)
        assert (each.verdict == "move") == (each.recommended.cutoff != edge)


def test_the_range_ends_where_the_gain_of_the_best_guess_passes_its_standard_error():
    card = card_with()
    appraisal, at = appraise(card, SMALL, NOW), card.bands.at_score
    loosest, strictest = appraisal.advice(at(500)).keep_range
    assert strictest > loosest

    def errors(edge):
        found = appraisal.advice(at(edge), at(620))
        return (
            found.saving_per_year
            * 1.96
            / (found.saving_per_year_interval[1] - found.saving_per_year)
        )

    assert max(map(errors, {loosest, strictest} - {620})) < 1
    assert min(map(errors, (loosest - 20, strictest + 20))) > 1


def test_a_move_lands_inside_a_limit_with_room_but_a_cutoff_just_inside_is_kept():
    limits = {"max_bad_rate": truth(660)[1] * 1.01}
    assert advice(660, guardrails=limits).verdict == "keep"
    moved = advice(640, guardrails=limits)
    assert (moved.recommended.cutoff, moved.keep_range) == (680, (660, 680))


def test_each_bad_rate_has_an_interval_around_it():
    found = advice(560, 700, tiers=[{"name": "a", "cutoff": 700}, {"name": "b"}])
    for each in (found.current, found.recommended, found.candidate, found.swap_set, *found.tiers):
        assert each.bad_rate_interval[0] < each.bad_rate < each.bad_rate_interval[1]
