from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit

from cutline.simulation import Market
from tests.policy.books import FIRST, world_of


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


def test_a_markets_applicants_default_as_their_scores_say():
    applicants = Market(FIRST, [2.0], 40_000).month(FIRST)
    p_good = expit(2 + (np.array([a.score for a in applicants]) - 650) / 70)
    for months, expected in ((12, p_good), (3, p_good**0.125)):
        rows = [applicant.outcome(FIRST + months) for applicant in applicants]
        good = np.mean([row["months_to_default"] is None for row in rows])
        assert good == pytest.approx(expected.mean(), abs=0.004)
