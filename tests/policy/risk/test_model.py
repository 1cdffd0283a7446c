import weakref
from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm

from benchmarks.worlds import default_timing
from cutline.policy.book.book import Book
from cutline.policy.fitting.evidence import evidence_for
from cutline.policy.fitting.tracking import tracked_outlook
from tests.policy.books import FIRST, START, book_of, card_with, exact_cohorts, world_of


def at_650(line):
    return float(line.log_odds(np.array(650.0)))


def test_one_cohort_alone_gives_its_maximum_likelihood_line():
    (cohort,) = world_of([3.0]).draw(10_000, 0, [12])
    line = tracked_outlook(card_with(), book_of([cohort]), FIRST + 13).line
    scores = sm.add_constant(card_with().bands.midpoints - 650)
    peer = sm.GLM(np.c_[cohort.goods, cohort.bads], scores, sm.families.Binomial()).fit()
    assert [at_650(line), line.slope] == pytest.approx(peer.params, rel=0.01)
    assert line.slope_se == pytest.approx(peer.bse[1], rel=0.03)


def test_a_month_with_one_good_account_moves_almost_nothing():
    cohorts = exact_cohorts([3.4] * 13, accounts=2000, horizons=[12])
    lone = replace(cohorts[-1], goods=np.eye(15)[7], bads=np.zeros(15))
    before, after = (
        tracked_outlook(card_with(), book_of(b), FIRST + 25)
        for b in (cohorts[:-1], [*cohorts[:-1], lone])
    )
    assert at_650(after.line) == pytest.approx(at_650(before.line), abs=0.002)


def test_months_too_thin_to_fit_alone_add_up_to_the_true_line():
    world, card = world_of([3.4] * 60), card_with()
    books = [book_of(world.draw(80, seed, [12])) for seed in range(20)]
    lines = [tracked_outlook(card, book, FIRST + 72).line for book in books]
    assert np.mean([at_650(line) for line in lines]) == pytest.approx(3.4, abs=0.08)
    assert np.mean([70 * line.slope for line in lines]) == pytest.approx(1, abs=0.08)


@pytest.mark.slow
def test_the_stated_interval_covers_a_wandering_truth():
    card, covered = card_with(), []
    for seed in range(60):
        levels = 3.4 + np.cumsum(np.random.default_rng([seed, 1]).normal(0, 0.05, 30))
        book = book_of(world_of(levels).draw(5000, seed, [12]))
        low, high = tracked_outlook(card, book, FIRST + 29 + 13).line.score_interval(levels[-1])
        covered.append(low < 650 < high)
    assert np.mean(covered) >= 0.88


def test_immature_cohorts_show_a_shock_before_any_has_matured():
    cohorts = exact_cohorts([3.4] * 24 + [2.6] * 12, power=2)
    mature = [c for c in cohorts if c.horizon_months == 12]
    early, late = (
        tracked_outlook(card_with(), book_of(b), START + 9).line for b in (cohorts, mature)
    )
    assert at_650(early) == pytest.approx(2.6, abs=0.1)
    assert at_650(late) == pytest.approx(3.4, abs=0.01)


def test_defaults_that_only_show_later_are_not_taken_for_better_loans():
    later = [c for c in exact_cohorts([3.4] * 36, power=3) if c.month >= START]
    book = book_of(exact_cohorts([3.4] * 24, power=2) + later)
    for month in range(START, START + 24):
        assert at_650(tracked_outlook(card_with(), book, month).line) == pytest.approx(
            3.4, abs=0.15
        )


def test_a_downturn_shows_by_its_second_month_and_its_evidence_names_those_months():
    stress = np.r_[np.ones(24), np.full(18, 2.0)]
    cohorts = replace(world_of([3.4] * 30, power=2.5), stress=stress).draw(100_000, 0)
    before, after = (tracked_outlook(card_with(), book_of(cohorts), FIRST + m) for m in (25, 27))
    assert at_650(before.line) == pytest.approx(3.4, abs=0.03)
    assert 2.6 < at_650(after.line) < 3.1
    months = evidence_for(after.optimum, after).tracking.months
    ratios = np.array([month.defaults / month.expected for month in months])
    assert months[-2].month == "2017-02"
    assert ratios / ratios[:-2].mean() == pytest.approx([1] * 10 + [2] * 2, rel=0.05)


