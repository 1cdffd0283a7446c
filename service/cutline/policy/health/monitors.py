"""Measures of how a scorecard's population and its ranking of risk have moved."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import chdtri, stdtrit

from cutline.policy.book.applicants import Decided, Population
from cutline.policy.book.book import Book
from cutline.policy.book.cohorts import Cohort
from cutline.policy.fitting.conversion import learn_conversion, recent_pairs
from cutline.policy.fitting.line import Z_95, band_positions, fit_window
from cutline.policy.fitting.tracking import tracked_outlook
from cutline.policy.health.findings import (
    Approvals,
    Calibration,
    CohortHealth,
    ConstantRate,
    SlopeTrend,
    Stability,
)
from cutline.policy.months import Month, format_month, parse_month
from cutline.policy.scorecard.settings import Scorecard
from cutline.stats.types import Floats

_TREND_COHORTS = 36
_LEAST_TREND_COHORTS = 6
CALIBRATION_COHORTS = 6
# The trade's usual marks of a small shift, and of a large one.
_SMALL_PSI, LARGE_PSI = 0.1, 0.25
# A large book makes any change significant, so each finding also needs a size.
_AGEING_LOSS = 0.1
_LARGE_RATIO = 1.2


def stability_of(
    month: Month, population: Population, baseline: Floats, span: tuple[str, str], sign: int
) -> Stability:
    counts = population.counts
    used = (counts > 0) | (baseline > 0)
    actual, expected = _shares(counts[used]), _shares(baseline[used])
    parts = np.zeros(len(counts))
    parts[used] = (actual - expected) * (np.log(actual) - np.log(expected))
    sampling = 1 / max(counts.sum(), 1) + 1 / max(baseline.sum(), 1)
    psi, noise = float(parts.sum()), float(chdtri(max(used.sum() - 1, 1), 0.05) * sampling)
    size = "small" if psi < _SMALL_PSI else "moderate" if psi <= LARGE_PSI else "large"
    changes = counts / counts.sum() - baseline / baseline.sum()
    return Stability(
        month=format_month(month),
        psi=psi,
        noise=noise,
        shift=size if psi > noise else "within_chance",
        towards="riskier" if sign * changes @ np.arange(len(changes)) < 0 else "safer",
        share_changes=changes.tolist(),
        source=population.source,
        by_band=parts.tolist(),
        baseline=span,
    )


def approvals_of(month: Month, decided: Decided) -> Approvals:
    applicants, accepted = float(decided.applicants.sum()), float(decided.accepted.sum())
    return Approvals(
        month=format_month(month),
        applicants=applicants,
        accepted=accepted,
        acceptance_rate=accepted / applicants,
        test_accepts=float(decided.tested.sum()),
    )


def _shares(counts: Floats) -> Floats:
    """Each band's share. An empty one counts as half an account, or half the least count."""
    filled = np.where(counts > 0, counts, min(counts[counts > 0].min(), 1) / 2)
    return np.maximum(filled / float(filled.sum()), 1e-300)


def gini_and_ks(goods: Floats, bads: Floats, sign: int) -> tuple[float, float] | tuple[None, None]:
    """From counts in ascending order of score. The accounts in one count are taken as tied."""
    if not (goods.any() and bads.any()):
        return None, None
    goods, bads = (np.append(0, np.cumsum(each[::sign]) / each.sum()) for each in (goods, bads))
    return 2 * float(np.trapezoid(bads, goods)) - 1, float(np.abs(bads - goods).max())


def predicted_bads(card: Scorecard, book: Book, cohort: Cohort, month: Month) -> Floats | None:
    """The cohort's bads by band, by the risk model of the band counts as they stood in `month`."""
    # A forecast from a few months' defaults is too rough to hold a cohort to.
    known = tracked_outlook(card, book, month) if book.mature(card, month) else None
    if known is None or not known.fit.usable:
        return None
    scores = band_positions(card.bands, [cohort], card.fit.band_position)
    return cohort.accounts * known.p_bad_at(scores)


