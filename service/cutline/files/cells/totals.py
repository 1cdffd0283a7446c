"""Totals and footnotes: rows that stand in a table without being data."""

import numpy as np
import polars as pl

from cutline import limits
from cutline.errors import InputError
from cutline.files.cells.numbers import possible_numbers
from cutline.files.formats.grid import Grid
from cutline.files.headings.layout import Row
from cutline.files.headings.non_data import KEYS, TOTALS, is_footnote, is_totals_label
from cutline.files.options import SkipReason
from cutline.files.wording import counted, quote, quote_all

_COUNTS = ("goods", "bads", "accounts")


def drop_non_data(grid: Grid) -> None:
    """Take out of the grid all that is not data, and say so."""
    if not grid.frame.is_empty():
        _drop_repeated_headers(grid)
        _trim_totals(grid)
        if grid.non_data.totals:
            _drop_totals(grid, grid.frame["row"].is_in(grid.non_data.totals))
    if grid.frame.is_empty():
        raise InputError("the file has a header but no rows")
    lines: dict[SkipReason, list[Row]] = {}
    last = grid.frame["row"][-1]
    for line in grid.non_data.lines:
        below: SkipReason = "footnote" if line.number > last else "heading"
        lines.setdefault("totals" if is_totals_label(line.cells[0]) else below, []).append(line)
    for reason, rows in lines.items():
        grid.skipped[reason] += len(rows)
        grid.notes.append(
            f"Skipped as {reason.removesuffix('s')}s: {counted(len(rows), 'line')} from row "
            f"{rows[0].number}: {quote_all([str(row.cells[0]) for row in rows])}."
        )


def _drop_repeated_headers(grid: Grid) -> None:
    """Extracts that were stacked each keep their header."""
    repeated = pl.repeat(True, len(grid.frame), eager=True)
    # Columns of numbers hold little text, and so rule it out soonest.
    for at in sorted(grid.layout.used, key=lambda at: grid.column(at).text.count()):
        heading, text = grid.layout.headings[at], grid.column(at).text
        if not text.str.contains_any([heading], ascii_case_insensitive=True).any():
            return
        # The byte order mark of the next file comes before its first cell, and its quotes.
        repeated &= text.str.strip_chars(' \t\ufeff"').str.to_lowercase() == heading.lower()
    if (repeated := repeated.fill_null(False)).any():
        grid.notes.append(
            f"The header is repeated in row {grid.frame['row'].filter(repeated)[0]}: "
            f"{repeated.sum() + 1:,} stacked extracts were read as one."
        )
        grid.drop(repeated, "repeated_header")


def refuse_other_header(grid: Grid) -> None:
    headings = [heading for heading in grid.layout.headings if heading]
    cells = [grid.column(at).text.is_in(headings) for at in grid.layout.used]
    rows = grid.frame.filter(pl.all_horizontal(cells))["row"]
    if len(rows):
        raise InputError(
            f"row {rows[0]} is a header with the columns in another order: give every extract the "
            "same order, or send them apart"
        )


def _trim_totals(grid: Grid) -> None:
    while grid.tail and len(grid.frame) > 1 and grid.tail[-1].number == grid.frame["row"][-1]:
        row = grid.tail.pop()
        reason = _skip_reason(grid, row)
        if reason is None:
            break
        if reason == "totals" and not grid.skipped["totals"]:
            _check_totals(grid, row)
        grid.frame = grid.frame.head(-1)
        grid.skipped[reason] += 1
        what = "totals" if reason == "totals" else f"a footnote: {quote(row.filled[0])}"
        grid.notes.append(f"Row {row.number} was skipped as {what}.")


def _labelled(grid: Grid) -> pl.Series:
    keys = [at for field, at in grid.layout.fields.items() if field in KEYS]
    labelled = pl.repeat(False, len(grid.frame), eager=True)
    for at in keys:
        labelled |= grid.column(at).text.str.contains(TOTALS).fill_null(False)
    return labelled


def drop_subtotals(grid: Grid) -> bool:
    """Take out the rows, anywhere, whose month, band or score is a totals label."""
    return _drop_totals(grid, _labelled(grid))


def _drop_totals(grid: Grid, labelled: pl.Series) -> bool:
    rows = grid.frame["row"].filter(labelled)
    if not 0 < len(rows) < len(grid.frame):
        return False
    grid.drop(labelled, "totals")
    grid.notes.append(f"Rows labelled as totals were skipped: {len(rows):,}, from row {rows[0]}.")
    return True


def _skip_reason(grid: Grid, row: Row) -> SkipReason | None:
    fields = grid.layout.fields
    cells = {at: row.cells[at] if at < len(row.cells) else "" for at in grid.layout.used}
    filled = {at: cell for at, cell in cells.items() if str(cell).strip()}
    keys = [fields[key] for key in KEYS if key in fields]
    if any(is_totals_label(cells[at]) for at in keys):
        return "totals"
    if len(grid.layout.headings) == 1 and is_footnote(row):
        return "footnote"
    counts = [fields[count] for count in _COUNTS if count in fields]
    # With one row above, equal counts prove nothing.
    adds_up = len(counts) >= 2 and len(grid.frame) > 2 and all(_sums_up(grid, at) for at in counts)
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
    if "bads" not in grid.layout.fields or _labelled(grid).head(-1).any():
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
