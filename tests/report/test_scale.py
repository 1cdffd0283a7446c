import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cutline.errors import InputError
from cutline.policy.scorecard.bands import Bands
from cutline.policy.scorecard.codes import special_codes
from cutline.report.scale import band_edges

RANDOM = np.random.default_rng(0)
POINTS = RANDOM.normal(680, 55, 20_000).clip(560, 850).round()


@pytest.mark.parametrize("codes", [[], [0], [-9, -8, -7], [9998, 9999], [0, 999]])
def test_values_far_from_every_score_are_codes_however_common(codes):
    assert special_codes(np.r_[POINTS, np.repeat(codes, 9000), np.nan]) == codes


@pytest.mark.parametrize(
    "scores",
    [np.arange(0, 11.0), np.r_[POINTS, 310], np.r_[RANDOM.beta(1, 30, 999), 0, 1]],
    ids=["grades", "one low score", "probabilities"],
)
def test_real_scores_are_not_taken_for_codes(scores):
    assert special_codes(scores) == []


def test_bureau_points_get_round_bands_that_reach_the_applicants_who_are_declined():
    edges = band_edges(POINTS, "higher_is_safer", 615, [], None)
    assert [edge for edge in edges if 590 < edge < 640] == [600, 610, 615, 620, 630]
    assert 0 < edges[0] <= 300
    assert 850 <= edges[-1] < 999


def test_a_score_on_a_coarse_grid_has_a_band_for_each_value():
    scores = (POINTS // 20) * 20
    assert set(scores) <= set(band_edges(scores, "higher_is_safer", 640, [], None))


def test_a_probability_gets_finer_bands_where_it_is_small():
    edges = band_edges(RANDOM.beta(1.5, 25, 20_000), "higher_is_riskier", 0.05, [], 1)
    assert (edges[0], edges[-1]) == (0, 1)
    assert {0.01, 0.0125, 0.045, 0.05, 0.06, 0.2} <= set(edges)


def test_a_cutoff_on_another_scale_is_refused():
    with pytest.raises(InputError, match="from 560 to 850"):
        band_edges(POINTS, "higher_is_safer", 6400, [], None)


@settings(deadline=None)
@given(
    st.lists(st.integers(-(10**6), 10**6), min_size=2, max_size=80, unique=True),
    st.sampled_from([1e-4, 1 / 3, 1, 1000]),
    st.sampled_from(["higher_is_safer", "higher_is_riskier"]),
)
def test_any_scores_are_covered_with_the_cutoff_on_an_edge(whole, unit, direction):
    scores = np.array(whole) * unit
    edges = band_edges(scores, direction, float(scores[0]), [], None)
    assert len(edges) >= 3
    assert (np.diff(edges) > 0).all()
    assert edges[0] <= scores.min() <= scores.max() <= edges[-1]
    assert Bands(edges, direction).at_score(float(scores[0])).level is not None
