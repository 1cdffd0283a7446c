"""A lender's book: the current revision of every cohort of one scorecard."""

from bisect import bisect_right
from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar, cast

import numpy as np

from cutline.policy.book.cohorts import Cohort
from cutline.policy.months import Month
from cutline.policy.scorecard.bands import Bands
from cutline.stats.types import Floats

T = TypeVar("T")


class Book:
    """Fits and running totals are kept, since every strategy and cost ratio asks for the same."""

    def __init__(self, bands: Bands, cohorts: Iterable[Cohort]) -> None:
        self.bands = bands
        self._cohorts: dict[tuple[Month, int], Cohort] = {}
        self._months: dict[int, list[Month]] = {}
        for cohort in sorted(cohorts, key=lambda cohort: cohort.month):
            self._cohorts[cohort.month, cohort.horizon_months] = cohort
            self._months.setdefault(cohort.horizon_months, []).append(cohort.month)
        self._running_population: dict[int, Floats] = {}
        self._kept: dict[Hashable, object] = {}

    def kept(self, key: Hashable, work_out: Callable[[], T]) -> T:
        """Work something out once. The key must hold all that it depends on, besides the book."""
        if key not in self._kept:
            self._kept[key] = work_out()
        return cast(T, self._kept[key])

    @property
    def horizons(self) -> list[int]:
        return sorted(self._months)

    def months(self, horizon: int) -> list[Month]:
        """The months posted at this horizon, oldest first."""
        return self._months.get(horizon, [])

    def cohort(self, month: Month, horizon: int) -> Cohort | None:
        return self._cohorts.get((month, horizon))

    def newest_month(self, horizon: int, through: Month) -> Month | None:
        count = bisect_right(self.months(horizon), through)
        return self._months[horizon][count - 1] if count else None

    def shares(self, horizon: int, through: Month) -> Floats:
        """Each band's share of the population, pooled up to a month. Zeros if there is none."""
        count = bisect_right(self.months(horizon), through)
        if count == 0:
            return np.zeros(len(self.bands))
        if horizon not in self._running_population:
            populations = [self._cohorts[m, horizon].population for m in self._months[horizon]]
            self._running_population[horizon] = np.cumsum(populations, axis=0)
        pooled: Floats = self._running_population[horizon][count - 1]
        return pooled / (float(pooled.sum()) or 1)
