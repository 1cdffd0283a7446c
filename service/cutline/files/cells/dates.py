"""Months as people and their programs write them."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cutline.errors import InputError
from cutline.files.formats.grid import Column, Grid, first
from cutline.files.options import DateOrder
from cutline.files.wording import MISSING, option_text, quote
from cutline.files.zones import check_zone, local_dates
from cutline.policy.months import FIRST_MONTH, LAST_MONTH, format_month, month_of
from cutline.stats.types import Floats, Mask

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
_ISO_TIME = r"^[0-9]{4}-[0-9]{2}-[0-9]{2}[ T][0-9]"
_IN_UTC = r"(?i):\d\d[.\d]*\s*(z|utc|\+00:?(00)?)\s*$"
# Year, month and perhaps day, in Chinese, Japanese or Korean.
_EAST_ASIAN = re.compile(
    r"([0-9]{2,4}) ?[年년] ?([0-9]{1,2}) ?[月월](?: ?([0-9]{1,2}) ?[日号號일].*|份)?"
)
_ISO = re.compile(r"([0-9]{4})-([0-9]{2})-([0-9]{2})(?:[ T]00:00:00)?")
# Outside these years, a number is more likely counted from another program's first day.
_SERIAL_YEARS = range(1990, 2100)
_SERIAL = re.compile(r"[1-9][0-9]{4}(?:[.,][0-9]+)?")
_YEAR = re.compile(r"\d{4}")
_NO_DATE = MISSING | {"none", "nat", "-", "\u2013", "\u2014"}
# A warehouse's date for "never".
_NEVER = re.compile(r"9999-?12-?31|\d\d[-/.]\d\d[-/.]9999|infinity$")
# If most of this many first rows differ, they have times of day, which are best cut in bulk.
_HEAD = 10_000

# What a cell means under each order of day, month and year. None stands for any order.
Meanings = dict[DateOrder | None, date]


@dataclass(frozen=True)
class Dates:
    column: Column
    may_be_empty: bool = False
    # For a cell that is not a month. {} stands for the option that would set it aside.
    advice: str = ""
    # The rows in which a cell must be readable. None is all of them.
    matters: Mask | None = None


@dataclass(frozen=True)
class Dated:
    """A column's distinct dates, with None for no date, and each row's place among them."""

    dates: list[date | None]
    codes: NDArray[Any]

    @property
    def months(self) -> NDArray[Any]:
        return np.array([_month(day) if day else np.nan for day in self.dates]).take(self.codes)

    @property
    def days(self) -> Floats | None:
        """Day numbers. None if every date is the first or the last of its month, as months are."""
        if all(day.day == 1 or (day + timedelta(1)).day == 1 for day in self.dates if day):
            return None
        return np.array([day.toordinal() if day else np.nan for day in self.dates]).take(self.codes)


def read_dates(grid: Grid, columns: Sequence[Dates]) -> list[Dated]:
    """A file has one order of day and month."""
    if grid.options.time_zone:
        check_zone(grid.options.time_zone)
    given = grid.options.date_order
    orders: list[DateOrder] = [given] if given else ["dmy", "mdy", "ymd"]
    spellings = [_Spellings(grid, dates) for dates in columns]
    for each in spellings:
        orders = each.narrow(orders, "date_order" if given else "the rows above")
    dated = [each.dated(orders) for each in spellings]
    if len(orders) == 1 and any(each.ordered for each in spellings):
        grid.facts["date_order"] = orders[0]
    remarks = [each.remark(orders[0]) for each in spellings]
    grid.notes += [remark for remark in remarks if remark][:1]
    return dated


class _Spellings:
    """A column's distinct cells, and what each could mean."""

    def __init__(self, grid: Grid, dates: Dates) -> None:
        self.column, self.epoch = _without_times(dates.column, grid.options.time_zone), grid.epoch
        labels, self.codes = self.column.distinct()
        self.labels = [label.strip() for label in labels]
        self.meanings: list[Meanings] = []
        matter = np.ones(len(labels), dtype=bool)
        if dates.matters is not None:
            matter = np.bincount(self.codes[dates.matters], minlength=len(labels)) > 0
        year_first = grid.options.date_order == "ymd"
        for code, label in enumerate(self.labels):
            meaning = _meanings(label, grid.epoch, year_first=year_first)
            empty = label.casefold() in _NO_DATE or (dates.may_be_empty and _NEVER.match(label))
            if not meaning and matter[code] and not (empty and dates.may_be_empty):
                advice = "" if empty else f": write it as 2024-03, from 1950 to 2199{dates.advice}"
                advice = advice.replace("{}", option_text("no_default_value", label))
                raise self._error(code, f"is not a month{advice}")
            self.meanings.append(meaning)
        self.ordered = {code: m for code, m in enumerate(self.meanings) if m and None not in m}

    def _error(self, code: int, problem: str) -> InputError:
        return self.column.error(int((self.codes == code).argmax()), problem)

    def narrow(self, orders: list[DateOrder], source: str) -> list[DateOrder]:
        for code, meaning in self.ordered.items():
            if not any(order in meaning for order in orders):
                problem = f"is not a date in the order of {source}, {' or '.join(orders)}"
                raise self._error(code, problem)
            orders = [order for order in orders if order in meaning]
        return orders

    def dated(self, orders: list[DateOrder]) -> Dated:
        for code, meaning in self.ordered.items():
            if len({_month(meaning[order]) for order in orders}) > 1:
                choices = " or ".join(f"date_order={order}" for order in orders)
                raise self._error(code, f"could be two months: give {choices}")
        return Dated([m.get(None) or m.get(orders[0]) for m in self.meanings], self.codes)

    def remark(self, order: DateOrder) -> str | None:
        for label, meaning in zip(self.labels, self.meanings, strict=True):
            if meaning and (_SERIAL.fullmatch(label) or not _YEAR.search(label)):
                month = format_month(_month(meaning.get(None) or meaning[order]))
                reading = f"{quote(label)} was read as {month}."
                if _SERIAL.fullmatch(label):
                    return f"Dates are day numbers, counted from {self.epoch}: {reading}"
                return f"Years have two digits: {reading}"
        return None