def test_ages_at_which_no_loan_can_default_are_not_taken_for_good_news():
    quarterly = np.tile([0, 0, 0.25], 4)
    cohorts = replace(world_of([3.0] * 40), timing=quarterly).draw(20_000, 0)
    book = book_of(cohort for cohort in cohorts if cohort.month % 3 == 0)
    lines = [
        tracked_outlook(card_with(), book, month).line for month in range(FIRST + 13, START + 1)
    ]
    assert [at_650(line) for line in lines] == pytest.approx([3.0] * 12, abs=0.08)


@pytest.mark.parametrize(
    ("full", "horizons"), [(12, [3, 12]), (24, None), (24, [6, 24]), (1, None)]
)
def test_any_full_horizon_and_any_of_its_shorter_ones_give_the_true_line(full, horizons):
    world = replace(world_of([3.0] * 40), timing=default_timing(full, 2))
    card = card_with(horizon_months=full)
    line = tracked_outlook(card, Book(card.bands, world.draw(20_000, 0, horizons)), FIRST + 40).line
    assert (at_650(line), 70 * line.slope) == pytest.approx((3.0, 1.0), abs=0.06)


def test_a_lender_may_begin_to_post_every_horizon_after_years_of_only_the_full_one():
    def lines(cohorts):
        book = book_of(c for c in cohorts if c.horizon_months == 12 or c.month >= START)
        return [tracked_outlook(card_with(), book, m).line for m in range(START, START + 24)]

    exact = lines(exact_cohorts([3.0] * 48, power=2.5, accounts=20_000))
    assert [at_650(line) for line in exact] == pytest.approx([3.0] * 24, abs=0.04)
    at = np.array([1, 650])
    for line in lines(world_of([3.0] * 48, power=2.5).draw(20_000, 0)):
        assert abs(at_650(line) - 3.0) < np.sqrt(at @ line.covariance @ at)


@pytest.mark.parametrize("horizons", [None, [6, 12], [12]])
def test_a_large_books_step_in_risk_stays_put_as_it_recedes_into_the_past(horizons):
    book = book_of(world_of([3.4] * 24 + [2.6] * 24).draw(100_000, 0, horizons))
    lines = [tracked_outlook(card_with(), book, START + m).line for m in range(14, 34, 3)]
    assert [at_650(line) for line in lines] == pytest.approx([2.6] * 7, abs=0.1)


def test_one_month_whose_defaults_went_missing_is_not_taken_for_a_better_economy():
    stress = np.r_[np.ones(24), 0.1, np.ones(17)]
    cohorts = replace(world_of([3.4] * 30, power=2.5), stress=stress).draw(5000, 0)
    assert at_650(tracked_outlook(card_with(), book_of(cohorts), FIRST + 26).line) < 3.5


def test_a_few_loans_after_a_pause_do_not_overturn_the_slope_of_a_large_book():
    before = exact_cohorts([3.4] * 24, accounts=5000)
    after = [c for c in exact_cohorts([3.4] * 66, slopes=-1, accounts=10) if c.month >= FIRST + 60]
    outlook = tracked_outlook(card_with(), book_of(before + after), FIRST + 79)
    assert outlook.fit.usable
    assert 70 * outlook.line.slope == pytest.approx(1, abs=0.1)


def test_the_newest_level_lasts_a_year_and_then_fades_to_the_books_usual_one():
    world = replace(world_of([3.0] * 40), timing=np.full(36, 1 / 12))
    stress = np.r_[np.ones(34), np.full(42, 2.0)]
    card = card_with(horizon_months=36)
    book = Book(card.bands, replace(world, stress=stress).draw(50_000, 0))
    hazard = tracked_outlook(card, book, FIRST + 41).forecast.model.default
    calm = np.log1p(np.exp(-3.0)) / 12
    life = hazard.of_new_loans(np.array([7]), np.array([np.nan]), 36)[0] / calm
    # Six of the book's forty months were stressed, and they hold two fifths of its defaults.
    assert (life[5], life[35]) == pytest.approx((2, 2**0.45), rel=0.15)


def test_a_book_lets_old_models_go_and_fits_them_again_when_asked():
    card, book = card_with(), book_of(world_of([3] * 24).draw(5000, 0))
    first = tracked_outlook(card, book, FIRST + 13).forecast
    model, coefficients = weakref.ref(first.model), first.model.default.estimate.coefficients
    for month in range(FIRST + 14, FIRST + 24):
        tracked_outlook(card, book, month)
    assert model() is None
    assert first.model.default.estimate.coefficients.tolist() == coefficients.tolist()
