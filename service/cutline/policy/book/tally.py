"""From posted rows to cohorts, with an account of every row that is left out."""

from dataclasses import dataclass, field

import numpy as np
from pydantic import Field

from cutline import limits
from cutline.errors import InputError
from cutline.policy.book.cohorts import Cohort
from cutline.policy.book.rows import (
    BandRows,
    FlaggedLoanRows,
    LoanRows,
    OutcomeRows,
    Rows,
    outcome_at,
)
from cutline.policy.fields import Record
from cutline.policy.months import Month, format_month
from cutline.policy.scorecard.bands import Bands
from cutline.stats.tables.counting import blocks
from cutline.stats.types import Floats, Ints, Mask


class LeftOut(Record):
    """Rows not counted at their full horizon."""

    no_score: int = 0
    out_of_range: int = 0
    not_yet_mature: int = 0
    excluded: int = Field(0, description="By exclude_value.")
    declined: int = Field(0, description="By declined_value. They count as applicants.")
    refinanced: int = Field(0, description="Each was joined to the loan that it replaced.")
    no_outcome: int = Field(0, description="The status is blank.")
    opened_before_table: int = Field(
        0, description="An account table shows only the survivors of these loans' months."
    )
    not_found: int = Field(0, description="Application ids that the decision log does not hold.")
    pruned: int = Field(0, description="Of a month that the decision log holds only in part.")


@dataclass(frozen=True)
class Tally:
    cohorts: list[Cohort]
    left_out: LeftOut = field(default_factory=LeftOut)
    warnings: list[str] = field(default_factory=list)


def tally(bands: Bands, horizon: int, rows: OutcomeRows, as_of: Month | None = None) -> Tally:
    """Count rows by cohort, horizon and band. `as_of` is the last month that the extract covers."""
    if len(rows.month) == 0 and not rows.left_out:
        raise InputError("there are no rows")
    counted = _tally(bands, horizon, rows, as_of) if len(rows.month) else Tally([])
    left_out = {why: count + rows.left_out.get(why, 0) for why, count in counted.left_out}
    return Tally(counted.cohorts, LeftOut(**left_out), [*rows.warnings, *counted.warnings])


def mostly_bad(bads: float, loans: float) -> list[str]:
    if 2 * bads <= loans:
        return []
    return [
        f"Most loans are bad: {bads / loans:.1%}. If they are not, check that 1 does not mean good "
        "(bad_value), that nothing stands for no default (no_default_value), and that goods and "
        "bads are not swapped."
    ]


def _tally(bands: Bands, horizon: int, rows: OutcomeRows, as_of: Month | None) -> Tally:
    if isinstance(rows, LoanRows):
        return _tally_loans(bands, horizon, rows, as_of)
    if as_of is not None:
        raise InputError("as_of applies only to loan rows with months_to_default")
    if isinstance(rows, FlaggedLoanRows):
        return _tally_flagged_loans(bands, rows)
    return _tally_bands(bands, rows)


def _refuse(rows: Rows, column: str, values: Floats, wrong: Mask, rule: str) -> None:
    if wrong.any():
        first = int(wrong.argmax())
        value = "an empty value" if np.isnan(values[first]) else f"{values[first]:.15g}"
        more = f" ({wrong.sum():,} rows are like this)" if wrong.sum() > 1 else ""
        raise InputError(f"row {rows.row_number[first]}, column {column}: {value} {rule}{more}")


def _amounts(rows: Rows, column: str, values: Floats, *, optional: bool = False) -> Floats:
    in_range = np.fmin.reduce(values) >= 0 and np.fmax.reduce(values) <= limits.MAGNITUDE
    if in_range and (optional or not np.isnan(values).any()):
        return values
    valid = (values >= 0) & (values <= limits.MAGNITUDE)
    wrong = ~(valid | np.isnan(values)) if optional else ~valid
    _refuse(rows, column, values, wrong, f"is not a number from 0 to {limits.MAGNITUDE:g}")
    return values


def _weights(rows: LoanRows | FlaggedLoanRows) -> Floats:
    if rows.weight is None:
        return np.broadcast_to(1.0, len(rows.month))
    return _amounts(rows, "weight", rows.weight)


