"""The commands that need only a file: no server and no database."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from cutline.cli import tables
from cutline.cli.flags import DataFile, pairs_from, with_file_flags
from cutline.cli.terminal import AsJson, note, number, print_json, progress, say, warn
from cutline.errors import InputError

app = typer.Typer()

_PANEL = "Work with a file"
_SEARCH_FLAGS = (
    "And every option of /cutpoints/compare: --methods ks,cart; --cutoffs 640,660; "
    "--lost-profit L --default-loss D; --rank-by cost; --min-acceptance-rate R; --max-bad-rate R; "
    "--population-bad-rate R; --holdout-share R; --round-to STEP; --seed N."
)

Direction = Literal["higher_is_safer", "higher_is_riskier"]
SpecialCodes = Annotated[
    str | None, typer.Option(metavar="-9,9999", help="Values that are not scores.")
]


@app.command(rich_help_panel=_PANEL, **with_file_flags(_SEARCH_FLAGS))
def search(
    context: typer.Context,
    file: DataFile,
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
    from cutline.files.options import ReadOptions
    from cutline.files.scores import read_scores
    from cutline.studies import compare_study
    from cutline.studies.options import CompareOptions
    from cutline.validation import split_options

    pairs = pairs_from(context, direction=direction, special_codes=special_codes)
    read_options, options = split_options(pairs, ReadOptions, CompareOptions)
    with progress("Searching"):
        sample, reading = read_scores(file, read_options)
        readings, held_out = {"reading": reading}, None
        if holdout is not None:
            try:
                held_out, readings["holdout_reading"] = read_scores(holdout, read_options)
            except InputError as error:
                raise InputError(f"--holdout: {error}") from None
        found = compare_study(sample, options, held_out)
    answer = {name: how.model_dump(mode="json") for name, how in readings.items()}
    answer = found.model_dump(mode="json") | answer
    print_json(answer) if as_json else tables.print_comparison(answer)


@app.command(rich_help_panel=_PANEL, **with_file_flags())
def bands(
    context: typer.Context,
    file: DataFile,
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
    with progress("Reading"):
        scores, weights, reading = read_score_column(file, read_options)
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
