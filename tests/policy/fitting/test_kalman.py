import numpy as np
import pytest
import statsmodels.api as sm

from cutline.policy.fitting.kalman import Belief, Observation, movement
from cutline.policy.fitting.tracking import track
from tests.policy.books import FIRST, START, book_of, card_with, exact_cohorts, world_of

SCORES = np.array([-2.0, -1, 0, 1, 2])
GOODS, BADS = np.array([700.0, 2300, 3900, 2400, 690]), np.array([170.0, 200, 140, 25, 4])
UNIT = movement(0, 1)


def at_650(line):
    return line.intercept + 650 * line.slope


def test_one_cohort_on_a_vague_belief_gives_its_maximum_likelihood_line():
    mean, covariance = Belief.vague(UNIT).given(Observation(SCORES, GOODS, BADS), UNIT).pooled()
    peer = sm.GLM(np.c_[GOODS, BADS], sm.add_constant(SCORES), sm.families.Binomial()).fit()
    assert mean[:2] == pytest.approx(peer.params, abs=0.01)
    # Cohort noise comes on top of sampling error.
    assert np.all(np.diag(covariance)[:2] > peer.bse**2)


def test_a_month_with_one_good_account_moves_almost_nothing():
    before = Belief.vague(UNIT).given(Observation(SCORES, GOODS, BADS), UNIT)
    after = before.given(Observation(np.zeros(1), np.ones(1), np.zeros(1)), UNIT)
    assert 0 < after.pooled()[0][0] - before.pooled()[0][0] < 0.001


def test_a_gap_widens_the_belief_and_leaves_its_mean():
    before = Belief.vague(UNIT).given(Observation(SCORES, GOODS, BADS), UNIT)
    soon, late = (before.later(months, UNIT, mature=True).pooled() for months in (1, 12))
    assert late[0] == pytest.approx(before.pooled()[0])
    assert late[1][0, 0] > soon[1][0, 0] > before.pooled()[1][0, 0]


def test_months_too_thin_to_fit_alone_add_up_to_the_true_line():
    world, card = world_of([3.4] * 60), card_with()
    books = [book_of(world.draw(80, seed, [12])) for seed in range(20)]
    lines = [track(card, book, FIRST + 72).fit.line for book in books]
    assert np.mean([at_650(line) for line in lines]) == pytest.approx(3.4, abs=0.08)
    assert np.mean([70 * line.slope for line in lines]) == pytest.approx(1, abs=0.08)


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
