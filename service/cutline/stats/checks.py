"""Checks on a caller's columns and options. Each message names the place at fault."""

import math
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cutline import limits
from cutline.errors import InputError
from cutline.stats.types import Floats, Ints, Mask

# Products of five weights must not underflow.
_SMALLEST_WEIGHT = 1e-30


def column(name: str, values: ArrayLike) -> NDArray[Any]:
    """A flat array of numbers, in its own type so that nothing is copied. None becomes NaN."""
    try:
        array = np.asarray(values)
        if array.dtype.kind == "O":
            array = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a list of numbers") from None
    if array.ndim != 1 or array.dtype.kind not in "biuf":
        raise InputError(f"{name} must be a list of numbers")
    return array


def same_length(columns: Mapping[str, NDArray[Any] | None]) -> None:
    (first, rows), *others = ((name, len(c)) for name, c in columns.items() if c is not None)
    for name, length in others:
        if length != rows:
            raise InputError(
                f"lists must be the same length, but {first} has {rows:,} values "
                f"and {name} has {length:,}"
            )
    if rows == 0:
        raise InputError(f"{first} is empty: there are no loans")


def _refuse(name: str, values: NDArray[Any], wrong: Mask, rule: str, rows: Ints | None) -> None:
    if not wrong.any():
        return
    index = int(wrong.argmax())
    place = f"{name}[{index}]" if rows is None else f"row {rows[index]}, column {name}"
    found = "missing" if math.isnan(values[index]) else f"{float(values[index]):.15g}"
    raise InputError(f"{place}: {rule}, but is {found}")


def check_numbers(name: str, values: NDArray[Any], rows: Ints | None = None) -> None:
    """NaN passes: it marks a missing number."""
    rule = f"must be a finite number no larger than {limits.MAGNITUDE:g}"
    _refuse(name, values, np.abs(values.astype(float, copy=False)) > limits.MAGNITUDE, rule, rows)


def check_outcomes(values: NDArray[Any], rows: Ints | None = None) -> Mask:
    if values.dtype == np.bool_:
        return values
    is_bad: Mask = values == 1
    _refuse("bad", values, ~(is_bad | (values == 0)), "must be 0 (good) or 1 (bad)", rows)
    return is_bad


def check_weights(name: str, values: NDArray[Any], rows: Ints | None = None) -> Floats:
    weight = values.astype(np.float64, copy=False)
    if len(weight) and _SMALLEST_WEIGHT <= weight.min() <= weight.max() <= limits.MAGNITUDE:
        return weight
    _refuse(name, weight, ~(weight >= 0), "must be zero or more, and not negative or missing", rows)
    check_numbers(name, weight, rows)
    too_small = (weight > 0) & (weight < _SMALLEST_WEIGHT)
    _refuse(name, weight, too_small, f"must be 0 or at least {_SMALLEST_WEIGHT:g}", rows)
    return weight


def check_cutoffs(cutoffs: ArrayLike) -> Floats:
    values = column("cutoffs", cutoffs).astype(np.float64)
    _refuse("cutoffs", values, ~np.isfinite(values), "must be a finite number", None)
    return values


def check_classes(goods: float, bads: float) -> None:
    if goods == 0 and bads == 0:
        raise InputError("no loans are left: every row has zero weight or was set aside")
    if goods == 0 or bads == 0:
        present, absent = ("bad", "goods") if goods == 0 else ("good", "bads")
        raise InputError(
            f"bad: there is one class only. Every loan that counts is {present}, so there are "
            f"no {absent} to tell them from"
        )


def check_between(name: str, value: float, low: float, high: float) -> None:
    if not low < value < high:
        raise InputError(f"{name} must be above {low:g} and below {high:g}, but is {value!r}")


def check_whole(name: str, value: int, least: int) -> None:
    if not isinstance(value, int | np.integer) or value < least:
        raise InputError(f"{name} must be a whole number, {least} or more, but is {value!r}")


def check_choice(name: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, but is {value!r}")
