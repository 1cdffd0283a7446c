"""Outcomes, from a file or from the rows of a JSON body, whatever shape they come in."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from cutline.errors import InputError
from cutline.files.cells.segments import segment_advice
from cutline.files.headings import hints
from cutline.files.headings.layout import Wanted
from cutline.files.headings.shapes import outcome_shapes
from cutline.files.options import Reading, ReadOptions, RowOptions
from cutline.files.records.by_application import LookUp, complete_from_log
from cutline.files.records.columns import Records
from cutline.files.records.json_rows import records_from_json
from cutline.files.records.loans import loan_rows, settle_loans
from cutline.files.records.summaries import settle_counts
from cutline.files.table import Table, read_cells, read_table
from cutline.policy.book.rows import BandRows, FlaggedLoanRows, OutcomeRows
from cutline.policy.months import format_month, parse_month
from cutline.stats.types import score_text

_BAND_FIELDS = (
    "band_lower",
    "band_upper",
    "closed_end",
    "goods",
    "bads",
    "mean_score",
    "applications",
)


class NoHorizonError(InputError):
    """The loans have flags, and nothing says at what age those were taken."""


def read_outcomes(
    path: Path, options: ReadOptions, look_up: LookUp | None = None, *, terms: bool = False
) -> tuple[OutcomeRows, Reading]:
    """Loans or counts by band, each with its month.

    `look_up` asks a decision log for the scores and months of loans that have only an id. With
    `terms`, loans that are followed over time come with their `LoanTerms`.
    """
    shapes = outcome_shapes(to_store=look_up is not None, terms=terms)
    return outcomes_in(read_table(path, Wanted(shapes, options)), look_up, terms=terms)


def outcomes_in(
    table: Table, look_up: LookUp | None = None, *, terms: bool = False
) -> tuple[OutcomeRows, Reading]:
    records, options = table.records, table.wanted.options
    if records.kind in ("counts", "triangle"):
        spare = partial(read_cells, table.path, Wanted(table.wanted.shapes, options, spare=True))
        rows = _band_rows(records, lambda *repeats: segment_advice(spare(), *repeats))
        return rows, table.reading
    if look_up and "id" in records.columns:
        complete = {"month", "score"} <= records.columns.keys()
        # Other ids may be the log's too, but a file that has them more likely misnames a column.
        meant = options.id_column or hints.words_of(records.headings["id"]).startswith(
            "application"
        )
        if meant or not complete:
            known = complete_from_log(records, look_up)
            if not known and not complete:
                lacking = Wanted(outcome_shapes(to_store=False), options).lacking(table.headings)
                if not meant:
                    raise InputError(f"{lacking}. The decision log holds none of the file's ids")
                records.warnings.append(f"If the file was to give the score and month: {lacking}.")
    return _loan_rows(records, terms=terms), table.reading


def outcomes_from_json(
    rows: list[object], options: RowOptions | None = None, look_up: LookUp | None = None
) -> OutcomeRows:
    records = records_from_json(rows, options or RowOptions())
    if records.kind == "counts":
        outcomes: OutcomeRows = _band_rows(records, lambda *_: "Remove one, or add them up")
    else:
        if "id" in records.columns and look_up:
            complete_from_log(records, look_up)
        outcomes = _loan_rows(records)
    # JSON has no reading, in which a file would have these.
    return replace(outcomes, warnings=[*outcomes.warnings, *records.notes])


def _loan_rows(records: Records, *, terms: bool = False) -> OutcomeRows:
    columns, options = records.columns, records.options
    records.refuse("month", np.isnan(columns["month"]), "an empty value is not a month")
    followed = settle_loans(records)
    rows = loan_rows(records, followed, terms=terms) if followed else _flagged_rows(records)
    if followed and options.horizon_months:
        records.notes.append("horizon_months was not needed: loans count at each age they reached.")
    known = ("booked_though_declined", "grades", "applicants", "cautions")
    return replace(rows, **{name: getattr(records, name) for name in known})


def _flagged_rows(records: Records) -> FlaggedLoanRows:
    columns = records.columns
    if len(records) and not ("horizon_months" in columns or records.options.horizon_months):
        raise NoHorizonError(
            "no loan has rows for two months, so nothing shows when it went bad. Name the loans' "
            "ids with id_column or the date with default_date_column. If every outcome was taken "
            "at the same age, give that as horizon_months"
        )
    _settle_horizon(records)
    if records.options.as_of:
        young = columns["month"] + columns["horizon_months"] > parse_month(records.options.as_of)
        columns["bad"] = np.where(young, np.nan, columns["bad"])
    return FlaggedLoanRows(
        month=columns["month"].astype(np.int64, copy=False),
        left_out=records.left_out,
        warnings=records.warnings,
        **records.pick("row_number", "score", "horizon_months", "bad", "weight", "profit"),
    )


def _settle_horizon(records: Records) -> None:
    given = records.options.horizon_months
    if "horizon_months" not in records.columns:
        records.columns["horizon_months"] = np.full(len(records), float(given or 0))
    elif given:
        records.notes.append("horizon_months was not needed: each row has its own.")


def _band_rows(records: Records, advise: Callable[..., str]) -> BandRows:
    columns = records.columns
    if records.options.as_of:
        raise InputError("as_of applies only to loans, and these are counts by band")
    settle_counts(records)
    _settle_horizon(records)
    columns.setdefault("band_lower", columns.get("score", np.empty(0)))
    keys = [columns[name] for name in ("month", "horizon_months", "band_lower")]
    order = np.lexsort(keys)
    same = np.logical_and.reduce([key[order][1:] == key[order][:-1] for key in keys])
    if same.any():
        first, second = order[same.argmax() :][:2]
        month, horizon, band = (key[first] for key in keys)
        raise InputError(
            f"rows {columns['row_number'][first]} and {columns['row_number'][second]} both give "
            f"band {score_text(band)} of cohort {format_month(month)} at {horizon:g} months. "
            f"{advise(columns['row_number'], keys)}"
        )
    if (unscored := np.isnan(columns["band_lower"])).any():
        # The same accounts stand at every horizon.
        most = np.zeros(int(columns["month"].max()) + 1)
        accounts = (columns["goods"] + np.nan_to_num(columns["bads"]))[unscored]
        np.fmax.at(most, columns["month"][unscored], accounts)
        records.left_out["no_score"] = round(most.sum())
        records.notes.append(f"Row {records.row(unscored)} is of accounts with no score.")
        records.keep(~unscored)
    return BandRows(
        grades=records.grades,
        left_out=records.left_out,
        warnings=records.warnings,
        **records.pick("row_number", "month", "horizon_months", *_BAND_FIELDS),
    )
