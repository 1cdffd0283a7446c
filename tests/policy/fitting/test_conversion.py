from dataclasses import replace

import numpy as np
import pytest

from cutline.policy.fitting.conversion import learn_conversion
from tests.policy.books import FIRST, LATER, book_of, booked_from, exact_cohorts, world_of


def learn(cohorts, short=6, through=LATER):
    return learn_conversion(book_of(cohorts), short, 12, through, min_bads=10)


@pytest.mark.parametrize(("power", "short", "expected"), [(1, 6, 2), (1, 3, 4), (2, 4, 9)])
def test_the_conversion_is_the_ratio_of_the_hazards(power, short, expected):
    cohorts = booked_from(600, exact_cohorts([2.0] * 3, power=power))
    assert learn(cohorts, short).power == pytest.approx(expected)


def test_only_the_newest_two_years_count():
    new = [replace(c, month=c.month + 10) for c in exact_cohorts([3.0] * 24, power=2)]
    cohorts = exact_cohorts([3.0] * 10) + new
    assert learn(cohorts).power == pytest.approx(4)
    assert learn(cohorts, through=FIRST + 9).power == pytest.approx(2)


def test_a_partly_mature_cohort_is_compared_by_its_rates():
    short, full = exact_cohorts([3.0], horizons=[6, 12])
    part = replace(full, goods=full.goods / 3, bads=full.bads / 3)
    assert learn([short, part]).power == pytest.approx(2)


def test_too_few_early_bads_teach_nothing():
    assert learn(exact_cohorts([3.4], accounts=100)) is None
    assert learn(exact_cohorts([3.4], horizons=[12])) is None


def test_the_stated_error_is_the_scatter_over_books():
    world = world_of([3.4] * 12, power=2)
    learned = [learn(world.draw(1000, seed, [6, 12])) for seed in range(200)]
    stated = np.sqrt(np.mean([conversion.sampling_variance for conversion in learned]))
    scatter = np.std([np.log(conversion.power) for conversion in learned])
    assert stated == pytest.approx(scatter, rel=0.2)
