import numpy as np
import pytest

from cutline.policy.book.cohorts import Cohort
from cutline.policy.health.tiers import tier_gaps
from cutline.policy.scorecard.settings import Scorecard
from tests.support.books import COSTS

CARD = Scorecard(
    grades=["A", "B", "C"],
    tiers=[{"name": "prime", "cutoff": "A"}, {"name": "other"}],
    start_month="2022-01",
    costs=COSTS,
)


def gap(rates, loans, seed=0):
    """`rates` are each month's for grades C, B and A. The live cutoff is B."""
    bads = np.random.default_rng(seed).binomial(loans, rates).astype(float)
    unknown = np.full(3, np.nan)
    cohorts = [Cohort(24_000 + n, 12, loans - b, b, unknown, unknown) for n, b in enumerate(bads)]
    [found] = tier_gaps(CARD, cohorts, CARD.bands.checked("B"))
    return found


@pytest.mark.parametrize("loans", [30, 300, 3000])
def test_tiers_that_differ_are_seldom_called_alike_in_a_book_of_any_size(loans):
    assert sum(gap([[0.3, 0.06, 0.03]] * 12, loans, seed).alike for seed in range(200)) <= 2


def test_tiers_that_have_stopped_differing_are_seen_within_three_cohorts_of_a_large_book():
    months = [[0.3, 0.06, 0.03]] * 9 + [[0.3, 0.04, 0.04]] * 3
    assert sum(gap(months, 3000, seed).alike for seed in range(200)) >= 190
    assert gap(months, 3000).months == ("2000-10", "2000-12")
