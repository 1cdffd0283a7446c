"""What a lender has lent in each band, and from that what it offers now."""

from dataclasses import dataclass

import numpy as np

from cutline.policy.months import Month
from cutline.stats.types import Floats, Ints

# A band's offer is that of its last quarter's loans, or of as many months as hold this many.
_RECENT_MONTHS, _RECENT_LOANS = 3, 50
# Today's level of prices is that of the newest months that hold this many loans.
_LOANS_FOR_PRICES = 200


@dataclass(frozen=True, eq=False)
class Offer:
    """A row for each band and term that is lent on now."""

    band: Ints
    # Of the band's loans.
    share: Floats
    amount: Floats
    rate: Floats
    term: Floats
    # The last quarter's months with loans, and their loans by band.
    months: list[Month]
    booked: Floats
    # [vintage from the `first`, band]: 1 where its loans are among those that give the offer.
    first: Month
    sources: Floats

    def by_band(self, values: Floats) -> Floats:
        """The mean for a loan of each band. The last axis of `values` has this offer's rows."""
        starts = np.flatnonzero(np.diff(self.band, prepend=-1))
        return np.add.reduceat(self.share * values, starts, axis=-1)

    @property
    def mean_rates(self) -> Floats:
        """Each band's, weighted by the sum lent."""
        return self.by_band(self.amount * self.rate) / self.by_band(self.amount)


@dataclass(frozen=True, eq=False)
class Lending:
    """Sums over the loans booked. Each is [vintage, band, group of terms]."""

    first: Month
    loans: Floats
    lent: Floats
    # The sum lent, times the yearly rate and times the term.
    charged: Floats
    lent_months: Floats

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
        loans, lent, charged, lent_months = (
            (sources[..., None] * sums).sum(axis=0)
            for sums in (booked, lent, repriced, self.lent_months[known])
        )

        # A band with no loans takes the nearest one's.
        used = np.flatnonzero(loans.any(axis=1))
        nearest = used[np.abs(np.arange(len(loans))[:, None] - used).argmin(axis=1)]
        band, group = np.nonzero(loans[nearest])
        cells = nearest[band], group
        return Offer(
            band=band,
            share=loans[cells] / loans.sum(axis=1)[nearest[band]],
            amount=lent[cells] / loans[cells],
            rate=charged[cells] / lent[cells],
            term=np.round(lent_months[cells] / lent[cells]),
            months=(self.first + active[is_recent[active]]).tolist(),
            booked=by_band[is_recent].sum(axis=0),
            first=self.first,
            sources=sources,
        )
