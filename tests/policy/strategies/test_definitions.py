from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cutline.policy.backtest.replay import Replayer
from cutline.policy.fitting.evidence import evidence_for
from cutline.policy.fitting.tracking import tracked_outlook
from cutline.policy.months import parse_month
from cutline.policy.strategies.definitions import (
    advance,
    reviewer_of,
    strategies_of,
)
from tests.policy.books import (
    CUSTOM,
    FIRST,
    START,
    book_of,
    card_with,
    exact_cohorts,
    rescaled,
    seeded,
    world_of,
)

STABLE = exact_cohorts([3.4] * 48)
END = START + 18


@st.composite
def lenders(draw):
    """A scorecard with every kind of strategy, and a wandering book with cohorts missing."""
    card = card_with(
        draw(st.sampled_from([8, 20, 45])),
        custom_strategies=CUSTOM,
        reporting_lag_months=draw(st.integers(0, 3)),
        initial_cutoff=draw(st.sampled_from([None, 560, 655])),
    )
    seed = draw(st.integers(0, 10**6))
    random = np.random.default_rng(seed)
    world = world_of(3 + np.cumsum(random.normal(0, 0.12, 48)), power=1.5)
    horizons = draw(st.sampled_from([None, [12], [3, 6, 12]]))
    cohorts = world.draw(draw(st.sampled_from([300, 3000, 50_000])), seed, horizons)
    return card, [cohort for cohort in cohorts if random.random() > 0.15]


class KeepingEvidence(Replayer):
    """A backtest drops each review's outlook, to save memory."""

    def _reviewer(self, book, strategy):
        return reviewer_of(self._card, book, strategy)


def replay(card, book, through):
    return KeepingEvidence(card, book, through).every_strategy(parse_month(card.start_month))


def in_full(review):
    evidence = review.cutoff and evidence_for(review.cutoff, review.outlook, review.previous)
    return review.month, review.status, review.reason, review.cutoff, evidence


def outcome(card, cohorts, name, through, **state):
    reviews = advance(card, book_of(cohorts), strategies_of(card)[name], through, **state)
    return [(review.month - START, review.status) for review in reviews]


@seeded(15)
@given(lenders(), st.integers(START, END))
def test_outcomes_that_a_review_may_not_yet_see_never_change_it(lender, month):
    card, cohorts = lender
    last = month - card.reporting_lag_months
    seen = [c for c in cohorts if c.month + c.horizon_months <= last]
    hidden = [
        replace(c, goods=c.bads * 3, bads=c.goods, mean_score=c.mean_score + 4)
        for c in cohorts
        if c.month + c.horizon_months > last
    ]
    warm = book_of(seen + hidden)
    # Later reviews fill the book's caches first, so a leak through them would show.
    replay(card, warm, END + 6)
    with_future, without = replay(card, warm, month), replay(card, book_of(seen), month)
    assert len(without) == 9
    for name, strategy in strategies_of(card).items():
        assert [*map(in_full, with_future[name].reviews)] == [*map(in_full, without[name].reviews)]
        asked = [reviewer_of(card, b, strategy, on_request=True) for b in (warm, book_of(seen))]
        assert in_full(asked[0](month, None)) == in_full(asked[1](month, None))


@pytest.mark.slow
@seeded(15)
@given(lenders(), st.sampled_from([(-1, 0), (-0.001, 1), (1000, 1e7)]))
def test_mirrored_or_rescaled_scores_mirror_or_rescale_the_results(lender, scale):
    card, cohorts = lender
    original = replay(card, book_of(cohorts), END)
    for name, run in replay(*rescaled(card, cohorts, *scale), END).items():
        for ours, theirs in zip(original[name].reviews, run.reviews, strict=True):
            assert ours.status == theirs.status
            if ours.cutoff:
                assert ours.cutoff.level == theirs.cutoff.level
                score = (theirs.outlook.break_even_score - scale[1]) / scale[0]
                assert score == pytest.approx(ours.outlook.break_even_score)
                cost = theirs.outlook.cost(theirs.cutoff)
                assert cost == pytest.approx(ours.outlook.cost(ours.cutoff))


@seeded(12)
@given(lenders(), st.integers(START, END))
def test_a_strategy_resumed_on_a_new_book_makes_the_reviews_of_one_pass(lender, pause):
    card, cohorts = lender
    whole = replay(card, book_of(cohorts), END)
    for name, strategy in strategies_of(card).items():
        made = [
            review
            for review in whole[name].reviews
            if review.month <= pause and review.status in ("published", "held")
        ]
        last_made = made[-1].month if made else None
        resumed = advance(
            card,
            book_of(cohorts),
            strategy,
            END,
            own=next((review.cutoff for review in reversed(made) if review.cutoff), None),
            last_made=last_made,
            static_at=(lambda _: None) if strategy.is_static else whole["static"].cutoffs.get,
        )
        rest = [review for review in whole[name].reviews if review.month > (last_made or 0)]
        assert [*map(in_full, resumed)] == [*map(in_full, rest)]


def test_a_review_waits_for_its_cohort_until_a_later_one_makes_it_a_gap():
    cohorts = [c for c in STABLE if c.month != START + 6 - 13]
    card = card_with()
    assert outcome(card, cohorts, "semiannual", START + 11) == [(0, "published"), (6, "waiting")]
    assert outcome(card, cohorts, "semiannual", START + 12, last_made=START) == [
        (6, "gap"),
        (12, "published"),
    ]


def test_static_is_reviewed_until_a_fit_is_usable_and_never_again():
    thin = [replace(c, bads=c.bads / 1e4) if c.month == START - 13 else c for c in STABLE]
    assert outcome(card_with(), thin, "static", END) == [(0, "held"), (1, "published")]
    assert outcome(card_with(initial_cutoff=600), thin, "static", END) == []


def test_a_review_on_request_takes_the_newest_cohort_that_it_may_use():
    card, book = card_with(), book_of(c for c in STABLE if c.month <= FIRST + 3)
    review = reviewer_of(card, book, strategies_of(card)["annual"], on_request=True)(START, None)
    assert review.reason == "the cheapest cutoff for cohort 2015-04 at 12 months"
    assert tracked_outlook(card, book, FIRST + 14).fit.cohorts[-1].month == FIRST + 1
    assert tracked_outlook(card, book, FIRST + 12).fit.cohorts[-1].horizon_months < 12


def test_a_learned_conversion_finds_the_cutoff_that_squaring_misses():
    card = card_with(custom_strategies=CUSTOM)
    runs = replay(card, book_of(exact_cohorts([3.4] * 24, power=2)), START)
    learned = runs["learned"].reviews[0]
    assert learned.outlook.conversion == pytest.approx(4)
    assert learned.cutoff.score == 620
    assert runs["semiannual_6m"].cutoffs[START].score == 580


def test_a_learned_conversion_never_falls_back_on_a_constant_rate():
    card = card_with(custom_strategies=CUSTOM)
    book = book_of(c for c in STABLE if c.horizon_months == 6)
    (review,) = advance(card, book, strategies_of(card)["learned"], START)
    assert review.status == "held"
    assert "no conversion can be learned" in review.reason
