"""One segment of several: a product, a channel, an extract."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cutline.errors import InputError
from cutline.files.cells.flags import plain_word
from cutline.files.formats.grid import Column, Grid
from cutline.files.options import BLANK
from cutline.files.wording import option_text, printable, quote, quote_all
from cutline.stats.types import Floats

MOST_SEGMENTS = 50


def read_segments(column: Column) -> tuple[list[str], Floats]:
    """The segments' names, and each row's place among them. `where` tells them apart likewise."""
    labels, codes = column.distinct()
    names: dict[str, str] = {}
    for label in labels:
        names.setdefault(plain_word(label), printable(" ".join(label.split())) or BLANK)
        if len(names) > MOST_SEGMENTS:
            raise InputError(
                f"by: column {quote(column.heading)} has {len(labels):,} different values, and "
                f"there may be at most {MOST_SEGMENTS} segments: group them first"
            )
    # Numbers go by size, and the blank comes last.
    words = sorted(names, key=lambda word: (not word, word.zfill(20) if word.isdigit() else word))
    places = np.array([words.index(plain_word(label)) for label in labels], dtype=float)
    return [names[word] for word in words], places[codes]


def keep_segment(grid: Grid) -> None:
    if grid.layout.segment is None or grid.options.where is None:
        return
    column, given = grid.column(grid.layout.segment), grid.options.where.partition(":")[2]
    labels, codes = column.distinct()
    words = {plain_word(value.replace(BLANK, "")) for value in (given, *given.split("|"))}
    chosen = pl.Series([plain_word(label) in words for label in labels])
    if not chosen.any():
        raise InputError(
            f"where: no row of column {quote(column.heading)} is {quote(given)}. "
            f"It holds {quote_all(labels.to_list())}"
        )
    grid.drop(~chosen.gather(codes), "other_segment")


def segment_advice(grid: Grid, rows: NDArray[Any], keys: Sequence[NDArray[Any]]) -> str:
    """Which of the spare columns best tells apart the `rows` whose keys are the same."""
    places = grid.frame["row"].search_sorted(pl.Series(rows))
    frame = pl.DataFrame({str(at): key for at, key in enumerate(keys)})
    ranked = []
    for at in grid.layout.spare:
        values = grid.column(at).as_text().gather(places)
        # Figures, such as a bad rate, differ from row to row too, but name no segment.
        figures = values.str.contains(r"^[-+]?[0-9]*[.,][0-9]+$|%").any()
        if (
            not figures
            and (apart := frame.with_columns(segment=values).n_unique()) > frame.n_unique()
        ):
            ranked.append((values.n_unique(), -apart, at, values.unique(maintain_order=True)))
    if not ranked:
        return "Remove one, or add them up"
    *_, at, values = min(ranked, key=lambda rank: rank[:3])
    heading = grid.layout.headings[at]
    return (
        f"Column {quote(heading)} tells such rows apart, as {quote_all(values.to_list())}. Keep "
        f"one segment, as with {option_text('where', f'{heading}:{values[0]}')}, and give each a "
        "scorecard of its own"
    )
