"""CSV and its kin.

Polars reads each block whose lines all have the right number of cells. It would pad a short row
and lose count of lines, so any other block goes through the csv module, row by row.
"""

import csv
import re
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from statistics import median_high
from typing import TextIO

import polars as pl

from cutline import limits
from cutline.errors import InputError, TooLargeError, UnsupportedError
from cutline.files.formats.encoding import choose_encoding
from cutline.files.formats.grid import TAIL_ROWS, Grid
from cutline.files.formats.separators import USUAL, Separator, unusual
from cutline.files.headings.layout import BY, HEAD_ROWS, Row, Wanted
from cutline.files.headings.non_data import is_footnote, is_totals_label

_BLOCK = 4 * limits.MIB
_LONGEST_LINE = limits.MIB
# Room for an empty line after every row.
_MOST_LINES = 2 * limits.ROWS
_MOST_BREAKS = 200
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")
_QUOTED = re.compile(rb'"[^"\n]*"')
# The rule that psql, sqlcmd and Markdown draw under a header.
_RULE = re.compile(r"[-=+:|,;\s]*[-=]{3}[-=+:|,;\s]*")


def read_delimited(path: Path, wanted: Wanted) -> Grid:
    options = wanted.options
    words = [
        *wanted.named.values(),
        *(wanted.features or ()),
        *(options.bad_value or "").split("|"),
        *(options.good_value or "").split("|"),
        *(options.exclude_value or "").split("|"),
        *(options.holdout_value or "").split("|"),
        *(options.where or "").split(":"),
    ]
    encoding, notes = choose_encoding(path, options.encoding, words)
    with path.open(encoding=encoding) as text:
        start = text.read(_LONGEST_LINE).lstrip("\ufeff")
        controls = _BINARY.findall(start[:4096])
        # One of them alone may be a separator, as Hive writes it.
        if len(controls) * 50 > len(start[:4096]) and (len(set(controls)) > 1 or "\0" in controls):
            raise UnsupportedError("the file is not CSV, xlsx, Parquet or SAS, plain or compressed")
        separator, header = _find_header(start, wanted)
        if header is None and len(start) == _LONGEST_LINE:
            raise TooLargeError(f"there is no header in the first {_LONGEST_LINE:,} characters")
        layout = wanted.layout(header)
        facts = {"format": "csv", "encoding": encoding, "separator": separator.name}
        grid = Grid(layout, options, facts, notes)
        grid.skipped["above_header"] = max(layout.header_row - 1, 0)
        text.seek(0)
        for _ in range(layout.header_row - 1):
            text.readline()
        _Body(grid, text, separator).read()
    return grid


def _find_header(start: str, wanted: Wanted) -> tuple[Separator, Row | None]:
    lines = [line + "\n" for line in start.split("\n", HEAD_ROWS)[:HEAD_ROWS]]
    given = wanted.options.separator
    if declared := re.match(r'"?sep=([^0-9a-z"\n])', lines[0], re.IGNORECASE):
        lines[0], given = "\n", given or declared[1]
    best: tuple[Separator, Row | None] = (Separator(None), None)
    best_rank = (0, 0, 0)
    for separator in [Separator.of(given)] if given else [*map(Separator, USUAL), *unusual(lines)]:
        is_guess = not given and separator.name not in USUAL
        is_absent = separator.name in USUAL and separator.mark not in start
        if best_rank[0] == wanted.best_fit and best_rank[2] > 1 and (is_guess or is_absent):
            continue
        rows = list(_head([separator.standardise(line) for line in lines], separator.mark))
        header = wanted.header(rows)
        if header is None:
            continue
        below = [len(row.cells) for row in rows if row.number > header.number and row.filled]
        width = median_high(below) if below else len(header.cells)
        if is_guess and width - len(header.cells) not in (0, 1):
            continue
        if (
            rank := (*wanted.fit(header), width if wanted.given_header else len(header.cells))
        ) > best_rank:
            best, best_rank = (separator if given or rank[2] > 1 else Separator(None), header), rank
    return best


