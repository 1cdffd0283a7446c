"""Rows that share an id are one loan: account tables, stacked extracts and plain duplicates."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cutline.errors import InputError
from cutline.files.headings.layout import BY, CHALLENGER, GROUP
from cutline.files.options import NO_ID
from cutline.files.records.columns import Records
from cutline.files.wording import counted, option_text, quote
from cutline.policy.months import format_month
from cutline.stats.types import Floats, Mask

# No loan is 90 days past due sooner, so a table may start this long after a loan and miss nothing.
_QUIET_MONTHS = 3
_OLDEST = 1200
# What a loan has once, whatever the row.
_FIXED = ("month", "holdout", "profit")
# What may be restated month by month. The first is the one that the loan was granted on.
_FIRST = ("score", "band_lower", "band_upper", "closed_end", "weight", "refinances")
_FIRST_TERMS = ("amount", "rate", "term", "term_unit", "frequency", "fee", "balloon", "instalment")
# What may be known only on a loan's last rows.
_ENDING = ("closed_date", "cure_date", "loss", "recovery")


def one_row_a_loan(records: Records) -> list[int] | None:
    """Merges repeated ids. For an account table, returns the ages at which it shows its loans.

    Its loans then have `months_to_default` and `months_observed` in place of `bad`, and
    `before_table` marks those that opened before it began.
    """
    ids = records.columns.get("id")
    if ids is None or not len(ids) or np.bincount(ids).max() == 1:
        return None
    if (age := records.columns.get("horizon_months")) is not None:
        valid = (age >= 0) & (age <= _OLDEST) & (age == np.floor(age))
        records.refuse("horizon_months", ~valid, f"it is not a whole number from 0 to {_OLDEST}")
    loans = _Loans(records)
    month_moves = "month" in records.columns and loans.differ(records.columns["month"]).any()
    if month_moves and not _month_is_calendar(records, loans):
        return None
    rows = len(records)
    time = records.columns.get("report_month", records.columns.get("horizon_months"))
    merged = _what_each_loan_is(records, loans, time)
    ages = None
    if records.kind in ("flagged", "arrears") and time is not None and loans.differ(time).any():
        ages = _follow(records, loans, time, merged)
    else:
        _worst_outcome(records, loans, merged)
    records.columns.clear()
    records.columns.update(merged)
    is_pooled = ages is None and records.kind != "scores"
    records.notes.append(
        f"Rows that share {records.heading('id')} are one loan: {rows:,} rows gave "
        f"{counted(loans.count, 'loan')}.{' A loan is bad if any row says so.' * is_pooled}"
    )
    return ages


class _Loans:
    """Reductions over each loan's rows, which need no sorting. NaN is passed over."""

    def __init__(self, records: Records) -> None:
        self.records, self.of_row = records, records.columns["id"]
        rows = np.bincount(self.of_row)
        self.ids = np.flatnonzero(rows)
        self.count, self.rows = len(self.ids), rows[self.ids]
        if self.count < len(rows):
            self.of_row = (np.cumsum(rows > 0) - 1)[self.of_row]

    def _reduce(self, by: np.ufunc, values: NDArray[Any], rows: Mask | None) -> Floats:
        of_row, values = (
            (self.of_row, values) if rows is None else (self.of_row[rows], values[rows])
        )
        result = np.full(self.count, np.nan)
        by.at(result, of_row, values.astype(float, copy=False))
        return result

    def least(self, values: NDArray[Any], rows: Mask | None = None) -> Floats:
        return self._reduce(np.fmin, values, rows)

    def most(self, values: NDArray[Any], rows: Mask | None = None) -> Floats:
        return self._reduce(np.fmax, values, rows)

    def differ(self, values: NDArray[Any], rows: Mask | None = None) -> Mask:
        return self.least(values, rows) < self.most(values, rows)

    def only(self, name: str, rows: Mask | None = None, advice: str = "") -> Floats:
        """Each loan's one value. Rows that disagree cannot be merged safely."""
        records, values = self.records, self.records.columns[name]
        least = self.least(values, rows)
        if not (differ := least < self.most(values, rows)).any():
            return least
        loan = int(differ.argmax())
        own = (self.of_row == loan) & (True if rows is None else rows)
        pair = sorted(records.row(own & c) for c in (values == least[loan], values > least[loan]))
        raise InputError(
            f"rows {pair[0]} and {pair[1]} share the id {quote(records.ids[int(self.ids[loan])])} "
            f"in column {records.heading('id')} but differ in {records.heading(name)}, so they "
            f"cannot be one loan ({counted(differ.sum(), 'id')} like this). {advice}Name the "
            f"column that tells loans apart with id_column, or give it as {NO_ID} if each row is a "
            "loan"
        )


def _month_is_calendar(records: Records, loans: _Loans) -> bool:
    """Works out why an id has several months. False if its rows are separate loans."""
    columns = records.columns
    month, age = columns["month"], columns.get("horizon_months")
    followed = records.kind in ("flagged", "arrears", "scores")
    if followed and age is not None and not loans.differ(month - age).any():
        columns["month"] = month - age.astype(np.int64)
        records.notes.append(
            f"Column {records.heading('month')} moves on with {records.heading('horizon_months')}, "
            "so loans were taken to open that many months before it."
        )
        return True
    has_own_horizon = age is not None or records.kind == "duration"
    if has_own_horizon and 2 * loans.count <= len(records):
        records.warnings.append(
            f"The ids in column {records.heading('id')} recur month after month, each time with an "
            f"outcome of its own, so each of the {len(records):,} rows was counted, and not "
            f"{counted(loans.count, 'loan')}. That suits a behavioural score only."
        )
        return False
    timeless = age is None and "report_month" not in columns
    if followed and timeless and not records.options.horizon_months:
        columns["report_month"] = columns.pop("month")
        records.notes.append(f"Column {records.heading('month')} was read as each row's month.")
        return True
    heading = option_text("report_month_column", records.headings.get("month", "month"))
    loans.only("month", advice=f"If that is each row's month, give {heading}. " * followed)
    return True


