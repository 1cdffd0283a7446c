"""Who applies: a month's applicants, and the recent mix that cutoffs are valued on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from pydantic import Field

from cutline.policy.fields import Record
from cutline.policy.months import Month, format_month
from cutline.stats.types import Floats

Source: TypeAlias = Literal["applications", "decisions", "accounts"]

# The mix pools a quarter, or up to a year where that is needed to steady its shares.
_LEAST_MONTHS, MOST_MONTHS = 3, 12
_STEADY = 5_000
# Fewer decisions than this are someone trying the service, and say little of the applicants.
FEWEST_DECISIONS = 100

_SOURCES: dict[Source, str] = {
    "applications": "applications posted",
    "decisions": "applications decided",
    "accounts": "accounts booked",
}


@dataclass(frozen=True, eq=False)
class Decided:
    """One month of the decision log by band, with each application counted once."""

    applicants: Floats
    accepted: Floats
    # Those of the accepted whom the test share let in.
    tested: Floats


@dataclass(frozen=True, eq=False)
class Population:
    counts: Floats
    source: Source

    @property
    def is_solid(self) -> bool:
        return self.source != "decisions" or self.counts.sum() >= FEWEST_DECISIONS


class Mix(Record):
    """The counts behind acceptance rates and expected costs."""

    first_month: str
    last_month: str
    source: Source = Field(description="`accounts` leaves out everyone who was declined.")
    counts: list[float] = Field(description="By band, in ascending score order.")
    per_year: float = Field(description="The lender's yearly volume, counted the same way.")

    @property
    def shares(self) -> Floats:
        return np.array(np.divide(self.counts, sum(self.counts)))

    def __str__(self) -> str:
        months = " to ".join(dict.fromkeys([self.first_month, self.last_month]))
        return f"the {sum(self.counts):,.0f} {_SOURCES[self.source]} in {months}"


def recent_mix(
    known: Mapping[Month, Population], open_month: Month | None, applied_per_loan: float
) -> Mix | None:
    """Pools the newest months' applicants, or the accounts booked where none are known."""
    applied = {month: p for month, p in known.items() if p.source != "accounts"}
    posted = any(p.source == "applications" for p in applied.values())
    if not posted and sum(p.counts.sum() for p in applied.values()) < FEWEST_DECISIONS:
        applied = {month: p for month, p in known.items() if p.source == "accounts"}
    months = sorted(applied, reverse=True)
    if not months:
        return None
    pooled = np.cumsum([applied[month].counts for month in months], axis=0)
    steady = int(np.searchsorted(pooled.sum(axis=1), _STEADY)) + 1
    taken = min(
        max(steady, sum(month > months[0] - _LEAST_MONTHS for month in months)), len(months)
    )
    whole = [month for month in months if month != open_month]
    per_year = _per_year(applied, whole or months)
    booked = [month for month in sorted(known, reverse=True) if month not in applied]
    if booked and not posted and len(whole) < 2:
        # The log has no whole month yet, so the loans booked before it set the pace.
        per_year = max(per_year, applied_per_loan * _per_year(known, booked))
    return Mix(
        first_month=format_month(months[taken - 1]),
        last_month=format_month(months[0]),
        source=applied[months[0]].source,
        counts=pooled[taken - 1].tolist(),
        per_year=per_year,
    )


def _per_year(applied: Mapping[Month, Population], months: Sequence[Month]) -> float:
    """The yearly volume at the pace of these `months`, which run from the newest back."""
    # A log seldom begins on the first of a month.
    if len(months) > 1 and applied[months[-1]].source == "decisions":
        months = months[:-1]
    # A quarterly cohort stands for three months.
    step = min(np.diff(months[::-1]), default=1)
    total = sum(applied[month].counts.sum() for month in months)
    return float(12 * total / (months[0] - months[-1] + step))