def _month(day: date) -> int:
    return month_of(day.year, day.month)


def _without_times(column: Column, zone: str | None) -> Column:
    text = column.text
    head = text.drop_nulls().head(_HEAD)
    # In a workbook, a date at midnight shows no time.
    if not (text if zone else head).str.contains(":", literal=True).any():
        return column
    if zone:
        return replace(column, text=_in_zone(column, zone))
    sample = text.drop_nulls().gather_every(text.count() // _HEAD + 1)
    is_marked = bool(sample.str.contains(_IN_UTC).any())
    local_dates(_written_times(sample, is_marked=is_marked), None, column.heading)
    if head.n_unique() * 2 <= _HEAD:
        return column
    if text.str.contains(_ISO_TIME).all():
        return replace(column, text=text.str.head(10))
    return replace(column, text=text.str.replace(_TIME, ""))


def _written_times(text: pl.Series, *, is_marked: bool = False) -> pl.Series:
    """The minute as it is written, whatever its offset. Null where it is not an ISO date."""
    padded = text.str.strip_chars().str.replace("T", " ", literal=True) + " 00:00"
    minutes = padded.str.head(16).str.to_datetime("%Y-%m-%d %H:%M", strict=False)
    return minutes.dt.replace_time_zone("UTC") if is_marked else minutes


def _in_zone(column: Column, zone: str) -> pl.Series:
    text = column.text
    times, has_time = _written_times(text), text.str.contains(":", literal=True)
    if (index := first(has_time & times.is_null() & ~text.str.contains(" 0?0:00"))) is not None:
        raise column.error(index, "cannot be moved to time_zone: write it as 2024-03-31 23:00")
    offset = text.str.extract_groups(r":.*([+-])([0-9]{2}):?([0-9]{2})?\s*$").struct.unnest()
    sign, hours, minutes = offset.get_columns()
    east = (hours.cast(pl.Int64) * 60 + minutes.cast(pl.Int64).fill_null(0)).fill_null(0)
    east *= 1 - 2 * (sign == "-").fill_null(False).cast(pl.Int64)
    in_utc = pl.select(times - pl.duration(minutes=pl.lit(east))).to_series()
    dates = local_dates(in_utc, zone, column.heading).cast(pl.String)
    return dates.zip_with((has_time & times.is_not_null()).fill_null(False), text)


def _meanings(label: str, epoch: date, *, year_first: bool) -> Meanings:
    if len(label) > 60:
        return {}
    if iso := _ISO.fullmatch(label):
        return _valid({None: (iso[1], iso[2], iso[3])})
    text = re.sub(_TIME, "", unicodedata.normalize("NFKC", label))
    if asian := _EAST_ASIAN.fullmatch(text):
        return _valid({None: (asian[1], asian[2], asian[3] or "1")})
    if _SERIAL.fullmatch(text):
        day = epoch + timedelta(int(text[:5]))
        return {None: day} if day.year in _SERIAL_YEARS else {}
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
            meant = date(full_year, int(month), int(day))
            if FIRST_MONTH <= _month(meant) <= LAST_MONTH:
                meanings[order] = meant
    return meanings
