"""How the book's cohorts have turned out: vintage curves, and predicted against actual bads."""

from itertools import groupby

import numpy as np
from scipy.special import betainc

from cutline.policy.book.book import Book
from cutline.policy.book.cohorts import Cohort
from cutline.policy.fitting.line import band_positions
from cutline.policy.fitting.outlook import Outlook
from cutline.policy.fitting.tracking import tracked_outlook
from cutline.policy.months import Month, format_month
from cutline.policy.scorecard.settings import Scorecard
from cutline.report.results import BandCheck, PredictionCheck, Vintage

_MOST_VINTAGES = 7
_COHORTS_CHECKED = 12


def mature_cohorts(card: Scorecard, book: Book, now: Month) -> list[Cohort]:
    full = card.horizon_months
    newest = now - full - card.reporting_lag_months
    posted = (book.cohort(month, full) for month in book.months(full) if month <= newest)
    return [cohort for cohort in posted if cohort and cohort.accounts.any()]


def vintages(card: Scorecard, book: Book, now: Month) -> list[Vintage]:
    """The newest quarters, half-years or years: the shortest of which few enough cover the book."""
    horizons = [horizon for horizon in book.horizons if horizon <= card.horizon_months]
    months = sorted({m for h in horizons for m in book.months(h) if m + h <= now})
    length = next((n for n in (3, 6) if len({m // n for m in months}) <= _MOST_VINTAGES), 12)
    groups = [list(group) for _, group in groupby(months, lambda month: month // length)]
    return [_vintage(book, group, horizons, now) for group in groups[-_MOST_VINTAGES:]]


def _vintage(book: Book, months: list[Month], horizons: list[int], now: Month) -> Vintage:
    """Each step is that of the cohorts old enough to have made it, so a young vintage has one."""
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
    card: Scorecard, book: Book, now: Month, today: Outlook | None
) -> PredictionCheck | None:
    """A book too short to have predicted anything is checked against today's line."""
    cohorts = mature_cohorts(card, book, now)[-_COHORTS_CHECKED:]
    foreseen = [(c, then) for c in cohorts if (then := tracked_outlook(card, book, c.month))]
    pairs = foreseen or [(cohort, today) for cohort in cohorts if today]
    if not pairs:
        return None
    cohorts, rule = [cohort for cohort, _ in pairs], card.fit.band_position
    accounts = np.sum([cohort.accounts for cohort in cohorts], axis=0)
    bads = np.sum([cohort.bads for cohort in cohorts], axis=0)
    predicted = np.sum(
        [c.accounts * line.p_bad_at(band_positions(card.bands, [c], rule)) for c, line in pairs],
        axis=0,
    )
    positions = band_positions(card.bands, cohorts, rule)
    return PredictionCheck(
        first_month=format_month(cohorts[0].month),
        last_month=format_month(cohorts[-1].month),
        out_of_sample=bool(foreseen),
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


def jeffreys(accounts: float, bads: float, predicted_rate: float) -> float:
    """The chance, under Jeffreys's prior, that the true bad rate is below the predicted one."""
    return float(betainc(bads + 0.5, accounts - bads + 0.5, min(predicted_rate, 1)))
