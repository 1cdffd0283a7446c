"""A lender's book: one scorecard's current cohorts, and its counts of applicants."""

from bisect import bisect_right, insort
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping
from functools import partial
from typing import TypeVar, cast

import numpy as np

from cutline.policy.book.applicants import (
    MOST_MONTHS,
    Decided,
    Mix,
    Population,
    Volume,
    recent_mix,
    with_loans_booked,
)
from cutline.policy.book.cohorts import Cohort, CohortKey
from cutline.policy.months import Month
from cutline.policy.scorecard.bands import Bands
from cutline.policy.scorecard.settings import Scorecard
from cutline.stats.types import Floats

T = TypeVar("T")


class Book:
    """The cohorts by month and horizon. It keeps fits and mixes, which strategies share."""

    def __init__(
        self,
        bands: Bands,
        cohorts: Iterable[Cohort],
        decided: Mapping[Month, Decided] | None = None,
        open_month: Month | None = None,
        unknown: Collection[Month] = (),
        applied: Mapping[Month, Floats] | None = None,
    ) -> None:
        """`decided` is the decision log, in which `open_month` is still under way.

        Loans were booked in the `unknown` months, though their cohorts may have been taken out.
        `applied` has the applications that were posted apart from the outcomes.
        """
        self._unknown, self.applied = unknown, dict(applied or {})
        self.bands, self.decided, self.open_month = bands, dict(decided or {}), open_month
        self._cohorts: dict[tuple[Month, int], Cohort] = {}
        self._months: dict[int, list[Month]] = {}
        self._horizons: dict[Month, list[int]] = {}
        self._kept: dict[Hashable, object] = {}
        for cohort in sorted(cohorts, key=lambda cohort: cohort.key):
            self.add(cohort)

    def __iter__(self) -> Iterator[Cohort]:
        return iter(self._cohorts.values())

    def add(self, cohort: Cohort) -> None:
        """Adds a cohort. It must be too new for any review made so far, whose results are kept."""
        self._cohorts[cohort.key] = cohort
        insort(self._months.setdefault(cohort.horizon_months, []), cohort.month)
        insort(self._horizons.setdefault(cohort.month, []), cohort.horizon_months)

    @property
    def booked(self) -> dict[Month, Floats]:
        """Each vintage's accounts."""
        return {month: self.vintage(month)[0].accounts for month in self.vintages}

    def without(self, keys: Collection[CohortKey]) -> "Book":
        if not keys:
            return self
        rest = (cohort for cohort in self if cohort.key not in keys)
        unknown = {*self._unknown, *(month for month, _ in keys)}
        smaller = partial(
            Book, self.bands, rest, self.decided, self.open_month, unknown, self.applied
        )
        return self.kept(("without", frozenset(keys)), smaller)

    def set_aside(self, suspects: Collection[CohortKey]) -> set[CohortKey]:
        """The suspects, with every cohort that ends in the newest month if one of them does.

        Nothing follows that month to show whether its other cohorts share the fault.
        """
        newest = max(map(sum, self._cohorts), default=0) if suspects else 0
        is_doubted = newest in map(sum, suspects)
        return {*suspects, *(key for key in self._cohorts if is_doubted and sum(key) == newest)}

    def trusted(self, suspects: Collection[CohortKey]) -> "Book":
        """The book without the cohorts that are set aside for these suspects."""
        return self.without(self.set_aside(suspects))

    def kept(self, key: Hashable, work_out: Callable[[], T]) -> T:
        """Work something out once. The key must hold all that it depends on, besides the book."""
        if key not in self._kept:
            self._kept[key] = work_out()
        return cast(T, self._kept[key])

    @property
    def horizons(self) -> list[int]:
        return sorted(self._months)

    @property
    def vintages(self) -> list[Month]:
        """The months posted at any horizon, oldest first."""
        return sorted(self._horizons)

    def months(self, horizon: int) -> list[Month]:
        """The months posted at this horizon, oldest first."""
        return self._months.get(horizon, [])

    def cohort(self, month: Month, horizon: int) -> Cohort | None:
        return self._cohorts.get((month, horizon))

    def newest_month(self, horizon: int, through: Month) -> Month | None:
        count = bisect_right(self.months(horizon), through)
        return self._months[horizon][count - 1] if count else None

    def mature(self, card: Scorecard, month: Month) -> list[Cohort]:
        """The full-horizon cohorts that a review in this month may see, oldest first."""
        full = card.horizon_months
        newest = month - full - card.reporting_lag_months
        return [self._cohorts[each, full] for each in self.months(full) if each <= newest]

    def vintage(self, month: Month) -> list[Cohort]:
        """One month's accounts at each horizon posted, shortest first."""
        return [self._cohorts[month, horizon] for horizon in self._horizons.get(month, ())]

    def pooled_shares(self, horizon: int, through: Month) -> Floats:
        """Each band's share of all cohorts up to a month, as the paper takes it."""
        pooled = np.zeros(len(self.bands))
        for month in self.months(horizon)[: bisect_right(self.months(horizon), through)]:
            pooled += self._cohorts[month, horizon].population
        return pooled / (float(pooled.sum()) or 1)

    def population(self, month: Month, complete_by: Month) -> Population | None:
        """A month's scores, from the cohorts that are complete by then or from the log."""
        if month in self.applied and month <= complete_by:
            return Population(self.applied[month], "applications")
        seen = [c for c in self.vintage(month) if month + c.horizon_months <= complete_by]
        posted = [cohort for cohort in seen if not np.isnan(cohort.applications).all()]
        counts = max((c.population for c in posted or seen), key=np.sum, default=np.zeros(1))
        logged = self.decided[month].applicants if month in self.decided else np.zeros(1)
        # A log with under half as many applicants as were booked covers too little of the month.
        if not posted and 2 * logged.sum() > counts.sum():
            return Population(logged, "decisions")
        return (
            Population(counts, "applications" if posted else "accounts") if counts.any() else None
        )

    def mix(self, card: Scorecard, month: Month) -> Mix | None:
        """The recent applicants and the yearly volume, as a review in this month may see them."""
        settings = (card.reporting_lag_months, card.yearly_volume)
        return self.kept(("mix", month, settings), lambda: self._mix(month, *settings))

    def _mix(self, month: Month, lag: int, yearly_volume: float | None) -> Mix | None:
        first = min(
            [*(months[0] for months in self._months.values()), *self.decided, *self.applied, month]
        )
        known: dict[Month, Population] = {}
        for earlier in range(month if month == self.open_month else month - 1, first - 1, -1):
            # A stray decision long after the last outcomes must not push those out of view.
            solid = [m for m, population in known.items() if population.is_solid]
            if solid and earlier <= solid[0] - MOST_MONTHS:
                break
            if population := self.population(earlier, month - lag):
                known[earlier] = population
        if all(population.source == "accounts" for population in known.values()):
            # Approval rates must not turn back into shares of the loans when applications stop.
            last = sorted(each for each in self.applied if each <= month - lag)[-MOST_MONTHS:]
            known |= {each: Population(self.applied[each], "applications") for each in last}
        logged = [counts for each, counts in self.decided.items() if each <= month]
        accepted = sum(counts.accepted.sum() for counts in logged)
        applied = sum(counts.applicants.sum() for counts in logged) / accepted if accepted else 1
        volume = Volume(self._booked(month - lag), self._unknown, yearly_volume, applied)
        mix = recent_mix(known, self.open_month, volume, self.bands.sign)
        if not (mix and mix.source == "applications" and self.applied):
            return mix
        accounts = {each: Population(counts, "accounts") for each, counts in volume.booked.items()}
        loans = recent_mix(accounts, self.open_month, volume, self.bands.sign)
        return with_loans_booked(mix, loans, self.bands.sign) if loans else mix

    def _booked(self, complete_by: Month) -> dict[Month, Floats]:
        """The accounts of the last year's vintages that have a cohort by then."""
        booked: dict[Month, Floats] = {}
        for month in reversed(self.vintages):
            if booked and month <= max(booked) - MOST_MONTHS:
                break
            seen = [c.accounts for c in self.vintage(month) if sum(c.key) <= complete_by]
            if seen and (accounts := max(seen, key=np.ndarray.sum)).any():
                booked[month] = accounts
        return booked