def cohort_health(card: Scorecard, book: Book, cohort: Cohort) -> CohortHealth:
    gini, ks = gini_and_ks(cohort.goods, cohort.bads, card.bands.sign)
    # Overlapping windows would make the slopes' errors look independent when they are not.
    alone = card.fit.model_copy(update={"window_months": 1})
    fit = fit_window(book, cohort.month, cohort.horizon_months, alone)
    # A slope of the wrong sign stays in: leaving it out would hide a failing scorecard.
    line = fit.line if fit and cohort.bads.sum() >= card.fit.min_bads else None
    predicted = predicted_bads(card, book, cohort, cohort.month)
    return CohortHealth(
        month=format_month(cohort.month),
        accounts=float(cohort.accounts.sum()),
        bads=float(cohort.bads.sum()),
        predicted_bads=None if predicted is None else float(predicted.sum()),
        gini=gini,
        ks=ks,
        slope=line.slope if line else None,
        slope_se=line.slope_se if line else None,
    )


def slope_trend(cohorts: Sequence[CohortHealth], sign: int) -> SlopeTrend | None:
    """Least squares through the newest cohorts' slopes, each weighted by its precision."""
    fitted = [(parse_month(c.month), c.slope, c.slope_se) for c in cohorts if c.slope_se]
    if len(fitted) < _LEAST_TREND_COHORTS:
        return None
    months, slopes, errors = np.array(fitted[-_TREND_COHORTS:], dtype=float).T
    years, weights = (months - months[-1]) / 12, (errors.min() / errors) ** 2
    centred = years - np.average(years, weights=weights)
    spread = weights @ centred**2
    change = float(weights @ (centred * slopes) / spread)
    trend = np.average(slopes, weights=weights) + change * centred
    freedom = len(years) - 2
    # Slopes scatter at least as much as their own errors say.
    variance = max(weights @ (slopes - trend) ** 2 / freedom, errors.min() ** 2)
    reach = float(stdtrit(freedom, 0.975)) * math.sqrt(variance / spread)
    lost = sign * (trend[0] - trend[-1])
    return SlopeTrend(
        cohorts=len(years),
        slope=float(trend[-1]),
        change_per_year=change,
        interval=(change - reach, change + reach),
        ageing=bool(sign * change < -reach and lost >= _AGEING_LOSS * abs(trend[0])),
    )


def calibration_of(cohorts: Sequence[CohortHealth]) -> Calibration | None:
    pairs = [(c.predicted_bads, c.bads) for c in cohorts if c.predicted_bads is not None]
    recent = pairs[-CALIBRATION_COHORTS:]
    predicted, bads = sum(pair[0] for pair in recent), sum(pair[1] for pair in recent)
    if predicted < 1e-9:
        return None
    ratio = bads / predicted
    # The predictions come from cohorts of a like size, so both totals carry chance.
    clear = abs(bads - predicted) > Z_95 * math.sqrt(bads + predicted)
    return Calibration(
        cohorts=len(recent),
        predicted_bads=predicted,
        bads=bads,
        ratio=ratio,
        off=clear and not 1 / _LARGE_RATIO <= ratio <= _LARGE_RATIO,
    )


def constant_rate(card: Scorecard, book: Book, horizon: int, newest: Month) -> ConstantRate | None:
    full = card.horizon_months
    pairs = recent_pairs(book, horizon, full, newest)
    early, late = (float(pairs[:, column].sum()) for column in (0, 1))
    if late < max(card.fit.min_bads, 1):
        return None
    assumed = full / horizon
    # Few early bads are the strongest sign that the rate rises, so there is no minimum here.
    if learned := learn_conversion(book, horizon, full, newest, min_bads=1):
        reach = math.exp(min(Z_95 * math.sqrt(learned.sampling_variance), 50))
        margin = max(reach, _LARGE_RATIO)
        interval = (max(learned.power / reach, 1), learned.power * reach)
        holds = 1 / margin <= learned.power / assumed <= margin
    else:
        # Where three early bads are expected, chance gives none 1 time in 20.
        interval, holds = None, early >= 1 or late / assumed < 3
    return ConstantRate(
        horizon_months=horizon,
        assumed=assumed,
        learned=learned.power if learned else None,
        interval=interval,
        early_share=min(early / late, 1),
        cohorts=len(pairs),
        holds=holds,
    )
