"""Validated building blocks for settings and requests."""

from contextlib import suppress
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
)

from cutline import limits
from cutline.policy.months import MONTH_PATTERN

NAME_PATTERN = r"^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$"
# Postgres cannot store NUL, and no other control character belongs in one line of text.
LINE_PATTERN = r"^[^\x00-\x1f\x7f]*$"
TEXT_PATTERN = r"^[^\x00-\x08\x0b\x0c\x0e-\x1f\x7f]*$"

Name = Annotated[str, Field(pattern=NAME_PATTERN)]
MonthText = Annotated[str, Field(pattern=MONTH_PATTERN, examples=["2024-03"])]
ShortText = Annotated[str, Field(min_length=1, max_length=200, pattern=LINE_PATTERN)]
Currency = Annotated[
    str, Field(pattern=r"^([A-Za-z]{3})$", examples=["USD"]), AfterValidator(str.upper)
]
Reason = Annotated[
    str,
    StringConstraints(strip_whitespace=True, min_length=1, max_length=2000, pattern=TEXT_PATTERN),
]

# Strict, so that true is not read as 1.
Number = Annotated[float, Field(strict=True, ge=-limits.MAGNITUDE, le=limits.MAGNITUDE)]
Positive = Annotated[float, Field(strict=True, ge=1 / limits.MAGNITUDE, le=limits.MAGNITUDE)]
NonNegative = Annotated[float, Field(strict=True, ge=0, le=limits.MAGNITUDE)]
Share = Annotated[float, Field(strict=True, ge=0, le=1)]


def _as_share(given: object) -> object:
    """A percentage needs its sign, since 4 could as well mean 400%."""
    with suppress(ValueError):
        if isinstance(given, str):
            given = float(given.strip().removesuffix("%")) / (100 if "%" in given else 1)
    if isinstance(given, int | float) and given > 1.5:
        raise ValueError(f"it is a share: for {given:g}%, write {given / 100:g}")
    return given


# A share that a person may write as 3%.
TypedShare = Annotated[Share, BeforeValidator(_as_share)]
YearlyRate = Annotated[float, Field(strict=True, ge=0, le=0.99), BeforeValidator(_as_share)]
# Above 1 where arrears and fees are lost too.
LossShare = Annotated[float, Field(strict=True, ge=0, le=1.5), BeforeValidator(_as_share)]
Flag = Annotated[bool, Field(strict=True)]
MonthCount = Annotated[int, Field(strict=True, ge=1, le=limits.HORIZON_MONTHS)]
UnpaidMonths = Annotated[int, Field(strict=True, ge=0, le=limits.UNPAID_MONTHS)]
Horizon = Annotated[int, Field(ge=1, le=limits.HORIZON_MONTHS)]


def added(description: str) -> Any:
    """A field that is left out of the JSON while null, so that it shows only once it is used."""
    return Field(None, exclude_if=lambda given: given is None, description=description)


class Record(BaseModel):
    """Immutable, with unknown fields, NaN and infinity refused."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)
