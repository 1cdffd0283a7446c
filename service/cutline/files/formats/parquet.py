"""Parquet. Its footer is checked against the limits before anything is decompressed.

Arrow reads only the columns in use. Polars would fail on any column of a type that it lacks.
"""

from pathlib import Path
from typing import Any

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from cutline import limits
from cutline.errors import InputError, TooLargeError
from cutline.files.formats.grid import TAIL_ROWS, Grid
from cutline.files.headings.layout import DATE_FIELDS, Row, Wanted
from cutline.files.wording import quote
from cutline.files.zones import local_dates

_LONGEST_FOOTER = 16 * limits.MIB
_TOO_LARGE = f"the file expands to more than {limits.FILE_BYTES:,} bytes"
# The last moment that any calendar has, in seconds.
_END_OF_TIME = 253_402_300_799


def read_parquet(path: Path, wanted: Wanted) -> Grid:
    metadata = _footer(path)
    names = metadata.schema.to_arrow_schema().names
    layout = wanted.layout(Row(0, names))
    grid = Grid(layout, wanted.options, {"format": "parquet"})
    # A totals label is looked for in the first column too.
    shown = {names[at]: at for at in (0, *layout.used)}
    groups = [metadata.row_group(at) for at in range(metadata.num_row_groups)]
    grid.check_size(max(metadata.num_rows, sum(abs(group.num_rows) for group in groups)))
    chunks = (group.column(at) for group in groups for at in range(group.num_columns))
    read = (chunk for chunk in chunks if chunk.path_in_schema in shown)
    if sum(abs(chunk.total_uncompressed_size) for chunk in read) > limits.FILE_BYTES:
        raise TooLargeError(_TOO_LARGE)
    table = _columns(path, metadata, [*shown])

    ids = {layout.fields.get("id"), layout.fields.get("refinances"), layout.likely.get("id")}
    dates = {at for field, at in layout.fields.items() if field in DATE_FIELDS}
    zone, cells, size = wanted.options.time_zone, {}, 0.0
    for name, at in shown.items():
        column = _series(table, name, zone if at in dates else None)
        if column.dtype == pl.Datetime and at in dates:
            column = local_dates(column, zone, name)
        if (size := size + _text_bytes(column)) > limits.FILE_BYTES:
            raise TooLargeError(_TOO_LARGE)
        typed = _cells(column, is_label=at in layout.labels, is_id=at in ids)
        if typed is None and (
            at in layout.fields.values() or (at in layout.values and wanted.features)
        ):
            raise InputError(f"column {quote(name)} holds neither numbers, text nor dates")
        cells[at] = pl.Series(dtype=pl.String).clear(len(column)) if typed is None else typed
    numbers = {at: column for at, column in cells.items() if column.dtype == pl.Float64}
    rows = pl.int_range(1, len(table) + 1, eager=True)
    grid.add(rows, numbers, {at: cells[at] for at in cells.keys() - numbers.keys()})
    for row in range(max(len(table) - TAIL_ROWS, 0), len(table)):
        last = (cells[at][row] if at in cells else None for at in range(len(names)))
        grid.tail.append(Row(row + 1, ["" if cell is None else cell for cell in last]))
    return grid


def _footer(path: Path) -> Any:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 8, 0))
        length, magic = int.from_bytes(file.read(4), "little"), file.read(4)
        if magic == b"PAR1" and _LONGEST_FOOTER < length < path.stat().st_size:
            raise TooLargeError(f"the Parquet footer is longer than {_LONGEST_FOOTER:,} bytes")
        return pq.read_metadata(file)


def _columns(path: Path, metadata: Any, names: list[str]) -> Any:
    """Those that are not nested. Text stays a dictionary, however often a long value recurs."""
    leaves = [metadata.schema.column(at) for at in range(metadata.num_columns)]
    flat = [leaf for leaf in leaves if leaf.path in names]
    texts = [leaf.path for leaf in flat if leaf.physical_type == "BYTE_ARRAY"]
    with pa.OSFile(str(path)) as source:
        file = pq.ParquetFile(
            source,
            metadata=metadata,
            read_dictionary=texts,
            # In nanoseconds, 9999-12-31 would overflow.
            coerce_int96_timestamp_unit="ms",
            arrow_extensions_enabled=False,
        )
        return file.read([leaf.path for leaf in flat])