def _head(lines: list[str], separator: str) -> Iterator[Row]:
    # Each line is tried afresh, so that a stray quote in a title cannot swallow the header.
    for at in range(len(lines)):
        with suppress(csv.Error):
            reader = csv.reader(lines[at : at + 20], delimiter=separator, skipinitialspace=True)
            yield Row(at + 1, next(reader))


class _Body:
    """Reads from the header's line to the end."""

    def __init__(self, grid: Grid, text: TextIO, separator: Separator) -> None:
        self.grid, self.text, self.separator = grid, text, separator.mark
        self.next_row = grid.layout.header_row or 1
        self.blocks = ((separator.standardise(block), hurry) for block, hurry in self._blocks())
        headings = grid.layout.headings
        self.named_width = max(at for at, heading in enumerate(headings) if heading) + 1
        # Set by the first row, as some programs end every row but the header with a separator.
        self.width = 0
        self.footnote: Row | None = None
        self.first_broken_row = 0
        # Columns of numbers that are written as text, such as 13.5%.
        self.dressed: set[int] = set()
        self.others = bytes(set(range(256)) - set(f'{self.separator}\n"'.encode()))
        mark = grid.options.decimal_mark
        self.point_is_decimal = mark == "point" or (mark is None and self.separator == ",")

    def read(self) -> None:
        for block, may_hurry in self.blocks:
            if not block.lstrip(" \n" + self.separator):
                self.grid.skipped["empty"] += block.count("\n")
                self.next_row += block.count("\n")
            elif not (may_hurry and self.width and not self.footnote and self._add_regular(block)):
                self.grid.add_rows(self._data_rows(block))
            if self.next_row > _MOST_LINES:
                raise TooLargeError(f"the file has more than {_MOST_LINES:,} lines")
        if self.first_broken_row:
            self.grid.notes.append(
                f"Row {self.first_broken_row} has a line break inside quotes. Rows are numbered "
                "by the line they start on."
            )

    def _blocks(self) -> Iterator[tuple[str, bool]]:
        """Whole lines. The first and last few come apart, to be looked at one by one."""
        yield "".join(islice(iter(self._line, ""), 5)).lstrip("\ufeff"), False
        held = ""
        while block := self.text.read(_BLOCK):
            block = held + block + self._line()
            cut = len(block)
            for _ in range(TAIL_ROWS + 1):
                cut = max(block.rfind("\n", 0, cut), 0)
            cut += bool(cut)
            held = block[cut:]
            if len(held) > _BLOCK:
                cut, held = len(block), ""
            yield block[:cut], bool(held)
        yield held, False

    def _line(self) -> str:
        line = self.text.readline(_LONGEST_LINE)
        if len(line) == _LONGEST_LINE:
            raise TooLargeError(f"a row is longer than {_LONGEST_LINE:,} characters")
        return line

    def _add_regular(self, block: str) -> bool:
        data, layout = block.encode(), self.grid.layout
        skeleton = data.translate(None, self.others)
        if b'"' in skeleton:
            # Polars would keep the quotes of a cell that starts with a space.
            if f"{self.separator} " in block and re.search(f'[{self.separator}] +"', block):
                return False
            skeleton = _QUOTED.sub(b"", skeleton.replace(b'""', b""))
        line = (self.separator * (self.width - 1) + "\n").encode()
        count = len(skeleton) // len(line)
        if not count or skeleton != line * count:
            return False
        beyond = list(range(len(layout.headings), self.width))
        numeric = set(layout.used) - layout.labels - self.dressed
        frame = None
        if self.point_is_decimal or b"." not in data:
            frame = self._parse(data, layout.used + beyond, numeric)
        if frame is None:
            frame = self._parse(data, layout.used + beyond, set())
            if frame is not None:
                self.dressed |= {at for at in numeric if _is_dressed(frame[str(at)])}
            numeric = set()
        if frame is None or len(frame) != count:
            return False
        if any(frame[str(at)].null_count() < count for at in beyond):
            return False
        if self.grid.non_data.may_be_in(block, frame.drop(map(str, beyond)), self.separator):
            return False
        cells = {at: frame[str(at)] for at in layout.used}
        self.grid.add(
            pl.int_range(self.next_row, self.next_row + count, eager=True),
            {at: cells[at] for at in numeric},
            {at: cells[at] for at in cells.keys() - numeric},
        )
        self.next_row += count
        return True

    def _parse(self, data: bytes, columns: list[int], numeric: set[int]) -> pl.DataFrame | None:
        schema = {str(at): pl.Float64 if at in numeric else pl.String for at in range(self.width)}
        # The header is there so that Polars never takes the data's first bytes for compression.
        header = (self.separator.join(schema) + "\n").encode()
        # Among segments, NA may be North America.
        has_segments = self.grid.layout.segment is not None or BY in self.grid.layout.beside
        empty = () if has_segments else ("NA", "NULL", ".")
        try:
            return pl.read_csv(
                header + data,
                separator=self.separator,
                schema=schema,
                columns=[str(at) for at in columns],
                null_values=[word for word in empty if word[0].encode() in data],
            )
        except pl.exceptions.PolarsError:
            return None

    def _records(self, block: str) -> Iterator[tuple[int, list[str]]]:
        """The block's rows, and those of the next block too if a quoted cell runs into it."""
        pending = deque(_lines(block))
        taken: list[str] = []

        def lines() -> Iterator[str]:
            while True:
                if len(taken) > _MOST_BREAKS:
                    raise csv.Error
                while not pending:
                    more = next(self.blocks, None)
                    if more is None:
                        raise InputError(f"row {self.next_row}: a quote is never closed")
                    pending.extend(_lines(more[0]))
                taken.append(pending.popleft())
                yield taken[-1]

        reader = csv.reader(lines(), delimiter=self.separator, skipinitialspace=True)
        while pending:
            try:
                cells = next(reader)
                if len(taken) > 1:
                    # Two stray quotes would otherwise swallow the rows between them.
                    next(csv.reader(taken, reader.dialect, strict=True))
                    self.first_broken_row = self.first_broken_row or self.next_row
            except csv.Error:
                raise InputError(
                    f"row {self.next_row}: a quote is not closed, or a cell is far too long"
                ) from None
            yield self.next_row, cells
            self.next_row += len(taken)
            taken.clear()

    def _data_rows(self, block: str) -> Iterator[Row]:
        header_row, header_width = self.grid.layout.header_row, len(self.grid.layout.headings)
        for number, cells in self._records(block):
            if number == header_row:
                continue
            row, joined = Row(number, cells), "".join(cells)
            if not joined.strip(" \t\xa0\x1a") or self._is_rule(row):
                self.grid.skipped["empty"] += 1
                continue
            if self.grid.non_data.is_text(row):
                yield row
                continue
            count = len(row.cells)
            if not self.width and count >= self.named_width:
                self.width = count
            fits = count == header_width or (
                count == self.width and not Row(0, row.cells[header_width:]).filled
            )
            if not fits and is_footnote(row):
                self.footnote = self.footnote or row
            elif self.footnote or not (fits or self._is_short_totals(row)):
                raise self._ragged(self.footnote or row)
            yield row

    def _is_rule(self, row: Row) -> bool:
        """Whether a row is a line of dashes under a header, and not a row of missing values."""
        is_data = len(row.cells) == self.width and "--" not in "".join(map(str, row.cells[:1]))
        return not is_data and bool(_RULE.fullmatch("".join(map(str, row.cells))))

    def _is_short_totals(self, row: Row) -> bool:
        return len(row.cells) < self.named_width and is_totals_label(row.cells[0])

    def _ragged(self, row: Row) -> InputError:
        count, expected = len(row.cells), len(self.grid.layout.headings)
        cause = (
            "Put quotes around a cell that holds the separator"
            if count > expected
            else "A cell is missing, or the file was cut short"
        )
        if self.grid.facts["separator"] == "whitespace" and count < expected:
            cause = "Between spaces an empty cell does not show: write NA in it"
        cells = "1 cell" if count == 1 else f"{count:,} cells"
        return InputError(f"row {row.number} has {cells}, but the header has {expected}. {cause}")


def _is_dressed(cells: pl.Series) -> bool:
    sample = cells.drop_nulls().head(1000)
    return 2 * sample.cast(pl.Float64, strict=False).null_count() > len(sample)


def _lines(block: str) -> list[str]:
    return [line + "\n" for line in block.removesuffix("\n").split("\n")] if block else []
