"""Months as people and their programs write them."""

import re
import unicodedata
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from cutline.files.grid import MISSING, Column, Grid
from cutline.files.options import DateOrder
from cutline.files.wording import quote
from cutline.policy.months import FIRST_MONTH, LAST_MONTH, Month, format_month, month_of
from cutline.stats.types import Ints

_NAMES = (
    "january janvier januar januari enero gennaio janeiro",
    "february fevrier februar februari febrero febbraio fevereiro",
    "march mars marz mrz maart mrt marzo marco",
    "april avril abril aprile",
    "may mai mei mayo maggio maio",
    "june juin juni junio giugno junho",
    "july juillet juli julio luglio julho",
    "august aout augustus agosto",
    "september septembre septiembre settembre setembro",
    "october octobre oktober octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december decembre dezember diciembre dicembre dezembro",
)
# A time of day, with its zone. The month is that of the date as it is written.
_TIME = (
    r"(?i)(?:[t:]|,?\s+)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?"
    r"\s*(?:[ap]m)?\s*(?:z|utc|[+-]\d\d:?\d{0,2})?\s*$"
)
_EXCEL_EPOCH = date(1899, 12, 30)
# 1990 to 2099. Lower numbers are more likely SAS dates, which count from 1960.
_EXCEL_DAYS = range(32_874, 73_051)
_SERIAL = re.compile(r"[1-9][0-9]{4}(?:[.,][0-9]+)?")
# This many spellings among the first rows suggest times of day, which are best cut in bulk.
_MANY = 2_000

# What a cell means under each order of day, month and year. None stands for any order.
Meanings = dict[DateOrder | None, Month]


def read_months(grid: Grid, column: Column) -> Ints:
    if column.text.head(10 * _MANY).n_unique() > _MANY:
        column = replace(column, text=column.text.str.replace(_TIME, ""))
    labels, codes = column.distinct()

    def row_of(code: int) -> int:
        return int((codes == code).argmax())

    given = grid.options.date_order
    orders: list[DateOrder] = [given] if given else ["dmy", "mdy", "ymd"]
    meanings, ordered = [], False
    for code, label in enumerate(labels):
        meaning = _meanings(label.strip(), year_first=given == "ymd")
        if not meaning:
            empty = label.strip().casefold() in MISSING
            advice = "" if empty else ": write it as 2024-03, from 1950 to 2199"
            raise column.error(row_of(code), f"is not a month{advice}")
        if None not in meaning:
            ordered = True
            if not any(order in meaning for order in orders):
                source = "date_order" if given else "the rows above"
                problem = f"is not a date in the order of {source}, {' or '.join(orders)}"
                raise column.error(row_of(code), problem)
            orders = [order for order in orders if order in meaning]
        meanings.append(meaning)

    months = np.array([[m.get(None) or m[order] for m in meanings] for order in orders], np.int64)
    if (differs := (months != months[0]).any(axis=0)).any():
        choices = " or ".join(f"date_order={order}" for order in orders)
        raise column.error(row_of(int(differs.argmax())), f"could be two months: give {choices}")
    if ordered and len(orders) == 1:
        grid.facts["date_order"] = orders[0]
    if any(_SERIAL.fullmatch(label.strip()) for label in labels):
        grid.notes.append("Months such as 45352 were read as Excel's day numbers.")
    elif short := next((label for label in labels if not re.search(r"\d{4}", label)), None):
        month = format_month(int(months[0][labels.index_of(short)]))
        grid.notes.append(f"Years have two digits: {quote(short)} was read as {month}.")
    return np.asarray(months[0][codes])


def _meanings(label: str, *, year_first: bool) -> Meanings:
    if len(label) > 60:
        return {}
    text = re.sub(_TIME, "", unicodedata.normalize("NFKC", label))
    if _SERIAL.fullmatch(text):
        if int(text[:5]) not in _EXCEL_DAYS:
            return {}
        day = _EXCEL_EPOCH + timedelta(int(text[:5]))
        return {None: month_of(day.year, day.month)}
    if compact := re.fullmatch(r"([0-9]{4})[mM]?([0-9]{2})([0-9]{2})?(?:\.0+)?", text):
        return _valid({None: (compact[1], compact[2], compact[3] or "1")})
    if stata := re.fullmatch(r"([0-9]{4})[mM]([0-9])", text):
        return _valid({None: (stata[1], stata[2], "1")})
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    plain = re.sub(r"(?<=[0-9])(st|nd|rd|th)\b", "", plain.casefold())
    parts = re.findall(r"[0-9]+|[^-0-9\s/.,_'\u2010-\u2015]+", plain)
    numbers = [part for part in parts if part.isascii() and part.isdigit()]
    if len(numbers) == len(parts):
        # 2024.1 is January or, once a spreadsheet has taken it for a number, October.
        return {} if re.fullmatch(r"[0-9]{4}[.,]1", text) else _valid(_numeric(numbers))
    words = [part for part in parts if part not in numbers]
    month = _named_month(words[0]) if len(words) == 1 else None
    if month is None:
        return {}
    return _valid(_named(numbers, month, name_first=parts[0] == words[0], year_first=year_first))


# Year, month and day, as written.
_Candidates = dict[DateOrder | None, tuple[str, str, str]]


def _numeric(numbers: list[str]) -> _Candidates:
    match numbers:
        case [year, month] if len(year) == 4:
            return {None: (year, month, "1")}
        case [month, year] if len(year) == 4:
            return {None: (year, month, "1")}
        case [a, b]:
            return {"dmy": (b, a, "1"), "mdy": (b, a, "1"), "ymd": (a, b, "1")}
        case [year, month, day] if len(year) == 4:
            return {None: (year, month, day)}
        case [a, b, c]:
            return {"dmy": (c, b, a), "mdy": (c, a, b), "ymd": (a, b, c)}
    return {}


def _named(numbers: list[str], month: str, *, name_first: bool, year_first: bool) -> _Candidates:
    match numbers:
        # Not 24-Mar, which is how a spreadsheet shows a day with no year.
        case [year] if len(year) == 4 or name_first or year_first:
            return {None: (year, month, "1")}
        case [year, day] if len(year) == 4 or (year_first and len(day) < 4):
            return {None: (year, month, day)}
        case [day, year]:
            return {None: (year, month, day)}
    return {}


def _named_month(word: str) -> str | None:
    months = [
        str(number)
        for number, names in enumerate(_NAMES, 1)
        if len(word) >= 3 and any(name.startswith(word) for name in names.split())
    ]
    return months[0] if len(months) == 1 else None


def _valid(candidates: _Candidates) -> Meanings:
    meanings: Meanings = {}
    for order, (year, month, day) in candidates.items():
        if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
            continue
        # Two digits follow POSIX: 69 is 1969, and 68 is 2068.
        full_year = int(year) + (0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000)
        with suppress(ValueError):
            date(full_year, int(month), int(day))
            if FIRST_MONTH <= month_of(full_year, int(month)) <= LAST_MONTH:
                meanings[order] = month_of(full_year, int(month))
    return meanings
