"""Why a tracked line lies where it does, against the mature counts that are shown with it."""

import numpy as np
from pydantic import Field
from scipy.special import expit, log_expit

from cutline.policy.fields import Record
from cutline.policy.fitting.line import maximum_likelihood
from cutline.policy.fitting.outlook import Outlook
from cutline.policy.months import format_month
from cutline.policy.scorecard.bands import Cutoff
from cutline.policy.scorecard.scale import to_axis

_MONTHS_TOLD = 6


class MonthOfDefaults(Record):
    month: str
    defaults: float = Field(description="New defaults among all the open loans that were posted.")
    expected: float = Field(description="Had those loans been like the mature cohorts counted.")


class Tracking(Record):
    explanation: str
    months: list[MonthOfDefaults]


def explain(outlook: Outlook, cutoff: Cutoff) -> Tracking | None:
    """Sets recent defaults beside what the mature counts imply. None for an untracked line."""
    fit, recent, scale = outlook.fit, outlook.recent, outlook.bands.scale
    used = fit.goods + fit.bads > 0
    axis = to_axis(scale, fit.positions)
    past = maximum_likelihood(axis[used], fit.goods[used], fit.bads[used]) if recent else None
    if recent is None or past is None:
        return None
    passed, months = np.append(0, np.cumsum(recent.timing)), []
    for spells in recent.spells:
        share = (passed[spells.end] - passed[spells.start])[:, None]
        p_bad = -np.expm1(share * log_expit(past.log_odds(to_axis(scale, spells.positions))))
        months.append(
            MonthOfDefaults(
                month=format_month(spells.month),
                defaults=max(round(float(spells.defaults.sum()), 6), 0),
                expected=float((spells.at_risk * p_bad).sum()),
            )
        )
    told, scored = months[-_MONTHS_TOLD:], [format_month(fit.cohorts[i].month) for i in (0, -1)]
    explanation = (
        f"The counts are of loans scored from {scored[0]} to {scored[1]}, and the line is for new "
        f"loans. From {told[0].month} to {told[-1].month}, open loans had "
        f"{sum(m.defaults for m in told):,.0f} defaults, where loans like those counted would have "
        f"had {sum(m.expected for m in told):,.0f}."
    )
    accepted = outlook.shares * outlook.bands.accepted(cutoff)
    if accepted.any():
        then = float(accepted @ expit(-past.log_odds(axis)) / accepted.sum())
        explanation += (
            f" Weighing the newest months most, it expects a bad rate of "
            f"{outlook.position(cutoff).bad_rate:.2%} at this cutoff, "
            f"where the counts give {then:.2%}."
        )
    return Tracking(explanation=explanation, months=months)
