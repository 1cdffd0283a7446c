"""The log-odds line: ln(goods / bads) = intercept + slope * score, on the score's axis."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from cutline.policy.book.book import Book
from cutline.policy.book.cohorts import Cohort
from cutline.policy.months import Month
from cutline.policy.scorecard.bands import Bands, Cutoff
from cutline.policy.scorecard.scale import ScoreScale, from_axis, to_axis
from cutline.policy.scorecard.settings import FitSettings
from cutline.stats.logistic import solve_logistic
from cutline.stats.types import Floats

Z_95 = float(ndtri(0.975))
# An outer band this many times the usual width has a midpoint far from its accounts.
_WIDE_BAND = 3


@dataclass(frozen=True, eq=False)
class Line:
    intercept: float
    slope: float
    # Of (intercept, slope). None for least squares through two points, and where it is lost.
    covariance: Floats | None
    scale: ScoreScale = "points"
    # For the risk model: places on the axis, and how far its log odds there lie above the line.
    bends: tuple[Floats, Floats] | None = None

    @property
    def intercept_se(self) -> float | None:
        return None if self.covariance is None else math.sqrt(self.covariance[0, 0])

    @property
    def slope_se(self) -> float | None:
        return None if self.covariance is None else math.sqrt(self.covariance[1, 1])

    @property
    def slope_is_clear(self) -> bool:
        """Whether the slope's 95% interval leaves out zero."""
        return self.slope_se is not None and abs(self.slope) > Z_95 * self.slope_se

    def log_odds(self, scores: Floats) -> Floats:
        axis = to_axis(self.scale, scores)
        straight = self.intercept + self.slope * axis
        return straight + np.interp(axis, *self.bends) if self.bends else straight

    def straight_at(self, log_odds: float) -> "Line":
        """The straight line with this slope that reaches these log odds where the bent one does."""
        if self.bends is None:
            return self
        axis, above = self.bends
        heights = self.intercept + self.slope * axis + above
        order = np.argsort(heights)
        there = float(np.interp(log_odds, heights[order], above[order]))
        return replace(self, intercept=self.intercept + there, bends=None)

    def score_at(self, log_odds: float) -> float:
        return from_axis(self.scale, (log_odds - self.intercept) / self.slope)

    def score_interval(self, log_odds: float) -> tuple[float, float] | None:
        """Fieller's 95% interval for the score with these log odds. None when it is unbounded."""
        if self.covariance is None or not self.slope_is_clear:
            return None
        (var_intercept, covariance), (_, var_slope) = Z_95**2 * self.covariance
        gap = self.intercept - log_odds
        a = self.slope**2 - var_slope
        half_b = gap * self.slope - covariance
        reach = math.sqrt(max(half_b**2 - a * (gap**2 - var_intercept), 0))
        low, high = (from_axis(self.scale, float((end - half_b) / a)) for end in (-reach, reach))
        return low, high


@dataclass(frozen=True, eq=False)
class Fit:
    """A line with the counts it was fitted to. `problem` says why it is unusable."""

    cohorts: tuple[Cohort, ...]
    method: str
    goods: Floats
    bads: Floats
    positions: Floats
    line: Line | None
    problem: str | None
    # The outer edges of the bands with accounts: beyond them the line is extrapolation.
    observed_range: tuple[float, float] | None
    warnings: tuple[str, ...] = ()

    @property
    def usable(self) -> bool:
        return self.problem is None

    def extrapolates(self, cutoff: Cutoff) -> bool:
        """Whether the cutoff lies outside the scores with known outcomes."""
        if cutoff.score is None or self.observed_range is None:
            return False
        low, high = self.observed_range
        return not low <= cutoff.score <= high


def fit_window(book: Book, month: Month, horizon: int, settings: FitSettings) -> Fit | None:
    """The fit of the window that ends at this cohort. None if the cohort is not posted."""
    if book.cohort(month, horizon) is None:
        return None
    window = (book.cohort(m, horizon) for m in range(month - settings.window_months + 1, month + 1))
    key = ("fit", month, horizon, settings)
    return book.kept(key, lambda: fit_line(book.bands, list(filter(None, window)), settings))


