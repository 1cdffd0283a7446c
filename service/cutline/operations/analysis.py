"""Figures worked out from the stored outcomes: advice, fits, cost curves, health and backtests."""

from collections.abc import Callable
from dataclasses import replace

from pydantic import Field

from cutline.errors import ConflictError, NotFoundError
from cutline.operations import history
from cutline.operations.transaction import Transaction, reading
from cutline.policy.appraisal.results import Advice
from cutline.policy.backtest.results import Backtest, BacktestOptions
from cutline.policy.backtest.run import run_backtest
from cutline.policy.book.applicants import Mix
from cutline.policy.book.book import Book
from cutline.policy.costs.scenario import EXPECTED, Scenario
from cutline.policy.fields import Record
from cutline.policy.fitting.evidence import (
    BreakEven,
    FitSummary,
    evidence_for,
    summarise_fit,
)
from cutline.policy.fitting.line import fit_window
from cutline.policy.fitting.outlook import CutoffFields, Outlook, outlook_of
from cutline.policy.health.findings import Health
from cutline.policy.health.report import assess_health
from cutline.policy.live.test_share import TestShareCost, yearly_cost
from cutline.policy.months import format_month, parse_month
from cutline.policy.risk.model import RiskModel
from cutline.policy.risk.summary import ModelSummary, summarise
from cutline.policy.scorecard.bands import Cutoff
from cutline.policy.scorecard.settings import TestShare
from cutline.stats.types import Floats
from cutline.store import outcomes
from cutline.store.database import Database
from cutline.store.pages import Page, Paging
from cutline.store.publications import LIVE
from cutline.studies import intake
from cutline.studies.samples import ScoreCounts


class CostPoint(CutoffFields):
    """A cutoff on one cohort's line, as the paper costs it: for `population` accounts."""

    cost: float
    acceptance_rate: float
    bad_rate: float | None


class CostCurve(Record):
    month: str
    horizon_months: int
    fit: FitSummary
    items: list[CostPoint] = Field(description="Every level, from accepting all to accepting none.")
    optimum: CostPoint
    break_even: BreakEven | None
    live: CostPoint | None
    intercept_shift: float | None = Field(
        description="slope x (optimum - live): the shift that would leave the cutoff where it is."
    )
    warnings: list[str]
    mix: Mix | None = Field(description="The applicants that the rates and costs are for.")


def stored_outcomes(
    tx: Transaction, selection: outcomes.Selection, paging: Paging, *, all_revisions: bool
) -> Page[outcomes.StoredCohort]:
    return outcomes.page(
        tx.connection, tx.name, tx.card.bands, selection, paging, all_revisions=all_revisions
    )


def fits(tx: Transaction, selection: outcomes.Selection, paging: Paging) -> Page[FitSummary]:
    keys = outcomes.key_page(tx.connection, tx.name, selection, paging)
    if not keys.items:
        return Page(items=[], next=None)
    window_start = parse_month(keys.items[0][0]) - tx.card.fit.window_months + 1
    span = outcomes.Selection(
        format_month(window_start), keys.items[-1][0], selection.horizon_months
    )
    book = Book(tx.card.bands, outcomes.current(tx.connection, tx.name, span))
    fitted = (
        fit_window(book, parse_month(month), horizon, tx.card.fit) for month, horizon in keys.items
    )
    return Page(items=[summarise_fit(fit) for fit in fitted if fit], next=keys.next)


def cost_curve(tx: Transaction, month: str | None, horizon: int | None) -> CostCurve:
    """Each cutoff's cost on one cohort's line: by default the newest mature, usable one."""
    outlook = _outlook(tx, month, horizon or tx.card.horizon_months)
    bands, live = tx.card.bands, tx.current(LIVE)
    evidence = evidence_for(outlook.optimum, outlook, live.as_cutoff if live else None)
    fit = summarise_fit(outlook.fit)

    def point(cutoff: Cutoff) -> CostPoint:
        rates = outlook.position(cutoff).model_dump(include={"acceptance_rate", "bad_rate"})
        return CostPoint.of(cutoff, cost=outlook.cost(cutoff), **rates)

    warnings = evidence.warnings
    if live and live.level is None:
        warnings = [*warnings, "the live cutoff lies inside a band, which its cost splits pro rata"]
    return CostCurve(
        month=fit.month,
        horizon_months=fit.horizon_months,
        fit=fit,
        items=[point(bands.at_level(level)) for level in bands.levels],
        optimum=point(outlook.optimum),
        break_even=evidence.break_even,
        live=live and point(live.as_cutoff),
        intercept_shift=evidence.intercept_shift,
        warnings=warnings,
        mix=outlook.mix,
    )


