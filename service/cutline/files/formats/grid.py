"""The cells of the columns in use, in one form whatever the format."""

from collections import Counter, deque
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import islice
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cutline import limits
from cutline.errors import InputError, TooLargeError
from cutline.files.headings.layout import Cell, Layout, Row
from cutline.files.headings.non_data import NonDataRows
from cutline.files.options import ReadOptions, SkipReason
from cutline.files.wording import quote

# Rows x columns in use. It bounds memory where a file is both long and wide.
CELLS = 6 * limits.ROWS
# Totals and footnotes are looked for in this many rows.
TAIL_ROWS = 20
LONGEST_CELL = 256
_CELLS_AT_ONCE = 20_000

EXCEL_EPOCH = date(1899, 12, 30)


@dataclass(frozen=True)
class Column:
    """A cell is in `number` if it is certain to be that number, else in `text`, or in neither."""

    heading: str
    rows: pl.Series
    number: pl.Series
    text: pl.Series

    def place(self, index: int) -> str:
        return f"row {self.rows[index]}, column {quote(self.heading)}"

    def error(self, index: int, problem: str) -> InputError:
        cell = self.number[index] if self.text[index] is None else self.text[index]
        shown = "an empty value" if cell is None or cell == "" else quote(cell)
        return InputError(f"{self.place(index)}: {shown} {problem}")

    def distinct(self) -> tuple[pl.Series, NDArray[np.unsignedinteger[Any]]]:
        """The distinct cells as text, and each row's place among them. Empty cells give ""."""
        return factorise(self.as_text())[:2]

    def as_text(self) -> pl.Series:
        text = self.text
        if self.number.null_count() < len(text):
            text = text.fill_null(self.number.cast(pl.String).str.strip_suffix(".0"))
        return text.fill_null("") if text.has_nulls() else text

    def without(self, words: Collection[str]) -> "Column":
        """The column with these lower-case words, numbers or dates made empty."""
        text = self.text.str.strip_chars().str.to_lowercase()
        named = text.str.replace(r"(\d)[ t]\d\d:\d\d.*", "$1").is_in(words) | text.is_in(words)
        numbers = pl.Series(list(words)).cast(pl.Float64, strict=False).drop_nulls().to_list()
        if numbers:
            written = text.str.replace(r",(0{1,2})$", ".$1").cast(pl.Float64, strict=False)
            named |= self.number.fill_null(written).is_in(numbers)
        named = named.fill_null(False)
        return replace(self, number=self.number.set(named, None), text=self.text.set(named, None))


def factorise(text: pl.Series) -> tuple[pl.Series, NDArray[Any], NDArray[Any]]:
    """The distinct texts in the order met, each cell's place among them, and where each is met."""
    firsts = text.arg_unique().to_numpy()
    labels = text.gather(firsts)
    if len(labels) == len(text):
        return labels, np.arange(len(text), dtype=np.uint32), firsts
    return labels, text.cast(pl.Enum(labels)).to_physical().to_numpy(), firsts


def first(mask: pl.Series) -> int | None:
    return mask.arg_max() if mask.any() else None


@dataclass
class Grid:
    """A format's reader fills it block by block. It gathers what the `Reading` will say."""

    layout: Layout
    options: ReadOptions
    # Fields of the Reading.
    facts: dict[str, Any]
    notes: list[str] = field(default_factory=list)
    skipped: Counter[SkipReason] = field(default_factory=Counter)
    # The last rows, with the columns that are not in use too.
    tail: deque[Row] = field(default_factory=lambda: deque(maxlen=TAIL_ROWS))
    frame: pl.DataFrame = field(default_factory=pl.DataFrame)
    # The day from which the format's dates are counted.
    epoch: date = EXCEL_EPOCH
    # By column, the rows whose formulas hold a placeholder.
    uncalculated: dict[int, list[int]] = field(default_factory=dict)

    # Whether a workbook formats every rate as a percentage.
    rates_in_percent: bool = False

    def __post_init__(self) -> None:
        self.non_data = NonDataRows(self.layout)

    def check_size(self, rows: int) -> None:
        if rows > limits.ROWS:
            raise TooLargeError(f"the file has more than {limits.ROWS:,} rows")
        if rows * len(self.layout.used) > CELLS:
            raise TooLargeError(f"the columns in use have more than {CELLS:,} cells")

    def add(
        self, rows: pl.Series, numbers: Mapping[int, pl.Series], texts: Mapping[int, pl.Series]
    ) -> None:
        self.check_size(len(self.frame) + len(rows))
        block = pl.DataFrame({"row": rows}).with_columns(
            cells.get(at, pl.lit(None, kind)).alias(f"{prefix}{at}")
            for at in self.layout.used
            for prefix, cells, kind in (("n", numbers, pl.Float64), ("t", texts, pl.String))
        )
        self.frame = self.frame.vstack(block) if self.frame.width else block

    def add_rows(self, rows: Iterable[Row]) -> None:
        """Add rows that are not empty. A short one is taken to end in empty cells."""
        used = self.layout.used

        def narrowed() -> Iterator[tuple[int, list[Cell]]]:
            for row in rows:
                if self.non_data.take(row):
                    continue
                self.tail.append(row)
                cells, width = row.cells, len(row.cells)
                yield row.number, [cells[at] if at < width else "" for at in used]

        pending = narrowed()
        while batch := list(islice(pending, _CELLS_AT_ONCE // len(used))):
            row_numbers, lines = zip(*batch, strict=True)
            numbers, texts = {}, {}
            for at, cells in zip(used, zip(*lines, strict=True), strict=True):
                texts[at] = pl.Series([_text(cell) for cell in cells], dtype=pl.String)
                if texts[at].has_nulls():
                    values = [None if isinstance(cell, str) else cell for cell in cells]
                    numbers[at] = pl.Series(values, dtype=pl.Float64)
            self.add(pl.Series(row_numbers, dtype=pl.Int64), numbers, texts)

    def drop(self, rows: pl.Series, reason: SkipReason) -> None:
        self.skipped[reason] += int(rows.sum())
        self.frame = self.frame.filter(~rows)

    def column(self, at: int) -> Column:
        frame = self.frame
        return Column(self.layout.headings[at], frame["row"], frame[f"n{at}"], frame[f"t{at}"])


def _text(cell: Cell) -> str | None:
    if not isinstance(cell, str):
        return None
    return cell[:LONGEST_CELL] + "..." if len(cell) > LONGEST_CELL else cell or None
