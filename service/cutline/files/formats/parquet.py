"""Parquet. Its footer is checked against the limits before anything is decompressed."""

import io
from pathlib import Path
from typing import Any

import polars as pl

from cutline import limits
from cutline.errors import InputError, TooLargeError
from cutline.files.formats.grid import TAIL_ROWS, Grid
from cutline.files.headings.layout import DATE_FIELDS, Row, Wanted
from cutline.files.wording import quote
from cutline.files.zones import local_dates

_LONGEST_FOOTER = 16 * limits.MIB


def read_parquet(path: Path, wanted: Wanted) -> Grid:
    rows, size = _stated_size(path)
    if size > limits.FILE_BYTES:
        raise TooLargeError(f"the file expands to more than {limits.FILE_BYTES:,} bytes")
    scan = pl.scan_parquet(path.absolute(), glob=False, hive_partitioning=False)
    schema = scan.collect_schema()
    names = schema.names()
    layout = wanted.layout(Row(0, names))
    grid = Grid(layout, wanted.options, {"format": "parquet"})
    grid.check_size(rows)
    labels = layout.labels
    ids = {layout.fields.get("id"), layout.likely_id}
    cells = {
        name: _cells(name, schema[name], is_label=at in labels, is_id=at in ids)
        for at, name in enumerate(names)
    }
    for at in layout.used:
        if cells[names[at]] is None and (at in layout.fields.values() or wanted.features):
            raise InputError(f"column {quote(names[at])} holds neither numbers, text nor dates")
    columns = {name: pl.lit(None, pl.String) if e is None else e for name, e in cells.items()}
    # Times in use keep their hours until their zone is settled.
    dates = {at for field, at in layout.fields.items() if field in DATE_FIELDS}
    timed = {at for at in dates if schema[names[at]] == pl.Datetime}
    frame = scan.select(
        pl.int_range(1, pl.len() + 1).alias("row"),
        *((pl.nth(at) if at in timed else columns[names[at]]).alias(str(at)) for at in layout.used),
    ).collect()
    used = {at: frame[str(at)] for at in layout.used}
    for at in sorted(timed):
        used[at] = local_dates(used[at], wanted.options.time_zone, names[at]).cast(pl.String)
    texts = {at: column for at, column in used.items() if column.dtype != pl.Float64}
    if sum(map(_text_bytes, texts.values())) > limits.FILE_BYTES:
        raise TooLargeError(f"the file expands to more than {limits.FILE_BYTES:,} bytes")
    grid.add(
        frame["row"],
        {at: used[at] for at in used.keys() - texts.keys()},
        {at: text.cast(pl.String) for at, text in texts.items()},
    )
    # A totals label is looked for in the first column too, but no further one is decompressed.
    shown = {0, *layout.used}
    tail = (
        scan.tail(TAIL_ROWS)
        .select(
            (columns[name] if at in shown else pl.lit(None, pl.String)).alias(str(at))
            for at, name in enumerate(names)
        )
        .collect()
    )
    for number, row in zip(frame["row"].tail(TAIL_ROWS), tail.iter_rows(), strict=False):
        grid.tail.append(Row(number, ["" if cell is None else cell for cell in row]))
    return grid


def _cells(name: str, kind: pl.DataType, *, is_label: bool, is_id: bool) -> pl.Expr | None:
    # Not pl.col, which takes some names for patterns.
    column = pl.selectors.by_name(name).as_expr()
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
    if kind == pl.Datetime:
        return column.dt.date().cast(pl.String)
    if kind in (pl.Boolean, pl.Date, pl.Null):
        return column.cast(pl.String)
    return column if kind in (pl.String, pl.Categorical, pl.Enum) else None


def _text_bytes(text: pl.Series) -> float:
    """Measured before any copy, since a dictionary stores a text once however often it recurs."""
    lengths = text.str.len_bytes() if text.dtype == pl.String else text.cat.len_bytes()
    return float(lengths.cast(pl.Int64).sum())


def _stated_size(path: Path) -> tuple[int, int]:
    """Rows, and bytes once decompressed. Polars has no public way to give the second."""
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 8, 0))
        length, magic = int.from_bytes(file.read(4), "little"), file.read(4)
        if magic != b"PAR1" or length > path.stat().st_size - 12:
            raise ValueError("no footer")
        if length > _LONGEST_FOOTER:
            raise TooLargeError(f"the Parquet footer is longer than {_LONGEST_FOOTER:,} bytes")
        file.seek(-8 - length, io.SEEK_END)
        footer = _thrift(io.BytesIO(file.read(length)), _STRUCT)
    # Field numbers of FileMetaData, RowGroup, ColumnChunk and ColumnMetaData in parquet.thrift.
    groups = footer[4]
    rows = max(footer[3], sum(abs(group[3]) for group in groups))
    return rows, sum(abs(chunk[3][6]) for group in groups for chunk in group[1])


# Types of Thrift's compact protocol.
_TRUE, _FALSE, _BYTE, _I16, _I32, _I64, _DOUBLE, _BINARY, _LIST, _SET, _, _STRUCT = range(1, 13)


def _varint(data: io.BytesIO) -> int:
    value = 0
    for shift in range(0, 70, 7):
        byte = data.read(1)[0]
        value |= (byte & 0x7F) << shift
        if byte < 0x80:
            return value
    raise ValueError("an endless number")


def _thrift(data: io.BytesIO, kind: int) -> Any:
    """One value. A struct becomes a dict by field number."""
    if kind in (_I16, _I32, _I64):
        zigzag = _varint(data)
        return (zigzag >> 1) ^ -(zigzag & 1)
    if kind in (_TRUE, _FALSE, _BYTE):
        return data.read(1)[0]
    if kind == _DOUBLE:
        return data.read(8)[7]
    if kind == _BINARY:
        return data.read(_varint(data))
    if kind in (_LIST, _SET):
        count, item = divmod(data.read(1)[0], 16)
        return [_thrift(data, item) for _ in range(_varint(data) if count == 15 else count)]
    if kind != _STRUCT:
        raise ValueError("an unknown type")
    fields, number = {}, 0
    while header := data.read(1)[0]:
        step, item = divmod(header, 16)
        number = number + step if step else _thrift(data, _I16)
        fields[number] = item == _TRUE if item in (_TRUE, _FALSE) else _thrift(data, item)
    return fields
