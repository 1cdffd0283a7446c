"""The one reader: from a file to a typed column for each field."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cutline.errors import InputError
from cutline.files.band_labels import BandLabels
from cutline.files.dates import read_months
from cutline.files.flags import read_bad, read_holdout
from cutline.files.formats import read_grid
from cutline.files.grid import Grid
from cutline.files.layout import LABEL_FIELDS, Shape, Wanted
from cutline.files.numbers import Figures, choose_decimal_mark
from cutline.files.options import Reading, ReadOptions
from cutline.files.totals import drop_subtotals, trim_totals
from cutline.files.wording import printable, quote
from cutline.stats.types import Floats

_COUNTS = ("goods", "bads", "applications")


@dataclass(frozen=True)
class Table:
    shape: Shape
    # By the field names of policy.rows and policy.samples, `row_number` among them.
    columns: dict[str, NDArray[Any]]
    features: dict[str, Floats]
    reading: Reading


def read_table(
    path: Path, options: ReadOptions, shapes: Sequence[Shape], features: Sequence[str] | None = ()
) -> Table:
    """`features` of None stands for every numeric column that serves as nothing else."""
    grid = read_grid(path, Wanted(shapes, options, features))
    trim_totals(grid)
    notes = len(grid.notes)
    try:
        return _typed(grid, pick_features=features is None)
    except InputError:
        # Looked for only now, so that a file with no subtotals is not searched for them.
        del grid.notes[notes:]
        if not drop_subtotals(grid):
            raise
    return _typed(grid, pick_features=features is None)


def _typed(grid: Grid, *, pick_features: bool) -> Table:
    cells = {field: grid.column(at) for field, at in grid.layout.fields.items()}
    columns: dict[str, NDArray[Any]] = {"row_number": grid.frame["row"].to_numpy()}
    if "month" in cells:
        columns["month"] = read_months(grid, cells["month"])
    if "bad" in cells:
        columns["bad"] = read_bad(grid, cells["bad"])
    if "holdout" in cells:
        columns["holdout"] = read_holdout(cells["holdout"])
    bands = BandLabels(cells["band_lower"]) if "band_lower" in cells else None
    numeric = {
        field: Figures(column, counts=field in _COUNTS)
        for field, column in cells.items()
        if field not in LABEL_FIELDS
    }
    features = {name: Figures(grid.column(at)) for name, at in grid.layout.features.items()}
    if pick_features:
        features = {name: f for name, f in features.items() if _is_numeric(grid, f)}
        if not features:
            raise InputError("no other column holds numbers, so there are no features")

    every = [*numeric.values(), *features.values(), *(bands.ends if bands else ())]
    mark = grid.facts["decimal_mark"] = choose_decimal_mark(grid, every)
    columns |= {field: figures.values(mark) for field, figures in numeric.items()}
    if bands:
        columns |= bands.columns(mark)
    values = {name: figures.values(mark) for name, figures in features.items()}
    return Table(grid.layout.shape, columns, values, _reading(grid, list(features)))


def _is_numeric(grid: Grid, figures: Figures) -> bool:
    """A column of numbers with a slip in it counts, so that the slip is refused and not hidden."""
    wrong = figures.unreadable
    numbers = max(int(np.isfinite(figures.lenient(mark)).sum()) for mark in ("point", "comma"))
    if 0 < numbers <= len(wrong):
        grid.notes.append(
            f"Column {quote(figures.column.heading)} is not a feature, as it is mostly text, "
            f"first in row {figures.column.rows[wrong[0]]}."
        )
    return numbers > len(wrong)


def _reading(grid: Grid, features: list[str]) -> Reading:
    layout = grid.layout
    headings = [printable(heading) for heading in layout.headings]
    feature_places = [layout.features[name] for name in features]
    used = {*layout.fields.values(), *feature_places}
    return Reading(
        **grid.facts,
        header_row=layout.header_row or None,
        columns={field: headings[at] for field, at in layout.fields.items()},
        features=[headings[at] for at in feature_places],
        ignored_columns=[
            heading or f"(column {at + 1})" for at, heading in enumerate(headings) if at not in used
        ],
        rows_read=len(grid.frame),
        rows_skipped=dict(+grid.skipped),
        notes=grid.notes,
    )
