"""What a lender has lent in each band, and from that what it offers now."""

from dataclasses import dataclass, replace

import numpy as np

from cutline.policy.book.schedule import Schedule
from cutline.policy.months import Month
from cutline.stats.types import Floats, Ints

# A band's offer is that of its last quarter's loans, or of as many months as hold this many.
_RECENT_MONTHS, _RECENT_LOANS = 3, 50
# Today's level of prices is that of the newest months that hold this many loans.
_LOANS_FOR_PRICES = 200
# Terms whose logs differ by less are of one product.
_LIKE_TERMS = 0.1


@dataclass(frozen=True, eq=False)
class Offer:
    """A row for each band and term that is lent on now."""

    band: Ints
    # Of the band's loans.
    share: Floats
    schedule: Schedule
    # The last quarter's months with loans, and their loans by band.
    months: list[Month]
    booked: Floats
    # [vintage from the `first`, band]: 1 where its loans are among those that give the offer.
    first: Month
    sources: Floats

    @property
    def term(self) -> Floats:
        return self.schedule.whole_months

    def by_band(self, values: Floats) -> Floats:
        """The mean for a loan of each band. The last axis of `values` has this offer's rows."""
        starts = np.flatnonzero(np.diff(self.band, prepend=-1))
        return np.add.reduceat(self.share * values, starts, axis=-1)

    @property
    def mean_rates(self) -> Floats:
        """Each band's, weighted by the sum lent."""
        amount = self.schedule.amount
        return self.by_band(amount * self.schedule.rate) / self.by_band(amount)

    @property
    def typical(self) -> Schedule:
        """The mean of the last quarter's loans that have about the commonest term."""
        loans, each = self.share * self.booked[self.band], self.schedule
        apart = np.abs(np.log(each.term[:, None] / each.term)) > _LIKE_TERMS
        loans = loans * ~apart[(~apart @ loans).argmax()]
        lent = loans * each.amount
        means = {name: np.average(values, weights=lent) for name, values in vars(each).items()}
        means |= {"amount": lent.sum() / loans.sum(), "payments": np.round(means["payments"])}
        return Schedule(**{name: np.array(mean) for name, mean in means.items()})


@dataclass(frozen=True, eq=False)
class Lending:
    """Sums over the loans booked. Each is [vintage, band, group of terms]."""

    first: Month
    loans: Floats
    lent: Floats
    # The sum lent, times the yearly rate and times the term.
    charged: Floats
    lent_months: Floats
    # The sum lent times the number of payments. None where every loan pays monthly.
    lent_payments: Floats | None = None
    fees: Floats | None = None
    balloons: Floats | None = None

    def schedule(self, months: slice, weights: Floats | float = 1) -> tuple[Floats, Schedule]:
        """[band, group of terms]: the loans of these vintages, and their mean schedule."""
        payments = self.lent_months if self.lent_payments is None else self.lent_payments
        every = (self.loans, self.lent, self.charged, self.lent_months, payments)
        loans, lent, charged, lent_months, payments, fees, balloons = (
            np.zeros(self.loans.shape[1:]) if sums is None else (weights * sums[months]).sum(axis=0)
            for sums in (*every, self.fees, self.balloons)
        )
        # A cell with no loans gets one payment of nothing.
        lent_months, payments, scale = (
            np.where(lent > 0, x, 1) for x in (lent_months, payments, lent)
        )
        return loans, Schedule(
            amount=lent / np.where(lent > 0, loans, 1),
            rate=charged / scale,
            payments=np.round(payments / scale),
            period=lent_months / payments,
            fee=fees / scale,
            balloon=balloons / scale,
        )

    def offer(self, last: Month) -> Offer | None:
        """Each band's recent loans up to month `last`, at the newest level of prices."""
        known = slice(0, max(last - self.first + 1, 0))
        booked, lent, charged = self.loans[known], self.lent[known], self.charged[known]
        active, by_band = np.flatnonzero(booked.any(axis=(1, 2))), booked.sum(axis=2)
        if not len(active):
            return None
        newer = np.cumsum(by_band[::-1], axis=0)[::-1] - by_band
        is_recent = np.arange(len(booked)) > active[-1] - _RECENT_MONTHS
        sources = 1.0 * (is_recent[:, None] | (newer < _RECENT_LOANS))

        # How far each month's rates lay above those that its bands and terms usually paid.
        usual = charged.sum(axis=0) / np.maximum(lent.sum(axis=0), 1e-300)
        above, volume = (charged - lent * usual).sum(axis=(1, 2)), lent.sum(axis=(1, 2))
        today = newer.sum(axis=1) < _LOANS_FOR_PRICES
        change = above[today].sum() / volume[today].sum() - above / np.maximum(volume, 1e-300)
        repriced = np.maximum(charged + lent * change[:, None, None], 0)
        loans, schedule = replace(self, charged=repriced).schedule(known, sources[..., None])

        # A band with no loans takes the nearest one's.
        used = np.flatnonzero(loans.any(axis=1))
        nearest = used[np.abs(np.arange(len(loans))[:, None] - used).argmin(axis=1)]
        band, group = np.nonzero(loans[nearest])
        cells = nearest[band], group
        return Offer(
            band=band,
            share=loans[cells] / loans.sum(axis=1)[nearest[band]],
            schedule=schedule[cells],
            months=(self.first + active[is_recent[active]]).tolist(),
            booked=by_band[is_recent].sum(axis=0),
            first=self.first,
            sources=sources,
        )
