"""xlsx, read as a stream.

fastexcel lays a sheet out in full before any limit can apply, and turns an error such as #REF!
into an empty cell, which here would mean a loan that never defaulted.
"""

import math
import posixpath
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from functools import lru_cache, partial
from itertools import islice
from pathlib import Path
from xml.parsers import expat
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from cutline import limits
from cutline.errors import InputError, TooLargeError, UnsupportedError
from cutline.files.grid import LONGEST_CELL, Grid
from cutline.files.layout import COLUMNS, HEAD_ROWS, Cell, Row, Wanted
from cutline.files.wording import quote, quote_all

_CHUNK = 1 << 14
_DATE_FORMATS = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)}
_LITERALS = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|General', re.IGNORECASE)
_SHEET_ROWS = 1_048_576
_MOST_PARTS = 20_000
_MOST_SHEETS = 1_000
_MOST_ELEMENTS = 1_000_000
_DEEPEST = 64

Attributes = dict[str, str]


def read_workbook(path: Path, wanted: Wanted) -> Grid:
    with _open_archive(path) as archive:
        book = _Workbook(archive)
        sheet, header = _choose_sheet(book, wanted)
        grid = Grid(wanted.layout(header), wanted.options, {"format": "xlsx", "sheet": sheet})
        header_row = grid.layout.header_row
        grid.add_rows(row for row in book.rows(sheet) if row.number > header_row)
    grid.skipped["above_header"] = header_row - 1
    if grid.tail:
        grid.skipped["empty"] = max(grid.tail[-1].number - header_row - len(grid.frame), 0)
    if others := [name for name in book.sheets if name != sheet]:
        grid.notes.append(f"Other sheets were not read: {quote_all(others)}.")
    if book.hidden_rows:
        grid.notes.append(f"Hidden or filtered rows were read too: {book.hidden_rows:,}.")
    return grid


@contextmanager
def _open_archive(path: Path) -> Iterator[ZipFile]:
    # zipfile would build an object for every entry before they could be counted.
    with path.open("rb") as file:
        chunks = iter(partial(file.read, limits.MIB), b"")
        if sum(chunk.count(b"PK\x01\x02") for chunk in chunks) > _MOST_PARTS:
            raise TooLargeError(f"the archive has more than {_MOST_PARTS:,} parts")
    with ZipFile(path) as archive:
        parts = archive.infolist()
        # These two methods are all that xlsx allows, and zipfile holds them to their stated sizes.
        plain = all(part.compress_type in (ZIP_STORED, ZIP_DEFLATED) for part in parts)
        if not plain or "xl/workbook.xml" not in archive.namelist():
            raise UnsupportedError(
                "the file is a zip archive but not xlsx: unzip it, or save as xlsx"
            )
        if sum(part.file_size for part in parts) > limits.FILE_BYTES:
            raise TooLargeError(f"the workbook expands to more than {limits.FILE_BYTES:,} bytes")
        yield archive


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
    fits = {name: wanted.fit(row) if row else (False, -1) for name, row in headers.items()}
    if len(complete := [name for name in names if fits[name][0]]) > 1:
        raise InputError(f"sheets {quote_all(complete)} all have the columns: choose with sheet")
    best = max(names, key=fits.__getitem__)
    return best, headers[best]


