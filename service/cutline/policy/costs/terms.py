"""L and D by band, from the terms of the loans being booked now and the book's own hazards."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from cutline.policy.costs.basis import LASTING, CostBasis, independent_errors
from cutline.policy.costs.cash_flows import Lifetime, lifetime, still_open
from cutline.policy.costs.life_hazards import LifeHazard, fit_life_hazard
from cutline.policy.costs.loan_history import LoanHistory
from cutline.policy.fitting.outlook import Outlook
from cutline.policy.months import LAST_MONTH, Month, format_month
from cutline.policy.scorecard.scale import to_axis
from cutline.policy.scorecard.settings import Pricing, Scorecard
from cutline.stats.types import Floats, Ints

# A band's terms are those of its last quarter's loans, or of as many months as hold this many.
_RECENT_MONTHS, RECENT_LOANS = 3, 50
# Today's level of prices is that of the newest months that hold this many loans.
_LOANS_FOR_PRICES = 200
_FEWEST_LOSSES = 10
# Outside these shares of the balance, the losses are probably in another unit than the amounts.
_LIKELY_SEVERITY = (0.015, 3)
_HIGHEST_RATE = 16.0
# An age counts as seen once this many loans have reached it.
_LOANS_AT_AN_AGE = 50


@dataclass(frozen=True, eq=False)
class _Offer:
    """A row for each band and term that is lent on now."""

    band: Ints
    # Of the band's loans.
    share: Floats
    amount: Floats
    rate: Floats
    term: Floats

    def by_band(self, values: Floats) -> Floats:
        return np.bincount(self.band, self.share * values).astype(float)

    @property
    def mean_rates(self) -> Floats:
        """Each band's, weighted by the sum lent."""
        return self.by_band(self.amount * self.rate) / self.by_band(self.amount)


def costs_from_terms(
    card: Scorecard,
    pricing: Pricing,
    history: LoanHistory,
    last: Month,
    line: Outlook | None,
    offered: LoanHistory | None = None,
) -> CostBasis | str:
    """The costs as known at the end of month `last`, or else why there are none.

    Each band's chance of default within the horizon is that of `line`, the tracked risk line.
    `offered` gives the amounts, rates and terms, where they are not those of `history`.
    """
    if last >= history.loans.month.max() + card.horizon_months:
        # Lending has stopped, and so has the risk line, but the loans' later months still count.
        last = LAST_MONTH
    seen = history.defaults.through(last)
    severity = _loss_given_default(pricing, history, last)
    if isinstance(severity, str) or not seen.events.any():
        return severity if isinstance(severity, str) else "no loan has defaulted yet"
    months = slice(0, last - history.first + 1)
    booked = history.booked[months].sum(axis=2)
    scores = _standard_scores(card, booked.sum(axis=0), history.scores[months].sum(axis=(0, 2)))
    offered = offered or history
    months = slice(0, last - offered.first + 1)
    booked, (offer, recent) = offered.booked[months].sum(axis=2), _offer(offered, months)
    repaid = history.repayments.through(last)
    fits = [fit_life_hazard(each, scores) for each in (seen, repaid) if each.events.any()]
    model = _Model(
        card, pricing, offer, fits, scores, line.p_bad if line else None, booked[recent].sum(axis=0)
    )

    best = np.concatenate([fit.coefficients for fit in fits])
    life, costs = model.value(best, severity[0])
    errors = [model.value(best, sum(severity))[1] - costs]
    errors += [(model.value(best + e, severity[0])[1] - costs) for e in model.errors()]
    amounts, p_bad = offer.by_band(offer.amount), offer.by_band(life.p_bad)
    figures = {
        "amount": amounts,
        "rate": offer.mean_rates,
        "break_even_rate": model.break_even_rates(best, severity[0]),
        "lifetime_loss": offer.by_band(life.loss) / amounts,
        "profit_per_100": 100 * offer.by_band(life.profit) / amounts,
    }
    mix, reached = booked[recent].sum(axis=0), np.bincount(seen.age, seen.at_risk.sum(axis=1))
    return CostBasis.measured(
        costs,
        _fewest(np.array(errors)),
        offer.by_band(life.later_loss) / np.maximum(1 - p_bad, 1e-9),
        {
            band: {"band": card.bands.label(band)}
            | {name: float(v[band]) for name, v in figures.items() if np.isfinite(v[band])}
            for band in np.flatnonzero(booked.sum(axis=0)).tolist()
        },
        source="terms",
        lost_profit=np.average(costs[0], weights=mix * (1 - p_bad) + 1e-300),
        default_loss=np.average(costs[1], weights=mix * p_bad + 1e-300),
        months=[format_month(offered.first + month) for month in recent.tolist()],
        loss_given_default=severity[0],
        months_seen=int(np.flatnonzero(reached >= _LOANS_AT_AN_AGE).max(initial=0)),
        longest_term=int(offer.term[mix[offer.band] > 0].max()),
        early_repayment=history.loans.has_closing_dates,
    )


