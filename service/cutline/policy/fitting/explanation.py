"""Why the risk model lies where it does: recent defaults, against the book's usual level."""

import numpy as np
from pydantic import Field

from cutline.policy.fields import Record
from cutline.policy.fitting.outlook import Outlook
from cutline.policy.months import format_month

_MONTHS_SHOWN, _MONTHS_TOLD = 12, 6


class MonthOfDefaults(Record):
    month: str
    defaults: float = Field(description="New defaults among all the open loans that were posted.")
    expected: float = Field(description="Had those loans been at the book's usual level of risk.")


class Tracking(Record):
    explanation: str
    months: list[MonthOfDefaults]


def explain(outlook: Outlook) -> Tracking | None:
    """None for a line that is one cohort's, and not the risk model's."""
    if outlook.forecast is None:
        return None
    model = outlook.forecast.model
    rows = model.counts.only(model.counts.month > model.counts.month.max() - _MONTHS_SHOWN)
    expected = -rows.loans * np.expm1(-model.default.fitted(rows, lasting=0))
    months = [
        MonthOfDefaults(
            month=format_month(month),
            defaults=max(round(float(rows.defaults[rows.month == month].sum()), 6), 0),
            expected=float(expected[rows.month == month].sum()),
        )
        for month in np.unique(rows.month).tolist()
    ]
    told = months[-_MONTHS_TOLD:]
    first, last = (format_month(outlook.fit.cohorts[at].month) for at in (0, -1))
    explanation = (
        f"The counts are of loans scored from {first} to {last}, and the line is for new loans. "
        f"From {told[0].month} to {told[-1].month}, open loans had "
        f"{sum(m.defaults for m in told):,.0f} defaults, where at the book's usual level of risk "
        f"they would have had {sum(m.expected for m in told):,.0f}."
    )
    return Tracking(explanation=explanation, months=months)
