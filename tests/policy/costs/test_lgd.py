"""The share lost at default, on simulated losses whose true share is known."""

import numpy as np
import pytest

from cutline.policy.book.rows import LoanRows, LoanTerms
from cutline.policy.costs.lgd import lgd_of
from cutline.policy.costs.loans import Loans
from cutline.policy.months import LAST_MONTH
from cutline.policy.scorecard.settings import Pricing
from tests.policy.books import FIRST, card_with

CARD = card_with()


def found(share, seed=0, count=600):
    """Of bullet loans that all default. `share` is given the score and the months since."""
    random = np.random.default_rng(seed)
    score, since = random.uniform(600, 740, count), random.integers(48, size=count)
    amount, ones = random.lognormal(8, 0.5, count), np.ones(count)
    loss = amount * share(score, since) * random.uniform(0.7, 1.3, count)
    rows = LoanRows(
        month=FIRST + 48 - since,
        row_number=np.arange(count),
        score=score,
        months_to_default=4 * ones,
        months_observed=4.0 + since,
        terms=LoanTerms(amount=amount, rate=ones / 10, term=36 * ones, balloon=ones, loss=loss),
    )
    pricing = Pricing(funding_rate=0)
    return lgd_of(Loans.of(CARD, rows).history(CARD, pricing), pricing, FIRST + 60)


def test_one_share_is_kept_whole_where_nothing_differs():
    every = [found(lambda *_: 0.7, seed) for seed in range(100)]
    assert sum(np.ptp(lgd.by_band) > 0 for lgd in every) <= 3
    assert sum(lgd.settled_by < LAST_MONTH for lgd in every) <= 3
    assert sum(abs(lgd.overall - 0.7) < 1.96 * lgd.errors[0, 0] for lgd in every) >= 90


def test_the_share_follows_the_score_where_low_scores_are_secured():
    lgd = found(lambda score, _: np.where(score < 660, 0.25, 0.9))
    bands = CARD.bands.index_of(np.array([500, 610, 650, 690, 730, 800]))
    assert lgd.by_band[bands] == pytest.approx([0.25] * 3 + [0.9] * 3, abs=0.05)


@pytest.mark.parametrize(
    "share",
    [
        lambda _, since: 0.5 * (since >= 12),
        lambda _, since: 0.5 * np.minimum(since / 9, 1),
        lambda _, since: 1 - 0.5 * np.minimum(since / 24, 1),
    ],
    ids=["not yet booked", "written off in steps", "recovered over two years"],
)
def test_defaults_whose_losses_are_not_all_in_do_not_bias_it(share):
    assert np.mean([found(share, seed).overall for seed in range(10)]) == pytest.approx(
        0.5, abs=0.015
    )