def fit_line(bands: Bands, cohorts: Sequence[Cohort], settings: FitSettings) -> Fit:
    """Fit the pooled counts of one or more cohorts, given oldest first."""
    goods = np.sum([cohort.goods for cohort in cohorts], axis=0)
    bads = np.sum([cohort.bads for cohort in cohorts], axis=0)
    populated = goods + bads > 0
    positions = band_positions(bands, cohorts, settings.band_position)
    axis = to_axis(bands.scale, positions)
    warnings = wide_band_warnings(bands, positions, populated)

    if settings.method == "ols":
        used = (goods > 0) & (bads > 0)
        if left_out := [bands.label(int(i)) for i in np.flatnonzero(populated & ~used)]:
            warnings.append(f"bands with no goods or no bads are left out: {', '.join(left_out)}")
        line = _least_squares(axis[used], goods[used], bads[used])
    else:
        used = populated
        line = maximum_likelihood(axis[used], goods[used], bads[used])
    line = line and replace(line, scale=bands.scale)

    if bads.sum() < settings.min_bads:
        problem = f"{bads.sum():g} bads, fewer than the {settings.min_bads:g} that a fit needs"
    elif used.sum() < 2:
        problem = "fewer than two bands can be fitted"
    elif line is None:
        problem = "the fit does not converge: goods and bads do not overlap in score"
    # Equal odds in every band give a slope of rounding error, of either sign.
    elif line.slope * bands.sign * np.ptp(axis[used]) < 1e-9:
        problem = f"the slope, {line.slope:.3g}, has the wrong sign for {bands.direction}"
    else:
        problem = None

    return Fit(
        cohorts=tuple(cohorts),
        method=settings.method,
        goods=goods,
        bads=bads,
        positions=positions,
        line=line,
        problem=problem,
        observed_range=observed_range(bands, goods + bads),
        warnings=tuple(warnings),
    )


def observed_range(bands: Bands, accounts: Floats) -> tuple[float, float] | None:
    populated = np.flatnonzero(accounts > 0)
    if len(populated) == 0:
        return None
    return bands.edges[populated[0]], bands.edges[populated[-1] + 1]


def band_positions(bands: Bands, cohorts: Sequence[Cohort], rule: str) -> Floats:
    """The score that stands for each band."""
    if rule == "lower":
        return bands.riskier_edges
    if rule == "midpoint":
        return bands.midpoints
    accounts = np.array([cohort.accounts for cohort in cohorts])
    # As offsets, so that a band with no known mean lands exactly on its midpoint.
    offsets = np.array([cohort.mean_score for cohort in cohorts]) - bands.midpoints
    offsets[np.isnan(offsets)] = 0
    total = accounts.sum(axis=0)
    mean_offset: Floats = (accounts * offsets).sum(axis=0) / np.where(total > 0, total, 1)
    return bands.midpoints + mean_offset


def wide_band_warnings(bands: Bands, positions: Floats, populated: NDArray[np.bool_]) -> list[str]:
    widths = bands.upper - bands.lower
    usual = np.median(widths[1:-1]) if len(bands) > 2 else widths.min()
    return [
        f"the fit rests on the midpoint of the wide outer band {bands.label(i)}: "
        "post mean_score or loan rows, with band_position mean, or narrow the band"
        for i in (0, len(bands) - 1)
        if populated[i] and widths[i] > _WIDE_BAND * usual and positions[i] == bands.midpoints[i]
    ]


def is_covariance(matrix: Floats) -> bool:
    """False where counts or scores of wildly different sizes have left only rounding error."""
    return bool(np.all(np.abs(matrix) < 1e100) and np.all(np.diag(matrix) > 0))


def maximum_likelihood(scores: Floats, goods: Floats, bads: Floats) -> Line | None:
    with_goods, with_bads = scores[goods > 0], scores[bads > 0]
    if len(with_goods) == 0 or len(with_bads) == 0:
        return None
    if with_bads.max() <= with_goods.min() or with_goods.max() <= with_bads.min():
        return None
    with np.errstate(over="ignore", invalid="ignore"):
        estimate = solve_logistic(scores[:, None], goods, bads)
    if estimate is None or not is_covariance(estimate.covariance):
        return None
    intercept, slope = estimate.coefficients.tolist()
    return Line(intercept, slope, estimate.covariance)


def _least_squares(scores: Floats, goods: Floats, bads: Floats) -> Line | None:
    if len(scores) < 2 or np.ptp(scores) == 0:
        return None
    log_odds = np.log(goods) - np.log(bads)
    centre = scores.mean()
    spread = ((scores - centre) ** 2).sum()
    slope = float((scores - centre) @ log_odds / spread)
    intercept = float(log_odds.mean() - slope * centre)
    if len(scores) == 2:
        return Line(intercept, slope, None)
    variance = ((log_odds - intercept - slope * scores) ** 2).sum() / (len(scores) - 2)
    shape = np.array([[spread / len(scores) + centre**2, -centre], [-centre, 1]])
    return Line(intercept, slope, variance / spread * shape)
