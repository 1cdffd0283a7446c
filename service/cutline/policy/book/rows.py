"""Posted outcomes as typed columns, in the three shapes that users send.

NaN marks a missing number. The reader has settled types and spelling; `tally` judges the values.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from cutline.errors import InputError
from cutline.policy.book.schedule import Schedule
from cutline.policy.months import Month
from cutline.stats.types import Floats, Ints, Mask

REVOLVING = (
    "A revolving product has no term to value it from: leave out funding_rate, and name a "
    "profit_column or give lost_profit and default_loss"
)


@dataclass(frozen=True, kw_only=True)
class Applicants:
    """A row for each applicant, booked or not, or with a `weight` for each group of them."""

    month: Ints
    score: Floats
    weight: Floats | None = None
    # The name of each one's segment, where a report asks for segments.
    segment: NDArray[np.str_] | None = None
    # Likewise its group, which only a report's screen of approval rates may read.
    group: NDArray[np.str_] | None = None


@dataclass(frozen=True, kw_only=True)
class Rows:
    month: Ints
    # Each row's number as its sender counts them, for messages.
    row_number: Ints
    # Loans that the reader has already set aside, by the fields of `LeftOut`, and its doubts.
    left_out: Mapping[str, int] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    # The doubts that could change the advice.
    cautions: Sequence[str] = ()
    # Where the file holds its declined applicants too, or came with a file of applications.
    applicants: Applicants | None = None
    # Loans that the decision log shows only as declined. None if it supplied nothing.
    booked_though_declined: int | None = None
    # Where the scores were written as grades, all of them, safest first.
    grades: tuple[str, ...] | None = None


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
class LoanTerms:
    """What each loan was lent on, and how it ended. A column that the file lacks is None."""

    amount: Floats | None = None
    # Nominal, as a yearly share: 0.135.
    rate: Floats | None = None
    # In months.
    term: Floats | None = None
    # One a month, where it is None.
    payments: Floats | None = None
    # As shares of the amount.
    fee: Floats | None = None
    balloon: Floats | None = None
    # From booking to repayment. NaN while it is open, if it defaulted, or if repaid after as_of.
    months_to_close: Floats | None = None
    # What a default lost, net of recoveries.
    loss: Floats | None = None
    # The options that would most likely find the missing columns, as a refusal offers them.
    likeliest: str = ""

    @property
    def lacks(self) -> list[str]:
        return [name for name in ("amount", "rate", "term") if getattr(self, name) is None]

    def schedule(self) -> Schedule:
        """It is an error that the file lacks the amount, the rate or the term."""
        if self.amount is not None and self.rate is not None and self.term is not None:
            payments, none = self.term if self.payments is None else self.payments, 0 * self.term
            fee, balloon = (none if share is None else share for share in (self.fee, self.balloon))
            return Schedule(self.amount, self.rate, payments, self.term / payments, fee, balloon)
        missing = self.lacks
        said = [
            f"loans are valued from their terms, but there is no column for {', '.join(missing)}",
            f"Name yours with {', '.join(f'{name}_column' for name in missing)}",
            REVOLVING if self.term is None else "",
            f"Likeliest: {self.likeliest}" if self.likeliest else "",
        ]
        raise InputError(". ".join(filter(None, said)))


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
    # None unless the reader was asked for them.
    terms: LoanTerms | None = None


@dataclass(frozen=True, kw_only=True)
class FlaggedLoanRows(Rows):
    """Loans with an outcome at one horizon. `bad` is 1, 0, or NaN while it is not yet known."""

    score: Floats
    horizon_months: Floats
    bad: Floats
    weight: Floats | None = None
    profit: Floats | None = None


OutcomeRows: TypeAlias = BandRows | LoanRows | FlaggedLoanRows
_Columns = TypeVar("_Columns", bound=Rows | LoanTerms | Applicants)


def selected(rows: _Columns, kept: Mask) -> _Columns:
    """The same columns with only the `kept` rows."""
    columns: dict[str, Any] = {
        name: selected(values, kept) if isinstance(values, LoanTerms) else values[kept]
        for name, values in vars(rows).items()
        if isinstance(values, np.ndarray | LoanTerms)
    }
    return replace(rows, **columns)


def outcome_at(horizon: int, months_to_default: Floats, months_observed: Floats) -> Floats:
    """1 if bad at the horizon and 0 if good. NaN for a younger loan, even one gone bad."""
    return np.where(months_observed >= horizon, months_to_default <= horizon, np.nan)