@lru_cache(maxsize=1024)
def _position(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError("not a cell reference")
    return sum(26**power * (ord(c) - 64) for power, c in enumerate(reversed(letters))) - 1


class _Workbook:
    def __init__(self, archive: ZipFile) -> None:
        self.archive = archive
        parts = {
            link["Id"]: (
                link["Type"],
                posixpath.normpath(posixpath.join("/xl", link["Target"]))[1:],
            )
            for tag, link in self._elements("xl/_rels/workbook.xml.rels")
            if tag == "Relationship"
        }
        self.sheets: dict[str, str] = {}
        self.hidden: set[str] = set()
        self.hidden_rows = 0
        self.epoch = date(1899, 12, 30)
        for tag, values in self._elements("xl/workbook.xml"):
            if tag == "workbookPr" and values.get("date1904") in ("1", "true"):
                self.epoch = date(1904, 1, 1)
            elif tag == "sheet":
                link = [value for name, value in values.items() if name.endswith(":id")]
                self.sheets[values["name"]] = parts[link[0]][1]
                if values.get("state", "visible") != "visible":
                    self.hidden.add(values["name"])
        if len(self.sheets) > _MOST_SHEETS:
            raise TooLargeError(f"the workbook has more than {_MOST_SHEETS:,} sheets")
        by_kind = {kind.rpartition("/")[2]: part for kind, part in parts.values()}
        self.date_styles = self._date_styles(by_kind["styles"]) if "styles" in by_kind else set()
        self.strings = self._strings(by_kind["sharedStrings"]) if "sharedStrings" in by_kind else []

    def _parse(
        self, part: str, start: Callable[[str, Attributes], None], end: Callable[[str, str], None]
    ) -> Iterator[None]:
        """Pauses after each chunk. `end` gets an element's name and the start of its text."""
        text, depth, progress = "", 0, 0

        def opened(tag: str, values: Attributes) -> None:
            nonlocal text, depth
            text, depth = "", depth + 1
            if depth > _DEEPEST:
                raise ValueError("nested too deeply")
            start(tag.rpartition(":")[2] if ":" in tag else tag, values)

        def closed(tag: str) -> None:
            nonlocal depth
            depth -= 1
            end(tag.rpartition(":")[2] if ":" in tag else tag, text)

        def characters(more: str) -> None:
            nonlocal text
            if len(text) <= LONGEST_CELL:
                text += more

        def refuse(*_: object) -> None:
            raise ValueError("a DOCTYPE, whose entities could expand without bound")

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = opened, closed
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = characters, refuse
        with self.archive.open(part) as file:
            while chunk := file.read(_CHUNK):
                parser.Parse(chunk)
                progress += len(chunk)
                if progress - parser.CurrentByteIndex > limits.MIB:
                    raise ValueError("an endless tag")
                yield
        parser.Parse(b"", True)
        yield

    def _elements(self, part: str) -> list[tuple[str, Attributes]]:
        found: list[tuple[str, Attributes]] = []
        for _ in self._parse(part, lambda *element: found.append(element), lambda *_: None):
            if len(found) > _MOST_ELEMENTS:
                raise TooLargeError("the workbook has too many styles or names")
        return found

    def _date_styles(self, part: str) -> set[str]:
        formats = {str(number) for number in _DATE_FORMATS}
        styles: list[str] = []
        for tag, values in self._elements(part):
            if tag == "numFmt" and not styles:
                code = _LITERALS.sub("", values.get("formatCode", "")[:LONGEST_CELL])
                is_date = re.search("[dmy]", code, re.IGNORECASE)
                (formats.add if is_date else formats.discard)(values["numFmtId"])
            elif tag == "cellXfs":
                # Named styles come first, and cells do not count them.
                styles.clear()
            elif tag == "xf":
                styles.append(values.get("numFmtId", "0"))
        return {str(at) for at, number in enumerate(styles) if number in formats}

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
                strings[-1] = (strings[-1] + text)[: LONGEST_CELL + 1]

        for _ in self._parse(part, start, end):
            if len(strings) > limits.ROWS:
                raise TooLargeError(f"the workbook has more than {limits.ROWS:,} different texts")
        return strings

    def rows(self, sheet: str) -> Iterator[Row]:
        """The rows that are not empty."""
        ready: list[Row] = []
        cells: list[Cell] = []
        cell: Attributes = {}
        number, position, value, formula = 0, -1, "", False
        self.hidden_rows = 0

        def start(tag: str, values: Attributes) -> None:
            nonlocal cells, cell, number, position, value, formula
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
            if tag in ("v", "t"):
                value = (value + text)[: LONGEST_CELL + 1]
            elif tag == "c" and (value or (formula and cell.get("t") != "str")):
                if not len(cells) <= position < COLUMNS:
                    raise ValueError("a cell out of place")
                cells.extend([""] * (position - len(cells)))
                cells.append(self._cell(cell, value) if value else "=formula never calculated")
            elif tag == "f":
                formula = True
            elif tag == "row" and any(not isinstance(c, str) or c.strip() for c in reversed(cells)):
                ready.append(Row(number, cells))

        for _ in self._parse(self.sheets[sheet], start, end):
            yield from ready
            ready.clear()

    def _cell(self, cell: Attributes, value: str) -> Cell:
        kind = cell.get("t", "n")
        if kind == "s":
            return self.strings[int(value)]
        if kind == "b":
            return "TRUE" if value in ("1", "true") else "FALSE"
        if kind != "n":
            return value
        if not math.isfinite(number := float(value)):
            return value
        if cell.get("s", "0") in self.date_styles and 0 <= number < 2_900_000:
            return (self.epoch + timedelta(int(number))).isoformat()
        return number
