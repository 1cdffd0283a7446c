"""Totals and footnotes: rows that stand in a table without being data."""

import re

import numpy as np
import polars as pl

from cutline import limits
from cutline.errors import InputError
from cutline.files.grid import MISSING, Grid
from cutline.files.layout import Cell, Row
from cutline.files.numbers import possible_numbers
from cutline.files.options import SkipReason
from cutline.files.wording import quote

_WORD = r"(grand |sub-? ?)?(totals?|totale|totaal|sum|summe|gesamt|gesamtergebnis|overall)"
# "Total", "Total (all bands)" and, as a pivot table writes it, "2024-03 Total".
_TOTALS = rf"(?i)^\s*({_WORD}(\s*:|\s.*)?|.*\d\S*\s{_WORD})\s*$"
# The fields that say what a row is about. No value of theirs looks like a totals label.
_KEYS = ("month", "band_lower", "score")
_COUNTS = ("goods", "bads")


def is_totals_label(cell: Cell) -> bool:
    return isinstance(cell, str) and re.match(_TOTALS, cell[:200]) is not None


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


def trim_totals(grid: Grid) -> None:
    """Take totals and footnotes out of the grid, and say so."""
    while grid.tail and len(grid.frame) > 1 and grid.tail[-1].number == grid.frame["row"][-1]:
        row = grid.tail.pop()
        reason = _margin(grid, row)
        if reason is None:
            break
        if reason == "totals" and not grid.skipped["totals"]:
            _check_totals(grid, row)
        grid.frame = grid.frame.head(-1)
        grid.skipped[reason] += 1
        what = "totals" if reason == "totals" else f"a footnote: {quote(row.filled[0])}"
        grid.notes.append(f"Row {row.number} was skipped as {what}.")
    if grid.frame.is_empty():
        raise InputError("the file has a header but no rows")


def _labelled(grid: Grid) -> pl.Series:
    keys = [at for field, at in grid.layout.fields.items() if field in _KEYS]
    labelled = pl.repeat(False, len(grid.frame), eager=True)
    for at in keys:
        labelled |= grid.column(at).text.str.contains(_TOTALS).fill_null(False)
    return labelled


def drop_subtotals(grid: Grid) -> bool:
    """Take out the rows, anywhere, whose month, band or score is a totals label."""
    labelled = _labelled(grid)
    rows = grid.frame["row"].filter(labelled)
    if not 0 < len(rows) < len(grid.frame):
        return False
    grid.frame = grid.frame.filter(~labelled)
    grid.skipped["totals"] += len(rows)
    grid.notes.append(f"Rows labelled as totals were skipped: {len(rows):,}, from row {rows[0]}.")
    return True


def _margin(grid: Grid, row: Row) -> SkipReason | None:
    fields = grid.layout.fields
    cells = {at: row.cells[at] if at < len(row.cells) else "" for at in grid.layout.used}
    filled = {at: cell for at, cell in cells.items() if str(cell).strip()}
    keys = [fields[key] for key in _KEYS if key in fields]
    if any(is_totals_label(cells[at]) for at in keys):
        return "totals"
    if is_footnote(row) and not _is_outcome(grid, row.filled[0]):
        return "footnote"
    counts = [fields[count] for count in _COUNTS if count in fields]
    # With one row above, equal counts prove nothing.
    adds_up = len(counts) == 2 and len(grid.frame) > 2 and all(_sums_up(grid, at) for at in counts)
    nameless = bool(keys) and not any(at in filled for at in keys)
    if not any(is_totals_label(cell) for cell in row.cells):
        if adds_up and not nameless:
            grid.notes.append(
                f"Row {row.number} was read as data, though its counts are the sums of the rows "
                "above. If it is a totals row, remove it."
            )
        return "totals" if adds_up and nameless else None
    if adds_up or nameless:
        return "totals"
    figures = [at for at, cell in filled.items() if not is_totals_label(cell)]
    if all(_sums_up(grid, at, or_mean=True) for at in figures):
        return "totals"
    grid.notes.append(
        f"Row {row.number} has a totals label, but not the totals of the rows above, so it was "
        "read as data."
    )
    return None


def _is_outcome(grid: Grid, cell: Cell) -> bool:
    """Alone in its row, "Charged Off" is a loan with no score."""
    at = grid.layout.fields.get("bad")
    return at is not None and (grid.column(at).text == cell).sum() > 1


def _sums_up(grid: Grid, at: int, *, or_mean: bool = False) -> bool:
    """Whether the last row's cell totals its column, under either decimal mark."""
    for values in possible_numbers(grid.column(at)):
        above, last = values[:-1][np.abs(values[:-1]) <= limits.MAGNITUDE], values[-1]
        if not len(above) or not np.isfinite(last):
            continue
        # A whole number must be exact, or a loan's 0 would pass for a rounded bad rate.
        decimals = len(f"{last:.15g}".partition(".")[2])
        slack = 0.51 * 10.0**-decimals if decimals else 0.0
        figures = [above.sum(), above.mean()] if or_mean else [above.sum()]
        if np.isclose(figures, last, rtol=1e-6, atol=slack).any():
            return True
    return False


def _check_totals(grid: Grid, row: Row) -> None:
    if "goods" not in grid.layout.fields or _labelled(grid).head(-1).any():
        return
    for count in _COUNTS:
        at = grid.layout.fields.get(count)
        if at is None or at >= len(row.cells) or not str(row.cells[at]).strip():
            continue
        if not _sums_up(grid, at):
            grid.notes.append(
                f"The total of {count} in row {row.number} is not the sum of the rows above: "
                "check that no rows are missing."
            )
