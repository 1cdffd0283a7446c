"""xlsx, read as a stream.

fastexcel lays a sheet out in full before any limit can apply, and turns an error such as #REF!
into an empty cell, which here would mean a loan that never defaulted.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from functools import lru_cache
from itertools import islice
from zipfile import ZipFile

from cutline import limits
from cutline.errors import InputError, TooLargeError
from cutline.files.formats.grid import EXCEL_EPOCH, LONGEST_CELL, Grid, first
from cutline.files.formats.office_package import Attributes, Package, unescape
from cutline.files.headings.layout import COLUMNS, HEAD_ROWS, Cell, Row, Wanted
from cutline.files.wording import quote, quote_all

_DATE_FORMATS = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)}
_PERCENT_FORMATS = {9, 10}
_LITERALS = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|General', re.IGNORECASE)
_SHEET_ROWS = 1_048_576
_MOST_SHEETS = 1_000
_UNCALCULATED = "=formula never calculated"


def workbook_part(archive: ZipFile) -> str | None:
    """Where the package says that its workbook is. None for any other zip archive."""
    names = archive.namelist()
    links = Package(archive).links("") if "_rels/.rels" in names else {}
    parts = [part for kind, part in links.values() if kind == "officeDocument"] or [
        "xl/workbook.xml"
    ]
    is_xlsx = (
        parts[0] in names
        and parts[0].endswith(".xml")
        and not parts[0].startswith(("word/", "ppt/"))
    )
    return parts[0] if is_xlsx else None


def read_workbook(archive: ZipFile, part: str, wanted: Wanted) -> Grid:
    book = _Workbook(archive, part)
    sheet, header = _choose_sheet(book, wanted)
    facts = {"format": "xlsx", "sheet": sheet}
    grid = Grid(wanted.layout(header), wanted.options, facts, epoch=book.epoch)
    header_row = grid.layout.header_row
    # Elsewhere a percentage stays the share that is stored, as a probability of default must.
    book.rates_at = grid.layout.fields.get("rate")
    grid.add_rows(row for row in book.rows(sheet) if row.number > header_row)
    grid.rates_in_percent = book.rate_formats == {"percent"}
    grid.skipped["above_header"] = max(header_row - 1, 0)
    if grid.tail:
        lines = sum(line.number < grid.tail[-1].number for line in grid.non_data.lines)
        grid.skipped["empty"] = max(grid.tail[-1].number - header_row - len(grid.frame) - lines, 0)
    if others := [name for name in book.sheets if name != sheet]:
        grid.notes.append(f"Other sheets were not read: {quote_all(others)}.")
    if book.hidden_rows:
        grid.notes.append(f"Hidden or filtered rows were read too: {book.hidden_rows:,}.")
    grid.uncalculated = {
        at: rows for at, rows in book.placeholders.items() if at not in book.calculated
    }
    return grid


def refuse_uncalculated(grid: Grid) -> None:
    """Asked once the totals are out, since those may be formulas that nothing needs."""
    used = set(grid.layout.used) - (set(grid.layout.likely.values()) - grid.layout.values)
    for at in sorted(used) if grid.facts["format"] == "xlsx" else ():
        column = grid.column(at)
        empty = column.rows.is_in(grid.uncalculated.get(at, [])) | (column.text == _UNCALCULATED)
        if (index := first(empty)) is not None:
            raise InputError(
                f"{column.place(index)}: the formula was never calculated, so the workbook does "
                "not hold its result. Open it in a spreadsheet, save it, and send it again"
            )


def _choose_sheet(book: "_Workbook", wanted: Wanted) -> tuple[str, Row | None]:
    given = wanted.options.sheet
    names = [name for name in book.sheets if name not in book.hidden]
    if given is not None:
        names = [
            name for name in book.sheets if name.strip().casefold() == given.strip().casefold()
        ]
    if not names:
        problem = f"there is no sheet {quote(given)}" if given else "no sheet is visible"
        raise InputError(f"sheet: {problem}. The workbook has {quote_all(list(book.sheets))}")
    headers = {name: wanted.header(islice(book.rows(name), HEAD_ROWS)) for name in names}
    fits = {name: wanted.fit(row) if row else (0, -1) for name, row in headers.items()}
    best = max(names, key=fits.__getitem__)
    if len(complete := [name for name in names if 0 < fits[name][0] == fits[best][0]]) > 1:
        raise InputError(f"sheets {quote_all(complete)} all have the columns: choose with sheet")
    return best, headers[best]


@lru_cache(maxsize=1024)
def _position(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError("not a cell reference")
    return sum(26**power * (ord(c) - 64) for power, c in enumerate(reversed(letters))) - 1


class _Workbook(Package):
    def __init__(self, archive: ZipFile, part: str) -> None:
        super().__init__(archive)
        parts = self.links(part)
        self.sheets: dict[str, str] = {}
        self.hidden: set[str] = set()
        self.hidden_rows = 0
        self.epoch = EXCEL_EPOCH
        # A program that cannot calculate stores 0 for each formula, and asks the spreadsheet to.
        self.awaits_calculation = False
        self.placeholders: dict[int, list[int]] = defaultdict(list)
        self.calculated: set[int] = set()
        self.rates_at: int | None = None
        self.rate_formats: set[str | None] = set()
        for tag, values in self.elements(part):
            if tag == "workbookPr" and values.get("date1904") in ("1", "true"):
                self.epoch = date(1904, 1, 1)
            elif tag == "calcPr":
                self.awaits_calculation = values.get("fullCalcOnLoad") in ("1", "true")
            elif tag == "sheet":
                link = [value for name, value in values.items() if name.endswith(":id")]
                self.sheets[values["name"]] = parts[link[0]][1]
                if values.get("state", "visible") != "visible":
                    self.hidden.add(values["name"])
        if len(self.sheets) > _MOST_SHEETS:
            raise TooLargeError(f"the workbook has more than {_MOST_SHEETS:,} sheets")
        by_kind = dict(parts.values())
        self.styles = self._styles(by_kind["styles"]) if "styles" in by_kind else {}
        self.strings = self._strings(by_kind["sharedStrings"]) if "sharedStrings" in by_kind else []

    def _styles(self, part: str) -> dict[str, str | None]:
        """Whether each style shows a "date" or a "percent"."""
        formats: dict[str, str | None] = {str(number): "date" for number in _DATE_FORMATS}
        formats |= {str(number): "percent" for number in _PERCENT_FORMATS}
        styles: list[str] = []
        for tag, values in self.elements(part):
            if tag == "numFmt" and not styles:
                code = _LITERALS.sub("", values.get("formatCode", "")[:LONGEST_CELL])
                is_date = re.search("[dmy]", code, re.IGNORECASE)
                formats[values["numFmtId"]] = (
                    "date" if is_date else "percent" * ("%" in code) or None
                )
            elif tag == "cellXfs":
                # Named styles come first, and cells do not count them.
                styles.clear()
            elif tag == "xf":
                styles.append(values.get("numFmtId", "0"))
        return {str(at): formats.get(number) for at, number in enumerate(styles)}

    def _strings(self, part: str) -> list[str]:
        strings: list[str] = []
        phonetic = False

        def start(tag: str, _: Attributes) -> None:
            nonlocal phonetic
            if tag == "si":
                strings.append("")
            phonetic = tag == "rPh" or (phonetic and tag == "t")

        def end(tag: str, text: str) -> None:
            if tag == "t" and not phonetic:
                strings[-1] = (strings[-1] + unescape(text))[: LONGEST_CELL + 1]

        for _ in self.parse(part, start, end):
            if len(strings) > limits.ROWS:
                raise TooLargeError(f"the workbook has more than {limits.ROWS:,} different texts")
        return strings

    def rows(self, sheet: str) -> Iterator[Row]:
        """The rows that are not empty."""
        ready: list[Row] = []
        cells: list[Cell] = []
        cell: Attributes = {}
        number, position, value, formula, phonetic = 0, -1, "", False, False
        self.hidden_rows = 0
        self.placeholders.clear()
        self.calculated.clear()

        def start(tag: str, values: Attributes) -> None:
            nonlocal cells, cell, number, position, value, formula, phonetic
            phonetic = tag == "rPh" or (phonetic and tag == "t")
            if tag == "c":
                cell, value, formula = values, "", False
                letters = values.get("r", "").rstrip("0123456789")
                position = _position(letters) if letters else position + 1
            elif tag == "row":
                previous, number = number, int(values.get("r", number + 1))
                if not previous < number <= _SHEET_ROWS:
                    raise ValueError("a row out of place")
                cells, position = [], -1
                self.hidden_rows += values.get("hidden") in ("1", "true")

        def end(tag: str, text: str) -> None:
            nonlocal value, formula
            if tag in ("v", "t") and not phonetic:
                value = (value + unescape(text))[: LONGEST_CELL + 1]
            elif tag == "c" and (value or (formula and cell.get("t") != "str")):
                if not len(cells) <= position < COLUMNS:
                    raise ValueError("a cell out of place")
                cells.extend([""] * (position - len(cells)))
                cells.append(self._cell(cell, value, position) if value else _UNCALCULATED)
                if formula and self.awaits_calculation and value == "0":
                    self.placeholders[position].append(number)
                elif formula and value:
                    self.calculated.add(position)
            elif tag == "f":
                formula = True
            elif tag == "row" and any(not isinstance(c, str) or c.strip() for c in reversed(cells)):
                ready.append(Row(number, cells))

        for _ in self.parse(self.sheets[sheet], start, end):
            yield from ready
            ready.clear()

    def _cell(self, cell: Attributes, value: str, position: int) -> Cell:
        kind = cell.get("t", "n")
        if kind == "s":
            return self.strings[int(value)]
        if kind == "b":
            return "TRUE" if value in ("1", "true") else "FALSE"
        if kind != "n":
            return value
        if not math.isfinite(number := float(value)):
            return value
        style = self.styles.get(cell.get("s", "0"))
        if position == self.rates_at:
            self.rate_formats.add(style)
            return float(f"{number * 100:.15g}") if style == "percent" else number
        if style == "date" and 0 <= number < 2_900_000:
            day, minute = divmod(int(number * 1440 + 1e-3), 1440)
            time = f" {minute // 60:02}:{minute % 60:02}" if minute else ""
            return (self.epoch + timedelta(day)).isoformat() + time
        return number
