"""How the book's cohorts have turned out: vintage curves, and predicted against actual bads."""

from itertools import groupby

import numpy as np
from scipy.special import betainc

from cutline.policy.book.book import Book
from cutline.policy.book.cohorts import Cohort
from cutline.policy.fitting.line import band_positions
from cutline.policy.health.monitors import CALIBRATION_COHORTS, predicted_bads
from cutline.policy.months import Month, format_month
from cutline.policy.risk.model import RiskModel
from cutline.policy.scorecard.settings import Scorecard
from cutline.report.results import AgeCheck, BandCheck, PredictionCheck, Vintage
from cutline.stats.types import Floats

_MOST_VINTAGES, _MOST_SPANS = 7, 10


def vintages(card: Scorecard, book: Book, now: Month) -> list[Vintage]:
    """The newest vintage curves: by quarter, or in a long book by half-year or year."""
    horizons = [horizon for horizon in book.horizons if horizon <= card.horizon_months]
    months = sorted({m for h in horizons for m in book.months(h) if m + h <= now})
    length = next((n for n in (3, 6) if len({m // n for m in months}) <= _MOST_VINTAGES), 12)
    groups = [list(group) for _, group in groupby(months, lambda month: month // length)]
    return [_vintage(book, group, horizons, now) for group in groups[-_MOST_VINTAGES:]]


def _vintage(book: Book, months: list[Month], horizons: list[int], now: Month) -> Vintage:
    """The cumulative bad rate by age. Each step is from the cohorts that have reached it."""
    rates, rate, accounts = [], 0.0, dict[Month, float]()
    before = dict.fromkeys(months, 0.0)
    for horizon in horizons:
        posted = (book.cohort(month, horizon) for month in months if month + horizon <= now)
        sizes, steps = [], []
        for cohort in posted:
            if cohort and (size := float(cohort.accounts.sum())):
                own = float(cohort.bads.sum()) / size
                steps.append(own - before[cohort.month])
                sizes.append(accounts.setdefault(cohort.month, size))
                before[cohort.month] = own
        if sizes:
            rate += float(np.average(steps, weights=sizes))
            rates.append((horizon, rate))
    return Vintage(
        first_month=format_month(months[0]),
        last_month=format_month(months[-1]),
        accounts=sum(accounts.values()),
        bad_rates=rates,
    )


def prediction_check(
    card: Scorecard, book: Book, mature: list[Cohort], now: Month
) -> PredictionCheck | None:
    """Predicted and actual bads by band, in the newest mature cohorts.

    Each is predicted as of its own month. If none could be, today's line stands in. `mature` has
    the suspect cohorts too, which `book` lacks.
    """
    newest = [cohort for cohort in book.mature(card, now) if cohort.accounts.any()]

    def predictions(month: Month | None) -> dict[Cohort, Floats]:
        found = {
            c: predicted_bads(card, book, c, month or c.month)
            for c in newest[-CALIBRATION_COHORTS:]
        }
        return {cohort: bads for cohort, bads in found.items() if bads is not None}

    foreseen = predictions(None)
    if not (checked := foreseen or predictions(now)):
        return None
    cohorts, predicted = list(checked), np.sum(list(checked.values()), axis=0)
    accounts = np.sum([cohort.accounts for cohort in cohorts], axis=0)
    bads = np.sum([cohort.bads for cohort in cohorts], axis=0)
    positions = band_positions(card.bands, cohorts, card.fit.band_position)
    between = [c for c in mature if cohorts[0].month < c.month < cohorts[-1].month]
    left_out = [c for c in between if c not in checked and c.accounts.any()]
    return PredictionCheck(
        first_month=format_month(cohorts[0].month),
        last_month=format_month(cohorts[-1].month),
        out_of_sample=bool(foreseen),
        months_left_out=[format_month(cohort.month) for cohort in left_out],
        bads_left_out=sum(cohort.bads.sum() for cohort in left_out),
        bands=[
            BandCheck(
                band=card.bands.label(band),
                position=positions[band],
                accounts=accounts[band],
                bads=bads[band],
                predicted_bads=predicted[band],
                p_value=jeffreys(accounts[band], bads[band], predicted[band] / accounts[band]),
            )
            for band in np.flatnonzero(accounts).tolist()
        ],
    )


def by_age(model: RiskModel) -> list[AgeCheck]:
    """Actual and fitted defaults and prepayments, by quarter on book, or longer in a long life."""
    counts = model.counts.only(model.counts.end - model.counts.start == 1)
    if not len(counts.end):
        return []
    oldest = int(counts.end.max())
    length = next((n for n in (3, 6, 12) if oldest <= _MOST_SPANS * n), 24)

    def summed(by_band: Floats) -> list[float]:
        sums: list[float] = np.bincount(counts.start // length, by_band.sum(axis=1)).tolist()
        return sums

    loans, defaults = summed(counts.loans), summed(counts.defaults)
    fitted = summed(-counts.loans * np.expm1(-model.default.fitted(counts)))
    hazard, prepayments = model.prepayment, summed(counts.prepayments)
    foreseen = summed(-counts.could_prepay * np.expm1(-hazard.fitted(counts))) if hazard else None
    return [
        AgeCheck(
            first_age=span * length + 1,
            last_age=min((span + 1) * length, oldest),
            loan_months=loans[span],
            defaults=defaults[span],
            fitted_defaults=fitted[span],
            prepayments=prepayments[span] if foreseen else None,
            fitted_prepayments=foreseen[span] if foreseen else None,
        )
        for span in np.flatnonzero(loans).tolist()
    ]


def jeffreys(accounts: float, bads: float, predicted_rate: float) -> float:
    """The chance, under Jeffreys's prior, that the true bad rate is below the predicted one."""
    return float(betainc(bads + 0.5, accounts - bads + 0.5, min(predicted_rate, 1)))
