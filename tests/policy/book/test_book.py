import numpy as np

from cutline.policy.book.book import Book
from cutline.policy.fitting.line import fit_window
from cutline.policy.scorecard.bands import Bands
from cutline.policy.scorecard.settings import FitSettings
from tests.policy.books import FIRST, cohort

BOOK = Book(
    Bands((0, 1, 2), "higher_is_safer"),
    [
        cohort([0, 30], [0, 10], FIRST + 2, applications=[60, np.nan]),
        cohort([10, 70], [10, 10], FIRST),
        cohort([1, 1], [1, 1], FIRST + 1, horizon=6),
    ],
)


def test_shares_pool_the_cohorts_so_far_and_prefer_applications():
    assert BOOK.pooled_shares(12, FIRST - 1).tolist() == [0, 0]
    assert BOOK.pooled_shares(12, FIRST + 1).tolist() == [0.2, 0.8]
    assert BOOK.pooled_shares(12, FIRST + 2).tolist() == [0.4, 0.6]


def test_a_window_pools_the_calendar_months_that_end_at_its_cohort():
    assert fit_window(BOOK, FIRST + 2, 12, FitSettings(window_months=2)).goods.tolist() == [0, 30]
    assert fit_window(BOOK, FIRST + 2, 12, FitSettings(window_months=3)).goods.tolist() == [10, 100]
    assert fit_window(BOOK, FIRST + 1, 12, FitSettings(window_months=3)) is None
