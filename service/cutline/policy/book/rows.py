"""Posted outcomes as typed columns, in the three shapes that users send.

NaN marks a missing number. The reader has settled types and spelling; `tally` judges the values.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from cutline.policy.months import Month
from cutline.stats.types import Floats, Ints


@dataclass(frozen=True, kw_only=True)
class Rows:
    month: Ints
    # Each row's number as its sender counts them, for messages.
    row_number: Ints
    # Loans that the reader has already set aside, by the fields of `LeftOut`, and its doubts.
    left_out: Mapping[str, int] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    # Loans that the decision log shows only as declined. None if it supplied nothing.
    booked_though_declined: int | None = None


@dataclass(frozen=True, kw_only=True)
class BandRows(Rows):
    horizon_months: Floats
    # Minus infinity for an open label such as "<500".
    band_lower: Floats
    # Known only from labels: 619 for "600-619", infinity for "800+", NaN for a plain number.
    band_upper: Floats | None = None
    # Known only from brackets: -1 for "[600, 620)", 1 for "(600, 620]", and otherwise 0.
    closed_end: Floats | None = None
    goods: Floats
    bads: Floats
    mean_score: Floats | None = None
    applications: Floats | None = None


@dataclass(frozen=True, kw_only=True)
class LoanRows(Rows):
    """Loans followed over time. `months_observed` is None where `as_of` stands in for it."""

    score: Floats
    months_to_default: Floats
    months_observed: Floats | None
    weight: Floats | None = None
    # Net cash over a closed loan's life. NaN while it is open.
    profit: Floats | None = None
    # The extract's last month, where the reader worked out `months_observed` from it.
    as_of: Month | None = None
    # The only ages at which the loans were looked at. None is every month.
    horizons: Sequence[int] | None = None


@dataclass(frozen=True, kw_only=True)
class FlaggedLoanRows(Rows):
    """Loans with an outcome at one horizon. `bad` is 1, 0, or NaN while it is not yet known."""

    score: Floats
    horizon_months: Floats
    bad: Floats
    weight: Floats | None = None
    profit: Floats | None = None


OutcomeRows: TypeAlias = BandRows | LoanRows | FlaggedLoanRows


def outcome_at(horizon: int, months_to_default: Floats, months_observed: Floats) -> Floats:
    """1 or 0, or NaN for a loan that is younger, even if it has already gone bad."""
    return np.where(months_observed >= horizon, months_to_default <= horizon, np.nan)