def _scored(bands: Bands, scores: Floats) -> tuple[Mask, dict[str, int]]:
    in_range = bands.in_range(scores)
    missing, outside = (int(np.count_nonzero(mask)) for mask in (np.isnan(scores), ~in_range))
    return in_range, {"no_score": missing, "out_of_range": outside - missing}


def _groups(keys: Ints, cells_each: int) -> tuple[list[int], Ints]:
    """The distinct keys and each key's place among them, by counting since keys are small."""
    present = np.bincount(keys) > 0
    if present.sum() * cells_each > limits.OUTCOME_CELLS:
        raise InputError(
            f"more than {limits.OUTCOME_CELLS:,} months x horizons x bands: post fewer months"
        )
    return np.flatnonzero(present).tolist(), np.cumsum(present) - 1


def _month_and_horizon(
    rows: BandRows | FlaggedLoanRows, band_count: int
) -> tuple[list[tuple[Month, int]], Ints]:
    horizon, most = rows.horizon_months, limits.HORIZON_MONTHS
    valid = (horizon >= 1) & (horizon <= most) & (horizon == np.floor(horizon))
    _refuse(rows, "horizon_months", horizon, ~valid, f"is not a whole number from 1 to {most}")
    key = rows.month * (most + 1) + horizon.astype(np.int64)
    keys, place = _groups(key, band_count)
    return [divmod(each, most + 1) for each in keys], place[key]


def _sum(cells: Ints, weights: Floats, *shape: int) -> Floats:
    sums = np.bincount(cells, weights, minlength=int(np.prod(shape)))
    return sums.astype(float).reshape(shape)


def _loan_cohort(
    bands: Bands, month: Month, horizon: int, goods: Floats, bads: Floats, score_sum: Floats
) -> list[Cohort]:
    accounts, unknown = goods + bads, np.full(len(bands), np.nan)
    if not accounts.any():
        return []
    mean = np.divide(score_sum, accounts, out=unknown.copy(), where=accounts > 0)
    return [Cohort(month, horizon, goods, bads, np.clip(mean, bands.lower, bands.upper), unknown)]


def months_followed(
    rows: LoanRows, horizon: int, as_of: Month | None = None
) -> tuple[Floats, list[str]]:
    """How long each loan was followed, and warnings. Refuses a clock that would hide bads."""
    _amounts(rows, "months_to_default", rows.months_to_default, optional=True)
    if as_of is not None:
        return np.maximum(as_of - rows.month, 0).astype(float), []
    if rows.months_observed is None:
        raise InputError("loan rows need a months_observed column, or the as_of option")
    observed = _amounts(rows, "months_observed", rows.months_observed)
    return observed, _check_clock(rows, observed, horizon) if rows.as_of is None else []


def bad_at(rows: LoanRows | FlaggedLoanRows, horizon: int) -> Floats:
    """Each loan's outcome: 1, 0, or NaN if it is too young or was judged at another horizon."""
    if isinstance(rows, FlaggedLoanRows):
        return np.where(rows.horizon_months == horizon, rows.bad, np.nan)
    return outcome_at(horizon, rows.months_to_default, months_followed(rows, horizon)[0])


