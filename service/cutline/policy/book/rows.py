"""Posted outcomes as typed columns, in the three shapes that users send.

NaN marks a missing number. The reader has settled types and spelling; `tally` judges the values.
"""

from dataclasses import dataclass
from typing import TypeAlias

from cutline.stats.types import Floats, Ints


@dataclass(frozen=True, kw_only=True)
class Rows:
    month: Ints
    # Each row's number as its sender counts them, for messages.
    row_number: Ints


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


@dataclass(frozen=True, kw_only=True)
class FlaggedLoanRows(Rows):
    """Loans with an outcome at one horizon. `bad` is 1, 0, or NaN while it is not yet known."""

    score: Floats
    horizon_months: Floats
    bad: Floats
    weight: Floats | None = None


OutcomeRows: TypeAlias = BandRows | LoanRows | FlaggedLoanRows
