from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit

from cutline.policy.backtest.run import replay
from cutline.policy.book.book import Book
from cutline.simulation import demo_portfolio
from tests.policy.books import FIRST, LATER, world_of


def test_drawn_bad_rates_follow_the_line_and_the_timing():
    world = world_of([2.0], power=2)
    half, full = world.draw(10**8, 0, [6, 12])
    p_good = expit(2 + (world.bands.midpoints - 650) / 70)
    assert full.goods / full.accounts == pytest.approx(p_good, abs=0.002)
    assert half.goods / half.accounts == pytest.approx(p_good**0.25, abs=0.002)


def test_stress_falls_on_the_accounts_that_are_open_in_its_month():
    calm = world_of([3.0] * 2)
    stressed = replace(calm, stress=np.r_[np.ones(12), 13])
    assert stressed.p_bad(FIRST) == pytest.approx(calm.p_bad(FIRST))
    assert 1 - stressed.p_bad(FIRST + 1) == pytest.approx((1 - calm.p_bad(FIRST + 1)) ** 2)


def test_the_demo_is_seeded_holds_nothing_immature_and_moves_every_cutoff():
    card, cohorts = demo_portfolio(LATER)
    assert all(map(lambda a, b: a.same_counts(b), cohorts, demo_portfolio(LATER)[1]))
    assert max(cohort.month + cohort.horizon_months for cohort in cohorts) == LATER - 1
    runs = replay(card, Book(card.bands, cohorts), LATER)
    assert runs.pop("static").cutoffs[LATER].score == 660
    assert all(run.cutoffs[LATER].score <= 630 for run in runs.values())
