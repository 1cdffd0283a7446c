"""Files for cutpoint search, band edges and model fitting, in the shapes that outcomes have."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from cutline.errors import InputError
from cutline.files.headings import shapes
from cutline.files.headings.hints import words_of
from cutline.files.headings.layout import Wanted
from cutline.files.options import Reading, ReadOptions
from cutline.files.records.columns import Records
from cutline.files.records.histories import one_row_a_loan
from cutline.files.records.loans import Followed, loan_rows, settle_loans
from cutline.files.records.summaries import settle_counts
from cutline.files.table import FEATURE, Table, read_table
from cutline.files.wording import option_text
from cutline.policy.book.rows import outcome_at
from cutline.policy.book.tally import months_followed
from cutline.policy.months import parse_month
from cutline.stats.types import Floats
from cutline.studies.samples import FeatureRows, Sample, ScoreCounts, ScoredLoans

USUAL_HORIZON = 12


def read_scores(path: Path, options: ReadOptions, *, terms: bool = False) -> tuple[Sample, Reading]:
    """With `terms`, a sample of dated loans also has them as its `tape`."""
    table = read_table(path, Wanted(shapes.sample_shapes(terms=terms), options))
    return sample_in(table, terms=terms)


def sample_in(table: Table, *, terms: bool = False) -> tuple[Sample, Reading]:
    records = table.records
    _stand_at_edges(records)
    shared = ("row_number", "holdout", "score", "band_upper", "closed_end")
    if records.kind in ("counts", "triangle"):
        settle_counts(records)
        _one_horizon(records)
        _doubt_lower_edges(records)
        _note_pooling(records)
        counts = records.pick(*shared, "goods", "bads")
        return ScoreCounts(warnings=records.warnings, grades=records.grades, **counts), _reading(
            table
        )
    tape = None
    if followed := settle_loans(records):
        if terms and "month" in records.columns:
            tape = replace(loan_rows(records, followed, terms=True), grades=records.grades)
        _judge(records, followed)
    else:
        _one_horizon(records)
    _set_aside_unknown(records)
    loans = records.pick(*shared, "bad", "weight", "month", "profit")
    return ScoredLoans(
        warnings=records.warnings, grades=records.grades, tape=tape, **loans
    ), _reading(table)


def _reading(table: Table) -> Reading:
    if not len(table.records):
        reasons = ", ".join(
            f"{n:,} {why.replace('_', ' ')}" for why, n in table.records.left_out.items()
        )
        raise InputError(f"no loans are left: {reasons}")
    return table.reading.model_copy(update={"left_out": dict(table.records.left_out)})


def _set_aside_unknown(records: Records) -> None:
    records.leave_out(np.isnan(records.columns["bad"]), "no_outcome")


def _judge(records: Records, followed: Followed) -> None:
    """Gives each loan that was followed over time its flag."""
    columns, horizon = records.columns, records.options.horizon_months
    if horizon is None and (
        followed.ages is not None or "months_observed" not in columns or "month" not in columns
    ):
        columns["bad"] = (~np.isnan(columns["months_to_default"])).astype(float)
        if followed.as_of is not None:
            columns["bad"] = (columns["months_to_default"] <= columns["months_observed"]) * 1.0
        records.notes.append(
            "A loan is bad if it ever went bad, so young loans look better than they are. To judge "
            "all at one age, give horizon_months."
        )
        return
    if horizon is None:
        horizon = USUAL_HORIZON
        records.notes.append(
            f"Loans were judged at {horizon} months. To change it, give horizon_months."
        )
    if "months_observed" not in columns:
        raise InputError(
            "horizon_months: nothing shows how long each loan was followed. Give month_column and "
            "as_of, or months_observed_column"
        )
    if followed.ages and horizon < followed.ages[-1] and horizon not in followed.ages:
        raise _other_horizons(followed.ages, horizon)
    if "month" in columns:
        records.warnings += months_followed(loan_rows(records, followed), horizon)[1]
    elif followed.ages is None and "months_observed" not in records.headings:
        records.notes.append("With no months, a good loan that ended sooner could not be judged.")
    elif "report_month" in records.headings:
        records.notes.append("With no month_column, a loan's age counts its first row as month 1.")
    observed = columns["months_observed"]
    columns["bad"] = outcome_at(horizon, columns["months_to_default"], observed)
    if len(records) and np.isnan(columns["bad"]).all():
        raise InputError(
            f"no loan was followed for {horizon} months, but {observed.max():.0f} at most: give a "
            "shorter horizon_months, or a later as_of"
        )
    records.leave_out(np.isnan(columns["bad"]), "not_yet_mature")


def _other_horizons(present: Sequence[float], given: int) -> InputError:
    shown = ", ".join(f"{age:g}" for age in present[:20])
    return InputError(f"horizon_months: the file has outcomes at {shown}, not at {given}")


def _one_horizon(records: Records) -> None:
    """Rows at several horizons are the same loans several times."""
    columns, given = records.columns, records.options.horizon_months
    if (ages := columns.get("horizon_months")) is not None and len(records):
        present = np.unique(ages[~np.isnan(ages)]).tolist()
        if given and given not in present:
            raise _other_horizons(present, given)
        if len(present) > 1:
            chosen = given or (USUAL_HORIZON if USUAL_HORIZON in present else present[-1])
            records.notes.append(
                f"The file has outcomes at {len(present)} horizons, and those at {chosen:g} months "
                "were used. To change it, give horizon_months."
            )
            records.keep(ages == chosen)
    if as_of := records.options.as_of:
        age = given if ages is None else columns["horizon_months"]
        if age is None or "month" not in columns or "bad" not in columns:
            raise InputError("as_of applies only to loans that have a month and a horizon")
        records.leave_out(columns["month"] + age > parse_month(as_of), "not_yet_mature")


def _stand_at_edges(records: Records) -> None:
    """A band stands at its lower edge, and keeps the upper for a score that runs the other way."""
    columns = records.columns
    if (lower := columns.pop("band_lower", None)) is None:
        return
    upper = columns.get("band_upper", np.full(len(lower), np.nan))
    starts = np.unique(lower[np.isfinite(lower)])
    edges = np.unique(np.concatenate([starts, upper[np.isfinite(upper)]]))
    if len(edges) < 2:
        raise InputError(f"column {records.heading('band_lower')} needs at least two band edges")
    # An open end is given the width of the bands, since a cutoff must be a number.
    width = np.median(np.diff(starts if len(starts) > 1 else edges))
    following = np.append(starts, np.inf)[np.searchsorted(starts, lower, side="right")]
    upper = np.where(np.isnan(upper), following, upper)
    if (overlaps := upper > following + 1e-9 * width).any():
        records.refuse("band_lower", overlaps, "the band overlaps the next")
    columns["score"] = np.where(
        np.isneginf(lower), (starts if len(starts) else edges)[0] - width, lower
    )
    columns["band_upper"] = np.where(
        np.isnan(lower), np.nan, np.where(np.isinf(upper), lower + width, upper)
    )


def _note_pooling(records: Records) -> None:
    keys = np.column_stack(list(records.pick("month", "score").values()))
    if "band_upper" in records.columns and len(np.unique(keys, axis=0)) < len(keys):
        records.notes.append(
            "Rows of the same band were added up. If they are of several segments, or include a "
            "total, keep one with where=COLUMN:VALUE."
        )


def _doubt_lower_edges(records: Records) -> None:
    heading = records.headings.get("score", "")
    if re.search(r"\b(min|minimum|low|lower|from|floor)\b", words_of(heading)):
        score, goods, bads = (np.nan_to_num(records.columns[n]) for n in ("score", "goods", "bads"))
        if score @ bads * goods.sum() > score @ goods * bads.sum():
            records.warnings.append(
                f"Column {records.heading('score')} was read as scores. If it holds bands' lower "
                "edges, a cutoff on one would decline that band, since higher is riskier: give "
                f"{option_text('band_lower_column', heading)} in place of score_column."
            )


def read_score_column(path: Path, options: ReadOptions) -> tuple[Floats, Floats | None, Reading]:
    """Scores, NaN where missing, and their weights: a weight column, or a count of accounts."""
    table = read_table(path, Wanted([shapes.SCORES], options))
    records, columns = table.records, table.records.columns
    _stand_at_edges(records)
    one_row_a_loan(records)
    if "excluded" in columns:
        records.leave_out(columns.pop("excluded"), "excluded")
    amounts: list[str] = [field for field in ("weight", "goods", "bads") if field in columns]
    if "accounts" in columns and ("goods" not in amounts and "weight" not in amounts):
        amounts = ["accounts"]
    if amounts not in ([], ["weight"], ["accounts"], ["goods", "bads"]):
        raise InputError(
            f"the file has {' and '.join(amounts)}: scores are weighted by a weight column, by "
            "accounts, or by both goods and bads"
        )
    for field in amounts:
        if not (valid := columns[field] >= 0).all():
            raise InputError(
                f"row {records.row(~valid)}, column {field}: the value is empty or negative"
            )
    records.notes += records.warnings
    weights = np.sum([columns[field] for field in amounts], axis=0) if amounts else None
    return columns["score"], weights, _reading(table)


def read_features(
    path: Path, options: ReadOptions, features: Sequence[str] | None
) -> tuple[FeatureRows, Reading]:
    """`features` of None stands for every other numeric column."""
    if features is not None and not features:
        raise InputError("features: name at least one column")
    for name in ("as_of", "horizon_months"):
        if getattr(options, name):
            raise InputError(f"{name} does not apply: a model is fitted on flags")
    table = read_table(path, Wanted([shapes.FEATURES], options, features))
    records = table.records
    settle_loans(records)
    _set_aside_unknown(records)
    values = {
        name.removeprefix(FEATURE): column
        for name, column in records.columns.items()
        if name.startswith(FEATURE)
    }
    loans = records.pick("row_number", "holdout", "bad", "weight")
    return FeatureRows(features=values, warnings=records.warnings, **loans), _reading(table)
