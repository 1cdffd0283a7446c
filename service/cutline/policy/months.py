"""Calendar months as integers, so that "twelve months before" is a subtraction."""

import re
from typing import TypeAlias

from cutline.errors import InputError

Month: TypeAlias = int

MONTH_PATTERN = r"^(19[5-9][0-9]|2[01][0-9][0-9])-(0[1-9]|1[0-2])$"


def month_of(year: int, month: int) -> Month:
    return year * 12 + month - 1


FIRST_MONTH = month_of(1950, 1)
LAST_MONTH = month_of(2199, 12)


def parse_month(text: str) -> Month:
    match = re.fullmatch(MONTH_PATTERN, text)
    if match is None:
        raise InputError(f"{text!r} is not a month: write YYYY-MM, from 1950-01 to 2199-12")
    return month_of(int(match[1]), int(match[2]))


def format_month(month: Month) -> str:
    year, index = divmod(month, 12)
    return f"{year:04d}-{index + 1:02d}"
