"""Rows that stand in a table without being data: section headings, footnotes and totals."""

import re

import polars as pl

from cutline.files.layout import Cell, Layout, Row
from cutline.files.wording import MISSING

_WORD = r"(grand |sub-? ?)?(totals?|totale|totaal|sum|summe|gesamt|gesamtergebnis|overall)"
# "Total", "Total (all bands)" and, as a pivot table writes it, "2024-03 Total".
TOTALS = rf"(?i)^\s*({_WORD}(\s*:|\s.*)?|.*\d\S*\s{_WORD})\s*$"
# The fields that say what a row is about. No value of theirs looks like a totals label.
KEYS = ("month", "band_lower", "score")
# "Cards", "Vintage 2022-01", "Q1 2022" and "2023 bookings", but not an id or a mistyped number.
_TITLE = re.compile(r"[-=*\s]*([^\W\d_]{3,}:?|(?=.*[^\W\d_])\w[-\w/]*[\s:]+\w[-\w/ ]*)[-=*\s]*")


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


class Margins:
    """Watches the rows go by, whole, since a label may stand in a column that is not in use."""

    def __init__(self, layout: Layout) -> None:
        self.width, fields = len(layout.headings), layout.fields
        self.keys = [fields[key] for key in KEYS if key in fields]
        self.id = fields.get("id")
        # Alone in its row, "Charged Off" is a loan with no score, and an id a loan that is well.
        self.may_stand_alone = {fields.get("bad")} if len(fields) < 3 else set()
        self.may_stand_alone |= set() if self.keys else {self.id}
        # Each line of text, as one cell; and the numbers of the rows that are labelled as totals.
        self.lines: list[Row] = []
        self.totals: list[int] = []

    def is_text(self, row: Row) -> bool:
        filled = row.filled
        if len(filled) != 1 or self.width == 1 or not isinstance(text := filled[0], str):
            return False
        at = row.cells.index(text)
        if at in self.may_stand_alone and len(row.cells) > 1:
            return False
        title = text.strip().casefold() not in MISSING and _TITLE.fullmatch(text[:200])
        return is_footnote(row) or bool(
            title and (len(row.cells) > 1 or at not in self.may_stand_alone)
        )

    def take(self, row: Row) -> bool:
        """Whether the row is a line of text, and so not to be added to the grid."""
        cells = row.cells
        if len(cells) >= self.width and "" not in cells:
            return False
        if self.is_text(row):
            self.lines.append(Row(row.number, [str(row.filled[0]).strip()]))
            return True
        nameless = any(at >= len(cells) or not str(cells[at]).strip() for at in self.keys[-1:])
        if nameless and any(map(is_totals_label, cells)):
            self.totals.append(row.number)
        return False

    def may_be_in(self, block: str, frame: pl.DataFrame, separator: str) -> bool:
        """Whether lines that were parsed in bulk must be looked at one by one."""

        def has_gaps(column: pl.Series) -> bool:
            return column.has_nulls() or (column.dtype == pl.String and bool((column < "!").any()))

        gaps = {int(column.name) for column in frame if has_gaps(column)}
        mark = f"\\x{ord(separator):02x}"
        edge, signs = rf'[ \t"{mark}]*', []
        if len(gaps) == frame.width:
            signs.append(rf"^{edge}$")
        if (
            len(gaps) >= frame.width - 1
            and self.width > 1
            and self.id not in self.may_stand_alone - {None}
        ):
            signs.append(rf'^{edge}("[^"\n]*\pL[^"\n]*"|[^{mark}\n]*\pL[^{mark}\n]*){edge}$')
        if gaps.intersection(self.keys):
            signs.append(r"(?i:tota|sum|gesamt|overall)")
        lines = pl.Series([block.removesuffix("\n")])
        return bool(signs) and bool(lines.str.contains(f"(?m){'|'.join(signs)}")[0])
