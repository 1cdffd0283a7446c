"""What a new loan in each band is worth, from today's offer and the risk model."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from cutline.policy.book.book import Book
from cutline.policy.book.offers import Offer
from cutline.policy.costs.basis import PAIR, CostBasis, NoCosts, Priced, rounded_costs
from cutline.policy.costs.cash_flows import Cash, cash_at
from cutline.policy.costs.lgd import Lgd, lgd_of
from cutline.policy.costs.scenario import EXPECTED, Scenario
from cutline.policy.fitting.tracking import tracked_outlook
from cutline.policy.months import LAST_MONTH, Month, format_month
from cutline.policy.risk.history import LoanHistory
from cutline.policy.risk.model import Forecast, Lives, RiskModel
from cutline.policy.scorecard.settings import Costs, Scorecard
from cutline.stats.types import Floats

_HIGHEST_RATE = 16.0
# An age counts as seen once this many loans have reached it.
_LOANS_AT_AN_AGE = 50


def costs_from_terms(
    card: Scorecard, book: Book, history: LoanHistory, month: Month
) -> CostBasis | NoCosts:
    """The costs that a review in this month could measure, at the card's pricing and horizon."""
    outlook = tracked_outlook(card, book, month, history)
    values = value_terms(card, history, outlook.forecast if outlook else None, month)
    return values if isinstance(values, NoCosts) else values.basis


def repriced(basis: CostBasis, card: Scorecard, book: Book) -> CostBasis | NoCosts:
    """The basis at the card's pricing and horizon, if it keeps a tape that was valued at others."""
    was = basis.priced
    if not (was and basis.history and card.pricing):
        return basis
    if (was.pricing, was.horizon_months) == (card.pricing, card.horizon_months):
        return basis
    return costs_from_terms(card, book, basis.history, was.month)


def value_terms(
    card: Scorecard,
    history: LoanHistory,
    forecast: Forecast | None,
    month: Month,
    scenario: Scenario = EXPECTED,
) -> "LoanValues | NoCosts":
    """The loans' worth to a review in this month. `forecast` has the scenario's defaults."""
    if (pricing := card.pricing) is None:
        return NoCosts("it has no funding_rate")
    if isinstance(lgd := lgd_of(history, pricing, month), NoCosts):
        return lgd
    if forecast is None or forecast.offer is None:
        return NoCosts(f"fewer than {max(card.fit.min_bads, 1):g} loans have defaulted yet")
    multiple, offer = scenario.loss_multiple, forecast.offer
    lgd = replace(lgd, by_band=multiple * lgd.by_band, errors=multiple * lgd.errors)
    rate = np.maximum(offer.schedule.rate + scenario.rate_change, 0)
    offer = replace(offer, schedule=replace(offer.schedule, rate=rate))
    funding = pricing.funding_rate + scenario.funding_change
    # Not validated again, since a scenario may take funding below zero.
    priced = Priced(pricing=pricing, horizon_months=card.horizon_months, month=month).model_copy(
        update={"pricing": pricing.model_copy(update={"funding_rate": funding})}
    )
    return LoanValues(card, priced, history, forecast.model, offer, lgd)


