"""A lender's file for a report, parsed once and taken for as much as its columns allow."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from cutline.errors import InputError
from cutline.files.headings.layout import BY, CHALLENGER, GROUP, FirstOf, Wanted
from cutline.files.headings.shapes import SAMPLES, outcome_shapes
from cutline.files.options import ReadOptions, StatusError
from cutline.files.outcomes import NoHorizonError, outcomes_in
from cutline.files.records.columns import Records
from cutline.files.scores import sample_in
from cutline.files.table import Table, read_table
from cutline.policy.book.rows import OutcomeRows
from cutline.stats.types import Floats
from cutline.studies.samples import Sample

_DATE_HEADING = re.compile(r"date|month|vintage|cohort|period|(^|_)(dt|d)($|_)", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Beside:
    """Each loan's segment, as a place among `segments`, its second score and its group."""

    segment: Floats | None
    segments: list[str]
    challenger: Floats | None
    challenger_grades: tuple[str, ...] | None
    group: Floats | None
    groups: list[str]


@dataclass(frozen=True, eq=False)
class DatedTape:
    rows: OutcomeRows
    table: Table
    # As used, with any horizon that was assumed.
    options: ReadOptions
    # The file says whether each loan went bad, but not when, so the usual horizon was assumed.
    horizon_is_assumed: bool = False


@dataclass(frozen=True, eq=False)
class UndatedTape:
    """Scores and outcomes, in a file that shows no sign of a month."""

    sample: Sample
    table: Table
    # With the horizon that was given, or else the usual one.
    options: ReadOptions


def read_tape(
    path: Path,
    options: ReadOptions,
    usual_horizon: int,
    terms: bool = False,
    beside: Mapping[str, str] | None = None,
) -> DatedTape | UndatedTape:
    """Reads dated rows if it can; or else flags at the usual horizon; or else undated loans."""
    assumed = options.model_copy(update={"horizon_months": options.horizon_months or usual_horizon})
    shapes = outcome_shapes(to_store=False, terms=terms)
    want = partial(Wanted, beside=beside)
    try:
        ways = [want(shapes, options), want(shapes, assumed)]
    except InputError as error:
        # Some options, such as holdout_column, suit only a sample.
        try:
            return _undated(read_table(path, want(SAMPLES, options)), assumed, error)
        except InputError:
            raise error from None
    wanted = FirstOf([*ways, want(SAMPLES, options)])
    try:
        table = read_table(path, wanted)
        if wanted.refusal is None:
            return _dated(table, assumed, terms)
        if wanted.chosen is ways[1]:
            rows = outcomes_in(table, terms=terms)[0]
            return DatedTape(rows, table, assumed, horizon_is_assumed=True)
        return _undated(table, assumed, wanted.refusal)
    except InputError as error:
        if wanted.refusal is None or error is wanted.refusal or isinstance(error, StatusError):
            raise
        # The fault comes first: a user can mend it, but not give a date that the file lacks.
        raise InputError(f"{error}. And if the file has dates, {wanted.refusal}") from None


def _dated(table: Table, assumed: ReadOptions, terms: bool) -> DatedTape:
    try:
        return DatedTape(outcomes_in(table, terms=terms)[0], table, table.wanted.options)
    except NoHorizonError:
        # What looked like an account table has one month for each loan.
        table = replace(table, records=replace(table.records, options=assumed))
        return DatedTape(outcomes_in(table)[0], table, assumed, horizon_is_assumed=True)


def _undated(table: Table, assumed: ReadOptions, lack: InputError) -> UndatedTape:
    """Reads an undated sample, but refuses a file that seems to have dates."""
    sample, reading = sample_in(table)
    if "month" in reading.columns or any(map(_DATE_HEADING.search, reading.ignored_columns)):
        raise lack
    return UndatedTape(sample, replace(table, _reading=reading), assumed)


def beside_in(records: Records) -> Beside:
    """Each is None unless it was asked for. Call it once the rows are one a loan."""
    segment, challenger, group = map(records.columns.get, (BY, CHALLENGER, GROUP))
    grades = records.challenger_grades
    return Beside(segment, records.segments, challenger, grades, group, records.groups)
