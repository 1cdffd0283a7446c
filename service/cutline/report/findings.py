"""Gathers a report's findings from the code that the job, health and the backtest run."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cutline.errors import ConflictError
from cutline.policy.backtest.results import Backtest, BacktestOptions
from cutline.policy.backtest.run import run_backtest
from cutline.policy.book.book import Book
from cutline.policy.fitting.line import Z_95
from cutline.policy.fitting.profits import CostEstimate, MeanAmount
from cutline.policy.health.report import assess_health
from cutline.policy.months import Month, format_month
from cutline.policy.scorecard.bands import Cutoff
from cutline.policy.scorecard.settings import Scorecard
from cutline.report import history
from cutline.report.advice import advise
from cutline.report.results import BandCosts, CostsUsed, Drift, Findings, Interval, WhatIf
from cutline.report.valuation import Adviser, Case, adviser_for

_LOSS_MULTIPLES = (0.25, 0.5, 0.75, 1, 1.5, 2, 4)
_LARGE_CHANGE = 1.2


def findings(case: Case) -> Findings:
    card, book, now, current, estimate = case.card, case.book, case.now, case.current, case.estimate
    found = adviser_for(case)
    advice, adviser = advise(found, current), None if isinstance(found, str) else found
    recommended = Cutoff(advice.recommended.cutoff, advice.recommended.level)
    if adviser and estimate:
        cautions = [*_against_closed_loans(adviser, estimate, recommended), *advice.cautions]
        advice = advice.model_copy(update={"cautions": cautions})
    health = assess_health(card, book, now, live=current, evidence={})
    mature = history.mature_cohorts(card, book, now)
    backtest = "there are no costs" if case.unpriced else _backtest(card, book, now)
    return Findings(
        **dict(advice),
        month=format_month(now),
        direction=card.direction,
        band_edges=card.band_edges,
        horizon_months=card.horizon_months,
        costs=None if case.unpriced else _costs_used(card, estimate),
        loans=sum(cohort.accounts.sum() for cohort in mature),
        bads=sum(cohort.bads.sum() for cohort in mature),
        curve=[adviser.position(cutoff) for cutoff in adviser.choices()] if adviser else [],
        what_if=[_what_if(adviser, m, recommended) for m in _LOSS_MULTIPLES if adviser],
        vintages=history.vintages(card, book, now),
        drift=Drift(
            stability_baseline=health.stability_baseline,
            stability=health.stability,
            cohorts=health.cohorts,
            slope_trend=health.slope_trend,
            prediction=history.prediction_check(
                card, book, now, adviser.outlook if adviser else None
            ),
        ),
        backtest=None if isinstance(backtest, str) else backtest,
        no_backtest_because=backtest if isinstance(backtest, str) else None,
    )


def _backtest(card: Scorecard, book: Book, now: Month) -> Backtest | str:
    try:
        return run_backtest(card, book, BacktestOptions(), now)
    except ConflictError as lack:
        return str(lack)


def _against_closed_loans(adviser: Adviser, estimate: CostEstimate, to: Cutoff) -> Iterator[str]:
    """The advice is for today's risk, and a committee should know where the past was different."""
    outlook = adviser.outlook
    gained = outlook.bands.accepted(to) - outlook.bands.accepted(adviser.current)
    if gained @ estimate.profit < 0:
        did = "made" if gained.sum() < 0 else "lost"
        yield (
            f"The {np.abs(gained) @ estimate.loans:,.0f} closed loans with these scores {did} "
            "money overall. The advice differs because it rests on today's risk and mix of scores."
        )
    change = float(estimate.loans @ outlook.p_bad) / estimate.default_loss.loans
    if not 1 / _LARGE_CHANGE < change < _LARGE_CHANGE:
        higher, less, stricter = (
            ("higher", "less", "stricter") if change > 1 else ("lower", "more", "looser")
        )
        yield (
            f"Risk at a given score is now {abs(change - 1):.0%} {higher} than it was for the "
            "closed loans that gave the costs. If defaults after the horizon have moved likewise, "
            f"a good loan earns {less} than is taken here, which favours a {stricter} cutoff."
        )


def _what_if(adviser: Adviser, multiple: float, recommended: Cutoff) -> WhatIf:
    costs, estimate = adviser.case.card.costs, adviser.case.estimate
    ratio = multiple * costs.default_loss / costs.lost_profit
    if estimate:
        loss = estimate.default_loss
        scaled = replace(loss, covariance=multiple**2 * loss.covariance)
        estimate = replace(estimate, default_loss=scaled)
    outlook = adviser.outlook
    if multiple != 1:
        outlook = replace(outlook, costs=costs.at_ratio(ratio))
    other = Adviser(replace(adviser.case, estimate=estimate), outlook)
    verdict, cheapest = other.judge()
    chosen = cheapest if verdict == "move" else adviser.current
    return WhatIf(
        loss_multiple=multiple,
        cost_ratio=None if estimate and estimate.lost_profit.mean <= 0 else ratio,
        verdict=verdict,
        recommended=other.position(chosen),
        saving_per_year=other.saving(chosen)[0],
        saving_of_this_reports_cutoff=other.saving(recommended)[0],
    )


def _costs_used(card: Scorecard, estimate: CostEstimate | None) -> CostsUsed:
    costs, label = card.costs, card.bands.label
    if estimate is None:
        pairs = enumerate(costs.by_band or ())
        by_band = [BandCosts(band=label(band), **dict(pair)) for band, pair in pairs]
        return CostsUsed(
            lost_profit=costs.lost_profit, default_loss=costs.default_loss, by_band=by_band
        )
    profit, loss = estimate.lost_profit, estimate.default_loss
    return CostsUsed(
        lost_profit=profit.mean,
        default_loss=loss.mean,
        lost_profit_interval=profit.interval,
        default_loss_interval=loss.interval,
        source="profit_column",
        months=[format_month(month) for month in estimate.months],
        closed_loans=estimate.loans.sum(),
        by_band=[
            BandCosts(
                band=label(band),
                lost_profit=profit.by_band[band],
                default_loss=loss.by_band[band],
                lost_profit_interval=_interval(profit, band),
                default_loss_interval=_interval(loss, band),
                closed_loans=estimate.loans[band],
                realised_profit=estimate.profit[band] / estimate.loans[band],
            )
            for band in np.flatnonzero(estimate.loans).tolist()
        ],
    )


def _interval(amount: MeanAmount, band: int) -> Interval:
    reach = Z_95 * amount.band_errors[band]
    return amount.by_band[band] - reach, amount.by_band[band] + reach
