"""Who applies: a month's applicants, and the recent mix that cutoffs are valued on."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from pydantic import Field

from cutline.errors import InputError
from cutline.policy.book.rows import Applicants
from cutline.policy.fields import Record, added
from cutline.policy.months import Month, format_month, parse_month
from cutline.policy.scorecard.bands import Bands
from cutline.stats.types import Floats

Source: TypeAlias = Literal["applications", "decisions", "accounts"]

# The mix pools a quarter, or up to a year where that is needed to steady its shares.
_LEAST_MONTHS, MOST_MONTHS = 3, 12
_STEADY = 5_000
# Fewer decisions than this are someone trying the service, and say little of the applicants.
FEWEST_DECISIONS = 100
# A shorter log may be one busy day, so the loans booked set the pace.
_LOG_MONTHS = 3
# Scores were being declined where their take-up is under this share of the riskiest loans'.
_HELD_BACK = 0.7
# Safe applicants may be this many fewer than the loans, which are often booked a month later.
_SHORTFALL = 0.25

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
    take_up: float = Field(1, description="The share of those accepted who take the loan.")
    loan_mix: list[float] | None = added(
        "Each band's share of the loans if all were accepted, where take-up varies with the score."
    )

    @property
    def shares(self) -> Floats:
        return np.array(np.divide(self.counts, sum(self.counts)))

    @property
    def loan_shares(self) -> Floats:
        return self.shares if self.loan_mix is None else np.array(self.loan_mix)

    @property
    def loans_if_accepted(self) -> Floats:
        """The loans of each band that a year would bring, if nobody were declined."""
        return self.per_year * self.take_up * self.loan_shares

    def bringing(self, loans: Floats) -> "Mix":
        """The same applicants, who would take these loans in a year if nobody were declined."""
        total = float(loans.sum()) or 1
        found = {"take_up": total / self.per_year, "loan_mix": (loans / total).tolist()}
        return self.model_copy(update=found)

    def __str__(self) -> str:
        months = " to ".join(dict.fromkeys([self.first_month, self.last_month]))
        return f"the {sum(self.counts):,.0f} {_SOURCES[self.source]} in {months}"


@dataclass(frozen=True)
class Volume:
    """What is known of the lender's pace, besides its applicants."""

    # The last year's accounts, by month and band.
    booked: Mapping[Month, Floats]
    # Months whose outcomes are set aside, and so say nothing of what was lent.
    unknown: Collection[Month]
    # The setting, which is loans a year.
    given: float | None
    # In the decision log, for each one accepted.
    applied_per_loan: float

    def pace(self, counts: Mapping[Month, Floats]) -> float:
        """A year's count, at the pace of these months."""
        months = sorted(counts)
        if not months:
            return 0
        # A quarterly cohort stands for three months.
        step = min(np.diff(months), default=1)
        skipped = sum(months[0] < m < months[-1] and m not in counts for m in self.unknown)
        span = max(months[-1] - months[0] + step * (1 - skipped), step * len(months))
        return float(12 * sum(each.sum() for each in counts.values()) / span)


def recent_mix(
    known: Mapping[Month, Population], open_month: Month | None, volume: Volume, sign: int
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
    is_log = not posted and applied[months[0]].source == "decisions"
    # A log seldom begins on the first of a month.
    partial = (open_month, months[-1] if is_log else None)
    whole = {month: applied[month].counts for month in months if month not in partial}
    booked = volume.pace(volume.booked)
    if is_log and (volume.given or (booked and len(whole) < _LOG_MONTHS)):
        per_year, take_up = (volume.given or booked) * volume.applied_per_loan, 1.0
    else:
        per_year = volume.pace(whole or {month: applied[month].counts for month in months})
        per_year *= volume.given / (booked or per_year) if volume.given else 1
        take_up = _take_up(whole, volume.booked, sign)
    return Mix(
        first_month=format_month(months[taken - 1]),
        last_month=format_month(months[0]),
        source=applied[months[0]].source,
        counts=pooled[taken - 1].tolist(),
        per_year=per_year,
        take_up=take_up,
    )


def with_loans_booked(applicants: Mix, loans: Mix, sign: int) -> Mix:
    """Each band brings the loans that it does now, whatever its take-up.

    The scores that are being declined get the take-up of the riskiest that are not.
    """
    if parse_month(loans.last_month) < parse_month(applicants.last_month) - _LEAST_MONTHS:
        return applicants
    applied, booked = (mix.per_year * mix.shares[::sign] for mix in (applicants, loans))
    riskier = np.cumsum(booked) / booked.sum()
    # The very riskiest loans may be exceptions, or come of a cutoff that has since moved.
    near = (riskier > 0.1) & (riskier - booked / booked.sum() < 0.4)
    take_up = min(booked[near].sum() / (applied[near].sum() or 1), 1)
    declined = int(np.cumsum(np.append(0, _HELD_BACK * take_up * applied - booked)).argmax())
    booked[:declined] = take_up * applied[:declined]
    return applicants.bringing(booked[::sign])


def count_applicants(bands: Bands, rows: Applicants) -> dict[Month, Floats]:
    """By month and band. As in the decision log, one with no score in range is not counted."""
    scored = bands.in_range(rows.score)
    months, place = np.unique(rows.month[scored], return_inverse=True)
    cells = place * len(bands) + bands.index_of(rows.score[scored])
    weight = None if rows.weight is None else rows.weight[scored]
    counts = np.bincount(cells, weight, len(months) * len(bands)).reshape(-1, len(bands))
    return {
        m: row.astype(float) for m, row in zip(months.tolist(), counts, strict=True) if row.any()
    }


def refuse_too_few(
    applied: Mapping[Month, Floats], booked: Mapping[Month, Floats], sign: int
) -> None:
    if not applied:
        raise InputError("applications: no applicant has a score inside the bands")
    loans, applicants = _safe_counts(applied, booked, sign)
    if applicants < (1 - _SHORTFALL) * loans - FEWEST_DECISIONS**0.5:
        raise InputError(
            f"applications: they hold {applicants:,.0f} safe applicants in months that booked "
            f"{loans:,.0f} such loans. Give a row for each applicant, booked or not, or a weight"
        )


def _take_up(applied: Mapping[Month, Floats], booked: Mapping[Month, Floats], sign: int) -> float:
    loans, applicants = _safe_counts(applied, booked, sign)
    return min(loans / applicants, 1) if loans and applicants else 1


def _safe_counts(
    applied: Mapping[Month, Floats], booked: Mapping[Month, Floats], sign: int
) -> tuple[float, float]:
    """The loans and the applicants, among scores so safe that none was declined for them.

    Those are the bands that are safer than each month's median loan.
    """
    loans = applicants = 0.0
    for month in applied.keys() & booked.keys():
        own, every = booked[month][::sign], applied[month][::sign]
        is_safe = np.cumsum(own) - own >= own.sum() / 2
        loans, applicants = loans + own @ is_safe, applicants + every @ is_safe
    return float(loans), float(applicants)
