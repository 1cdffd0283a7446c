"""Every strategy, replayed on the stored outcomes at several cost ratios."""

from contextlib import suppress

from fastapi import Response

from cutline.display import formats
from cutline.errors import ConflictError, InputError
from cutline.operations import reports
from cutline.policy.backtest.results import Backtest, BacktestOptions, StrategyResult
from cutline.policy.scorecard.settings import Costs
from cutline.web import book_charts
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
        ratios = (own_ratio if m == 1 else float(f"{own_ratio * m:.4g}") for m in _MULTIPLES)
        visit.fields.append(("cost_ratios", ", ".join(map(formats.score, ratios))))
    try:
        with visit.worker.tasks.places.take():
            options, answer = await _run(visit)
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
        options=options,
        by_strategy=by_strategy,
        ratios=ratios_run,
        nearest=min(ratios_run, key=lambda ratio: abs(ratio - own_ratio)),
        chart=book_charts.savings(by_strategy),
    )


async def _run(visit: Visit) -> tuple[BacktestOptions, Backtest]:
    """An initial cutoff suits one D/L, and at any other it flatters every strategy but static.

    So static starts from its own optimum, as in the paper, where the book goes back far enough.
    """
    options, run = visit.asks(BacktestOptions), visit.worker.tasks.run
    if "use_initial_cutoff" not in options.model_fields_set:
        fair = options.model_copy(update={"use_initial_cutoff": False})
        with suppress(ConflictError):
            return fair, await run(reports.backtest, visit.scorecard, fair)
    return options, await run(reports.backtest, visit.scorecard, options)


def _scorecard(visit: Visit) -> tuple[dict[str, object], Costs]:
    with visit.reading() as tx:
        return heading(tx), tx.card.costs
