"""Every strategy, replayed on the stored outcomes at several cost ratios."""

from fastapi import Response

from cutline.errors import ConflictError, InputError
from cutline.operations import reports
from cutline.policy.backtest_records import BacktestOptions, StrategyResult
from cutline.policy.scorecard import Costs
from cutline.web import book_charts, formats
from cutline.web.pages.scorecards import heading
from cutline.web.routing import Pages
from cutline.web.visit import Visit

pages = Pages()

# Of the scorecard's own D/L. At 200 they give the ratios of the paper's Table 3.
_MULTIPLES = (1.5, 1.25, 1, 0.75, 0.5, 0.25, 0.1)


@pages.get("/scorecards/{name}/backtest", "read")
async def backtest(visit: Visit) -> Response:
    context, costs = await visit.in_thread(_scorecard, visit)
    own_ratio = costs.default_loss / costs.lost_profit
    if "cost_ratios" not in dict(visit.fields):
        ratios = (
            formats.score(own_ratio) if m == 1 else f"{own_ratio * m:.4g}" for m in _MULTIPLES
        )
        visit.fields.append(("cost_ratios", ", ".join(f"{float(r):.15g}" for r in ratios)))
    try:
        options = visit.asks(BacktestOptions)
        with visit.service.tasks.places.take():
            answer = await visit.service.tasks.run(reports.backtest, visit.scorecard, options)
    except InputError as error:
        return visit.page("backtest.html", error.status, **context, error=str(error), answer=None)
    except ConflictError as lack:
        return visit.page("backtest.html", **context, lack=str(lack), answer=None)

    by_strategy: dict[str, list[StrategyResult]] = {}
    for result in answer.results:
        by_strategy.setdefault(result.strategy, []).append(result)
    ratios_run = [result.cost_ratio for result in by_strategy["static"]]
    return visit.page(
        "backtest.html",
        **context,
        answer=answer,
        by_strategy=by_strategy,
        ratios=ratios_run,
        nearest=min(ratios_run, key=lambda ratio: abs(ratio - own_ratio)),
        chart=book_charts.savings(by_strategy),
    )


def _scorecard(visit: Visit) -> tuple[dict[str, object], Costs]:
    with visit.desk() as desk:
        return heading(desk), desk.card.costs
