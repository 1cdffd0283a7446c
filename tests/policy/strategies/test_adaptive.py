from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cutline.policy.appraisal.appraisal import appraise
from cutline.policy.book.book import Book
from cutline.policy.fitting.evidence import evidence_for
from cutline.policy.strategies.definitions import advance, reviewer_of, strategies_of
from tests.policy.books import (
    EXTREME_COUNTS,
    FIRST,
    START,
    book_of,
    booked_from,
    card_with,
    cohort,
    exact_cohorts,
    seeded,
    world_of,
)

STABLE = exact_cohorts([3.4] * 30)


def reviews_of(cohorts, in_force=620, months=1, **settings):
    card = card_with(**settings)
    own = in_force and card.bands.at_score(in_force)
    strategy = strategies_of(card)["adaptive"]
    return advance(card, Book(card.bands, cohorts), strategy, START + months - 1, own=own)


def test_with_nothing_posted_every_review_stays_open():
    assert {review.status for review in reviews_of([], months=5)} == {"waiting"}


def test_short_horizons_alone_do_not_spend_a_review():
    assert reviews_of(c for c in STABLE if c.horizon_months < 12)[0].status == "waiting"


@pytest.mark.parametrize("horizons", [range(1, 13), [12], [6, 12]])
def test_a_review_waits_for_the_months_file(horizons):
    posted = [c for c in STABLE if c.horizon_months in horizons]
    last_month = [c for c in posted if c.month + c.horizon_months <= START - 2]
    assert reviews_of(last_month, 560)[0].status == "waiting"
    assert reviews_of(posted, 560)[0].cutoff.score == 620


def test_a_review_on_request_does_not_wait():
    card, book = card_with(), book_of(c for c in STABLE if c.month < FIRST + 3)
    reviewer = reviewer_of(card, book, strategies_of(card)["adaptive"], on_request=True)
    assert reviewer(START, card.bands.at_score(560)).cutoff.score == 620


def test_with_no_cutoff_in_force_it_publishes_the_optimum():
    assert reviews_of(STABLE, in_force=None)[0].cutoff.score == 620


def test_staying_put_is_a_held_review_with_the_figures():
    (review,) = reviews_of(STABLE)
    assert (review.status, review.cutoff) == ("held", None)
    assert review.outlook.break_even_score == pytest.approx(650 + 70 * (np.log(20) - 3.4), abs=0.1)


@pytest.mark.parametrize("limits", [{}, {"max_bad_rate": 0.02}, {"floor": 650}, {"ceiling": 590}])
def test_each_month_it_takes_the_appraisals_advice_inside_the_limits(limits):
    card = card_with(guardrails=limits)
    cohorts = world_of([3.4] * 20 + [2.8] * 16).draw(1500, 0)
    cutoff, book = card.bands.at_score(560), book_of(cohorts)
    for review in reviews_of(cohorts, 560, months=12, guardrails=limits):
        advised = appraise(card, book, review.month).advice(cutoff).recommended
        cutoff = review.cutoff or cutoff
        assert cutoff == advised.as_cutoff
        assert advised.bad_rate <= limits.get("max_bad_rate", 1)
        assert limits.get("floor", 0) <= cutoff.score <= limits.get("ceiling", 999)
    assert cutoff.score != 560


def test_it_moves_only_when_the_saving_covers_the_change_cost():
    world = world_of([3.4])
    gain = world.shares * (21 * world.p_bad(FIRST) - 1)
    # A year of the book's own accounts.
    saving = 1.2e6 * gain[(world.bands.lower >= 560) & (world.bands.lower < 620)].sum()
    assert reviews_of(STABLE, 560, change_cost=0.9 * saving)[0].status == "published"
    (held,) = reviews_of(STABLE, 560, change_cost=1.01 * saving)
    assert held.status == "held"
    assert f"a change costs {round(1.01 * saving, -3):,.0f}" in held.reason