def _series(table: Any, name: str, zone: str | None) -> pl.Series:
    """The column in a type that Polars has, or else as empty times of day, which are not read."""
    unread = pl.Series(dtype=pl.Time).clear(len(table))
    if name not in table.column_names:
        return unread
    column = table.column(table.column_names.index(name))
    kind = column.type
    if isinstance(kind, pa.BaseExtensionType):
        column = column.cast(kind := kind.storage_type)
    if pa.types.is_timestamp(kind):
        return _times(column, zone)
    if pa.types.is_decimal256(kind):
        return pl.Series(column.cast(pa.float64()))
    if pa.types.is_dictionary(kind):
        # By way of views, which share the dictionary's bytes.
        parts = [
            pl.Series(part.dictionary).gather(pl.Series(part.indices)) for part in column.chunks
        ]
        return pl.concat(parts) if parts else pl.Series(dtype=pl.String)
    series = unread if pa.types.is_interval(kind) or pa.types.is_nested(kind) else pl.Series(column)
    if series.dtype == pl.Date:
        return series.clip(upper_bound=pl.date(9999, 12, 31))
    return (
        series.dt.total_days().cast(pl.String) + " days" if series.dtype == pl.Duration else series
    )


def _times(column: Any, zone: str | None) -> pl.Series:
    """A time with an offset such as +05:30 is as its clock showed, unless it is to be moved."""
    kind = column.type
    ticks = {"s": 1, "ms": 1_000, "us": 1_000_000, "ns": 1_000_000_000}[kind.unit]
    seconds = (pl.Series(column.cast(pa.int64())) // ticks).clip(upper_bound=_END_OF_TIME - 86_399)
    if kind.tz and kind.tz[0] in "+-" and kind.tz[1:].strip("0:"):
        digits = kind.tz.replace(":", "").ljust(5, "0")
        east = int(digits[0] + "1") * (3600 * int(digits[1:3]) + 60 * int(digits[3:]))
        times = ((seconds + (0 if zone else east)) * 1000).cast(pl.Datetime("ms"))
        return times if zone else times.dt.date()
    times = (seconds * 1000).cast(pl.Datetime("ms", "UTC" if kind.tz else None))
    return times.dt.convert_time_zone(kind.tz) if kind.tz and kind.tz[0] not in "+-" else times


def _cells(column: pl.Series, *, is_label: bool, is_id: bool) -> pl.Series | None:
    kind = column.dtype
    if isinstance(kind, pl.Decimal) and (is_id or (is_label and kind.scale == 0)):
        return column.cast(pl.String).str.replace(r"\.0+$", "")
    if kind == pl.Float32 or kind.is_decimal():
        # By way of text, so that 0.1 stays 0.1 and still lies on a band's edge.
        return column.cast(pl.String).cast(pl.Float64).fill_nan(None)
    if kind.is_integer() and is_label:
        # An id may have more digits than a float holds.
        return column.cast(pl.String)
    if kind.is_numeric():
        return column.cast(pl.Float64).fill_nan(None)
    if kind == pl.Binary:
        return _binary_as_text(column)
    column = column.dt.date() if kind == pl.Datetime else column
    is_text = column.dtype in (pl.Boolean, pl.Date, pl.Null, pl.String)
    return column.cast(pl.String) if is_text else None


def _binary_as_text(column: pl.Series) -> pl.Series:
    """Some writers do not mark their text as such. Sixteen other bytes are written as a UUID."""
    try:
        return column.cast(pl.String)
    except pl.exceptions.PolarsError:
        digits = column.bin.encode("hex")
        return digits.str.replace("^(.{8})(.{4})(.{4})(.{4})(.{12})$", "$1-$2-$3-$4-$5")


def _text_bytes(column: pl.Series) -> float:
    """Measured before any copy, since a dictionary stores a text once however often it recurs."""
    if column.dtype not in (pl.String, pl.Binary):
        return 0
    lengths = column.str.len_bytes() if column.dtype == pl.String else column.bin.size()
    return float(lengths.cast(pl.Int64).sum())
