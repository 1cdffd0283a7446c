"""`report` and `create`: from a loan file to a committee paper, and on to a scorecard."""

import atexit
import gc
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cutline.cli.flags import pairs_from, with_file_flags
from cutline.cli.loans import (
    HOLDOUT_FLAGS,
    Applications,
    DataFile,
    Loans,
    Query,
    SourceUrl,
    loans_from,
)
from cutline.cli.target import Url, source_at
from cutline.cli.terminal import (
    AsJson,
    note,
    offer_flags,
    page_target,
    print_json,
    progress,
    say,
    warn,
    write_page,
)
from cutline.errors import InputError

if TYPE_CHECKING:
    from cutline.operations.job import Refit
    from cutline.report.results import Report

app = typer.Typer()

_PANEL = "Start from a loan file"
_FILE_FLAGS = "cutline.report.options:ReportOptions"
# As in cutline.report.options, which is too slow to import for every command.
_REPORT_ONLY = (
    *("title", "challenger_column", "group_column"),
    *("default_multiple", "funding_change", "rate_change"),
)

Cutoff = Annotated[
    str | None, typer.Option(metavar="SCORE", help="The cutoff in use today: a score or a grade.")
]
LostProfit = Annotated[
    str | None,
    typer.Option(metavar="AMOUNT", help="What a good loan makes. Or give --profit-column NAME."),
]
DefaultLoss = Annotated[str | None, typer.Option(metavar="AMOUNT", help="What a bad loan loses.")]
By = Annotated[
    str | None, typer.Option(metavar="COLUMN", help="Segments, each with a cutoff of its own.")
]


