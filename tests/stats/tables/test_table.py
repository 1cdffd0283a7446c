import re
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import roc_auc_score

from cutline import stats
from cutline.errors import InputError
from cutline.policy.scorecard.bands import Bands
from tests.shared_data import ROOT
from tests.stats.samples import bureau_loans, seeded

SAFER = "higher_is_safer"


def rows_of(table):
    return list(zip(table.score, table.goods, table.bads, strict=True))


def counted(score, bad):
    seen = Counter(zip(score, bad, strict=True))
    return [(s, seen[s, 0], seen[s, 1]) for s in sorted(set(score))]


@seeded
@given(
    st.lists(
        st.tuples(
            st.floats(-1e15, 1e15) | st.sampled_from([-0.0, 0.0, -1.5, 1.5, 3, 5e-324]),
            st.integers(0, 1),
        )
    )
)
def test_any_scores_are_counted_as_a_dictionary_counts_them(rows):
    score, bad = zip((-1.5, 1), (-1.5, 0), *rows, strict=True)
    for weight in (None, np.ones(len(bad))):
        table = stats.score_table(score, bad, weight=weight, direction=SAFER)
        assert rows_of(table) == counted(score, bad)


@pytest.mark.parametrize("dtype", ["int8", "uint8", "int64", "float32", "float64"])
def test_whole_scores_of_any_type_are_counted_across_blocks(dtype):
    rng = np.random.default_rng(0)
    score = rng.integers(-128, 128, 70_000).astype(dtype)
    bad = rng.integers(0, 2, 70_000)
    table = stats.score_table(score, bad, direction=SAFER)
    assert rows_of(table) == counted(score.tolist(), bad.tolist())


def test_one_fraction_late_among_whole_scores_is_not_truncated():
    score = np.append(np.arange(70_000) % 5, 2.5)
    table = stats.score_table(score, np.arange(70_001) % 2, direction=SAFER)
    assert table.score.tolist() == [0, 1, 2, 2.5, 3, 4]


def test_the_callers_arrays_are_left_alone():
    score, bad = bureau_loans(100)
    score -= 680
    before = score.copy()
    stats.ks(score, bad)
    assert np.array_equal(score, before)


def test_the_auc_is_scikit_learns_with_ties_and_weights():
    score, bad = bureau_loans(500)
    score, weight = np.round(score, -1), np.random.default_rng(1).random(500)
    expected = roc_auc_score(bad, -score, sample_weight=weight)
    assert stats.score_table(score, bad, weight=weight).auc == pytest.approx(expected)


def test_the_direction_follows_the_ranks_and_not_an_outlier():
    table = stats.score_table([1, 2, 3, 1e6, 5, 6, 7, 8], [1, 1, 1, 1, 0, 0, 0, 0])
    assert (table.direction, table.auc) == (SAFER, 0.75)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: stats.ks(["a", "b"], [0, 1]), "score must be a list of numbers"),
        (lambda: stats.ks([[1, 2]], [0, 1]), "score must be a list of numbers"),
        (lambda: stats.ks([], []), "score is empty"),
        (lambda: stats.ks([1, 2]), "bad is required"),
        (lambda: stats.ks([None, None], [0, 1]), "every score is missing"),
        (lambda: stats.ks([1, 2], [0, 1], direction="up"), "direction must be one of"),
        (lambda: stats.ks(stats.score_table([1, 2], [0, 1]), weight=[1, 1]), "already holds"),
        (lambda: stats.tree([1, 2], [0, 1], algorithm="j48"), "algorithm must be one of"),
        (lambda: stats.tree([1, 2], [0, 1], seed=-1), "seed must be"),
        (lambda: stats.chi_square([1, 2], [0, 1], trim=0.5), "trim must be"),
        (lambda: stats.compare([1, 2], [0, 1], round_to=0), "round_to must be"),
        (lambda: stats.compare([1, 2], [0, 1], cutoffs=[np.nan]), r"cutoffs\[0\]"),
        (lambda: stats.evaluate([1, 2], [0, 1], cutoffs=[1, np.inf]), r"cutoffs\[1\]"),
        (lambda: stats.least_cost([1, 2], [0, 1], lost_profit=0, default_loss=1), "lost_profit"),
        (lambda: stats.Constraints(max_bad_rate=5), "max_bad_rate must be from 0 to 1"),
        (lambda: stats.equal_population_edges([5, 5, 5]), "two distinct scores"),
    ],
)
def test_a_bad_argument_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_bands_of_continuous_scores_hold_equal_numbers():
    score, _ = bureau_loans(4000)
    assert set(np.histogram(score, stats.equal_population_edges(score))[0]) == {100}


def test_bands_hold_equal_weight():
    edges = stats.equal_population_edges([1, 2, 3, 4, np.nan], bands=2, weight=[3, 1, 1, 1, 9])
    assert edges == [1, 2, 4]


@seeded
@given(st.lists(st.integers(0, 12) | st.just(7)), st.integers(2, 15), st.sampled_from([1, -1]))
def test_bands_cover_every_score_and_none_is_empty_despite_ties(values, wanted, sign):
    score = np.array([3, 9, *values], dtype=float)
    direction = SAFER if sign > 0 else "higher_is_riskier"
    edges = stats.equal_population_edges(score, bands=wanted, direction=direction)
    bands = Bands(tuple(edges), direction)
    assert np.all(np.diff(edges) > 0)
    assert all(map(bands.covers, score))
    assert len(bands) == len(set(bands.index_of(score))) == min(wanted, len(set(score)))


def test_importing_the_functions_loads_nothing_of_the_server():
    code = "import sys, cutline.stats; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "cutline.stats" in loaded
    assert not loaded & {"fastapi", "sqlalchemy", "polars", "pydantic", "scipy.stats"}


def test_the_examples_in_the_manual_print_what_it_says(capsys):
    page = (ROOT / "docs" / "python.md").read_text()
    code = "\n".join(re.findall(r"```python\n(.*?)```", page, flags=re.DOTALL))
    exec(code, {})
    promised = re.findall(r"^ *print\(.*  # (.*)$", code, flags=re.MULTILINE)
    assert promised
    assert capsys.readouterr().out.splitlines() == promised
