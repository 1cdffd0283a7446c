"""From a lender's loan records to one row a loan, with its months to default and its age."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from cutline import limits
from cutline.errors import InputError
from cutline.files.headings.hints import likeliest, words_of
from cutline.files.records.columns import Records
from cutline.files.records.endings import join_refinanced, reopen_rush, settle_endings
from cutline.files.records.histories import one_row_a_loan
from cutline.files.records.strays import refuse_stray_end
from cutline.files.records.terms import loan_terms, refuse_long_terms, settle_terms
from cutline.files.wording import counted, option_text
from cutline.policy.book.rows import LoanRows, LoanTerms
from cutline.policy.months import Month, format_month, month_of, parse_month
from cutline.stats.types import Floats, Mask

BAD_DAYS_PAST_DUE = 90
# Fewer loans than this show no pattern.
_FEW = 3
_ENDINGS = r"\b(clos|end\b|last\b|terminat)"


@dataclass(frozen=True)
class Followed:
    """Loans over time: the records have `months_to_default`, and `months_observed` if known."""

    as_of: Month | None = None
    # Of an account table, the ages that it shows.
    ages: list[int] | None = None


def settle_loans(records: Records) -> Followed | None:
    """Leaves one row a loan. None where the loans have only a flag, `bad`."""
    if records.kind == "arrears":
        _flag_arrears(records)
    ages = one_row_a_loan(records)
    if "excluded" in records.columns:
        records.leave_out(records.columns.pop("excluded"), "excluded")
    if ages is not None:
        return _account_table(records, ages)
    if records.kind in ("duration", "dated"):
        followed = _tape(records)
        if {"refinances", "month", "score"} <= records.columns.keys():
            join_refinanced(records)
        return followed
    return None


def loan_rows(records: Records, followed: Followed, *, terms: bool = False) -> LoanRows:
    if "before_table" in records.columns:
        records.leave_out(records.columns.pop("before_table"), "opened_before_table")
    ages = followed.ages and [age for age in followed.ages if age <= limits.HORIZON_MONTHS]
    # Every month is the default, which stops at the scorecard's horizon.
    monthly = not ages or ages == list(range(1, len(ages) + 1))
    settled = _terms(records) if terms else None
    return LoanRows(
        month=records.columns["month"].astype(np.int64, copy=False),
        months_observed=records.columns.get("months_observed"),
        as_of=followed.as_of,
        horizons=None if monthly else ages,
        terms=settled,
        left_out=records.left_out,
        warnings=records.warnings,
        **records.pick("row_number", "score", "months_to_default", "weight", "profit"),
    )


def _terms(records: Records) -> LoanTerms:
    settle_terms(records)
    settle_endings(records)
    terms = loan_terms(records)
    refuse_long_terms(records, terms)
    if terms.term is not None and terms.months_to_close is not None:
        reopen_rush(records, terms.term)
    return terms


def _flag_arrears(records: Records) -> None:
    columns, threshold = records.columns, records.options.bad_days_past_due or BAD_DAYS_PAST_DUE
    days = columns.pop("days_past_due")
    blank = np.isnan(days)
    if blank.all():
        raise InputError(f"column {records.heading('days_past_due')} is empty")
    bad = (days >= threshold).astype(float)
    records.notes.append(f"A loan is bad once it is {threshold} days past due, even if it cures.")
    if blank.any() and (days <= 0).any():
        bad[blank] = np.nan
    elif blank.any():
        records.notes.append("No row has 0 days past due, so a blank was read as up to date.")
    if not (days >= threshold).any() and (days > 0).any():
        records.warnings.append(
            f"No loan is {threshold} days past due: the most in column "
            f"{records.heading('days_past_due')} is {np.nanmax(days):.15g}. If it counts months "
            "or missed payments, give the threshold in that unit as bad_days_past_due."
        )
    columns["bad"] = np.fmax(bad, columns["bad"]) if "bad" in columns else bad


def _account_table(records: Records, ages: list[int]) -> Followed:
    columns, given = records.columns, records.options.as_of
    records.leave_out(np.isnan(columns["months_observed"]), "no_outcome")
    if "month" not in columns or not len(records):
        return Followed(ages=ages)
    if not given:
        refuse_stray_end(records, {"report_month": columns["last_month"]})
    end = int(columns["report_month"][0])
    as_of = min(end, parse_month(given)) if given else end
    if not given or parse_month(given) > end:
        records.notes.append(f"Loans were followed to {format_month(end)}, the table's last month.")
    limit = np.maximum(as_of - columns["month"], 0)
    columns["months_observed"] = np.minimum(columns["months_observed"], limit)
    return Followed(as_of, ages)


def _tape(records: Records) -> Followed:
    columns, dated = records.columns, records.kind == "dated"
    name = "default_date" if dated else "months_to_default"
    if "bad" in columns:
        _settle_statuses(records, name)
    if dated and "month" not in columns:
        # Without a calendar, all that is known is whether a loan ever went bad.
        columns[name] = np.where(np.isnan(columns[name]), np.nan, 0.0)
    months = columns[name] - columns["month"] if dated and "month" in columns else columns[name]
    bad = columns["bad"] == 1 if "bad" in columns else ~np.isnan(months)
    if "bad" not in columns and records.options.no_default_value is None:
        _refuse_stand_in(records, name, months)
    if "bad" not in columns and re.search(_ENDINGS, words_of(records.headings.get(name, ""))):
        records.warnings.append(
            f"Every loan with a value in column {records.heading(name)} was counted as bad. If "
            "loans that were repaid have one too, name the status with bad_column."
        )
    if dated:
        records.refuse(name, bad & (months < 0), "the loan went bad before its month")
    as_of = _as_of(records, months, bad)

    if "bad" in columns:
        if undated := (bad & np.isnan(months)).sum():
            records.notes.append(
                f"Column {records.heading(name)} is empty for {counted(undated, 'bad loan')}, from "
                f"row {records.row(bad & np.isnan(months))}. They count from their opening month."
            )
        if as_of is None and "months_observed" not in columns and not dated:
            # With no calendar, a good loan is known to be good only as long as it lasted.
            columns["months_observed"] = np.where(bad | np.isnan(months), np.inf, months)
        months = np.where(bad, np.nan_to_num(months), np.nan)
    if lag := records.options.default_lag_months:
        months = np.where(months >= 0, np.maximum(months + lag, 0), months)
    columns["months_to_default"] = months
    if as_of is not None:
        columns["months_observed"] = np.maximum(as_of - columns["month"], 0).astype(float)
    return Followed(as_of)


def _settle_statuses(records: Records, when: str) -> None:
    columns = records.columns
    is_open = np.isnan(columns["bad"]) & np.isnan(columns[when])
    month = columns.get("month", np.zeros(len(records)))
    # Where most of the newest loans have no status, a loan gets one only when it ends.
    if is_open.sum() > 3 * _FEW and is_open[month > month.max() - _FEW].mean() > 0.5:
        columns["bad"][is_open] = 0
        records.notes.append(f"Loans with no status and no date count as open: {is_open.sum():,}.")
    records.leave_out(np.isnan(columns["bad"]), "no_outcome")
    if when == "default_date" and "closed_date" in columns:
        undated = np.isnan(columns[when]) & (columns["bad"] == 1)
        columns[when] = np.where(undated, columns["closed_date"], columns[when])


def _refuse_stand_in(records: Records, name: str, months: Floats) -> None:
    """Refuses a figure that seems to stand for "never": it would make good loans bad."""
    values = records.columns[name]
    if len(values) < _FEW or 2 * np.count_nonzero(np.isnan(values)) > len(values):
        return
    distinct, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    commonest, count = float(distinct[counts.argmax()]), int(counts.max())
    complete = counts.sum() == len(values)
    impossible = np.nanmin(months[values == commonest]) < (0 if name == "default_date" else 1)
    if impossible and count >= _FEW and (complete or 2 * count > len(values)):
        value = format_month(int(commonest)) if name == "default_date" else f"{commonest:.15g}"
        option = option_text("no_default_value", value)
        if name == "default_date":
            option = "that date, as it is written, as no_default_value"
        raise InputError(
            f"column {records.heading(name)} is {value} for {count:,} of {len(values):,} loans, "
            f"which would all count as bad. If it stands for no default, give {option}"
        )
    if complete and len(values) > 3 * _FEW and 2 * count <= len(values):
        records.warnings.append(
            f"Every loan has a value in column {records.heading(name)}, so every loan goes bad in "
            "the end. If it says when loans closed, name the status or event with bad_column."
        )


def _as_of(records: Records, months: Floats, bad: Mask) -> Month | None:
    """The extract's last month. None where each loan's age is given, or cannot be known."""
    columns, given = records.columns, records.options.as_of
    if given and "month" not in columns:
        guess = likeliest("month", records.other_headings)
        offer = f". Likeliest: {option_text('month_column', guess)}" if guess else ""
        raise InputError(f"as_of: it needs the month of each loan, so give month_column{offer}")
    if given:
        return parse_month(given)
    if "months_observed" in columns or "month" not in columns or not len(records):
        return None
    now = datetime.now(UTC)
    today = month_of(now.year, now.month)
    if "report_month" in columns:
        refuse_stray_end(records, {"report_month": columns["report_month"]})
        latest, source = columns["report_month"].max(), records.heading("report_month")
    elif records.kind == "duration" and "bad" not in columns:
        return None
    else:
        ends = columns["month"] + np.floor(months)
        name = "default_date" if records.kind == "dated" else "months_to_default"
        records.refuse(
            name,
            bad & (ends > today),
            "the default is in the future. If that stands for no default, give no_default_value",
        )
        # Dates to come are those on which open loans are due to end, and show nothing.
        past = np.where(bad, ends, np.nan) if (ends > today).any() else ends
        refuse_stray_end(records, {"month": columns["month"], name: past})
        latest, source = np.fmax.reduce(past, initial=columns["month"].max()), "the file"
    # The month that is under way has not had all its defaults.
    which, latest = ("last whole", latest - 1) if latest == today else ("latest", latest)
    records.notes.append(
        f"Loans were followed to {format_month(int(latest))}, the {which} month in {source}. "
        "If the extract ends in another month, or that one is not complete, give as_of."
    )
    return int(latest)
