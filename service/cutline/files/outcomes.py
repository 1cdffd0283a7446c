"""Outcomes, from a file or from the rows of a JSON body."""

from collections.abc import Callable, Sequence
from operator import itemgetter
from pathlib import Path
from types import NoneType
from typing import Any

import numpy as np
import polars as pl

from cutline import limits
from cutline.errors import InputError, TooLargeError
from cutline.files.band_labels import BandLabels
from cutline.files.grid import Column
from cutline.files.layout import Shape
from cutline.files.options import Reading, ReadOptions
from cutline.files.table import read_table
from cutline.files.wording import printable, quote
from cutline.policy.book.rows import BandRows, FlaggedLoanRows, LoanRows, OutcomeRows
from cutline.policy.months import parse_month
from cutline.stats.types import Floats, Ints

_BANDS = Shape(
    "band rows",
    ("month", "horizon_months", "band_lower", "goods", "bads"),
    ("mean_score", "applications"),
)
_LOANS = Shape("loan rows", ("month", "score", "months_to_default"), ("months_observed", "weight"))
_FLAGGED = Shape("flagged loan rows", ("month", "score", "horizon_months", "bad"), ("weight",))
_SHAPES = (_BANDS, _LOANS, _FLAGGED)
_NULLABLE = {"score", "months_to_default", "bad", "mean_score", "applications"}


def read_outcomes(path: Path, options: ReadOptions) -> tuple[OutcomeRows, Reading]:
    table = read_table(path, options, _SHAPES)
    return _rows(table.shape, table.columns), table.reading


def _rows(shape: Shape, columns: dict[str, Any]) -> OutcomeRows:
    if shape is _LOANS:
        columns.setdefault("months_observed", None)
        return LoanRows(**columns)
    return BandRows(**columns) if shape is _BANDS else FlaggedLoanRows(**columns)


def outcomes_from_json(rows: list[object]) -> OutcomeRows:
    """Rows count from 1. A row may leave out a weight, which is then 1, or a band's extras."""
    if not rows:
        raise InputError("there are no rows")
    if len(rows) > limits.ROWS:
        raise TooLargeError(f"there are more than {limits.ROWS:,} rows")
    records: list[Any] = rows
    if set(map(type, rows)) != {dict}:
        raise InputError(f"row {_first(rows, lambda row: type(row) is not dict)} is not an object")
    shape = _nearest_shape(records[0])
    present = set().union(*records)
    if not present <= set(shape.fields):
        raise _misfit(records, shape, ())
    # months_observed has no default, so it is in every row or in none.
    required = [*shape.required, *present & {"months_observed"}]
    # Serialisers often drop a null, which here means that the loan has not defaulted.
    required = [field for field in required if field != "months_to_default" or field not in present]
    try:
        cells = {field: list(map(itemgetter(field), records)) for field in required}
    except KeyError:
        raise _misfit(records, shape, required) from None
    for field in sorted(present - cells.keys()):
        default = 1 if field == "weight" else None
        cells[field] = [record.get(field, default) for record in records]

    columns: dict[str, Any] = {"row_number": np.arange(1, len(rows) + 1)}
    columns["month"] = _months(cells.pop("month"))
    if shape is _BANDS:
        columns |= _bands(cells.pop("band_lower"))
    return _rows(shape, columns | {field: _numbers(field, cells[field]) for field in cells})


def _first(values: Sequence[Any], is_wrong: Callable[[Any], bool]) -> int:
    return next(number for number, value in enumerate(values, 1) if is_wrong(value))


def _nearest_shape(record: dict[str, object]) -> Shape:
    return max(_SHAPES, key=lambda shape: len(record.keys() & shape.fields))


def _misfit(records: list[dict[str, object]], shape: Shape, required: Sequence[str]) -> InputError:
    allowed, needed = set(shape.fields), set(required)
    number = _first(records, lambda record: not needed <= record.keys() <= allowed)
    record = records[number - 1]
    other = _nearest_shape(record)
    if other is not shape and record.keys() >= set(other.required):
        return InputError(f"row {number}: {other.name} cannot be mixed with {shape.name}")
    if unknown := [field for field in record if field not in allowed]:
        return InputError(
            f"row {number}: {quote(unknown[0])} is not a field of {shape.name}, which have "
            f"{', '.join(shape.fields)}"
        )
    missing = next(field for field in required if field not in record)
    return InputError(f"row {number}, field {missing}: it is missing")


def _refusal(
    field: str, values: list[Any], is_wrong: Callable[[Any], bool], rule: str
) -> InputError:
    number = _first(values, is_wrong)
    match value := values[number - 1]:
        case None | bool():
            shown = {None: "null", True: "true", False: "false"}[value]
        case str():
            shown = f"the text {quote(value)}"
        case float():
            shown = quote(value)
        case int():
            shown = printable(str(value), 20) if value.bit_length() < 1000 else "a huge number"
        case _:
            shown = "a list" if isinstance(value, list) else "an object"
    return InputError(f"row {number}, field {field}: {shown} {rule}")


def _months(values: list[Any]) -> Ints:
    def is_wrong(value: object) -> bool:
        try:
            return not (isinstance(value, str) and parse_month(value))
        except InputError:
            return True

    if set(map(type, values)) != {str} or any(map(is_wrong, distinct := set(values))):
        raise _refusal("month", values, is_wrong, "is not YYYY-MM, from 1950-01 to 2199-12")
    months = {text: parse_month(text) for text in distinct}
    return np.fromiter(map(months.__getitem__, values), np.int64, len(values))


def _numbers(field: str, values: list[Any]) -> Floats:
    kinds: set[type] = {int, float}
    kinds |= {NoneType} if field in _NULLABLE else set()
    kinds |= {bool} if field == "bad" else set()
    if not set(map(type, values)) <= kinds:
        rule = "is not 0, 1, true or false" if field == "bad" else "is not a number"
        raise _refusal(field, values, lambda value: type(value) not in kinds, rule)
    try:
        numbers = np.array(values, dtype=float)
    except OverflowError:
        pass
    else:
        if (np.abs(numbers) <= limits.MAGNITUDE).sum() + values.count(None) == len(values):
            return numbers
    rule = f"is not a finite number within {limits.MAGNITUDE:g} of zero"
    raise _refusal(field, values, lambda v: v is not None and not abs(v) <= limits.MAGNITUDE, rule)


def _bands(values: list[Any]) -> dict[str, Floats]:
    # JSON can hold half a surrogate pair, which Polars cannot.
    labels = {label: printable(label) for label in {v for v in values if isinstance(v, str)}}
    numbers = _numbers("band_lower", [0 if isinstance(v, str) else v for v in values])
    text = pl.Series([labels[v] if isinstance(v, str) else None for v in values], dtype=pl.String)
    if not labels:
        return {"band_lower": numbers}
    rows = pl.int_range(1, len(values) + 1, eager=True)
    bands = BandLabels(
        Column("band_lower", rows, pl.Series(numbers).set(text.is_not_null(), None), text)
    )
    for end in bands.ends:
        end.check()
    return bands.columns("point")