class LoanValues:
    """Each band's new loans over their whole life. Errors are [source, band]."""

    def __init__(
        self,
        card: Scorecard,
        priced: Priced,
        history: LoanHistory,
        model: RiskModel,
        offer: Offer,
        lgd: Lgd,
    ) -> None:
        self._card, self._priced, self._history = card, priced, history
        self._model, self.offer, self._lgd = model, offer, lgd
        self.lives = lives = Lives(model, offer.band, offer.term, history.last_ages(offer.term))
        self._cash = cash = self._cash_at(offer.schedule.rate)
        self._is_bad = (lives.age <= card.horizon_months).astype(float)
        self.lost = lgd.by_band[offer.band, None] * cash.owed
        self._if_default = cash.if_default.margin - self.lost

        profit = self._mean(self._if_default, cash.if_repaid.margin)
        if_bad, p_bad = self._mean(self._if_default * self._is_bad), self._mean(self._is_bad)
        self._chances = np.maximum([1 - p_bad, p_bad], 1e-15)
        # [L or D, band].
        self._by_band = np.array([profit - if_bad, -if_bad]) / self._chances
        errors, change = lives.errors(self._if_default, cash.if_repaid.margin)
        self.profit, self.model_errors = profit, offer.by_band(errors)
        self.loss_errors = -lgd.errors * self._mean(cash.owed)
        # What a loan loses for each unit that the log of every default hazard rises.
        self.exposure = -offer.by_band(change)

    @cached_property
    def sums(self) -> Floats:
        """[lent, costs or losses; band]: for one loan."""
        cash, offer = self._cash, self.offer
        costs = self._mean(cash.if_default.costs, cash.if_repaid.costs)
        return np.array([offer.by_band(offer.schedule.amount), costs, self._mean(self.lost)])

    def cash_by(self, age: int) -> tuple[Floats, Floats]:
        """[loan, age at its end]: what it has made by this age, if it defaults or is repaid."""
        at_age = cash_at(np.array([age]), self.offer.schedule[:, None], self._priced.pricing)
        has_ended, if_open = self.lives.age <= age, at_age.if_repaid.margin
        if_repaid = np.where(has_ended, self._cash.if_repaid.margin, if_open)
        return np.where(has_ended, self._if_default, if_open), if_repaid

    @cached_property
    def costs(self) -> Costs:
        return rounded_costs(self._by_band, *self._overall)

    @cached_property
    def basis(self) -> CostBasis:
        """The costs with all that is shown and stored of them."""
        offer, counts, lost, lgd = self.offer, self._model.counts, self.lost, self._lgd
        amounts = offer.by_band(offer.schedule.amount)
        figures = {
            "amount": amounts,
            "rate": offer.mean_rates,
            "break_even_rate": self._break_even_rates(),
            "loss_given_default": lgd.by_band,
            "lifetime_loss": self._mean(lost) / amounts,
            "profit_per_100": 100 * self.profit / amounts,
        }
        lent = self._history.lending.loans[: len(offer.sources)].any(axis=(0, 2))
        reached = np.bincount(counts.end, counts.loans.sum(axis=1))
        measured = CostBasis.measured(
            self._by_band,
            self._cost_errors(),
            self._mean(lost * (1 - self._is_bad)) / self._chances[0],
            {
                band: {"band": self._card.bands.label(band)}
                | {name: float(v[band]) for name, v in figures.items() if np.isfinite(v[band])}
                for band in np.flatnonzero(lent).tolist()
            },
            source="terms",
            **dict(zip(PAIR, self._overall, strict=True)),
            months=[format_month(month) for month in offer.months],
            loss_given_default=lgd.overall,
            losses_settled_by=format_month(lgd.settled_by) if lgd.settled_by < LAST_MONTH else None,
            months_seen=int(np.flatnonzero(reached >= _LOANS_AT_AN_AGE).max(initial=0)),
            longest_term=int(offer.term[offer.booked[offer.band] > 0].max()),
            early_repayment=self._history.has_closing_dates,
        )
        return measured.model_copy(update={"history": self._history, "priced": self._priced})

    @property
    def _overall(self) -> list[float]:
        """L and D over the last quarter's loans."""
        weights = self.offer.booked * self._chances
        pair: list[float] = np.average(self._by_band, axis=1, weights=weights).tolist()
        return pair

    def _mean(self, if_default: Floats, if_repaid: Floats | float = 0) -> Floats:
        return self.offer.by_band(self.lives.expected(if_default, if_repaid))

    def _cash_at(self, rate: Floats) -> Cash:
        loans = replace(self.offer.schedule, rate=rate)[:, None]
        return cash_at(self.lives.age, loans, self._priced.pricing)

    def _cost_errors(self) -> Floats:
        """[source, L or D, band], from as few independent sources as give their covariance."""
        if_bad, p_bad = (
            self.offer.by_band(self.lives.errors(figure * self._is_bad)[0])
            for figure in (self._if_default, 1)
        )
        bad_loss = -self._lgd.errors * self._mean(self._cash.owed * self._is_bad)
        whole, if_bad, p_bad = (
            np.vstack(parts)
            for parts in (
                (self.model_errors, self.loss_errors),
                (if_bad, bad_loss),
                (p_bad, 0 * bad_loss),
            )
        )
        lost_profit, default_loss = self._by_band
        errors = np.stack([whole - if_bad + lost_profit * p_bad, -if_bad - default_loss * p_bad], 1)
        flat = (errors / self._chances).reshape(len(errors), -1)
        _, sizes, ways = np.linalg.svd(flat, full_matrices=False)
        kept = sizes > 1e-2 * sizes[0]
        return np.reshape(sizes[kept, None] * ways[kept], (-1, *errors.shape[1:]))

    def _break_even_rates(self) -> Floats:
        """The mean rate at which each band would make nothing. NaN where no rate would do."""
        offer = self.offer

        def profit(rates: Floats) -> Floats:
            more = (rates - offer.mean_rates)[offer.band]
            cash = self._cash_at(np.maximum(offer.schedule.rate + more, 0))
            lost = self._lgd.by_band[offer.band, None] * cash.owed
            return self._mean(cash.if_default.margin - lost, cash.if_repaid.margin)

        # By secants, since profit is nearly a straight line in the rate.
        before, made, rates = offer.mean_rates, self.profit, offer.mean_rates + 0.01
        for _ in range(20):
            now = profit(rates)
            step = np.divide(now * (rates - before), now - made, out=0 * now, where=now != made)
            before, made, rates = rates, now, np.clip(rates - step, 0, _HIGHEST_RATE)
            if np.abs(rates - before).max() < 1e-5:
                break
        is_found = np.abs(made) < 1e-3 * offer.by_band(offer.schedule.amount)
        return np.where(is_found, rates, np.nan)