def _tally_loans(bands: Bands, full: int, rows: LoanRows, as_of: Month | None) -> Tally:
    defaults, horizons = rows.months_to_default, rows.horizons or range(1, full + 1)
    horizon = max(full, *horizons)
    observed, warnings = months_followed(rows, full, as_of)
    in_range, unscored = _scored(bands, rows.score)
    weights = _weights(rows)
    months, place = _groups(rows.month, len(bands) * horizon)
    shape = (len(months), len(bands))
    # By cell, and by the last month in which a loan was still good, or still observed.
    goods_ending, scores_ending = np.zeros((2, len(months) * len(bands) * (horizon + 1)))
    defaulted, immature = [], 0
    for chunk in blocks(len(rows.month)):
        kept = slice(None) if in_range[chunk].all() else in_range[chunk]
        month = rows.month[chunk][kept]
        score, weight, default, seen = (
            column[chunk][kept] for column in (rows.score, weights, defaults, observed)
        )
        last_seen = np.minimum(seen, horizon).astype(np.int64)
        last_good = np.fmin(last_seen, np.maximum(np.ceil(default) - 1, 0)).astype(np.int64)
        cell = place[month] * len(bands) + bands.index_of(score)
        np.add.at(goods_ending, cell * (horizon + 1) + last_good, weight)
        np.add.at(scores_ending, cell * (horizon + 1) + last_seen, weight * score)
        bad = np.flatnonzero(last_good < last_seen)
        defaulted.append((cell[bad], weight[bad], last_good[bad], last_seen[bad]))
        immature += int(np.count_nonzero(last_seen < full))

    def lasting(ending: Floats) -> Floats:
        """[month, band, h] sums the loans that last to month h or later."""
        return np.cumsum(ending.reshape(*shape, -1)[..., ::-1], axis=-1)[..., ::-1]

    goods, score_sum = lasting(goods_ending), lasting(scores_ending)
    cell, weight, last_good, last_seen = map(np.concatenate, zip(*defaulted, strict=True))
    cohorts = []
    for h in horizons:
        bads = _sum(cell, weight * ((last_good < h) & (h <= last_seen)), *shape)
        for i, each in enumerate(months):
            cohorts += _loan_cohort(bands, each, h, goods[i, :, h], bads[i], score_sum[i, :, h])
    return Tally(cohorts, LeftOut(**unscored, not_yet_mature=immature), warnings)


def _check_clock(rows: LoanRows, months_observed: Floats, horizon: int) -> list[str]:
    """Refuses `months_observed` that stops at default, and warns if it stops at closing.

    Loans of one month share an extract date, so theirs should all be about the same.
    """
    longest = np.zeros(int(rows.month.max()) + 1)
    np.maximum.at(longest, rows.month, months_observed)
    longest = np.floor(longest)
    could_show, stopped, cut_short = np.zeros((3, len(rows.month)), dtype=bool)
    for chunk in blocks(len(rows.month)):
        default, observed = np.ceil(rows.months_to_default[chunk]), np.floor(months_observed[chunk])
        followed = longest[rows.month[chunk]]
        could_show[chunk] = default + 2 < followed
        stopped[chunk] = could_show[chunk] & (np.abs(observed - default) <= 1)
        cut_short[chunk] = (observed + 1 < followed) & (observed < horizon)
    advice = "Give as_of=YYYY-MM, the last month that the extract covers, in place of the column"
    if stopped.any() and stopped.sum() * 2 >= could_show.sum():
        raise InputError(
            f"row {rows.row_number[stopped.argmax()]}, column months_observed: the clock stops at "
            f"default in {stopped.sum():,} of {could_show.sum():,} defaulted loans, which would "
            f"drop bads as not yet mature. {advice}"
        )
    if cut_short.any():
        return [
            f"{cut_short.sum():,} loans (the first in row {rows.row_number[cut_short.argmax()]}) "
            "have a shorter months_observed than others of their month and count as not yet "
            f"mature. If they closed early, that biases the bad rate. {advice}"
        ]
    return []


def _tally_flagged_loans(bands: Bands, rows: FlaggedLoanRows) -> Tally:
    known = ~np.isnan(rows.bad)
    _refuse(rows, "bad", rows.bad, known & (rows.bad != 0) & (rows.bad != 1), "is not 0 or 1")
    keys, place = _month_and_horizon(rows, len(bands))
    scored, unscored = _scored(bands, rows.score)
    kept = scored & known
    weight, score, bad = _weights(rows)[kept], rows.score[kept], rows.bad[kept]
    cell = place[kept] * len(bands) + bands.index_of(score)
    goods, bads, score_sum = (
        _sum(cell, weight * values, len(keys), len(bands)) for values in (1 - bad, bad, score)
    )
    cohorts = []
    for i, (month, horizon) in enumerate(keys):
        cohorts += _loan_cohort(bands, month, horizon, goods[i], bads[i], score_sum[i])
    return Tally(cohorts, LeftOut(**unscored, not_yet_mature=int((scored & ~known).sum())))


