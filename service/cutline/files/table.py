"""The one reader: from a file to a typed column for each field."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cutline.errors import InputError
from cutline.files.cells.band_labels import NO_SCORE, BandLabels, are_labels
from cutline.files.cells.dates import Dated, Dates, read_dates
from cutline.files.cells.decisions import read_declined
from cutline.files.cells.flags import read_holdout
from cutline.files.cells.grades import holds_any, holds_words, read_grades
from cutline.files.cells.numbers import Figures, choose_decimal_mark
from cutline.files.cells.segments import keep_segment, read_segments
from cutline.files.cells.statuses import read_bad
from cutline.files.cells.tenors import read_frequency, read_term
from cutline.files.cells.totals import drop_non_data, drop_subtotals, refuse_other_header
from cutline.files.formats.detection import read_grid
from cutline.files.formats.grid import Column, Grid
from cutline.files.formats.workbook import refuse_uncalculated
from cutline.files.headings.layout import BY, CHALLENGER, DATE_FIELDS, GROUP, LABEL_FIELDS, Wanted
from cutline.files.headings.shapes import AGES, APPLICATIONS
from cutline.files.options import NO_ID, Reading, StatusError
from cutline.files.records.columns import Records, Unused, number_ids
from cutline.files.records.histories import one_row_a_loan
from cutline.files.wording import MISSING, option_text, printable, quote
from cutline.policy.book.rows import Applicants
from cutline.policy.book.schedule import MONTHS_IN
from cutline.policy.scorecard.grades import listed

_COUNTS = ("goods", "bads", "accounts", "applications", AGES)
_MONEY = ("amount", "loss", "profit", "fee", "balloon", "recovery")
_SAMPLE = 50_000
# Features' columns are kept under this prefix, so that they follow the rows.
FEATURE = "feature "
_EMPTY = sorted({*MISSING, *map(str.upper, MISSING), "None", "NaN", "-"})
# Loan-level mortgage data writes XX for a month whose arrears are not known.
_UNKNOWN = ("x", "xx", "xxx", "unk", "unknown")
_DATE = re.compile(r"\d[-/.]\w+[-/.]\d|^\d{4}-\d\d$")
# A spreadsheet keeps 15 digits.
_EXACT_IDS = 1e15
_SCIENTIFIC = r"^\s*[0-9][.,][0-9]+[eE]\+[0-9]+\s*$"
_DATE_ADVICE = {
    "default_date": ". If it stands for no default, give {}",
    "closed_date": ". If it stands for an open loan, give {}",
    "report_month": ". For months on book, give horizon_months_column in its place",
}


@dataclass(frozen=True)
class Table:
    path: Path
    wanted: Wanted
    records: Records
    headings: list[str]
    _reading: Reading

    @property
    def reading(self) -> Reading:
        """With what has been noted of the records since."""
        return self._reading.model_copy(update={"notes": self.records.notes})


def read_cells(path: Path, wanted: Wanted) -> Grid:
    grid = read_grid(path, wanted)
    drop_non_data(grid)
    keep_segment(grid)
    return grid


def read_table(path: Path, wanted: Wanted) -> Table:
    grid = read_cells(path, wanted)
    wanted = wanted.chosen
    grid.options = wanted.options
    if wanted.not_needed:
        grid.notes.append(
            f"{', '.join(wanted.not_needed)} went unused: loans are not valued from their terms."
        )
    refuse_uncalculated(grid)
    notes = len(grid.notes)
    try:
        return _table(path, grid, wanted)
    except InputError as error:
        if isinstance(error, StatusError) and (counts := wanted.as_counts(grid.layout.headings)):
            with suppress(InputError):
                return read_table(path, counts)
        # Looked for only now, so that a file with no subtotals is not searched for them.
        del grid.notes[notes:]
        refuse_other_header(grid)
        if not drop_subtotals(grid):
            raise
    return _table(path, grid, wanted)


def applicants_in(records: Records) -> Applicants:
    columns = records.columns
    if "weight" in columns:
        records.refuse("weight", ~(columns["weight"] >= 0), "it is empty or negative")
    segment, group = (
        np.array(names)[columns[option].astype(np.int64)] if option in columns else None
        for option, names in ((BY, records.segments), (GROUP, records.groups))
    )
    month = columns["month"].astype(np.int64)
    return Applicants(month=month, segment=segment, group=group, **records.pick("score", "weight"))


def _table(path: Path, grid: Grid, wanted: Wanted) -> Table:
    """Of a declined applicant only the month and the score are read: the rest may hold anything."""
    layout = grid.layout
    if (at := layout.fields.get("decision")) is None:
        return _Typing(grid, wanted).table(path)
    declined, every = read_declined(grid.column(at), grid.options.declined_value), None
    fields = {f: at for f, at in layout.fields.items() if f in (*APPLICATIONS.fields, "id")}
    if {"month", "score"} <= fields.keys():
        narrow = replace(layout, shape=APPLICATIONS, fields=fields, likely={})
        every = _Typing(replace(grid, layout=narrow, notes=[]), wanted).table(path).records
        one_row_a_loan(every)
    # The declined may have grades that no loan has.
    options = grid.options.model_copy(
        update={"grades": every.grades} if every and every.grades else {}
    )
    booked = replace(grid, frame=grid.frame.filter(~declined), options=options)
    table = _Typing(booked, wanted).table(path)
    table.records.left_out["declined"] = int(declined.sum())
    table.records.applicants = applicants_in(every) if every else None
    return replace(table, _reading=table._reading.model_copy(update={"rows_read": len(declined)}))


class _Typing:
    def __init__(self, grid: Grid, wanted: Wanted) -> None:
        self.grid, self.wanted, self.shape = grid, wanted, grid.layout.shape
        self.places = dict(grid.layout.fields)
        self.places |= {
            f"{AGES} {age}": at for age, at in grid.layout.ages.items()
        } | grid.layout.beside
        self.cells = {field: grid.column(at) for field, at in self.places.items()}
        self.columns: dict[str, NDArray[Any]] = {"row_number": grid.frame["row"].to_numpy()}
        self.records = Records(self.shape.kind, grid.options, self.columns, notes=grid.notes)

    def table(self, path: Path) -> Table:
        cells, columns = self.cells, self.columns
        self._prepare()
        if "bad" in cells:
            outcomes = read_bad(self.grid, cells["bad"])
            columns["bad"], self.grid.facts["statuses"] = outcomes.bad, outcomes.statuses
            self.records.warnings += outcomes.warnings
            if outcomes.excluded is not None:
                columns["excluded"] = outcomes.excluded
        if BY in cells:
            self.records.segments, columns[BY] = read_segments(cells[BY])
        if GROUP in cells:
            self.records.groups, columns[GROUP] = _groups(cells[GROUP])
        if "holdout" in cells:
            columns["holdout"] = read_holdout(self.grid, cells["holdout"])
        if "id" in cells:
            self.records.ids, columns["id"] = number_ids(_ids(cells["id"]))
            if len(self.records.ids) < len(columns["id"]):
                _refuse_rounded_ids(cells["id"])
        if "refinances" in cells:
            columns["refinances"] = self._replaced(cells["refinances"])
        if "term" in cells:
            columns["term"], columns["term_unit"] = read_term(cells["term"])
        if "frequency" in cells:
            columns["frequency"] = read_frequency(cells["frequency"])
        self._dates()
        self._doubt_rows_are_loans()
        features = self._numbers()
        self.records.headings = {field: column.heading for field, column in cells.items()}
        headings, used = self.grid.layout.headings, set(self.places.values())
        self.records.other_headings = [h for at, h in enumerate(headings) if at not in used]
        for field, at in self.grid.layout.likely.items():
            sample = self.grid.column(at).as_text().gather_every(len(self.records) // _SAMPLE + 1)
            values = sample.unique(maintain_order=True).head(1000).to_list()
            self.records.unused[field] = Unused(headings[at], values)
        return Table(path, self.wanted, self.records, headings, self._reading(features))

    def _replaced(self, column: Column) -> NDArray[Any]:
        """The place among the ids of the loan that each replaced. NaN where none is in the file."""
        if "id" not in self.cells:
            raise InputError("refinances_column: it needs the loans' own ids, so give id_column")
        known = self.records.ids.to_frame("id").with_row_index("place")
        found = _ids(column).to_frame("id").join(known, "id", "left", maintain_order="left")
        return found["place"].cast(pl.Float64).to_numpy()

    def _doubt_rows_are_loans(self) -> None:
        if "id" in self.cells or self.wanted.no_ids:
            return
        at, months = self.grid.layout.likely.get("id"), self.columns.get("report_month")
        advice = "name the loans' ids with id_column"
        if at is not None and (ids := _ids(self.grid.column(at)).drop_nulls()).n_unique() < len(
            ids
        ):
            heading = self.grid.layout.headings[at]
            sign = f"{quote(heading)} has {ids.n_unique():,} different values in {len(ids):,} rows"
            advice = f"give {option_text('id_column', heading)}"
        elif months is not None and months.min() < months.max():
            sign = f"{quote(self.cells['report_month'].heading)} has several months"
        else:
            return
        advice = advice if "id" in self.shape.fields else "send one row for each"
        self.records.warnings.append(
            f"Each row was counted as a loan, but column {sign}. If a loan has several, {advice}."
        )

    def _forget(self, field: str) -> None:
        del self.cells[field], self.places[field]

    def _prepare(self) -> None:
        cells, never = self.cells, self.grid.options.no_default_value
        for field in cells.keys() & {"default_date", "months_to_default", "closed_date"}:
            if never is not None:
                cells[field] = cells[field].without([never.strip().lower()])
        if {"term", "maturity_date"} <= cells.keys():
            self._forget("term" if "maturity_date" in self.wanted.asked else "maturity_date")
        durations = cells.get("months_to_default")
        if durations and "bad" in cells and "bad" not in self.wanted.asked:
            # Gaps show that the durations are of defaults alone, and need no flag to say so.
            filled = durations.number.is_not_null() | ~durations.as_text().is_in(_EMPTY)
            if not filled.all():
                self._forget("bad")
        for field in [field for field in ("score", "band_lower") if field in cells][:1]:
            self._read_grades(field)
        if CHALLENGER in cells:
            self._read_challenger_grades()
        may_be_bands = "band_lower" in self.shape.fields and "band_lower" not in cells
        if may_be_bands and "score" in cells and are_labels(cells["score"]):
            cells["band_lower"], self.places["band_lower"] = cells["score"], self.places["score"]
            self._forget("score")
        if self.shape.kind in ("counts", "triangle") and "month" in cells:
            self._fill_months_down()

    def _read_grades(self, field: str) -> None:
        grid, column = self.grid, self.cells[field]
        given = grid.options.grades
        if not (holds_words(column) or (given and holds_any(column, given))):
            return
        scores, grades, warnings = read_grades(column, given)
        self.records.grades, grid.facts["grades"] = grades, list(grades)
        self.records.warnings += warnings
        # A band that is a grade holds one score.
        self.cells["score"], self.places["score"] = scores, self.places[field]
        if field != "score":
            self._forget(field)
        if not given:
            grid.notes.append(
                f"Column {quote(column.heading)} holds grades, taken as {listed(grades)} from "
                "safest to riskiest. To change the order, or add grades that no loan has, give "
                "grades."
            )

    def _read_challenger_grades(self) -> None:
        column, given = self.cells[CHALLENGER], self.grid.options.grades
        given = given if given and holds_any(column, given) else None
        if given or holds_words(column):
            self.cells[CHALLENGER], grades, warnings = read_grades(column, given)
            self.records.challenger_grades = grades
            self.records.warnings += warnings

    def _fill_months_down(self) -> None:
        """Fills blank months from above, as a pivot table names each month only once."""
        month = self.cells["month"]
        text = month.as_text()
        if (gaps := text == "").any() and not gaps[0]:
            text = text.set(gaps, None).fill_null(strategy="forward")
            self.cells["month"] = replace(month, text=text)
            self.grid.notes.append(
                f"Rows with no month, as in row {month.rows.filter(gaps)[0]}, have the one above."
            )

    @contextmanager
    def _unless_incidental(self, field: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if field not in self.shape.incidental or field in self.wanted.asked:
                raise
            self._forget(field)
            said = self.records.cautions if field in ("fee", "balloon") else self.grid.notes
            said.append(f"A column was ignored, as it is no {field}: {error}.")

    def _dates(self) -> None:
        dates = {}
        for field in (field for field in DATE_FIELDS if field in self.cells):
            by_id = field == "month" and any({"month", "id"} == set(n) for n in self.shape.needs)
            is_default = field == "default_date"
            dates[field] = Dates(
                self.cells[field],
                may_be_empty=field not in ("month", "report_month")
                or (by_id and "id" in self.cells),
                advice=_DATE_ADVICE.get(field, ""),
                matters=self.columns["bad"] == 1 if is_default and "bad" in self.cells else None,
            )
        if self.grid.options.date_order and not dates:
            raise InputError("date_order does not apply, as no column of dates is in use")
        optional = [f for f in dates if f in self.shape.incidental and f not in self.wanted.asked]
        for field in [*optional, ""]:
            with self._unless_incidental(field):
                used = {f: each for f, each in dates.items() if f in self.cells}
                dated = dict(zip(used, read_dates(self.grid, [*used.values()]), strict=True))
                break
        if (maturity := dated.pop("maturity_date", None)) and "month" in dated:
            self.columns["term"], self.columns["term_unit"] = _term(dated["month"], maturity)
        self.columns |= {field: each.months for field, each in dated.items()}

    def _numbers(self) -> list[str]:
        """Types every column of numbers, and returns the names of the features."""
        grid, numeric = self.grid, {}
        for field in [field for field in self.cells if field not in {*LABEL_FIELDS, BY, GROUP}]:
            with self._unless_incidental(field):
                numeric[field] = _figures(field, self.cells[field])
        features = {name: Figures(grid.column(at)) for name, at in grid.layout.features.items()}
        if self.wanted.features is None:
            features = {name: f for name, f in features.items() if _is_numeric(grid, f)}
            if not features:
                raise InputError("no other column holds numbers, so there are no features")
        numeric |= {FEATURE + name: figures for name, figures in features.items()}
        bands = BandLabels(self.cells["band_lower"]) if "band_lower" in self.cells else None

        every = [*numeric.values(), *(bands.ends if bands else ())]
        mark = grid.facts["decimal_mark"] = choose_decimal_mark(grid, every)
        self.columns |= {field: figures.values(mark) for field, figures in numeric.items()}
        self.columns |= bands.columns(mark) if bands else {}
        percents = {field: f.column for field, f in numeric.items() if f.in_percent}
        percents |= {"band_lower": self.cells["band_lower"]} if bands and bands.in_percent else {}
        self.records.percents = {*percents, *["rate"] * grid.rates_in_percent}
        self.records.currencies = {c for f in _MONEY if f in numeric for c in numeric[f].currencies}
        for field, column in percents.items():
            if field.partition(" ")[0] not in (*_COUNTS, "rate", "fee", "balloon"):
                grid.notes.append(
                    f"Column {quote(column.heading)} is in percent, and keeps that unit: 7.5% is "
                    "read as 7.5, not as 0.075."
                )
        return list(features)

    def _reading(self, features: list[str]) -> Reading:
        grid, layout = self.grid, self.grid.layout
        headings = [printable(heading) for heading in layout.headings]
        feature_places = [layout.features[name] for name in features]
        places = {f.replace(f"{AGES} ", "bads_at_"): at for f, at in self.places.items()}
        places = {field.removesuffix("_column"): at for field, at in places.items()}
        places |= {} if layout.segment is None else {"where": layout.segment}
        used = {*places.values(), *feature_places}
        return Reading(
            **grid.facts,
            header_row=layout.header_row or None,
            columns={field: headings[at] for field, at in places.items()},
            features=[headings[at] for at in feature_places],
            ignored_columns=[
                text or f"(column {at + 1})" for at, text in enumerate(headings) if at not in used
            ],
            rows_read=len(grid.frame),
            rows_skipped=dict(+grid.skipped),
        )


def _term(booked: Dated, due: Dated) -> tuple[NDArray[Any], NDArray[Any]]:
    """Each loan's length and the months in its unit: in days, if it is short and they are known."""
    first, last = booked.days, due.days
    if first is None or last is None:
        months = (due.months - booked.months).astype(float)
        return months, np.ones(len(months))
    months = (last - first) * MONTHS_IN["days"]
    is_short = months < 2.5
    return np.where(is_short, last - first, months.round()), np.where(
        is_short, MONTHS_IN["days"], 1
    )


