"""What there is to read about one scorecard."""

from math import ceil

from fastapi import Response
from pydantic import Field

from cutline.errors import NotFoundError
from cutline.operations import analysis, history, tracing
from cutline.operations.moves import moves_of
from cutline.policy.fields import Horizon, MonthText, Name, Record
from cutline.policy.fitting.evidence import FitSummary, summarise_fit
from cutline.policy.fitting.line import fit_window
from cutline.policy.health.findings import Stability
from cutline.policy.months import parse_month
from cutline.policy.scorecard.settings import Scorecard
from cutline.store import publications
from cutline.store.publications import LIVE
from cutline.web import book_charts
from cutline.web.pages.heading import heading
from cutline.web.routing import Pages
from cutline.web.standing import standing_of
from cutline.web.visit import View

pages = Pages()

_PUBLICATIONS_A_PAGE, _MOVES_SHOWN = 20, 2
# The strategy that follows the same line as the recommendation.
_RECOMMENDED = "adaptive"


class _HistoryQuery(Record):
    strategy: Name | None = None
    every: bool = False
    created: bool = False
    page: int = Field(1, ge=1)


class _FitQuery(Record):
    month: MonthText | None = None
    horizon_months: Horizon | None = None


@pages.apart("GET", "/scorecards/{name}", "read")
def summary(view: View) -> Response:
    asked = view.asks(_HistoryQuery)
    with view.reading() as tx:
        names = history.check_series(tx, None)
        shown = history.check_series(tx, asked.strategy)
        if not (asked.strategy or asked.every):
            shown = [LIVE, _RECOMMENDED]
        series = {n: publications.series(tx.connection, tx.name, n) for n in [LIVE, *shown]}
        rows = [publication for name in shown for publication in series[name]]
        rows.sort(key=lambda row: (row.effective_month, row.strategy == LIVE, row.id), reverse=True)
        page_count = max(ceil(len(rows) / _PUBLICATIONS_A_PAGE), 1)
        page = min(asked.page, page_count)
        return view.page(
            "summary.html",
            **heading(tx),
            created=asked.created,
            standing=standing_of(tx, view.refit_cron),
            moves=moves_of(tx, _MOVES_SHOWN).root,
            current=history.current_cutoffs(tx).items,
            chart=book_charts.cutoff_history(series, tx.month),
            names=names,
            rows=rows[(page - 1) * _PUBLICATIONS_A_PAGE : page * _PUBLICATIONS_A_PAGE],
            page=page,
            page_count=page_count,
        )


@pages.apart("GET", "/scorecards/{name}/fits", "read")
def fits(view: View) -> Response:
    asked = view.asks(_FitQuery)
    with view.reading() as tx:
        card, book = tx.card, tx.book
        if not book.horizons:
            return view.page("fits.html", **heading(tx), fit=None)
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
        return view.page(
            "fits.html",
            **heading(tx),
            horizons=book.horizons,
            fits=summaries,
            fit=summary,
            counts=counts,
            charts=_fit_charts(summaries) | {"log_odds": book_charts.log_odds(summary, counts)},
        )


def _usual_horizon(card: Scorecard, posted: list[int]) -> int:
    return card.horizon_months if card.horizon_months in posted else posted[-1]


def _nearest(fits: list[FitSummary], month: str | None) -> FitSummary:
    """The fit nearest to `month`, or with no month the newest usable one."""
    if month is None:
        return next((fit for fit in reversed(fits) if fit.usable), fits[-1])
    return min(fits, key=lambda fit: abs(parse_month(fit.month) - parse_month(month)))


def _fit_charts(fits: list[FitSummary]) -> dict[str, object]:
    slope = "The change in log odds for one point of score. A flatter line ranks risk less well."
    intercept = "The log odds at a score of zero. It moves with the slope as well as with risk."
    if fits[0].score_scale != "points":
        slope = "Against the score's own log odds. It is 1 or -1 where the probabilities are true."
        intercept = (
            "The log odds where the score says 50%. It is 0 where the probabilities are true."
        )
    return {
        "slope": book_charts.coefficient(fits, "slope", slope),
        "intercept": book_charts.coefficient(fits, "intercept", intercept),
    }


@pages.apart("GET", "/scorecards/{name}/stability", "read")
def stability(view: View) -> Response:
    with view.reading() as tx:
        health = analysis.health_of(tx)

        def moved(row: Stability) -> list[tuple[float, float, str]]:
            bands = zip(row.by_band, row.share_changes, range(len(row.by_band)), strict=True)
            named = [(part, change, tx.card.bands.label(at)) for part, change, at in bands if part]
            return sorted(named, reverse=True)

        charts = book_charts.stability(health)
        return view.page("stability.html", **heading(tx), health=health, charts=charts, moved=moved)
