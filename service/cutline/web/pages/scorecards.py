"""The overview, and what there is to read about one scorecard."""

from dataclasses import dataclass
from math import ceil

from fastapi import Response
from pydantic import Field

from cutline.errors import NotFoundError
from cutline.operations import history, reports, tracing
from cutline.operations.live import moves
from cutline.operations.reports import CostCurve
from cutline.operations.reviewing import NextReview, next_reviews
from cutline.operations.transaction import Transaction
from cutline.policy.fields import Horizon, MonthText, Name, Record, ShortText
from cutline.policy.fitting.evidence import FitSummary, summarise_fit
from cutline.policy.fitting.line import fit_window
from cutline.policy.health.findings import Health
from cutline.policy.months import parse_month
from cutline.policy.scorecard.settings import Scorecard
from cutline.store import publications, reviews, scorecards
from cutline.store.pages import Paging
from cutline.store.proposals import Proposal
from cutline.store.publications import LIVE, Publication
from cutline.store.reviews import JobRun
from cutline.store.scorecards import NamedScorecard
from cutline.web import book_charts
from cutline.web.routing import Pages, threaded
from cutline.web.visit import Visit

pages = Pages()

_SCORECARDS_A_PAGE = 12
_PUBLICATIONS_A_PAGE = 20


class _OverviewQuery(Record):
    after: ShortText | None = None


class _HistoryQuery(Record):
    strategy: Name | None = None
    page: int = Field(1, ge=1)


class _FitQuery(Record):
    month: MonthText | None = None
    horizon_months: Horizon | None = None


@dataclass(frozen=True)
class _Standing:
    card: NamedScorecard
    live: Publication | None
    next_reviews: dict[str, NextReview]
    pending: list[Proposal]
    health: Health
    last_run: JobRun | None


def _standing(tx: Transaction) -> _Standing:
    return _Standing(
        card=tx.card,
        live=tx.current(LIVE),
        next_reviews=next_reviews(tx),
        pending=moves.pending(tx),
        health=reports.health_of(tx),
        last_run=last_run(tx),
    )


def last_run(tx: Transaction) -> JobRun | None:
    return next(iter(reviews.run_page(tx.connection, tx.name, Paging(1)).items), None)


def heading(tx: Transaction) -> dict[str, object]:
    """What stands above each of a scorecard's tabs."""
    return {"card": tx.card, "pending": moves.pending(tx)}


@pages.get("", "read")
@threaded
def overview(visit: Visit) -> Response:
    paging = Paging(_SCORECARDS_A_PAGE, visit.asks(_OverviewQuery).after)
    with visit.db.read() as connection:
        cards = scorecards.page(connection, paging)
        standings = [
            _standing(Transaction(connection, card, visit.db.now())) for card in cards.items
        ]
    return visit.page("overview.html", standings=standings, after=cards.next)


@pages.get("/scorecards/{name}", "read")
@threaded
def cutoffs(visit: Visit) -> Response:
    asked = visit.asks(_HistoryQuery)
    with visit.reading() as tx:
        names, shown = (history.check_series(tx, only) for only in (None, asked.strategy))
        series = {name: publications.series(tx.connection, tx.name, name) for name in names}
        rows = [publication for name in shown for publication in series[name]]
        rows.sort(key=lambda row: (row.effective_month, row.strategy == LIVE, row.id), reverse=True)
        page_count = max(ceil(len(rows) / _PUBLICATIONS_A_PAGE), 1)
        page = min(asked.page, page_count)
        return visit.page(
            "cutoffs.html",
            **heading(tx),
            standing=_standing(tx),
            current=history.current_cutoffs(tx).items,
            chart=book_charts.cutoff_history(series, tx.month),
            names=names,
            rows=rows[(page - 1) * _PUBLICATIONS_A_PAGE : page * _PUBLICATIONS_A_PAGE],
            page=page,
            page_count=page_count,
        )


@pages.get("/scorecards/{name}/fits", "read")
@threaded
def fits(visit: Visit) -> Response:
    asked = visit.asks(_FitQuery)
    with visit.reading() as tx:
        card, book = tx.card, tx.book
        if not book.horizons:
            return visit.page("fits.html", **heading(tx), fit=None)
        horizon = asked.horizon_months or _usual_horizon(card, book.horizons)
        fitted = [
            fit for m in book.months(horizon) if (fit := fit_window(book, m, horizon, card.fit))
        ]
        if not fitted:
            raise NotFoundError(f"{tx.name} has no outcomes at {horizon} months")
        summaries = [summarise_fit(fit) for fit in fitted]
        summary = _nearest(summaries, asked.month)
        cohorts = list(fitted[summaries.index(summary)].cohorts)
        counts = tracing.band_counts(card.bands, cohorts, card.fit.band_position)
        curve = reports.cost_curve(tx, summary.month, horizon) if summary.usable else None
        return visit.page(
            "fits.html",
            **heading(tx),
            horizons=book.horizons,
            fits=summaries,
            fit=summary,
            counts=counts,
            curve=curve,
            charts=_fit_charts(card, summaries, curve)
            | {"log_odds": book_charts.log_odds(summary, counts)},
        )


def _usual_horizon(card: Scorecard, posted: list[int]) -> int:
    return card.horizon_months if card.horizon_months in posted else posted[-1]


def _nearest(fits: list[FitSummary], month: str | None) -> FitSummary:
    """A month that was chosen at one horizon may not be posted at another. The page says so."""
    if month is None:
        return next((fit for fit in reversed(fits) if fit.usable), fits[-1])
    return min(fits, key=lambda fit: abs(parse_month(fit.month) - parse_month(month)))


def _fit_charts(
    card: Scorecard, fits: list[FitSummary], curve: CostCurve | None
) -> dict[str, object]:
    slope = "The change in log odds for one point of score. A flatter line ranks risk less well."
    intercept = "The log odds at a score of zero. It moves with the slope as well as with risk."
    safest = card.band_edges[-1] if card.bands.sign > 0 else card.band_edges[0]
    return {
        "slope": book_charts.coefficient(fits, "slope", slope),
        "intercept": book_charts.coefficient(fits, "intercept", intercept),
        "cost": curve and book_charts.cost_curve(curve, safest),
    }


@pages.get("/scorecards/{name}/stability", "read")
@threaded
def stability(visit: Visit) -> Response:
    with visit.reading() as tx:
        health = reports.health_of(tx)
        charts = book_charts.stability(health)
        return visit.page("stability.html", **heading(tx), health=health, charts=charts)
