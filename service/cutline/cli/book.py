"""The commands on one scorecard. They use the database, or with --url a running service."""

from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from cutline.cli import tables
from cutline.cli.flags import DataFile, pairs_from, with_file_flags
from cutline.cli.terminal import AsJson, print_json, progress

if TYPE_CHECKING:
    from cutline.cli.sources import Source

app = typer.Typer()

_PANEL = "Work with a scorecard"

Scorecard = Annotated[str, typer.Argument(help="The scorecard's name.")]
Url = Annotated[
    str | None,
    typer.Option(
        envvar="CUTLINE_URL",
        help="Use this service, with the key in CUTLINE_KEY, instead of the database.",
    ),
]
First = Annotated[str | None, typer.Option("--from", metavar="YYYY-MM")]
Last = Annotated[str | None, typer.Option("--to", metavar="YYYY-MM")]


def _source(url: str | None) -> AbstractContextManager["Source"]:
    from cutline.cli.sources import open_source

    return open_source(url)


@app.command("import", rich_help_panel=_PANEL, **with_file_flags())
def import_outcomes(
    context: typer.Context,
    scorecard: Scorecard,
    file: DataFile,
    as_of: Annotated[
        str | None, typer.Option(metavar="YYYY-MM", help="The last month that the extract covers.")
    ] = None,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Store a file of outcomes, whole or not at all."""
    with _source(url) as source, progress("Importing"):
        receipt = source.post_outcomes(scorecard, file, pairs_from(context, as_of=as_of))
    print_json(receipt) if as_json else tables.print_receipt(receipt)


@app.command(rich_help_panel=_PANEL)
def cutoffs(scorecard: Scorecard, url: Url = None, as_json: AsJson = False) -> None:
    """Show each strategy's cutoff, and the live one."""
    with _source(url) as source:
        items = source.cutoffs(scorecard)
    print_json({"items": items, "next": None}) if as_json else tables.print_cutoffs(
        scorecard, items
    )


@app.command(rich_help_panel=_PANEL)
def history(
    scorecard: Scorecard,
    strategy: Annotated[str | None, typer.Option(help="A strategy, or live.")] = None,
    first: First = None,
    last: Last = None,
    at: Annotated[
        str | None, typer.Option(help="What was in force then: a month, day or time.")
    ] = None,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Show published cutoffs, oldest first."""
    from cutline.operations.history import HistoryFilter
    from cutline.validation import validated

    chosen = validated(HistoryFilter, {"strategy": strategy, "from": first, "to": last, "at": at})
    with _source(url) as source:
        items = source.history(scorecard, chosen)
    print_json({"items": items, "next": None}) if as_json else tables.print_history(
        scorecard, items
    )


@app.command(rich_help_panel=_PANEL)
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
    )
    options = options_from_text(BacktestOptions, pairs)
    with _source(url) as source, progress("Replaying") as advance:
        answer = source.backtest(scorecard, options, advance)
    print_json(answer) if as_json else tables.print_backtest(answer)