def cutoff_in_use(tx: Transaction) -> Cutoff:
    """The live cutoff, or the initial one while that waits for approval."""
    if found := tx.current(LIVE) or tx.current("static"):
        return found.as_cutoff
    raise ConflictError(f"{tx.name} has no live cutoff to appraise: give it an initial_cutoff")


def advice_of(
    tx: Transaction, candidate: float | str | None = None, scenario: Scenario = EXPECTED
) -> Advice:
    asked = None if candidate is None else tx.card.bands.checked(candidate)
    return tx.appraisal.under(scenario).advice(cutoff_in_use(tx), asked)


def fitted_model(tx: Transaction) -> tuple[RiskModel, Floats]:
    """The appraisal's risk model, and the score that stands for each band in it."""
    risk = tx.appraisal.risk
    if risk is None or risk.forecast is None:
        least = max(tx.card.fit.min_bads, 1)
        raise ConflictError(f"{tx.name} has no risk model yet: post outcomes with {least:g} bads")
    return risk.forecast.model, risk.fit.positions


def model_summary(tx: Transaction) -> ModelSummary:
    return summarise(fitted_model(tx)[0])


def health_of(tx: Transaction) -> Health:
    cutoffs = history.current_cutoffs(tx)
    return assess_health(
        tx.appraisal,
        tx.book,
        live=cutoffs.live.as_cutoff if cutoffs.live else None,
        evidence={item.strategy: item.evidence for item in cutoffs.items},
    )


def health(db: Database, name: str) -> Health:
    with reading(db, name) as tx:
        return health_of(tx)


def test_share_cost(db: Database, name: str, share: TestShare) -> TestShareCost:
    with reading(db, name) as tx:
        live, appraisal = tx.current(LIVE), tx.appraisal
    if live is None or appraisal.outlook is None:
        raise ConflictError(f"{name} needs a live cutoff and a usable fit to price a test share")
    cost = yearly_cost(share, live.as_cutoff, appraisal)
    if cost is None:
        raise ConflictError(
            "no applicant beyond the cutoff is known: post applications, or send applicants to "
            "/decision and refit"
        )
    return cost


def backtest(
    db: Database,
    name: str,
    options: BacktestOptions,
    on_progress: Callable[[int, int], None] | None = None,
) -> Backtest:
    with reading(db, name) as tx:
        card, book, month = tx.card, tx.book, tx.month
    return run_backtest(card, book, options, month, on_progress)


def stored_sample(tx: Transaction, selection: outcomes.Selection) -> ScoreCounts:
    """The stored outcomes at one horizon, pooled for a cutpoint search."""
    horizon = selection.horizon_months or tx.card.horizon_months
    cohorts = outcomes.current(tx.connection, tx.name, replace(selection, horizon_months=horizon))
    cohorts = [cohort for cohort in cohorts if cohort.month + horizon <= tx.month]
    if not cohorts:
        raise NotFoundError(f"{tx.name} has no mature outcomes at {horizon} months in these months")
    return intake.stored_sample(tx.card.bands, cohorts)


def _outlook(tx: Transaction, month: str | None, horizon: int) -> Outlook:
    card, book = tx.card, tx.book
    mature = [posted for posted in book.months(horizon) if posted + horizon <= tx.month]
    months = mature if month is None else [parse_month(month)]
    for candidate in reversed(months):
        if outlook := outlook_of(
            card, book, candidate, horizon, card.fit, 0 if month else tx.month
        ):
            return outlook
    fit = fit_window(book, months[-1], horizon, card.fit) if months else None
    if fit is None:
        cohort = f"cohort {month}" if month else "mature cohort"
        raise NotFoundError(f"{tx.name} has no {cohort} with outcomes at {horizon} months")
    raise ConflictError(
        f"the fit of cohort {format_month(months[-1])} at {horizon} months is unusable: "
        f"{fit.problem}"
    )
