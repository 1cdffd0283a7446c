"""The backtest command, and its table."""

from itertools import groupby
from typing import Annotated, Literal

import typer

from cutline.cli.flags import pairs_from
from cutline.cli.tables import Json
from cutline.cli.target import First, Last, Scorecard, Url, source_at
from cutline.cli.terminal import AsJson, number, print_json, print_table, progress, say


def backtest(
    context: typer.Context,
    scorecard: Scorecard,
    first: First = None,
    last: Last = None,
    cost_ratios: Annotated[
        str | None,
        typer.Option(metavar="5,10,20", help="Values of D/L. By default, the scorecard's."),
    ] = None,
    accounting: Literal["realised", "paper"] = "realised",
    use_initial_cutoff: Annotated[
        bool, typer.Option(help="Without it, static derives its own start at each ratio.")
    ] = True,
    behavioural: Annotated[
        bool, typer.Option("--behavioural", help="The same accounts recur every month.")
    ] = False,
    feedback: Annotated[
        Literal["all", "booked"],
        typer.Option(help="With booked, a strategy sees only the outcomes of loans that it took."),
    ] = "all",
    guardrails: Annotated[
        bool, typer.Option("--guardrails", help="Do not make a move that would wait for a person.")
    ] = False,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Replay every strategy on the stored outcomes, and show what each would have saved."""
    from cutline.policy.backtest.results import BacktestOptions
    from cutline.validation import options_from_text

    pairs = pairs_from(
        context,
        **{"from": first, "to": last},
        cost_ratios=cost_ratios,
        accounting=accounting,
        use_initial_cutoff=use_initial_cutoff,
        behavioural=behavioural,
        feedback=feedback,
        guardrails=guardrails,
    )
    options = options_from_text(BacktestOptions, pairs)
    with source_at(url) as source, progress("Replaying") as advance:
        answer = source.backtest(scorecard, options, advance)
    print_json(answer) if as_json else print_backtest(answer)


def print_backtest(answer: Json) -> None:
    for ratio, grouped in groupby(answer["results"], key=lambda result: result["cost_ratio"]):
        results = list(grouped)
        for choice in answer.get("choices", ()):
            if choice["cost_ratio"] == ratio:
                say(f"Choose {choice['strategy']}. {choice['reason']}")
        print_table(
            f"D/L = {ratio:.4g}, {answer['from']} to {answer['to']}, {answer['accounting']} cost",
            ("Strategy", "Cost>", "Saving>", "95% interval>", "Changes>", "Held>", "Finding"),
            [
                (
                    result["strategy"],
                    number(result["total_cost"], ",.0f"),
                    number(result["saving"], "+.1%"),
                    _span(result["saving_interval"]),
                    result["changes"],
                    result["held_reviews"],
                    (result.get("label") or result["finding"].replace("_", " ")).lower(),
                )
                for result in results
            ],
        )
        mending = number(results[-1]["mending"], "+.1%")
        print_table(
            f"Resetting static once saves {mending}",
            ("Strategy", "Moving adds>", "By start month>", "Accepts>", "At least>", "Bad rate>"),
            [
                (
                    result["strategy"],
                    number(result["moving"], "+.1%"),
                    _span(result["moving_range"]),
                    number(result["acceptance_rate"], ".1%"),
                    number(result["lowest_acceptance_rate"], ".1%"),
                    number(result["bad_rate"], ".2%"),
                )
                for result in results
            ],
        )
        say("")
    for remark in answer["notes"]:
        say(f"Note: {remark}")


def _span(ends: list[float] | None) -> str:
    return " to ".join(f"{end:+.1%}" for end in ends or ()) or "-"
