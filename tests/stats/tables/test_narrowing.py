"""A long table's short cuts give what working through all of it gives."""

from dataclasses import asdict

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_equal
from sklearn.metrics import roc_auc_score

from cutline import stats
from cutline.stats.tables import narrowing

ROWS = 40_000


def book(shape):
    random = np.random.default_rng(1)
    score = random.normal(0, 1, ROWS)
    risk = {
        "falling": 1 / (1 + 9 * np.exp(score)),
        "none": np.full(ROWS, 0.2),
        "two peaks": np.where(np.abs(score) > 1, 0.4, 0.1),
        "rare": 0.001 * (score < 0),
        "perfect": score < -1,
    }.get(shape)
    # Goods and bads in turn make every other cut tie.
    bad = score.argsort().argsort() % 2 == 0 if risk is None else random.random(ROWS) < risk
    return score, bad, random.lognormal(0, 2, ROWS)


def findings(table):
    trees = [stats.tree(table, algorithm=name) for name in ("cart", "c45")]
    tight = stats.Constraints(min_acceptance_rate=0.9)
    searches = [
        stats.ks(table),
        stats.chi_square(table),
        stats.chi_square(table, constraints=tight),
    ]
    return [asdict(finding) for finding in (*searches, *trees)]


@pytest.mark.parametrize("is_weighted", [False, True])
@pytest.mark.parametrize("shape", ["falling", "none", "two peaks", "rare", "perfect", "in turn"])
def test_narrowing_changes_no_finding(monkeypatch, shape, is_weighted):
    score, bad, weight = book(shape)
    weight = weight if is_weighted else None
    table = stats.score_table(score, bad, weight=weight, direction="higher_is_safer")
    assert table.auc == pytest.approx(roc_auc_score(~bad, score, sample_weight=weight), rel=1e-12)
    narrowed = findings(table)
    monkeypatch.setattr(narrowing, "LONG", 10 * ROWS)
    assert_equal(narrowed, findings(table))


@pytest.mark.parametrize("centre", [-3.0, 0.0, 680.0])
def test_weighted_scores_that_differ_only_in_their_last_bits_are_put_in_order(centre):
    random = np.random.default_rng(2)
    score = centre + np.spacing(centre) * random.integers(-200_000, 200_000, ROWS)
    score[:4] = [0.0, -0.0, 1e15, -1e15]
    bad, weight = random.random(ROWS) < 0.3, random.uniform(1, 2, ROWS)
    table = stats.score_table(score, bad, weight=weight, direction="higher_is_safer")
    distinct, place = np.unique(score, return_inverse=True)
    assert np.array_equal(table.score, distinct)
    assert_allclose(table.bads, np.bincount(place, weight * bad), rtol=1e-12)
