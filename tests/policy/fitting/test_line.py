import numpy as np
import pytest
import statsmodels.api as sm
from scipy.optimize import brentq
from scipy.stats import norm

from cutline.policy.fitting.line import band_positions, fit_line, fit_window
from cutline.policy.months import parse_month
from cutline.policy.scorecard.bands import Bands
from cutline.policy.scorecard.settings import FitSettings
from tests.policy.books import cohort, prosper_book, prosper_expected, world_of

BANDS = Bands((500, 550, 600, 650, 700, 750), "higher_is_safer")
GOODS, BADS = np.array([80, 210, 400, 390, 150.5]), np.array([21, 25, 18, 9, 0])


def fit(goods=GOODS, bads=BADS, bands=BANDS, **settings):
    return fit_line(bands, [cohort(goods, bads)], FitSettings(**settings))


def assert_same_line(line, peer):
    assert [line.intercept, line.slope] == pytest.approx(peer.params, rel=1e-8)
    assert line.covariance == pytest.approx(peer.cov_params(), rel=1e-6)


def test_the_logistic_line_is_that_of_statsmodels():
    model = sm.GLM(np.c_[GOODS, BADS], sm.add_constant(BANDS.midpoints), sm.families.Binomial())
    assert_same_line(fit().line, model.fit(tol=1e-13))


def test_least_squares_is_that_of_statsmodels_and_names_the_bands_left_out():
    result = fit(method="ols", band_position="lower")
    peer = sm.OLS(np.log(GOODS[:4] / BADS[:4]), sm.add_constant(BANDS.lower[:4])).fit()
    assert_same_line(result.line, peer)
    assert "[700, 750]" in result.warnings[0]


def test_prosper_gives_the_reference_fits():
    for expected in prosper_expected()["fits"]:
        month = parse_month(expected["month"])
        result = fit_window(prosper_book(), month, expected["horizon_months"], FitSettings())
        assert (result.goods.sum(), result.bads.sum()) == (expected["goods"], expected["bads"])
        for name in ("intercept", "slope", "intercept_se", "slope_se"):
            assert getattr(result.line, name) == pytest.approx(expected[name], rel=1e-5)


def test_fiellers_limits_are_where_a_wald_test_just_rejects():
    line = fit().line

    def z(score):
        at = np.array([1, score])
        return (line.intercept + line.slope * score - 3) / np.sqrt(at @ line.covariance @ at)

    limits = [brentq(lambda s, q=q: z(s) - norm.ppf(q), 0, 2000) for q in (0.025, 0.975)]
    assert line.score_interval(3) == pytest.approx(limits)


def test_fiellers_interval_covers_the_true_score_19_times_in_20():
    world = world_of([3.4] * 500)
    fits = [fit_line(world.bands, [c], FitSettings()) for c in world.draw(2000, 0, [12])]
    intervals = [result.line.score_interval(2.9) for result in fits]
    assert 0.925 < np.mean([low < 615 < high for low, high in intervals]) < 0.975


def test_an_unclear_slope_has_no_bounded_interval():
    assert fit([100] * 5, [6, 5, 5, 5, 5]).line.score_interval(3) is None


@pytest.mark.parametrize(
    ("goods", "bads", "problem"),
    [
        (GOODS, [4, 3, 2, 0, 0], "9 bads, fewer than the 10"),
        ([0, 0, 90, 0, 0], [0, 0, 20, 0, 0], "fewer than two bands"),
        ([0, 0, 90, 90, 90], [20, 20, 0, 0, 0], "does not converge"),
        (GOODS[::-1], BADS[::-1], "wrong sign"),
        ([90] * 5, [10] * 5, "wrong sign"),
    ],
)
def test_an_unusable_fit_says_why(goods, bads, problem):
    assert problem in fit(goods, bads).problem


def test_bands_with_no_accounts_leave_the_line_alone_and_narrow_its_range():
    truncated = fit([0, 0, *GOODS[2:]], [0, 0, *BADS[2:]])
    alone = fit(GOODS[2:], BADS[2:], Bands(BANDS.edges[2:], "higher_is_safer"))
    assert truncated.line.slope == pytest.approx(alone.line.slope)
    assert truncated.observed_range == (600, 750)
    assert truncated.extrapolates(BANDS.at_score(550))
    assert not truncated.extrapolates(BANDS.at_score(600))


def test_a_band_stands_at_the_mean_score_of_its_accounts_where_that_is_known():
    bands = Bands((0, 10, 20), "higher_is_safer")
    cohorts = [
        cohort([1, 5], [0, 0], mean_score=[2, np.nan]),
        cohort([2, 0], [1, 0], mean_score=[6, np.nan]),
    ]
    assert band_positions(bands, cohorts, "mean").tolist() == [5, 15]
    assert band_positions(bands, cohorts[:1], "mean").tolist() == [2, 15]


def test_a_fit_on_the_midpoint_of_a_wide_outer_band_warns():
    wide = Bands((0, *BANDS.edges[1:]), "higher_is_safer")
    assert "wide outer band [0, 550)" in fit(bands=wide).warnings[0]
    assert fit().warnings == ()
