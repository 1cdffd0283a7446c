import math

import numpy as np
import pytest
from hypothesis import given
from scipy import stats as peer
from sklearn.metrics import roc_auc_score

from cutline import stats
from cutline.stats.inference.significance import fisher_log_p, miller_siegmund
from tests.stats.samples import bureau_loans, seeded, small_books, two_by_two

SAFER = "higher_is_safer"


def tables_by_cutoff(score, bad, weight):
    return {c: two_by_two(score, bad, weight, c) for c in np.unique(score[weight > 0])}


def test_ks_is_scipys_statistic_with_the_kolmogorov_tail():
    score, bad = bureau_loans(70_000, bad_rate=0.001)
    found = stats.ks(score, bad)
    expected = peer.ks_2samp(score[bad == 1], score[bad == 0])
    n, m = (bad == 0).sum(), bad.sum()
    assert found.statistic == pytest.approx(expected.statistic, rel=1e-12)
    assert found.cutoff == score[score > expected.statistic_location].min()
    assert found.auc == pytest.approx(roc_auc_score(bad, -score), rel=1e-12)
    tail = peer.kstwobign.sf(expected.statistic * math.sqrt(n * m / (n + m)))
    assert found.p_value == pytest.approx(tail, rel=1e-9, abs=0)


def test_ks_finds_tied_optima_that_lie_far_apart():
    bad = np.repeat([1, 0, 1, 0], 30_000)
    found = stats.ks(np.arange(120_000), bad)
    assert (found.cutoff, found.ties) == (30_000, [90_000])


def test_the_ks_log_p_carries_on_where_p_underflows():
    found = stats.ks([1, 2], [1, 0], weight=[2000, 2000])
    assert found.p_value == 0
    assert found.log10_p == pytest.approx((math.log(2) - 2000) / math.log(10))


@seeded
@given(small_books)
def test_the_cheapest_cutoff_and_its_ties_are_those_of_brute_force(book):
    score, bad, weight = book
    tables = tables_by_cutoff(*book) | {None: two_by_two(*book, np.inf)}
    costs = {cutoff: 2 * t[0, 1] + 3 * t[1, 0] for cutoff, t in tables.items()}
    found = stats.least_cost(
        score, bad, weight=weight, direction=SAFER, lost_profit=2, default_loss=3
    )
    assert found.cost == min(costs.values())
    assert [found.cutoff, *found.ties] == [c for c in costs if costs[c] == found.cost]
    assert found.status == ("decline_all" if found.cutoff is None else "cutoff")


@seeded
@given(small_books)
def test_the_top_ten_are_the_smallest_of_scipys_p_values(book):
    score, bad, weight = book
    expected = {}
    for cutoff, table in tables_by_cutoff(*book).items():
        if table.sum(axis=1).min() * 100 >= table.sum():
            if peer.contingency.expected_freq(table).min() < 5 - 1e-9:
                expected[cutoff] = "fisher", peer.fisher_exact(table).pvalue
            else:
                expected[cutoff] = "pearson", peer.chi2_contingency(table, correction=False).pvalue
    top = stats.chi_square(score, bad, weight=weight, direction=SAFER, trim=0.01).top
    smallest = sorted(p for _, p in expected.values())[:10]
    assert sorted(row.p_value for row in top) == pytest.approx(smallest, rel=1e-9, abs=0)
    for row in top:
        test, p_value = expected[row.cutoff]
        assert (row.test, row.p_value) == (test, pytest.approx(p_value, rel=1e-9, abs=0))


@pytest.mark.parametrize(
    "cells",
    [
        (49_960, 40, 949_950, 50),
        (50_000, 0, 949_910, 90),
        (49_981, 19, 949_920, 80),
        (49_980, 20, 949_921, 79),
        (3, 2000, 300, 200_000),
        (500_000, 9, 500_000, 0),
        (1, 1, 1, 1),
    ],
)
def test_fishers_test_is_scipys_on_large_sparse_tables(cells):
    log_p = fisher_log_p(*np.array(cells, dtype=float)[:, None])
    assert log_p[0] == pytest.approx(
        math.log(peer.fisher_exact([cells[:2], cells[2:]])[1]), abs=1e-7
    )


@pytest.mark.parametrize("options", [{"fisher": False}, {"weight": [1.5, 1, 1, 1]}])
def test_fishers_test_needs_whole_counts_and_can_be_turned_off(options):
    assert {row.test for row in stats.chi_square([1, 2, 3, 4], [1, 1, 0, 0]).top} == {"fisher"}
    top = stats.chi_square([1, 2, 3, 4], [1, 1, 0, 0], **options).top
    assert {row.test for row in top} == {"pearson"}


def test_an_infinite_odds_ratio_ranks_first_and_gives_its_reason():
    table = stats.count_table([1, 2, 3], goods=[10, 50, 5], bads=[50, 10, 0])
    rows = {row.cutoff: row for row in stats.chi_square(table, trim=0.01).top}
    assert (rows[3].odds_ratio, rows[3].odds_ratio_score) == (None, 10)
    assert "no bad is accepted" in rows[3].reason
    assert (rows[2].odds_ratio, rows[2].odds_ratio_score) == (27.5, 9)


@pytest.mark.parametrize("sign", [1, -1])
def test_rounding_takes_halves_away_from_zero_and_gives_clean_decimals(sign):
    score = sign * np.array([0, 0.15, 0.25, 0.65, 1])
    top = stats.chi_square(score, [1, 1, 0, 0, 0], round_to=0.1).top
    assert sorted(sign * row.cutoff for row in top) == [0.2, 0.3, 0.7, 1]


def test_a_rounded_cutoff_must_still_meet_the_trim():
    top = stats.chi_square([1, 1.2, 2, 2.6], [1, 1, 0, 0], round_to=1).top
    assert [row.cutoff for row in top] == [2]


def test_the_adjusted_p_value_stays_between_p_and_one():
    assert miller_siegmund(math.log(0.5), 0.05) == 0
    assert miller_siegmund(math.log(0.2), 0.001) == 0
    assert miller_siegmund(math.log(1e-4), 0.4999) >= math.log(1e-4)
    assert miller_siegmund(-800, 0) == 0