def _what_each_loan_is(
    records: Records, loans: _Loans, time: NDArray[Any] | None
) -> dict[str, NDArray[Any]]:
    columns = records.columns
    merged: dict[str, NDArray[Any]] = {
        "id": loans.ids,
        "row_number": loans.least(columns["row_number"]).astype(np.int64),
    }
    merged |= {
        name: loans.only(name).astype(columns[name].dtype) for name in _FIXED if name in columns
    }
    merged |= {name: _latest(loans, columns[name], time) for name in _ENDING if name in columns}
    for name in (
        name for name in (*_FIRST, *_FIRST_TERMS, BY, CHALLENGER, GROUP) if name in columns
    ):
        if time is None or not (changing := loans.differ(columns[name])).any():
            advice = "If they are its months, give report_month_column or horizon_months_column. "
            merged[name] = loans.only(name, advice=advice * (time is None))
            continue
        first = loans.least(time, ~np.isnan(columns[name]))
        merged[name] = loans.only(name, time == first[loans.of_row])
        if name in records.headings:
            records.notes.append(
                f"Column {records.heading(name)} changes over time for "
                f"{counted(changing.sum(), 'loan')}, and the earliest was used."
            )
    if (excluded := columns.get("excluded")) is not None:
        if time is None:
            merged["excluded"] = (loans.most(excluded) > 0) & ~(loans.most(columns["bad"]) == 1)
        else:
            # A status such as Open says nothing of a loan that has since closed.
            merged["excluded"] = loans.most(time, excluded) == loans.most(time)
    return merged


def _latest(loans: _Loans, values: Floats, time: NDArray[Any] | None) -> Floats:
    if time is None:
        return loans.most(values)
    return loans.most(values, time == loans.most(time, ~np.isnan(values))[loans.of_row])


def _worst_outcome(records: Records, loans: _Loans, merged: dict[str, NDArray[Any]]) -> None:
    columns = records.columns
    for name in columns.keys() & {"bad", "months_observed", "report_month", "horizon_months"}:
        merged[name] = loans.most(columns[name])
    for name in columns.keys() & {"default_date", "months_to_default"}:
        if "bad" in columns:
            when_bad = loans.least(columns[name], columns["bad"] == 1)
            merged[name] = np.where(merged["bad"] == 1, when_bad, loans.most(columns[name]))
        else:
            merged[name] = loans.least(columns[name])


def _follow(
    records: Records, loans: _Loans, time: NDArray[Any], merged: dict[str, NDArray[Any]]
) -> list[int]:
    bad, by_calendar = records.columns["bad"], "report_month" in records.columns
    first, last, known = loans.least(time), loans.most(time), ~np.isnan(bad)
    opened = merged.get("month", first - 1 if by_calendar else np.zeros(loans.count))
    origin = opened if by_calendar else np.zeros(loans.count)
    age = time - origin[loans.of_row]
    records.refuse("report_month", age < 0, "it is before the loan's month")
    shown = np.unique(age[known]).astype(int)
    default, last_known = loans.least(age, bad == 1), loans.most(age, known)
    first, last = first - origin, last - origin

    step = np.median(((last - first) / np.maximum(loans.rows - 1, 1))[last > first])
    end = np.fmax.reduce(opened + last_known)
    observed = np.minimum(end - opened, shown.max(initial=0))
    if step >= 2:
        # Between its checkpoints nothing is known, nor of a month that has not reached the next.
        month = (opened - opened.min()).astype(np.int64)
        reached = np.zeros(month.max() + 1)
        np.fmax.at(reached, month, last_known)
        observed = reached[month]
        records.notes.append(
            f"A loan has a row every {step:.0f} months, and is bad from the first that says so."
        )
    # A blank where its rows end is a loan that is no longer known, and not one that was repaid.
    lost = ~(last_known == last) & np.isnan(default)
    merged["months_observed"] = np.where(lost, last_known, observed)
    merged["months_to_default"] = default
    if closed := (np.isnan(default) & ~lost & (last + step <= observed)).sum():
        records.notes.append(
            f"The rows of {counted(closed, 'loan')} stop early with no default. They count as "
            "repaid, and so as good."
        )
    if "month" in merged:
        merged["report_month"] = np.full(loans.count, end)
        merged["last_month"] = opened + last_known
        start = (opened + first).min()
        merged["before_table"] = opened < start - max(_QUIET_MONTHS, step)
        if early := np.count_nonzero(merged["before_table"]):
            records.notes.append(
                f"The table starts in {format_month(int(start))}, and so lacks the defaults of "
                f"loans that opened well before. Such loans can be judged at no horizon: {early:,}."
            )
    ages = shown.tolist() if step >= 2 else range(shown.max(initial=0) + 1)
    return [age for age in ages if age]
