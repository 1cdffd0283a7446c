"""The commands that need only a file: no server and no database."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeVar

import typer

from cutline.cli import tables
from cutline.cli.flags import pairs_from, with_file_flags
from cutline.cli.loans import DataFile, Query, SourceUrl, loans_from
from cutline.cli.terminal import (
    AsJson,
    note,
    number,
    page_target,
    print_json,
    print_table,
    progress,
    say,
    warn,
    write_page,
)
from cutline.errors import InputError

if TYPE_CHECKING:
    from pydantic import BaseModel

    from cutline.files.options import Reading
    from cutline.studies.samples import Sample

Options = TypeVar("Options", bound="BaseModel")
Answer = TypeVar("Answer")

app = typer.Typer()

_PANEL = "Work with a file"

Direction = Literal["higher_is_safer", "higher_is_riskier"]
SpecialCodes = Annotated[
    str | None, typer.Option(metavar="-9,9999", help="Values that are not scores.")
]


@app.command(rich_help_panel=_PANEL, **with_file_flags("cutline.studies.options:CompareOptions"))
def search(
    context: typer.Context,
    file: DataFile = None,
    query: Query = None,
    source_url: SourceUrl = None,
    holdout: Annotated[
        Path | None,
        typer.Option(
            exists=True, dir_okay=False, help="A file to judge on. By default 30% of FILE."
        ),
    ] = None,
    direction: Annotated[Direction | None, typer.Option(help="By default, from the data.")] = None,
    special_codes: SpecialCodes = None,
    as_json: AsJson = False,
) -> None:
    """Find a first cutoff by every method, and compare the candidates on a holdout."""
    from cutline.studies.cutpoints import compare_study
    from cutline.studies.options import CompareOptions

    pairs = pairs_from(context, direction=direction, special_codes=special_codes)
    with loans_from(file, query, source_url) as loans:
        found, readings = _study(compare_study, CompareOptions, pairs, loans.path, holdout)
    answer = _as_json(found, readings)
    print_json(answer) if as_json else tables.print_comparison(answer)


@app.command(rich_help_panel=_PANEL, **with_file_flags("cutline.report.tiers:PricedTiersOptions"))
def tiers(
    context: typer.Context,
    file: DataFile = None,
    query: Query = None,
    source_url: SourceUrl = None,
    count: Annotated[int, typer.Option(help="How many tiers.")] = 3,
    holdout: Annotated[
        Path | None, typer.Option(exists=True, dir_okay=False, help="A file to judge them on.")
    ] = None,
    direction: Annotated[Direction | None, typer.Option(help="By default, from the data.")] = None,
    special_codes: SpecialCodes = None,
    title: str | None = None,
    output: Annotated[
        Path | None,
        typer.Option(dir_okay=False, help="The page to print: tiers.html, or none with --json."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Find the cutoffs that best part the loans into price tiers."""
    from cutline.display import tiers as shown
    from cutline.report.tiers import PricedTiersOptions, priced_tiers, tiers_html

    target = page_target(output, None if as_json else "tiers.html", file, query, holdout)
    pairs = pairs_from(context, count=count, direction=direction, special_codes=special_codes)
    with loans_from(file, query, source_url) as loans:
        found, readings = _study(priced_tiers, PricedTiersOptions, pairs, loans.path, holdout)
    answer = _as_json(found, readings)
    if target:
        write_page(target, tiers_html(found, readings["reading"], title or Path(loans.name).name))
    if as_json:
        print_json(answer)
    else:
        tables.print_reading(answer["reading"])
        print_table(f"{shown.headline(found)}.\n", *shown.tier_table(found))
        print_table("", *shown.neighbour_table(found))
        say("\n".join(["", *shown.remarks(found)]))
        warn(found.warnings)
    if target:
        note(f"Wrote {target}")


def _study(
    run: "Callable[[Sample, Options, Sample | None], Answer]",
    model: type[Options],
    pairs: list[tuple[str, str]],
    file: Path,
    holdout: Path | None,
) -> "tuple[Answer, dict[str, Reading]]":
    from cutline.files.graded_options import GradedOptions
    from cutline.files.options import ReadOptions
    from cutline.files.scores import read_scores
    from cutline.validation import options_from_text

    options = GradedOptions(model, pairs)
    read_options = options_from_text(ReadOptions, options.others)
    with progress("Searching"):
        sample, reading = read_scores(file, read_options, terms=options.wants_terms)
        readings, held_out = {"reading": reading}, None
        if holdout is not None:
            # Each grade must be the same number in both files.
            alike = read_options.model_copy(update={"grades": sample.grades})
            try:
                held_out, readings["holdout_reading"] = read_scores(holdout, alike)
            except InputError as error:
                raise InputError(f"--holdout: {error}") from None
        return run(sample, options.settled(sample.grades), held_out), readings


def _as_json(found: "BaseModel", readings: "dict[str, Reading]") -> dict[str, Any]:
    answer = {name: how.model_dump(mode="json") for name, how in readings.items()}
    return found.model_dump(mode="json") | answer


@app.command(rich_help_panel=_PANEL, **with_file_flags())
def bands(
    context: typer.Context,
    file: DataFile = None,
    query: Query = None,
    source_url: SourceUrl = None,
    count: Annotated[int, typer.Option(min=2, help="How many bands.")] = 40,
    direction: Direction = "higher_is_safer",
    special_codes: SpecialCodes = None,
    as_json: AsJson = False,
) -> None:
    """Propose band_edges that put about the same number of accounts in each band."""
    import numpy as np

    from cutline.files.options import ReadOptions
    from cutline.files.scores import read_score_column
    from cutline.stats import equal_population_edges
    from cutline.stats.tables.tabulate import far_scores
    from cutline.studies.options import SampleOptions
    from cutline.validation import options_from_text

    read_options = options_from_text(ReadOptions, pairs_from(context))
    codes = [("special_codes", special_codes)] if special_codes else []
    with loans_from(file, query, source_url) as loans, progress("Reading"):
        scores, weights, reading = read_score_column(loans.path, read_options)
    if reading.grades:
        raise InputError("each grade is a band of its own: give a scorecard grades, not band_edges")
    set_aside = np.isnan(scores) | np.isin(
        scores, options_from_text(SampleOptions, codes).special_codes
    )
    edges = equal_population_edges(
        np.where(set_aside, np.nan, scores), bands=count, weight=weights, direction=direction
    )
    how_read, left_out = reading.model_dump(mode="json"), int(set_aside.sum())
    warnings = far_scores(np.unique(scores[~set_aside]))
    if as_json:
        answer = {"band_edges": edges, "direction": direction, "set_aside": left_out}
        print_json(answer | {"warnings": warnings, "reading": how_read})
        return
    tables.print_reading(how_read)
    note(f"{len(edges) - 1} bands. Set aside: {left_out:,} rows with no score or a special code.")
    note("A score beyond the outer edges is referred, so widen them to the score's valid range.")
    warn(warnings)
    say(f"[{', '.join(map(number, edges))}]")