class _Model:
    """Values the offer at any coefficients of the hazards: default's, and then repayment's."""

    def __init__(
        self,
        card: Scorecard,
        pricing: Pricing,
        offer: _Offer,
        fits: list[LifeHazard],
        scores: Floats,
        p_bad: Floats | None,
        mix: Floats,
    ) -> None:
        self._horizon, self._pricing, self._offer = card.horizon_months, pricing, offer
        self._mix = mix
        self._fits, self._p_bad, ages = fits, p_bad, int(offer.term.max())
        self._designs = [fit.design(scores[offer.band], offer.term, ages) for fit in fits]
        self._running = np.arange(ages) < offer.term[:, None]

    def errors(self) -> Floats:
        """[source, coefficient]: one standard error of each independent source."""
        errors: Floats = block_diag(*(independent_errors(fit.covariance) for fit in self._fits))
        return errors

    def hazards(self, coefficients: Floats) -> tuple[Floats, Floats]:
        """The monthly hazards of default, scaled to the risk line, and of early repayment."""
        parts = zip(self._designs, np.split(coefficients, len(self._fits)), strict=True)
        default, *repayment = (
            np.exp(np.minimum(x @ beta, -0.01)) * self._running for x, beta in parts
        )
        repaid, first = repayment[0] if repayment else 0 * default, slice(0, self._horizon)
        if self._p_bad is None:
            return default, repaid
        weights = self._mix[self._offer.band] * self._offer.share
        before = weights @ default[:, first].sum(axis=1)
        for _ in range(4):
            bad = still_open(default[:, first], repaid[:, first]) * default[:, first]
            own = np.clip(self._offer.by_band(bad.sum(axis=1)), 1e-300, 0.999)
            factor = np.log1p(-np.clip(self._p_bad, 1e-12, 0.999)) / np.log1p(-own)
            default[:, first] *= factor[self._offer.band, None]
            default = np.minimum(default, 0.99)
        level = weights @ default[:, first].sum(axis=1) / before
        default[:, self._horizon :] = np.minimum(default[:, self._horizon :] * level**LASTING, 0.99)
        return default, repaid

    def value(self, coefficients: Floats, severity: float) -> tuple[Lifetime, Floats]:
        """Each loan's expected life, and the costs as [L or D, band]."""
        life = self._life(self._offer.rate, self.hazards(coefficients), severity)
        p_bad, whole, if_bad = map(
            self._offer.by_band, (life.p_bad, life.profit, life.profit_if_bad)
        )
        chances = np.maximum([1 - p_bad, p_bad], 1e-300)
        return life, np.array([whole - if_bad, -if_bad]) / chances

    def break_even_rates(self, coefficients: Floats, severity: float) -> Floats:
        """The mean rate at which each band would make nothing. NaN where no rate would do."""
        hazards, offer = self.hazards(coefficients), self._offer
        low, width = np.zeros(offer.band[-1] + 1), _HIGHEST_RATE
        while (width := width / 2) > 1e-7:
            rates = offer.rate + (low + width - offer.mean_rates)[offer.band]
            life = self._life(np.maximum(rates, 0), hazards, severity)
            low += width * (offer.by_band(life.profit) < 0)
        return np.where(low < 0.999 * _HIGHEST_RATE, low, np.nan)

    def _life(self, rate: Floats, hazards: tuple[Floats, Floats], severity: float) -> Lifetime:
        amount, term = self._offer.amount, self._offer.term
        return lifetime(amount, rate, term, *hazards, self._pricing, severity, self._horizon)


