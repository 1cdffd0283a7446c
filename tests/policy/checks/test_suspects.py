from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.worlds import normal_shares
from cutline.policy.book.book import Book
from cutline.policy.checks.rates import Standing
from cutline.policy.checks.restatements import doubtful_restatements, flawless_tail, left_behind
from cutline.policy.checks.suspects import find_suspects
from cutline.policy.scorecard.bands import Bands
from tests.policy.books import (
    EXTREME_COUNTS,
    FIRST,
    book_of,
    cohort,
    prosper_book,
    seeded,
    world_of,
)

WORLD = world_of([2.85] * 24, power=2)
BOOK = WORLD.draw(11_000, 0, [6, 12])
KEY = (FIRST + 20, 12)


def suspects(cohorts, **standing):
    return find_suspects(book_of(cohorts), Standing(**standing))


def changed(change, keys=(KEY,), cohorts=BOOK):
    return [change(c) if c.key in keys else c for c in cohorts]


def times_bads(factor):
    def change(c):
        bads = np.minimum(np.round(c.bads * factor), c.accounts)
        return replace(c, goods=c.accounts - bads, bads=bads)

    return change


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (times_bads(0.25), "predict about"),
        (times_bads(6), "predict about"),
        (lambda c: replace(c, goods=c.goods[::-1], bads=c.bads[::-1]), "slope is reversed"),
        (lambda c: replace(c, goods=0.92 * c.accounts, bads=0.08 * c.accounts), "as if by chance"),
        (
            lambda c: replace(c, goods=c.goods / 2, bads=c.bads / 2),
            "accounts at 6 months and 5,500",
        ),
    ],
)
def test_the_broken_cohort_is_named_and_no_other_month(change, words):
    found = suspects(changed(change))
    assert words in found[KEY]
    assert {month for month, _ in found} == {KEY[0]}


def test_bads_that_fall_with_the_horizon_are_suspect_even_with_no_neighbours():
    found = suspects(
        [
            cohort([970, 990] + [0] * 13, [30, 10] + [0] * 13, horizon=6),
            cohort([950, 985] + [0] * 13, [20, 5] + [0] * 13),
        ]
    )
    assert "cumulative and cannot fall" in found[FIRST, 12]


@pytest.mark.parametrize("accounts", [100, 2_000, 1_000_000])
def test_drift_noise_and_a_new_mix_of_scores_are_not_suspect(accounts):
    levels = np.linspace(2.5, 3.8, 40) + np.random.default_rng(1).normal(0, 0.15, 40)
    world = world_of(levels, power=2)
    safer = replace(world, shares=normal_shares(world.bands, 760, 40))
    cohorts = [c for c in world.draw(accounts, 0) if c.month < FIRST + 30]
    assert suspects(cohorts + [c for c in safer.draw(accounts, 1) if c.month >= FIRST + 30]) == {}


def test_a_feed_that_stays_broken_never_vouches_for_itself():
    broken, found = [(FIRST + month, 12) for month in range(10, 24)], {}
    cohorts = changed(times_bads(0.25), broken, [c for c in BOOK if c.horizon_months == 12])
    for month, _ in broken:
        found = suspects([c for c in cohorts if c.month <= month], suspect=found.keys())
    assert sorted(found) == broken
    assert suspects(cohorts, suspect=broken[1:], confirmed=broken[:1]) == {}


def test_a_first_extract_with_too_late_an_as_of_has_months_with_no_defaults():
    last = FIRST + 23
    true = {c.key: c for c in WORLD.draw(3000, 0) if sum(c.key) <= last}
    phantoms = [
        replace(true[month, last - month], horizon_months=age)
        for month in range(last - 11, last)
        for age in range(last - month + 1, min(last - month + 3, 12) + 1)
    ]
    assert suspects([*true.values(), *phantoms]).keys() == {c.key for c in phantoms}


def test_few_of_prospers_cohorts_are_suspect():
    book = prosper_book()
    assert len(find_suspects(book, Standing())) <= 0.03 * len(list(book))


def test_a_restatement_may_add_late_defaults_and_a_few_loans():
    old = BOOK[0]
    assert (
        list(doubtful_restatements([(old, times_bads(1.2)(replace(old, goods=old.goods + 3)))]))
        == []
    )


@pytest.mark.parametrize(("safest", "is_flagged"), [((9, 1), False), ((900, 100), True)])
def test_one_default_in_a_tiny_top_band_does_not_make_the_rest_look_flawless(safest, is_flagged):
    goods, bads = np.array([(5000.0, 50), (5000, 38), safest]).T
    posted = replace(BOOK[0], goods=goods, bads=bads)
    bands = Bands((600, 700, 820, 850), "higher_is_safer")
    assert bool(list(flawless_tail(bands, [posted]))) == is_flagged


def test_a_file_of_older_or_scattered_months_leaves_nothing_behind():
    stored = [(month, 12) for month in range(FIRST, FIRST + 24)]
    assert list(left_behind(stored, stored[:18], 12)) == []
    assert list(left_behind(stored, [stored[0], stored[20]], 12)) == []
    assert [key for key, _ in left_behind(stored, stored[:5] + stored[6:], 12)] == [stored[5]]


@seeded(100)
@given(st.lists(EXTREME_COUNTS, min_size=1, max_size=24))
def test_any_counts_can_be_checked(counts):
    cohorts = [cohort(*pair, FIRST + i // 2, 1 + i % 2) for i, pair in enumerate(counts)]
    found = find_suspects(Book(Bands((0, 1, 2, 3), "higher_is_safer"), cohorts), Standing())
    assert not any("nan" in reason for reason in found.values())
