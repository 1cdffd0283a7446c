from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm

from benchmarks.worlds import default_timing
from cutline.policy.book.book import Book
from cutline.policy.fitting.evidence import evidence_for
from cutline.policy.fitting.tracking import track, tracked_outlook
from tests.policy.books import FIRST, START, book_of, card_with, exact_cohorts, world_of


def at_650(line):
    return line.intercept + 650 * line.slope


def test_one_cohort_alone_gives_its_maximum_likelihood_line():
    (cohort,) = world_of([3.0]).draw(10_000, 0, [12])
    line = track(card_with(), book_of([cohort]), FIRST + 13).fit.line
    scores = sm.add_constant(card_with().bands.midpoints - 650)
    peer = sm.GLM(np.c_[cohort.goods, cohort.bads], scores, sm.families.Binomial()).fit()
    assert [at_650(line), line.slope] == pytest.approx(peer.params, rel=0.01)
    # Cohort noise comes on top of sampling error.
    assert line.slope_se > peer.bse[1]


def test_a_month_with_one_good_account_moves_almost_nothing():
    cohorts = exact_cohorts([3.4] * 13, accounts=2000, horizons=[12])
    lone = replace(cohorts[-1], goods=np.eye(15)[7], bads=np.zeros(15))
    before, after = (
        track(card_with(), book_of(b), FIRST + 25) for b in (cohorts[:-1], [*cohorts[:-1], lone])
    )
    assert at_650(after.fit.line) == pytest.approx(at_650(before.fit.line), abs=0.002)


def test_months_too_thin_to_fit_alone_add_up_to_the_true_line():
    world, card = world_of([3.4] * 60), card_with()
    books = [book_of(world.draw(80, seed, [12])) for seed in range(20)]
    lines = [track(card, book, FIRST + 72).fit.line for book in books]
    assert np.mean([at_650(line) for line in lines]) == pytest.approx(3.4, abs=0.08)
    assert np.mean([70 * line.slope for line in lines]) == pytest.approx(1, abs=0.08)


@pytest.mark.slow
def test_the_stated_interval_covers_a_wandering_truth():
    card, covered = card_with(), []
    for seed in range(60):
        levels = 3.4 + np.cumsum(np.random.default_rng([seed, 1]).normal(0, 0.05, 30))
        book = book_of(world_of(levels).draw(5000, seed, [12]))
        low, high = track(card, book, FIRST + 29 + 13).fit.line.score_interval(levels[-1])
        covered.append(low < 650 < high)
    assert np.mean(covered) >= 0.88


def test_immature_cohorts_show_a_shock_before_any_has_matured():
    cohorts = exact_cohorts([3.4] * 24 + [2.6] * 12, power=2)
    mature = [c for c in cohorts if c.horizon_months == 12]
    early, late = (track(card_with(), book_of(b), START + 9).fit.line for b in (cohorts, mature))
    assert at_650(early) == pytest.approx(2.6, abs=0.1)
    assert at_650(late) == pytest.approx(3.4, abs=0.01)


def test_defaults_that_only_show_later_are_not_taken_for_better_loans():
    later = [c for c in exact_cohorts([3.4] * 36, power=3) if c.month >= START]
    book = book_of(exact_cohorts([3.4] * 24, power=2) + later)
    for month in range(START, START + 24):
        assert at_650(track(card_with(), book, month).fit.line) == pytest.approx(3.4, abs=0.15)


def test_a_downturn_shows_in_its_first_month_and_its_evidence_names_that_month():
    stress = np.r_[np.ones(24), np.full(18, 2.0)]
    cohorts = replace(world_of([3.4] * 30, power=2.5), stress=stress).draw(100_000, 0)
    before, after = (tracked_outlook(card_with(), book_of(cohorts), FIRST + m) for m in (25, 26))
    assert at_650(before.line) == pytest.approx(3.4, abs=0.03)
    assert 2.6 < at_650(after.line) < 3.1
    *calm, last = evidence_for(after.optimum, after).tracking.months
    assert (last.month, last.defaults / last.expected) == ("2017-02", pytest.approx(2, rel=0.05))
    assert [month.defaults / month.expected for month in calm] == pytest.approx([1] * 11, abs=0.06)


def test_ages_at_which_no_loan_can_default_are_not_taken_for_good_news():
    quarterly = np.tile([0, 0, 0.25], 4)
    cohorts = replace(world_of([3.0] * 40), timing=quarterly).draw(20_000, 0)
    book = book_of(cohort for cohort in cohorts if cohort.month % 3 == 0)
    lines = [track(card_with(), book, month).fit.line for month in range(FIRST + 13, START + 1)]
    assert [at_650(line) for line in lines] == pytest.approx([3.0] * 12, abs=0.08)


@pytest.mark.parametrize(
    ("full", "horizons"), [(12, [3, 12]), (24, None), (24, [6, 24]), (1, None)]
)
def test_any_full_horizon_and_any_of_its_shorter_ones_give_the_true_line(full, horizons):
    world = replace(world_of([3.0] * 40), timing=default_timing(full, 2))
    card = card_with(horizon_months=full)
    line = track(card, Book(card.bands, world.draw(20_000, 0, horizons)), FIRST + 40).fit.line
    assert (at_650(line), 70 * line.slope) == pytest.approx((3.0, 1.0), abs=0.06)


def test_a_lender_may_begin_to_post_every_horizon_after_years_of_only_the_full_one():
    cohorts = world_of([3.0] * 48, power=2.5).draw(20_000, 0)
    book = book_of(c for c in cohorts if c.horizon_months == 12 or c.month >= START)
    lines = [track(card_with(), book, month).fit.line for month in range(START, START + 24)]
    assert [at_650(line) for line in lines] == pytest.approx([3.0] * 24, abs=0.12)