def _loss_given_default(
    pricing: Pricing, history: LoanHistory, last: Month
) -> tuple[float, float] | str:
    """The share of the balance that a default loses, and its standard error."""
    if pricing.loss_given_default is not None:
        return pricing.loss_given_default, 0
    known = history.loss_months <= last
    losses, owed = history.losses[known], history.owed[known]
    if len(losses) < _FEWEST_LOSSES:
        return (
            f"{len(losses)} defaults have a loss, and {_FEWEST_LOSSES} are needed: name a "
            "loss_column, or give loss_given_default"
        )
    share = float(losses.sum() / owed.sum())
    if not _LIKELY_SEVERITY[0] < share < _LIKELY_SEVERITY[1]:
        return (
            f"its losses are {share:.1%} of what the loans owed at default. Check that they are "
            "in the amounts' unit, or give loss_given_default"
        )
    return share, math.hypot(*(losses - share * owed)) / float(owed.sum())


def _standard_scores(card: Scorecard, loans: Floats, score_sums: Floats) -> Floats:
    """Each band's mean score, in standard deviations. Beyond the loans, the nearest stands in."""
    means = np.divide(score_sums, loans, out=card.bands.midpoints.copy(), where=loans > 0)
    axis = to_axis(card.bands.scale, means)
    axis = np.clip(axis, axis[loans > 0].min(), axis[loans > 0].max()) - np.average(
        axis, weights=loans
    )
    scores: Floats = np.clip(axis / (math.sqrt(np.average(axis**2, weights=loans)) or 1), -5, 5)
    return scores


def _offer(history: LoanHistory, months: slice) -> tuple[_Offer, Ints]:
    """Each band's recent loans at today's level of prices, and the last quarter's cohorts."""
    booked, lent, charged = (x[months] for x in (history.booked, history.lent, history.charged))
    newer = np.cumsum(booked[::-1].sum(axis=2), axis=0)[::-1] - booked.sum(axis=2)
    active = np.flatnonzero(booked.any(axis=(1, 2)))
    is_recent = np.arange(len(booked)) > active[-1] - _RECENT_MONTHS
    used = (is_recent[:, None] | (newer < RECENT_LOANS))[..., None]

    # How far each month's rates lay above those that its bands and terms usually paid.
    usual = charged.sum(axis=0) / np.maximum(lent.sum(axis=0), 1e-300)
    above, volume = (charged - lent * usual).sum(axis=(1, 2)), lent.sum(axis=(1, 2))
    today = newer.sum(axis=1) < _LOANS_FOR_PRICES
    change = above[today].sum() / volume[today].sum() - above / np.maximum(volume, 1e-300)
    repriced = np.maximum(charged + lent * change[:, None, None], 0)
    loans, lent, charged = ((used * values).sum(axis=0) for values in (booked, lent, repriced))

    # A band with no loans takes the nearest one's.
    known = np.flatnonzero(loans.any(axis=1))
    nearest = known[np.abs(np.arange(len(loans))[:, None] - known).argmin(axis=1)]
    band, term = np.nonzero(loans[nearest])
    cells = nearest[band], term
    offer = _Offer(
        band=band,
        share=loans[cells] / loans.sum(axis=1)[nearest[band]],
        amount=lent[cells] / loans[cells],
        rate=charged[cells] / lent[cells],
        term=history.terms[term].astype(float),
    )
    return offer, active[is_recent[active]]


def _fewest(errors: Floats) -> Floats:
    """The same covariance from as few independent sources of error as will give it."""
    _, sizes, ways = np.linalg.svd(errors.reshape(len(errors), -1), full_matrices=False)
    kept = sizes > 1e-3 * sizes[0]
    return np.reshape(sizes[kept, None] * ways[kept], (-1, *errors.shape[1:]))