@app.command(rich_help_panel=_PANEL, **with_file_flags(_FILE_FLAGS, HOLDOUT_FLAGS))
def report(
    context: typer.Context,
    file: DataFile = None,
    query: Query = None,
    source_url: SourceUrl = None,
    applications: Applications = None,
    cutoff: Cutoff = None,
    lost_profit: LostProfit = None,
    default_loss: DefaultLoss = None,
    yearly_volume: Annotated[
        str | None, typer.Option(metavar="N", help="Loans a year, if the file is a sample.")
    ] = None,
    title: str | None = None,
    by: By = None,
    challenger_column: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="A new score, to compare with today's.")
    ] = None,
    scorecard: Annotated[
        str | None, typer.Option(metavar="NAME", help="A stored scorecard, in place of a file.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            dir_okay=False, help="The page: report.html, or none with --json. Or NAME.xlsx."
        ),
    ] = None,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Say whether the cutoff is right and what a change is worth, as a page for a committee."""
    # It is over in seconds, and a fifth of them would go on looking for garbage among imports.
    gc.disable()
    context.call_on_close(gc.enable)
    atexit.register(gc.freeze)
    costs = {"lost_profit": lost_profit, "default_loss": default_loss}
    pairs = pairs_from(context, cutoff=cutoff, **costs, yearly_volume=yearly_volume, title=title)
    pairs += [
        (n, c) for n, c in (("by", by), ("challenger_column", challenger_column)) if c is not None
    ]
    target = page_target(output, None if as_json else "report.html", file, query, applications)
    if bool(scorecard) == bool(file or query):
        raise InputError("give either a file, with --cutoff, or --scorecard NAME")
    if scorecard:
        found = _on_scorecard(scorecard, pairs + [("applications", "")] * bool(applications), url)
    else:
        with loans_from(file, query, source_url) as loans:
            found = _on_file(loans, pairs, applications)
    if target:
        _write(target, found)
    print_json(found.model_dump(mode="json")) if as_json else _summarise(found)
    if target:
        note(f"Wrote {target}")


def _write(target: Path, found: "Report") -> None:
    from cutline.report.page import report_html
    from cutline.report.workbook import report_xlsx

    if target.suffix.lower() != ".xlsx":
        return write_page(target, report_html(found))
    try:
        target.write_bytes(report_xlsx(found))
    except OSError as error:
        raise InputError(f"--output: {target} cannot be written: {error.strerror}") from None
    return None


def _on_file(loans: Loans, pairs: list[tuple[str, str]], applications: Path | None) -> "Report":
    from cutline.report.writing import report_on_file

    given_as = [*loans.given_as, *["--applications", str(applications)] * bool(applications)]
    with progress("Writing the report") as advance:
        return report_on_file(
            loans.path, loans.name, pairs, _this_month(), advance, applications, given_as
        )


def _on_scorecard(scorecard: str, pairs: list[tuple[str, str]], url: str | None) -> "Report":
    from cutline.policy.costs.scenario import ScenarioOptions
    from cutline.validation import options_from_text

    if others := [name for name, _ in pairs if name not in ScenarioOptions.model_fields]:
        raise InputError(f"{others[0][:80]}: it applies only to a file; a scorecard has its own")
    asked = options_from_text(ScenarioOptions, pairs)
    with source_at(url) as source, progress("Writing the report"):
        return source.report(scorecard, asked)


def _summarise(found: "Report") -> None:
    from cutline.display.formats import money, percent, sentence, typical_loan

    if found.scenario:
        say(f"Every figure supposes: {found.scenario.lower()}.\n")
    _say_what_was_asked(found)
    now, advised = found.current, found.recommended
    say(f"{'With one cutoff on the score in use: ' * found.has_questions}{found.headline}.")
    say(found.reason)
    if found.verdict == "move" and found.saving_per_year_interval:
        low, high = map(money, found.saving_per_year_interval)
        worth = money(found.saving_per_year, found.currency)
        say(f"Worth {worth} a year (95% interval: {low} to {high}).")
        say(
            f"Approvals go from {percent(now.acceptance_rate)} to "
            f"{percent(advised.acceptance_rate)}, and the bad rate from "
            f"{percent(now.bad_rate, 2)} to {percent(advised.bad_rate, 2)}."
        )
    if found.typical_loan:
        say(typical_loan(found.typical_loan, found.currency))
    if found.first_step:
        say(f"The largest step allowed takes it first to {found.first_step.as_cutoff}.")
    for caution in found.cautions:
        say(caution)
        offer_flags(caution)
    for move in (each for each in found.moves[-1:] if each.months_followed):
        say(
            f"The move to {move.after.as_cutoff} in {move.month} was to have gained "
            f"{money(move.expected_so_far, found.currency)} by now, and has gained "
            f"{'an estimated ' * move.is_estimate}{money(move.gained_so_far)}."
        )
    for group in found.groups:
        say(
            f"Group {group.name}{' (small)' * group.is_small}: "
            f"{percent(group.current.acceptance_rate)} approved now, and "
            f"{percent(group.recommended.acceptance_rate)} as advised."
        )
    if found.file:
        for choice in (*found.file.choices, *found.file.reading["notes"]):
            note(f"note: {sentence(choice)}")
        warn(found.file.warnings)


def _say_what_was_asked(found: "Report") -> None:
    from cutline.display.formats import money

    if split := found.split:
        say(f"{split.headline}.\n{split.reason}")
        for segment in found.segments if split.is_advised else ():
            say(f"  {segment.name}: {segment.recommended.as_cutoff}")
        say("")
    if new := found.challenger:
        say(f"{new.headline}.\n{new.reason}")
        for aim, at in new.aims.items():
            worth = money(at.saving_per_year, found.currency)
            say(f"  {aim}: {at.as_cutoff}, which is worth {worth} a year against today.")
        say(f"Loans with only one score, left out: {new.only_old_score + new.only_new_score:,}.")
        say("\n".join([*new.cautions, ""]))


@app.command(
    rich_help_panel=_PANEL,
    **with_file_flags(_FILE_FLAGS, (*HOLDOUT_FLAGS, *_REPORT_ONLY)),
)
def create(
    context: typer.Context,
    scorecard: Annotated[str, typer.Argument(help="A name for the new scorecard.")],
    file: DataFile = None,
    query: Query = None,
    source_url: SourceUrl = None,
    applications: Applications = None,
    cutoff: Cutoff = None,
    lost_profit: LostProfit = None,
    default_loss: DefaultLoss = None,
    by: By = None,
    live_strategy: Annotated[str, typer.Option(help="What the live cutoff follows.")] = "static",
    require_approval: Annotated[
        bool, typer.Option("--require-approval", help="Every change needs a second admin key.")
    ] = False,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Make a live scorecard from a file, with the bands and costs that its report has."""
    from cutline.report.creating import SegmentScorecards

    pairs = pairs_from(
        context, cutoff=cutoff, lost_profit=lost_profit, default_loss=default_loss, by=by
    )
    pairs += [("live_strategy", live_strategy), ("require_approval", str(require_approval))]
    with (
        loans_from(file, query, source_url) as loans,
        source_at(url, create=True) as source,
        progress("Creating the scorecard"),
    ):
        made = source.create(scorecard, loans.path, pairs, applications)
    if as_json:
        return print_json(made.model_dump(mode="json"))
    if not isinstance(made, SegmentScorecards):
        _say_created(scorecard, made)
        return warn(made.cautions)
    for one in made.scorecards:
        _say_created(f"{one.name}, for {made.column} {one.segment}", one)
        report_says, it_says = one.advised_by_report.as_cutoff, one.advised_by_scorecard.as_cutoff
        say(f"  The report advises {report_says}, and the scorecard {it_says}.")
    return say("\n".join(made.notes))


def _say_created(name: str, made: "Refit") -> None:
    live = f"Its live cutoff is {made.live.as_cutoff}" if made.live else "Nothing is live yet"
    say(f"Created {name}. {live}.")
    if made.live and made.live.evidence.fit:
        say(f"That is the advice of {made.live.follows}, which the live cutoff follows.")
    for proposal in made.pending_proposals:
        say(f"Proposal {proposal.id} waits, because {', and '.join(proposal.waits_because)}.")


def _this_month() -> int:
    from cutline.policy.months import month_of

    today = datetime.now(UTC)
    return month_of(today.year, today.month)
