"""The rows of a JSON body. They have the fields of a file, each with one spelling."""

import re
from collections.abc import Callable, Sequence
from operator import itemgetter
from types import NoneType
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cutline import limits
from cutline.errors import InputError, TooLargeError
from cutline.files.cells.band_labels import BandLabels
from cutline.files.formats.grid import Column
from cutline.files.headings import shapes
from cutline.files.headings.layout import DATE_FIELDS
from cutline.files.headings.shapes import Shape
from cutline.files.options import RowOptions
from cutline.files.records.columns import Records, number_ids
from cutline.files.wording import printable, quote
from cutline.policy.months import parse_month
from cutline.policy.scorecard.grades import grade_key, listed, scores_by_key
from cutline.stats.types import Floats

_ID = "application_id"
_SHAPES = [shape for shape in shapes.outcome_shapes(to_store=True) if shape.kind != "triangle"]
_NULLABLE = {
    *("score", "months_to_default", "default_date", "bad", "days_past_due", "profit"),
    *("mean_score", "applications"),
}
# Serialisers often drop a null, which for the first two means that the loan has not defaulted.
_MAY_BE_LEFT_OUT = {
    *("months_to_default", "default_date", "weight", "profit", "mean_score", "applications", _ID)
}
_DATE = re.compile(r"([0-9]{4}-[0-9]{2})(?:-(?:0[1-9]|[12][0-9]|3[01])(?:[T ][0-9].*)?)?")


def records_from_json(rows: list[object], options: RowOptions) -> Records:
    """Checks and types the rows of a JSON body. Messages count them from 1."""
    if not rows:
        raise InputError("there are no rows")
    if len(rows) > limits.ROWS:
        raise TooLargeError(f"there are more than {limits.ROWS:,} rows")
    records: list[Any] = rows
    if set(map(type, rows)) != {dict}:
        raise InputError(f"row {_first(rows, lambda row: type(row) is not dict)} is not an object")
    if options.grades:
        records = _with_scores(records, options.grades)
    present: set[str] = set().union(*records)
    shape = _shape(records[0], present)
    shapes.allowed_by(shapes.requests(options), [shape])
    by_id = {"month", "score"} if _ID in present else set()
    known = {*present, *["id"] * bool(by_id), *["horizon_months"] * bool(options.horizon_months)}
    required = [field for field in _fields(shape) if field in present - _MAY_BE_LEFT_OUT - by_id]
    required += [need[0] for need in shape.unmet(known)]
    if not present <= set(_fields(shape)):
        raise _misfit(records, shape, ())
    try:
        cells = {field: list(map(itemgetter(field), records)) for field in required}
    except KeyError:
        raise _misfit(records, shape, required) from None
    for field in sorted(present - cells.keys()):
        default = 1 if field == "weight" else None
        cells[field] = [record.get(field, default) for record in records]

    result = Records(shape.kind, options, {"row_number": np.arange(1, len(rows) + 1)})
    if by_id:
        result.ids, result.columns["id"] = number_ids(_ids(cells.pop(_ID)))
        result.headings["id"] = _ID
    for field, values in cells.items():
        if field in ("default_date", "months_to_default") and options.no_default_value:
            values = [None if _is(value, options.no_default_value) else value for value in values]
        if field in DATE_FIELDS:
            result.columns[field] = _months(field, values, nullable=field in _NULLABLE | by_id)
        elif field == "band_lower":
            result.columns |= _bands(values)
        else:
            result.columns[field] = _numbers(field, values)
    return result


def _with_scores(records: list[dict[str, Any]], grades: Sequence[str]) -> list[dict[str, Any]]:
    """A row's `grade` becomes its score."""
    known, scored = scores_by_key(grades), []
    for number, record in enumerate(records, 1):
        if "grade" in record and "score" not in record:
            grade = record["grade"]
            score = known.get(grade_key(grade)) if isinstance(grade, str) else None
            if score is None and grade is not None:
                rule = f"is not one of the grades, {listed(grades)}"
                raise InputError(f"row {number}, field grade: {quote(str(grade))} {rule}")
            scored.append({k: v for k, v in record.items() if k != "grade"} | {"score": score})
        else:
            scored.append(record)
    return scored


def _is(value: object, text: str) -> bool:
    return value == text or (
        isinstance(value, int | float) and abs(value) < 1e15 and f"{value:g}" == text
    )


def _fields(shape: Shape) -> list[str]:
    return [_ID if field == "id" else field for field in shape.fields]


def _shape(first: dict[str, object], present: set[str]) -> Shape:
    """The shape that best fits the first row, and then the others."""

    def nearness(shape: Shape) -> tuple[int, bool, int, bool]:
        fields, outcome = set(_fields(shape)), {field for need in shape.needs[2:] for field in need}
        own = bool(present & set(shape.needs[2])) or bool(present & outcome - {"report_month"})
        return len(first.keys() & fields), own, len(present & fields), shape.kind != "counts"

    return max(_SHAPES, key=nearness)


def _first(values: Sequence[Any], is_wrong: Callable[[Any], bool]) -> int:
    return next(number for number, value in enumerate(values, 1) if is_wrong(value))


def _misfit(records: list[dict[str, object]], shape: Shape, required: Sequence[str]) -> InputError:
    allowed, needed = set(_fields(shape)), set(required)
    number = _first(records, lambda record: not needed <= record.keys() <= allowed)
    record = records[number - 1]
    other = _shape(record, set(record))
    if other is not shape and not other.unmet(record):
        return InputError(f"row {number}: {other.name} cannot be mixed with {shape.name}")
    if unknown := [field for field in record if field not in allowed]:
        return InputError(
            f"row {number}: {quote(unknown[0])} is not a field of {shape.name}, which have "
            f"{', '.join(_fields(shape))}"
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


def _ids(values: list[Any]) -> pl.Series:
    if not set(map(type, values)) <= {str, NoneType}:
        raise _refusal(_ID, values, lambda value: type(value) not in (str, NoneType), "is not text")
    return pl.Series([value or None for value in values], dtype=pl.String)


def _months(field: str, values: list[Any], *, nullable: bool) -> NDArray[Any]:
    def month(value: object) -> float | None:
        if value is None and nullable:
            return np.nan
        date = _DATE.fullmatch(value) if isinstance(value, str) else None
        try:
            return parse_month(date[1]) if date else None
        except InputError:
            return None

    hashable = set(map(type, values)) <= {str, NoneType}
    months = {value: month(value) for value in set(values)} if hashable else {None: None}
    if None in months.values():
        rule = "is not YYYY-MM or YYYY-MM-DD, from 1950-01 to 2199-12"
        raise _refusal(field, values, lambda value: month(value) is None, rule)
    return np.fromiter(map(months.__getitem__, values), float if None in months else np.int64)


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