def _tally_bands(bands: Bands, rows: BandRows) -> Tally:
    keys, place = _month_and_horizon(rows, len(bands))
    band = _match_bands(bands, rows)
    cell = place * len(bands) + band
    repeated = np.flatnonzero(np.bincount(cell)[cell] > 1)
    if len(repeated):
        first, second = np.flatnonzero(cell == cell[repeated[0]])[:2]
        month, horizon = keys[place[first]]
        raise InputError(
            f"rows {rows.row_number[first]} and {rows.row_number[second]} both give band "
            f"{bands.label(band[first])} of cohort {format_month(month)} at {horizon} months"
        )

    unknown = np.full(len(cell), np.nan)
    goods, bads = _amounts(rows, "goods", rows.goods), _amounts(rows, "bads", rows.bads)
    applications = unknown if rows.applications is None else rows.applications
    _amounts(rows, "applications", applications, optional=True)
    # Reports often print 0 as the mean of an empty band.
    mean = np.where(
        goods + bads > 0, unknown if rows.mean_score is None else rows.mean_score, np.nan
    )
    low, high = bands.lower[band], bands.upper[band]
    outside = (mean < low - bands.tolerance) | (mean > high + bands.tolerance)
    _refuse(rows, "mean_score", mean, outside, "lies outside its band")

    def spread(values: Floats, absent: float) -> Floats:
        table = np.full(len(keys) * len(bands), absent)
        table[cell] = values
        return table.reshape(len(keys), len(bands))

    columns = zip(
        spread(goods, 0.0),
        spread(bads, 0.0),
        spread(np.clip(mean, low, high), np.nan),
        spread(applications, np.nan),
        strict=True,
    )
    cohorts = [Cohort(*key, *counts) for key, counts in zip(keys, columns, strict=True)]
    return Tally(cohorts, warnings=_check_closed_ends(bands, rows, band))


def _check_closed_ends(bands: Bands, rows: BandRows, band: Ints) -> list[str]:
    """Warns of labels that close at the wrong end, as pandas's (600, 620] may."""
    if rows.band_upper is None:
        return []
    inner = (band > 0) & (band < len(bands) - 1)
    # "600-619" leaves 620 to the band above, as "[600, 620)" does.
    opposite = (bands.sign < 0) & (rows.band_upper < bands.upper[band] - bands.tolerance)
    opposite &= rows.band_lower <= bands.lower[band] + bands.tolerance
    if rows.closed_end is not None:
        opposite |= rows.closed_end == bands.sign
    if not (opposite := opposite & inner).any():
        return []
    first = int(opposite.argmax())
    return [
        f"The label in row {rows.row_number[first]} includes the other end of its band than the "
        f"scorecard's {bands.label(band[first])}, so scores on an edge are counted one band off."
    ]


def _match_bands(bands: Bands, rows: BandRows) -> Ints:
    lower = np.where(np.isneginf(rows.band_lower), bands.edges[0], rows.band_lower)
    band = np.maximum(np.searchsorted(bands.lower, lower + bands.tolerance, side="right") - 1, 0)
    upper = np.full(len(lower), np.nan) if rows.band_upper is None else rows.band_upper
    upper = np.where(np.isposinf(upper), bands.edges[-1], upper)
    labelled = ~np.isnan(upper)
    # A label may give the first and last score inside its band: 600-619, 601-620, 0.10-0.19.
    width = (bands.upper - bands.lower)[band]
    slack = np.minimum(1, width / 2) + bands.tolerance
    start_gap, end_gap = lower - bands.lower[band], bands.upper[band] - upper
    # Which end may fall short follows the direction, except for ">800" in the last band.
    may_start_late = labelled & ((bands.sign < 0) | (band == len(bands) - 1))
    starts = np.abs(start_gap) <= np.where(may_start_late, slack, bands.tolerance)
    rule = "is not the lower edge of one of the scorecard's bands"
    _refuse(rows, "band_lower", rows.band_lower, ~starts | (start_gap < -bands.tolerance), rule)
    ends = (end_gap >= -bands.tolerance) & (end_gap <= slack)
    rule = "is not where the scorecard's band ends, so the label names another band"
    _refuse(rows, "band_lower", upper, labelled & ~ends, rule)
    return band
