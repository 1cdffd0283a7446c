"""Rows that stand in a table without being data: section headings, footnotes and totals."""

import re
from functools import reduce
from operator import and_

import polars as pl
import polars.selectors as cs

from cutline.errors import InputError
from cutline.files.headings.layout import Cell, Layout, Row
from cutline.files.wording import MISSING

_WORD = r"(grand |sub-? ?)?(totals?|totale|totaal|sum|summe|gesamt|gesamtergebnis|overall)"
# "Total", "Total (all bands)" and, as a pivot table writes it, "2024-03 Total".
TOTALS = rf"(?i)^\s*({_WORD}(\s*:|\s.*)?|.*\d\S*\s{_WORD})\s*$"
# The fields that say what a row is about. No value of theirs looks like a totals label.
KEYS = ("month", "band_lower", "score")
# "Cards", "Vintage 2022-01", "Q1 2022" and "2023 bookings", but not an id or a mistyped number.
_TITLE = re.compile(r"[-=*\s]*([^\W\d_]{3,}:?|(?=.*[^\W\d_])\w[-\w/]*[\s:]+\w[-\w/ ]*)[-=*\s]*")
_MOST_LINES = 100_000


def is_totals_label(cell: Cell) -> bool:
    return isinstance(cell, str) and re.match(TOTALS, cell[:200]) is not None


def is_footnote(row: Row) -> bool:
    """One cell of prose, such as "Source: risk mart" or "(200 rows)"."""
    filled = row.filled
    if len(filled) != 1 or not isinstance(filled[0], str):
        return False
    text = filled[0].strip()[:200]
    words = re.findall(r"[^\W\d_]{2,}", text)
    return text.casefold() not in MISSING and (
        (len(words) > 1 and " " in text)
        or bool(re.match(r"[#*]+ |```$|\(\d+ \w+\)|[^\W\d]+: ", text))
    )


class NonDataRows:
    """Watches the rows go by, whole, since a label may stand in a column that is not in use."""

    def __init__(self, layout: Layout) -> None:
        self.width, fields = len(layout.headings), layout.fields
        # The column of bands or scores, or else of months. A row of totals leaves it empty.
        self.key = next((fields[key] for key in reversed(KEYS) if key in fields), None)
        # Alone in its row, "Charged Off" may be a loan with no score, and an id one that is well.
        alone = ["bad"] * (len(fields) < 3) + ["id"] * (self.key is None)
        self.may_stand_alone = [fields[field] for field in alone if field in fields]
        # Each line of text, as one cell; and the numbers of the rows that are labelled as totals.
        self.lines: list[Row] = []
        self.totals: list[int] = []

    def is_text(self, row: Row) -> bool:
        filled = row.filled
        if len(filled) != 1 or self.width == 1 or not isinstance(text := filled[0], str):
            return False
        if row.cells.index(text) in self.may_stand_alone:
            return len(row.cells) == 1 and is_footnote(row)
        is_title = text.strip().casefold() not in MISSING and _TITLE.fullmatch(text[:200])
        return bool(is_title) or is_footnote(row)

    def take(self, row: Row) -> bool:
        """Whether the row is a line of text, and so not to be added to the grid."""
        cells = row.cells
        if len(cells) >= self.width and "" not in cells and " " not in cells:
            return False
        if self.is_text(row):
            if len(self.lines) == _MOST_LINES:
                raise InputError(f"row {row.number}: over {_MOST_LINES:,} rows hold only a text")
            self.lines.append(Row(row.number, [str(row.filled[0]).strip()[:500]]))
            return True
        key = "-" if self.key is None else cells[self.key] if self.key < len(cells) else ""
        if not str(key).strip() and any(map(is_totals_label, cells)):
            self.totals.append(row.number)
        return False

    def may_be_in(self, block: str, frame: pl.DataFrame, separator: str) -> bool:
        """Whether lines that were parsed in bulk must be looked at one by one."""
        blanks = frame.select(
            (cs.string() < "!").fill_null(True), cs.exclude(cs.string()).is_null()
        )
        gaps = {int(column.name): column for column in blanks}
        alone = [gaps[at] for at in self.may_stand_alone]
        sparse = blanks.sum_horizontal() >= len(gaps) - 1
        mark = f"\\x{ord(separator):02x}"
        edge, text = rf'[ \t"{mark}]*', rf'("[^"]*\pL[^"]*"|[^{mark}]*\pL[^{mark}]*)'
        signs = {rf"^{edge}{text}?{edge}$": reduce(and_, alone, sparse)}
        if self.key is not None:
            signs[rf'(?i)(^|[ "{mark}]){_WORD}\b'] = gaps[self.key]
        if not any(rows.any() for rows in signs.values()):
            return False
        lines = pl.Series([block.removesuffix("\n")]).str.split("\n")[0]
        return any(lines.filter(rows).str.contains(sign).any() for sign, rows in signs.items())
