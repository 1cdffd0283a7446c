"""The risk model as it stands in a month, from every outcome that a review may see by then."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np
from scipy.special import logit

from cutline.policy.book.book import Book
from cutline.policy.book.cohorts import Cohort
from cutline.policy.fitting.line import (
    Z_95,
    Fit,
    Line,
    band_positions,
    is_covariance,
    observed_range,
    wide_band_warnings,
)
from cutline.policy.fitting.outlook import Outlook, outlook_for
from cutline.policy.months import Month
from cutline.policy.risk.history import LoanHistory
from cutline.policy.risk.model import Forecast, RiskModel, counts_of, fit_model, forecast_of
from cutline.policy.scorecard.bands import Bands
from cutline.policy.scorecard.scale import to_axis
from cutline.policy.scorecard.settings import Scorecard
from cutline.stats.types import Floats

METHOD = "monthly_hazard"
# The model reads every cohort. Its evidence counts and names this many mature ones.
_COHORTS_SHOWN = 12
# A model takes megabytes, so a book keeps every month's forecast but only the last few models.
_MODELS_KEPT = 8


class _TooFewDefaultsError(Exception):
    pass


def tracked_outlook(
    card: Scorecard, book: Book, month: Month, history: LoanHistory | None = None
) -> Outlook | None:
    """The model's forecast on this month's mix. None until there are `min_bads` defaults.

    Its fit says whether it is usable for advice. `history` is the scorecard's tape, if it has one.
    """
    key = ("tracked", card.horizon_months, card.fit, card.reporting_lag_months, history)
    models = book.kept(key, lambda: lru_cache(_MODELS_KEPT)(partial(_model, card, book, history)))
    tracked = book.kept((*key, month), lambda: _tracked(card, book, month, history, models))
    if tracked is None:
        return None
    fit, forecast, immature = tracked
    outlook = outlook_for(card, book, fit, month)
    return replace(outlook, conversion=1, forecast=forecast, immature=immature)


def with_forecast(outlook: Outlook, forecast: Forecast) -> Outlook:
    line = line_through(forecast, outlook.bands, outlook.fit.positions)
    return replace(outlook, fit=replace(outlook.fit, line=line), forecast=forecast)


def _model(card: Scorecard, book: Book, history: LoanHistory | None, month: Month) -> RiskModel:
    bands, full, through = book.bands, card.horizon_months, month - card.reporting_lag_months
    counts = counts_of(book, full, through, history)
    if counts.defaults.sum() < max(card.fit.min_bads, 1e-9):
        raise _TooFewDefaultsError
    shown = _cohorts_shown(book, full, through)[0]
    axis = bands.sign * to_axis(bands.scale, band_positions(bands, shown, card.fit.band_position))
    offer = history.lending.offer(month - 1) if history else None
    oldest_age = history.last_ages(offer.term).max() if history and offer else 0
    return fit_model(counts, axis, max(int(oldest_age), full))


def _tracked(
    card: Scorecard,
    book: Book,
    month: Month,
    history: LoanHistory | None,
    models: Callable[[Month], RiskModel],
) -> tuple[Fit, Forecast, tuple[Cohort, ...]] | None:
    try:
        model = models(month)
    except _TooFewDefaultsError:
        return None
    bands, full = book.bands, card.horizon_months
    shown, immature = _cohorts_shown(book, full, month - card.reporting_lag_months)
    positions = band_positions(bands, shown, card.fit.band_position)
    offer = history.lending.offer(month - 1) if history else None
    forecast = replace(forecast_of(model, offer, full), fitted=partial(models, month))
    line = line_through(forecast, bands, positions)

    goods, bads = np.sum([(cohort.goods, cohort.bads) for cohort in shown], axis=0)
    fit = Fit(
        cohorts=shown,
        method=METHOD,
        goods=goods,
        bads=bads,
        positions=positions,
        line=line,
        problem=_problem(forecast, bands),
        observed_range=observed_range(bands, goods + bads),
        warnings=tuple(wide_band_warnings(bands, positions, goods + bads > 0)),
    )
    return fit, forecast, immature


def _problem(forecast: Forecast, bands: Bands) -> str | None:
    """Why the model cannot advise. The whole book says whether the score ranks risk."""
    loans = forecast.model.counts.loans.sum(axis=0)
    if np.count_nonzero(loans) < 2:
        return "fewer than two bands can be fitted"
    slope, error = forecast.model.default.usual_slope(loans * forecast.p_bad)
    if not abs(slope) > Z_95 * error:
        return "the slope is not clearly different from zero"
    return f"the slope has the wrong sign for {bands.direction}" if slope > 0 else None


def _cohorts_shown(
    book: Book, full: int, through: Month
) -> tuple[tuple[Cohort, ...], tuple[Cohort, ...]]:
    """The newest cohorts at the longest horizon reached, and each younger vintage's latest."""
    shown: list[Cohort] = []
    for horizon in reversed([h for h in book.horizons if h <= full]):
        posted = (book.cohort(m, horizon) for m in book.months(horizon) if m + horizon <= through)
        if shown := [cohort for cohort in posted if cohort and cohort.accounts.any()]:
            break
    younger = (
        [c for c in book.vintage(month) if c.horizon_months <= min(through - month, full)]
        for month in range(shown[-1].month + 1, through)
    )
    return tuple(shown[-_COHORTS_SHOWN:]), tuple(seen[-1] for seen in younger if seen)


def line_through(forecast: Forecast, bands: Bands, positions: Floats) -> Line:
    """The straight line that best fits the forecast's log odds, with what it leaves as bends."""
    p_bad, axis = forecast.p_bad, to_axis(bands.scale, positions)
    loans, variance = forecast.model.counts.loans.sum(axis=0), p_bad * (1 - p_bad)
    weights = (loans / loans.sum() + 1e-9) * variance
    centre = weights @ axis / weights.sum()
    to_slope = weights * (axis - centre) / (weights @ (axis - centre) ** 2 or 1)
    to_line = np.array([weights / weights.sum() - centre * to_slope, to_slope])
    log_odds, errors = -logit(p_bad), forecast.errors / variance @ to_line.T
    (intercept, slope), covariance = (to_line @ log_odds).tolist(), errors.T @ errors
    return Line(
        intercept,
        slope,
        covariance if is_covariance(covariance) else None,
        bands.scale,
        bends=(axis, log_odds - intercept - slope * axis),
    )