def test_the_same_gap_moves_it_on_strong_evidence_and_not_on_weak():
    weak = [c for c in exact_cohorts([3.4] * 12, accounts=1000) if c.month == START - 13]
    (held,) = reviews_of(weak, 640)
    assert (held.status, held.outlook.optimum.score) == ("held", 620)
    assert reviews_of(STABLE, 640)[0].status == "published"


def test_it_seldom_moves_on_a_small_stable_book():
    world = world_of([3.4] * 60)
    runs = [reviews_of(world.draw(500, seed, [6, 12]), months=36) for seed in range(10)]
    assert sum(review.status == "published" for run in runs for review in run) <= 5


@pytest.mark.parametrize(("horizons", "shows"), [(None, 6), ([6, 12], 7), ([12], 13)])
def test_it_follows_a_shock_within_a_month_of_its_horizons_showing_it(horizons, shows):
    cohorts = world_of([3.4] * 24 + [2.6] * 24).draw(100_000, 0, horizons)
    moves = [review for review in reviews_of(cohorts, months=18) if review.cutoff]
    assert moves[0].month <= START + shows + 1
    assert moves[-1].cutoff.score == 680


def test_it_does_not_loosen_into_scores_where_nobody_is_known():
    (review,) = reviews_of(booked_from(680, STABLE), 680)
    assert review.status == "held"
    assert "post applications" in review.reason
    assert reviews_of(booked_from(680, STABLE), 740)[0].cutoff.score == 680


def test_with_applications_it_loosens_until_the_odds_halve_and_is_flagged():
    (review,) = reviews_of(booked_from(680, STABLE, applications=True), 680)
    # The log odds fall by 0.29 a band, so a third band would pass ln 2.
    assert review.cutoff.score == 640
    assert evidence_for(review.cutoff, review.outlook).outside_observed_range


@pytest.mark.parametrize(
    ("cohorts", "problem"),
    [
        (exact_cohorts([3.4] * 24, slopes=-1), "wrong sign"),
        (exact_cohorts([3.4] * 24, slopes=0), "not clearly different from zero"),
        (exact_cohorts([3.4] * 24, accounts=10), "advice needs 30"),
        (booked_from(780, STABLE), "fewer than two bands"),
        ([replace(c, goods=0 * c.goods, bads=0 * c.bads) for c in STABLE], "no accounts"),
    ],
)
def test_an_unusable_line_holds_the_cutoff(cohorts, problem):
    (review,) = reviews_of(cohorts, 560)
    assert review.status == "held"
    assert problem in review.reason


def test_its_evidence_does_not_grow_with_the_book():
    history = [replace(c, month=c.month - 60) for c in exact_cohorts([3.4] * 90)]
    (review,) = reviews_of(history, 560)
    evidence = evidence_for(review.cutoff, review.outlook, review.previous)
    assert (evidence.fit.month, evidence.fit.horizon_months) == ("2015-12", 12)
    assert evidence.conversion == 1
    assert [used.horizon_months for used in evidence.outcome_revisions] == [
        *[12] * 12,
        *range(11, 0, -1),
    ]


@pytest.mark.slow
@seeded(150)
@given(
    st.lists(EXTREME_COUNTS, min_size=2, max_size=12),
    st.sampled_from(
        [
            (0, 1, 2, 3),
            (0, 1e-3, 2e-3, 1e6),
            (-1e15, 0, 1e-9, 1e15),
            (1e9, 1e9 + 1, 1e9 + 2, 1e9 + 3),
        ]
    ),
)
def test_any_counts_give_a_review_with_finite_evidence(counts, edges):
    cohorts = [
        cohort(goods, bads, START - 3 + i // 2, 1 + i % 2) for i, (goods, bads) in enumerate(counts)
    ]
    reviews = reviews_of(cohorts, None, 6, band_edges=edges, horizon_months=2)
    assert reviews[0].status in ("held", "published")
    for review in reviews:
        assert "nan" not in review.reason
        if review.cutoff:
            assert np.isfinite(evidence_for(review.cutoff, review.outlook).expected_cost)
