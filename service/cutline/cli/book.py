"""The commands on one scorecard. They use the database, or with --url a running service."""

from typing import Annotated, Any

import typer

from cutline.cli import tables
from cutline.cli.backtest import backtest
from cutline.cli.flags import pairs_from, with_file_flags
from cutline.cli.loans import HOLDOUT_FLAGS, Applications, DataFile, Query, SourceUrl, loans_from
from cutline.cli.target import First, Last, Scorecard, Url, source_at
from cutline.cli.terminal import AsJson, note, print_json, progress

app = typer.Typer()

_PANEL = "Work with a scorecard"


@app.command("import", rich_help_panel=_PANEL, **with_file_flags(unused=HOLDOUT_FLAGS))
def import_outcomes(
    context: typer.Context,
    scorecard: Scorecard,
    file: DataFile = None,
    query: Query = None,
    source_url: SourceUrl = None,
    applications: Applications = None,
    as_of: Annotated[
        str | None, typer.Option(metavar="YYYY-MM", help="The last month that the extract covers.")
    ] = None,
    refit: Annotated[
        bool, typer.Option("--refit", help="Then make the reviews that are due.")
    ] = False,
    remember: Annotated[
        bool, typer.Option("--remember", help="Read later files as this one is read.")
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show how it would be read, and store nothing.")
    ] = False,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Store a file of outcomes, whole or not at all. It is read as the scorecard's last was."""
    options = pairs_from(context, as_of=as_of, dry_run=dry_run or None, remember=remember or None)
    answer: dict[str, Any] = {}
    with source_at(url) as source:
        # What has been stored is shown, even if a later step is refused.
        try:
            if file or query or not applications:
                with loans_from(file, query, source_url) as loans, progress("Importing"):
                    answer |= source.post_outcomes(scorecard, loans.path, options)
                options = [pair for pair in options if pair[0] == "dry_run"]
            if applications:
                with progress("Importing the applications"):
                    answer["applications"] = source.post_applications(
                        scorecard, applications, options
                    )
            if refit and not dry_run:
                with progress("Refitting"):
                    answer["refit"] = source.refit(scorecard)
        finally:
            if answer:
                print_json(answer) if as_json else tables.print_import(answer)
            if answer and refit and not dry_run and "refit" not in answer:
                note("That much is stored, but no refit was made.")


@app.command(rich_help_panel=_PANEL)
def undo(
    scorecard: Scorecard,
    reason: Annotated[str, typer.Option(help="For the audit record.")],
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Undo the newest upload, with its costs, and refit. Nothing is deleted."""
    from cutline.operations.undoing import Undo
    from cutline.validation import validated

    asked = validated(Undo, {"reason": reason})
    with source_at(url) as source, progress("Undoing"):
        undone = source.undo(scorecard, asked)
    print_json(undone) if as_json else tables.print_undone(undone)


@app.command(rich_help_panel=_PANEL)
def cutoffs(scorecard: Scorecard, url: Url = None, as_json: AsJson = False) -> None:
    """Show each strategy's cutoff, and the live one."""
    from cutline.operations.history import HistoryFilter

    with source_at(url) as source:
        items = source.cutoffs(scorecard)
        if as_json:
            return print_json({"items": items, "next": None})
        live = source.history(scorecard, HistoryFilter(strategy="live"))
    return tables.print_cutoffs(scorecard, items, live)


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
    with source_at(url) as source:
        items = source.history(scorecard, chosen)
    print_json({"items": items, "next": None}) if as_json else tables.print_history(
        scorecard, items
    )


app.command(rich_help_panel=_PANEL)(backtest)
