"""What a run of cutoffs cost: on the accounts as they turned out, or on the paper's curves."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cutline.policy.book.book import Book
from cutline.policy.fitting.outlook import Outlook, outlook_of
from cutline.policy.months import Month
from cutline.policy.scorecard.bands import Bands, Cutoff
from cutline.policy.scorecard.settings import Scorecard
from cutline.stats.types import Floats

_HINDSIGHT_MONTHS = 6


def blocks(months: range, length: int) -> list[range]:
    """Consecutive runs of months. The last may be short."""
    return [months[start : start + length] for start in range(0, len(months), length)]


def spread_over_years(
    months: range, annual_curve: Callable[[range], Floats | None]
) -> dict[Month, Floats]:
    """The paper's accounting: each month bears a twelfth of its year's cost at every level."""
    curves = {}
    for year in blocks(months, 12):
        if (curve := annual_curve(year)) is not None:
            curves.update(dict.fromkeys(year, curve / 12))
    return curves


def cost_at(bands: Bands, curve: Floats, cutoff: Cutoff) -> float:
    """Read a curve of costs by level. Inside a band, that is pro rata between two levels."""
    if cutoff.level is not None:
        return float(curve[cutoff.level - 1])
    declined = len(bands) - bands.accepted(cutoff).sum()
    return float(np.interp(declined, np.arange(len(curve)), curve))


class Rates(NamedTuple):
    acceptance: float
    lowest: float
    lowest_month: Month
    # Among those accepted whose outcome is known.
    bad: float | None


class Ledger(ABC):
    """The months that can be costed, each with its cost at every level."""

    def __init__(
        self,
        card: Scorecard,
        months: range,
        curves: Mapping[Month, Floats],
        accounts: Sequence[Floats],
        applicants: Sequence[Floats],
    ) -> None:
        self.card, self.months, self.curves = card, months, curves
        # [costed month, band]: the accounts whose outcomes the month's curve rests on.
        self._accounts = np.array(accounts).reshape(len(curves), len(card.bands))
        self._applicants = np.array(applicants).reshape(self._accounts.shape)

    def costs(
        self, cutoffs: Mapping[Month, Cutoff], months: Sequence[Month] | None = None
    ) -> dict[Month, float]:
        chosen = self.curves if months is None else months
        return {m: cost_at(self.card.bands, self.curves[m], cutoffs[m]) for m in chosen}

    def rates(self, accepted: Floats) -> Rates:
        taken, applied = (self._applicants * accepted).sum(axis=1), self._applicants.sum(axis=1)
        monthly, (bads, known) = taken / np.maximum(applied, 1e-300), self._outcomes(accepted)
        return Rates(
            acceptance=float(taken.sum() / (applied.sum() or 1)),
            lowest=float(monthly.min()),
            lowest_month=list(self.curves)[int(monthly.argmin())],
            bad=bads / known if known > 0 else None,
        )

    @abstractmethod
    def _outcomes(self, accepted: Floats) -> tuple[float, float]:
        """The bads among those accepted, and how many of those have an outcome."""

    def accepted(self, cutoffs: Mapping[Month, Cutoff]) -> Floats:
        """[costed month, band]: the share accepted."""
        shares = {cutoff: self.card.bands.accepted(cutoff) for cutoff in set(cutoffs.values())}
        return np.array([shares[cutoffs[month]] for month in self.curves])

    def hindsight(self) -> dict[Month, Cutoff]:
        """The cheapest level for each half-year that has a cost."""
        cutoffs = {}
        for block in blocks(self.months, _HINDSIGHT_MONTHS):
            if costed := [month for month in block if month in self.curves]:
                curve = np.sum([self.curves[month] for month in costed], axis=0)
                # Of tied levels the strictest, since an empty band is not a safe one.
                level = len(curve) - int(np.argmin(curve[::-1]))
                cutoffs.update(dict.fromkeys(costed, self.card.bands.at_level(level)))
        return cutoffs

    def unseen_months(self, declined: Floats) -> int:
        """Months in which two strategies differ on scores riskier than any with an outcome."""
        order = slice(None, None, self.card.bands.sign)
        unseen = np.cumsum(self._accounts[:, order], axis=1) == 0
        return int((unseen & (declined[:, order] != 0)).any(axis=1).sum())

    @abstractmethod
    def saving_variance(self, declined: Floats) -> float | None:
        """The variance of the saving. `declined[month, band]` is the extra share declined."""


class RealisedLedger(Ledger):
    """Each mature cohort, at L for each good declined and D for each bad accepted."""

    def __init__(self, card: Scorecard, book: Book, months: range, newest: Month) -> None:
        posted = (book.cohort(month, card.horizon_months) for month in months if month <= newest)
        cohorts = [cohort for cohort in posted if cohort and cohort.accounts.any()]
        curves, sign = {}, card.bands.sign
        lost_profit, default_loss = card.costs.in_bands(len(card.bands))
        for cohort in cohorts:
            declining = np.append(0, np.cumsum((lost_profit * cohort.goods)[::sign]))
            accepting = np.append(np.cumsum((default_loss * cohort.bads)[::-sign])[::-1], 0)
            curves[cohort.month] = declining + accepting
        applied = ((c, book.population(c.month, c.month + c.horizon_months)) for c in cohorts)
        applicants = [known.counts if known else c.accounts for c, known in applied]
        super().__init__(card, months, curves, [cohort.accounts for cohort in cohorts], applicants)
        self._bads = np.array([cohort.bads for cohort in cohorts])

    def _outcomes(self, accepted: Floats) -> tuple[float, float]:
        return float((self._bads * accepted).sum()), float((self._accounts * accepted).sum())

    def saving_variance(self, declined: Floats) -> float:
        accounts = (declined**2 * self._accounts).sum(axis=0)
        bads = (declined**2 * self._bads).sum(axis=0)
        if not accounts.any():
            return 0.0
        # One more bad and one more good, spread over the bands: a few accounts that all stayed
        # good do not make a saving certain.
        extra = accounts / accounts.sum()
        rate = (bads + extra) / np.where(accounts > 0, accounts + 2 * extra, 1)
        stake = np.add(*self.card.costs.in_bands(len(rate)))
        return float(accounts @ (stake**2 * rate * (1 - rate)))


class PaperLedger(Ledger):
    """Each year on the expected-cost curve of its first usable fit."""

    def __init__(self, card: Scorecard, book: Book, months: range, newest: Month) -> None:
        self._years: dict[range, Outlook] = {}
        for year in blocks(months, 12):
            mature = (month for month in year if month <= newest)
            outlooks = (outlook_of(card, book, m, card.horizon_months, card.fit) for m in mature)
            if outlook := next(filter(None, outlooks), None):
                shares = book.pooled_shares(card.horizon_months, outlook.fit.cohorts[-1].month)
                self._years[year] = replace(outlook, shares=shares, mix=None)
        monthly = [outlook for year, outlook in self._years.items() for _ in year]
        curves = spread_over_years(months, self._annual_curve)
        accounts = [outlook.fit.goods + outlook.fit.bads for outlook in monthly]
        super().__init__(card, months, curves, accounts, [outlook.shares for outlook in monthly])
        self._p_bad = np.array([outlook.p_bad for outlook in monthly])

    def _outcomes(self, accepted: Floats) -> tuple[float, float]:
        taken = self._applicants * accepted
        return float((taken * self._p_bad).sum()), float(taken.sum())

    def _annual_curve(self, year: range) -> Floats | None:
        outlook = self._years.get(year)
        return None if outlook is None else np.array(list(outlook.cost_by_level().values()))

    def saving_variance(self, declined: Floats) -> float | None:
        total, start = 0.0, 0
        for year, outlook in self._years.items():
            variance = outlook.saving_variance(declined[start : start + len(year)].sum(axis=0) / 12)
            if variance is None:
                return None
            total, start = total + variance, start + len(year)
        return total
