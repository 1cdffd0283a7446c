import numpy as np
import pytest
from scipy import stats

from cutline.errors import InputError
from cutline.policy.costs.closed_loans import ClosedLoans
from cutline.policy.scorecard.bands import Bands

BANDS = Bands(tuple(range(500, 801, 20)), "higher_is_safer")


def true_profit(score):
    """It bends: the risky default later, and the safe pay little interest."""
    return 900 - (score - 660) ** 2 / 20


def estimate_costs(**columns):
    return ClosedLoans(**columns).estimate()


def loans(count, seed=0):
    random = np.random.default_rng(seed)
    score = random.choice(BANDS.midpoints, count)
    bad = (random.random(count) < 0.1).astype(float)
    profit = np.where(bad, -6 * score, true_profit(score)) + random.normal(0, 1500, count)
    return {"score": score, "bad": bad, "profit": profit, "month": random.integers(0, 10, count)}


def test_the_costs_are_the_plain_means_with_their_standard_errors():
    book = loans(3000)
    found = estimate_costs(**book, bands=BANDS)
    goods, bads = (book["profit"][book["bad"] == flag] for flag in (0, 1))
    assert (found.lost_profit.mean, found.lost_profit.error) == pytest.approx(
        (goods.mean(), stats.sem(goods))
    )
    assert (found.default_loss.mean, found.default_loss.error) == pytest.approx(
        (-bads.mean(), stats.sem(bads))
    )


def test_smoothing_keeps_the_books_total_profit():
    book = loans(3000)
    found, band = estimate_costs(**book, bands=BANDS), BANDS.index_of(book["score"])
    each = np.where(book["bad"], -found.default_loss.by_band[band], found.lost_profit.by_band[band])
    assert each.sum() == pytest.approx(book["profit"].sum())
    assert found.profit.sum() == pytest.approx(book["profit"].sum())


def test_a_large_book_keeps_its_bend_and_its_bands_that_lose_money():
    found = estimate_costs(**loans(200_000), bands=BANDS).lost_profit.by_band
    assert found == pytest.approx(true_profit(BANDS.midpoints), abs=40)
    assert found[0] < 0


def test_smoothed_bands_beat_their_own_means_and_their_intervals_cover():
    truth, covered, smooth, raw = true_profit(BANDS.midpoints), [], [], []
    for seed in range(100):
        book = loans(3000, seed)
        found = estimate_costs(**book, bands=BANDS).lost_profit
        good = book["bad"] == 0
        means = [book["profit"][good & (book["score"] == s)].mean() for s in BANDS.midpoints]
        covered.append(np.abs(found.by_band - truth) < 1.96 * np.diag(found.covariance) ** 0.5)
        smooth.append((found.by_band - truth) ** 2)
        raw.append((means - truth) ** 2)
    assert 0.92 < np.mean(covered) < 0.99
    assert np.mean(smooth) < np.mean(raw) / 2


def test_months_in_which_only_the_first_loans_have_closed_are_left_out():
    book = loans(5000)
    young = book["month"] >= 7
    book["profit"][young] = np.where(book["bad"][young], -99_000, np.nan)
    found = estimate_costs(**book)
    assert found.months == list(range(7))
    assert found.default_loss.mean == pytest.approx(
        -book["profit"][~young & (book["bad"] == 1)].mean()
    )


def test_a_tiny_young_month_whose_loans_all_prepaid_is_not_taken_for_closed():
    book = loans(5000)
    book["profit"][book["month"] == 9] = np.nan
    book["month"][:2], book["profit"][:2] = 10, 5
    assert estimate_costs(**book).months == list(range(9))


def test_bands_without_loans_take_the_nearest_bands_costs():
    book = loans(5000)
    book["score"] = np.maximum(book["score"], 610)
    by_band = estimate_costs(**book, bands=BANDS).lost_profit.by_band
    assert by_band[:5] == pytest.approx([by_band[5]] * 5)


def test_a_weight_of_zero_is_no_row():
    book = loans(2000)
    weight = (np.arange(2000) % 3 > 0).astype(float)
    weighted = estimate_costs(**book, weight=weight, bands=BANDS).lost_profit
    kept = estimate_costs(**{k: v[weight > 0] for k, v in book.items()}, bands=BANDS).lost_profit
    assert weighted.by_band == pytest.approx(kept.by_band)
    assert weighted.covariance == pytest.approx(kept.covariance)


def test_too_few_closed_loans_are_refused_with_the_way_out():
    book = loans(1000)
    with pytest.raises(InputError, match="hold 0 bad loans"):
        estimate_costs(**book | {"bad": np.zeros(1000)})
    book["profit"][::2] = np.nan
    with pytest.raises(InputError, match=r"500 of 1,000 loans have a profit.*give lost_profit"):
        estimate_costs(**book)


def test_costs_as_of_a_past_month_are_those_of_a_file_without_the_later_profits():
    book = loans(5000)
    then = book | {"profit": np.where(book["month"] <= 6, book["profit"], np.nan)}
    found = ClosedLoans(**book, bands=BANDS).estimate(closed_by=6)
    good = (book["month"] <= 6) & (book["bad"] == 0)
    assert found.lost_profit.mean == pytest.approx(book["profit"][good].mean())
    assert found.default_loss.by_band == pytest.approx(
        estimate_costs(**then, bands=BANDS).default_loss.by_band
    )
