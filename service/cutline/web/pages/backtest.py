"""Every strategy, replayed on the stored outcomes with the API's own defaults."""

from fastapi import Response

from cutline.display import formats
from cutline.errors import ConflictError, InputError
from cutline.operations import analysis
from cutline.policy.backtest.results import BacktestOptions, StrategyResult
from cutline.web import book_charts
from cutline.web.pages.heading import heading
from cutline.web.routing import Pages
from cutline.web.visit import View

pages = Pages()

# Of the scorecard's own D/L. At 200 they give the ratios of the paper's Table 3.
_MULTIPLES = (1.5, 1.25, 1, 0.75, 0.5, 0.25, 0.1)


def _rounded(ratio: float) -> float:
    return float(f"{ratio:.4g}")


@pages.apart("GET", "/scorecards/{name}/backtest", "read", slow=True)
def backtest(view: View) -> Response:
    with view.reading() as tx:
        context, costs = heading(tx), tx.card.costs
    own_ratio = costs.default_loss / costs.lost_profit
    try:
        options = view.asks(BacktestOptions)
        if options.cost_ratios:
            # The form shows the scorecard's own ratio rounded, and the headline needs it exact.
            exact = (own_ratio if r == _rounded(own_ratio) else r for r in options.cost_ratios)
            options = options.model_copy(update={"cost_ratios": tuple(exact)})
        answer = analysis.backtest(view.db, view.scorecard, options)
    except InputError as error:
        return view.page("backtest.html", error.status, **context, error=str(error), answer=None)
    except ConflictError as lack:
        return view.page("backtest.html", **context, lack=str(lack), answer=None)

    by_strategy: dict[str, list[StrategyResult]] = {}
    for result in answer.results:
        by_strategy.setdefault(result.strategy, []).append(result)
    ratios_run = [result.cost_ratio for result in by_strategy["static"]]
    spread = [_rounded(own_ratio * multiple) for multiple in _MULTIPLES]
    return view.page(
        "backtest.html",
        **context,
        answer=answer,
        options=options,
        by_strategy=by_strategy,
        ratios=ratios_run,
        spread=", ".join(map(formats.score, spread)),
        nearest=min(ratios_run, key=lambda ratio: abs(ratio - own_ratio)),
        chart=book_charts.savings(by_strategy),
    )
