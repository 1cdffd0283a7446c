"""Months, days and times, as callers write them."""

import re
from datetime import UTC, datetime, timedelta
from typing import Annotated, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from cutline.policy.fields import MonthText, Record
from cutline.policy.months import MONTH_PATTERN

_DAY = MONTH_PATTERN.removesuffix("$") + "-[0-9]{2}"
# A space stands for the + of an offset that was not escaped in a URL.
_TIME = _DAY + r"[Tt][0-9]{2}:[0-9]{2}:[0-9]{2}(\.[0-9]+)?([Zz]|[-+ ][0-9]{2}:[0-9]{2})"
_TIME_EXAMPLE = "2024-03-05T14:30:00Z"


def parse_time(text: object) -> datetime:
    if not isinstance(text, str) or not re.fullmatch(_TIME, text):
        raise ValueError(f"must be a time with its zone, such as {_TIME_EXAMPLE}")
    return datetime.fromisoformat(text.upper().replace(" ", "+")).astimezone(UTC)


def span_of(text: str) -> tuple[datetime, datetime]:
    """The first and last instant of a month, a UTC day or a time."""
    tick = timedelta(microseconds=1)
    if re.fullmatch(MONTH_PATTERN, text):
        first = datetime.fromisoformat(f"{text}-01T00:00Z")
        return first, (first + timedelta(days=31)).replace(day=1) - tick
    if re.fullmatch(_DAY, text):
        first = datetime.fromisoformat(f"{text}T00:00Z")
        return first, first + timedelta(days=1) - tick
    if re.fullmatch(_TIME, text):
        return parse_time(text), parse_time(text)
    raise ValueError(f"must be a month, a day or a time: 2024-03, 2024-03-05 or {_TIME_EXAMPLE}")


def _is_span(text: str) -> str:
    span_of(text)
    return text


Time = Annotated[datetime, BeforeValidator(parse_time)]
Span = Annotated[str, AfterValidator(_is_span), Field(examples=[_TIME_EXAMPLE])]


class MonthRange(Record):
    first: MonthText | None = Field(None, alias="from", description="Inclusive.")
    last: MonthText | None = Field(None, alias="to", description="Inclusive.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.first and self.last and span_of(self.first)[0] > span_of(self.last)[1]:
            raise ValueError("from is after to")
        return self


class TimeRange(MonthRange):
    first: Span | None = Field(None, alias="from", description="A month, day or time, inclusive.")
    last: Span | None = Field(None, alias="to", description="A month, day or time, inclusive.")
