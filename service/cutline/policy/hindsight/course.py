"""What an appraisal expects of some loans by the ages that a ledger has reached."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from cutline.policy.appraisal.appraisal import Appraisal
from cutline.policy.appraisal.valuation import Valuation
from cutline.policy.fitting.line import Z_95
from cutline.policy.fitting.outlook import Interval
from cutline.policy.hindsight.ledger import Ledger
from cutline.policy.risk.model import Forecast, Lives
from cutline.stats.types import Floats

# A band's loans are valued at their mean amount. Their spread adds about this much variance.
_SPREAD = 1.3
# The forecast counts for so many bads beside the real ones. With more, a recession is understated.
_FORECAST_WEIGHT = 10
# A surprise may hit the unseen loans more or less than the booked ones, by about this share.
_UNEVEN = 0.2


@dataclass(frozen=True, eq=False)
class Expected:
    amount: float
    # One standard error of each of the risk model's sources.
    errors: Floats
    # What it gains for each unit that the log of every default hazard rises.
    change: float
    # Of how many loans come, and which of them default.
    chance_variance: float


class Course:
    """Arguments named `loans` are [row of the ledger, band], and may be negative."""

    def __init__(
        self, valuation: Valuation, forecast: Forecast, ledger: Ledger, horizon: int
    ) -> None:
        self._valuation, self._ledger, self._horizon = valuation, ledger, horizon
        self._terms = valuation.loans if ledger.counted == "cash" else None
        offer, every = forecast.offer, np.arange(len(forecast.p_bad))
        self._band = offer.band if offer else every
        self._share = offer.share if offer else np.ones(len(every))
        term = offer.term if offer else np.full(len(every), np.nan)
        self._lives = (
            self._terms.lives
            if self._terms
            else Lives(forecast.model, self._band, term, np.full(len(term), horizon))
        )

    @classmethod
    def of(cls, appraisal: Appraisal, ledger: Ledger) -> Self | None:
        """None where the appraisal has no figures."""
        valuation = appraisal.valuation
        if not (valuation and (forecast := valuation.outlook.forecast)):
            return None
        return cls(valuation, forecast, ledger, appraisal.card.horizon_months)

    def bads(self, loans: Floats) -> Expected:
        return self._sum(loans, lambda age: ((self._lives.age <= age).astype(float), 0))

    def lost(self) -> float | None:
        """On the sums that the ledger's loans lent. None where it does not have them."""
        if (terms := self._terms) is None or self._ledger.lent is None:
            return None
        loans = self._ledger.lent / terms.sums[0]
        return self._sum(loans, lambda age: (terms.lost * (self._lives.age <= age), 0)).amount

    def made(self, loans: Floats) -> Expected:
        """Counted as the ledger counts."""
        if self._terms:
            return self._sum(loans, self._terms.cash_by)
        profit, loss = (each[self._band, None] for each in self._valuation.outlook.band_costs)
        counts = (self._ledger.age >= self._horizon) | (self._ledger.counted == "closed_loans")
        return self._sum(loans * counts[:, None], lambda _: (-loss, profit))

    def over_life(self, loans: Floats, surprise: float = 0) -> float:
        """With `surprise` more defaults than were forecast, as a share of them."""
        each = self._valuation.outlook.profit - surprise * self._valuation.exposure
        return float(loans.sum(axis=0) @ each)

    def gain(self, seen: Floats, unseen: Floats, counted_from: float) -> tuple[float, Interval]:
        """What `seen` shares of the ledger's loans and some `unseen` loans have made, with 95%.

        The unseen are taken to have strayed from the forecast as the ledger's loans have. Their
        number was estimated from so many applicants, `counted_from`.
        """
        known, guess = self.made(seen * self._ledger.loans), self.made(unseen)
        booked, trust, surprise = self._news
        estimate, scale = guess.amount + surprise * guess.change, max(booked.amount, 1e-9)
        errors = guess.errors - trust * guess.change * booked.errors / scale
        # The error of the costs is for the loans' whole life, and so is on the safe side.
        of_costs = self._valuation.own_errors @ unseen.sum(axis=0)
        variance = (
            errors @ errors
            + of_costs @ of_costs
            + (trust * guess.change) ** 2 / scale
            + (_UNEVEN * surprise * guess.change) ** 2
            + estimate**2 / max(counted_from, 1)
            + _SPREAD * max(1 + surprise, 1) * (known.chance_variance + guess.chance_variance)
        )
        amount, reach = float((seen * self._ledger.made).sum()) + estimate, Z_95 * variance**0.5
        return amount, (amount - reach, amount + reach)

    def to_come(self, loans: Floats) -> float:
        """What they have yet to make, if defaults go on as the ledger's have."""
        so_far, surprise = self.made(loans), self._news[2]
        return self.over_life(loans, surprise) - so_far.amount - surprise * so_far.change

    @cached_property
    def _news(self) -> tuple[Expected, float, float]:
        """The ledger's expected bads, how far its own outweigh them, and the surprise so far."""
        booked = self.bads(self._ledger.loans)
        if booked.amount <= 0:
            return booked, 0, 0
        trust = booked.amount / (booked.amount + _FORECAST_WEIGHT)
        return booked, trust, trust * (float(self._ledger.bads.sum()) / booked.amount - 1)

    def _sum(
        self, loans: Floats, figure: Callable[[int], tuple[Floats, Floats | float]]
    ) -> Expected:
        """`figure` gives a loan's value by an age, if it ends in default and in repayment."""
        lives, squares = self._lives, 0.0
        if_default, if_repaid = np.zeros((2, *lives.defaults.shape))
        for age, by_band in zip(self._ledger.age.tolist(), loans, strict=True):
            if by_band.any():
                weight, (bad, good) = by_band[self._band] * self._share, figure(age)
                if_default += weight[:, None] * bad
                if_repaid += weight[:, None] * good
                squares += float(np.abs(weight) @ lives.expected(bad**2, good**2))
        errors, change = lives.errors(if_default, if_repaid)
        amount = float(lives.expected(if_default, if_repaid).sum())
        return Expected(amount, errors.sum(axis=1), float(change.sum()), squares)