def _groups(column: Column) -> tuple[list[str], NDArray[Any]]:
    try:
        return read_segments(column)
    except InputError as error:
        raise InputError(f"{GROUP}: {str(error).removeprefix(f'{BY}: ')}") from None


def _ids(column: Column) -> pl.Series:
    text = column.as_text()
    # Stripping would copy them all.
    if (text.str.starts_with(" ") | text.str.ends_with(" ")).any():
        text = text.str.strip_chars()
    blank = text.is_in(_EMPTY)
    return text.set(blank, None) if blank.any() else text


def _refuse_rounded_ids(column: Column) -> None:
    """Refuses ids that repeat because a spreadsheet or a float cut their last digits."""
    rounded = (column.number.abs() >= _EXACT_IDS) | column.text.str.contains(_SCIENTIFIC)
    if not (rounded := rounded.fill_null(False)).any():
        return
    if column.as_text().filter(rounded).is_duplicated().any():
        raise column.error(
            rounded.arg_max() or 0,
            "has lost its last digits, so different loans may share it. Export the ids as text or, "
            f"if each row is a loan, give {option_text('id_column', NO_ID)}",
        )


def _figures(field: str, column: Column) -> Figures:
    figures = Figures(column, counts=field.partition(" ")[0] in _COUNTS, money=field == "amount")
    if len(figures.unreadable) and field in ("score", CHALLENGER):
        figures = Figures(column.without(NO_SCORE))
    if len(figures.unreadable) and field == "days_past_due":
        # A bucket, such as 30-59 or 90+, stands at its start.
        text = column.text.str.replace(r"(?i)^\s*current\s*$", "0")
        bucket = r"(?i)^\s*(?:>=\s*)?([0-9]+)\s*(?:\+|(?:-|to)\s*[0-9]+)?\s*(?:days|dpd)?\s*$"
        figures = Figures(replace(column, text=text.str.replace(bucket, "$1")).without(_UNKNOWN))
    wrong = figures.unreadable
    if len(wrong) and field == "months_to_default" and _DATE.search(column.text[wrong[0]]):
        raise column.error(wrong[0], "is not a number. For dates, give default_date_column")
    figures.check()
    return figures


def _is_numeric(grid: Grid, figures: Figures) -> bool:
    """Whether a column is mostly numbers. A slip in it is then refused, and not hidden."""
    wrong = figures.unreadable
    numbers = max(int(np.isfinite(figures.lenient(mark)).sum()) for mark in ("point", "comma"))
    if 0 < numbers <= len(wrong):
        grid.notes.append(
            f"Column {quote(figures.column.heading)} is not a feature, as it is mostly text, "
            f"first in row {figures.column.rows[wrong[0]]}."
        )
    return numbers > len(wrong)
