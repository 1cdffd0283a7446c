"""What each cutoff is expected to cost under a fitted line, and which is cheapest."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self, TypeAlias

import numpy as np
from pydantic import Field
from scipy.special import expit, log_expit, logit

from cutline import limits
from cutline.policy.book.applicants import Mix
from cutline.policy.book.book import Book
from cutline.policy.book.cohorts import Cohort
from cutline.policy.fields import Record, added
from cutline.policy.fitting.line import Z_95, Fit, Line, fit_window
from cutline.policy.months import Month
from cutline.policy.risk.model import Forecast
from cutline.policy.scorecard.bands import Bands, Cutoff
from cutline.policy.scorecard.scale import to_axis
from cutline.policy.scorecard.settings import Costs, FitSettings, Scorecard
from cutline.stats.types import CutoffStatus, Floats

Interval: TypeAlias = tuple[float, float]


class CutoffFields(Record):
    cutoff: float | None
    status: CutoffStatus
    level: int | None = Field(None, description="Null for a cutoff inside a band.")
    grade: str | None = added("The cutoff as a grade, where the scores are grades.")

    @classmethod
    def of(cls, cutoff: Cutoff, **more: Any) -> Self:
        return cls(
            cutoff=cutoff.score,
            status=cutoff.status,
            level=cutoff.level,
            grade=cutoff.grade,
            **more,
        )

    @property
    def as_cutoff(self) -> Cutoff:
        return Cutoff(self.cutoff, self.level, self.grade)


class Position(CutoffFields):
    """What a cutoff is expected to do. A figure is null where the book cannot give it."""

    acceptance_rate: float | None = None
    bad_rate: float | None = Field(None, description="Among those accepted, within the horizon.")
    bad_rate_interval: Interval | None = Field(None, description="95%.")
    profit_per_year: float | None = None
    lent_per_year: float | None = Field(None, description="Null where terms are unknown.")
    income_per_year: float | None = Field(None, description="Interest and fees, over their life.")
    costs_per_year: float | None = Field(None, description="Funding, servicing and booking.")
    losses_per_year: float | None = Field(None, description="Income less these two is the profit.")
    profit_per_100: float | None = Field(None, description="For each 100 lent.")
    expected_cost: float | None = Field(
        None, description="For `population` in a proposal, and for a year's volume elsewhere."
    )


@dataclass(frozen=True, eq=False)
class Outlook:
    """A usable fit, carried to the full horizon and spread over the population."""

    bands: Bands
    fit: Fit
    # P(good over the full horizon) = P(good over the fit's horizon) ** conversion.
    conversion: float
    # Of the loans, if every applicant were accepted.
    shares: Floats
    costs: Costs
    population: float
    # Where the shares come from, and the full horizon.
    mix: Mix | None = None
    horizon_months: int | None = None
    # Where the line is the risk model's: its forecast, and the young cohorts that it has read.
    forecast: Forecast | None = None
    immature: tuple[Cohort, ...] = ()

    @property
    def line(self) -> Line:
        if self.fit.line is None:
            raise ValueError("an outlook needs a fit with a line")
        return self.fit.line

    @cached_property
    def p_bad(self) -> Floats:
        """Each band's probability of default over the full horizon."""
        return self.forecast.p_bad if self.forecast else self.p_bad_at(self.fit.positions)

    def p_bad_at(self, scores: Floats) -> Floats:
        return -np.expm1(self.conversion * log_expit(self.line.log_odds(scores)))

    @cached_property
    def band_costs(self) -> tuple[Floats, Floats]:
        """Each band's L and D."""
        return self.costs.in_bands(len(self.bands))

    @cached_property
    def break_even_log_odds(self) -> float:
        """The log odds, at the fit's horizon, where accepting costs as much as declining."""
        ratio = self.costs.lost_profit / self.costs.default_loss
        if self.costs.by_band:
            marginal = min(self.optimum.level or 1, len(self.bands)) - 1
            pair = self.costs.by_band[:: self.bands.sign][marginal]
            if min(pair.lost_profit, pair.default_loss) >= 1 / limits.MAGNITUDE:
                ratio = pair.lost_profit / pair.default_loss
        log_p_good = -math.log1p(ratio) / self.conversion
        return log_p_good - math.log(-math.expm1(log_p_good))

    @property
    def straight(self) -> Line:
        """The line as it runs through break-even."""
        return self.line.straight_at(self.break_even_log_odds)

    @property
    def break_even_score(self) -> float:
        return self.straight.score_at(self.break_even_log_odds)

    @cached_property
    def profit(self) -> Floats:
        """What accepting one applicant of each band is expected to make."""
        lost_profit, default_loss = self.band_costs
        return lost_profit * (1 - self.p_bad) - default_loss * self.p_bad

    @cached_property
    def optimum(self) -> Cutoff:
        """The cheapest level. With one pair of costs, it accepts the bands whose odds reach D/L."""
        if self.costs.by_band:
            # From the safest band on, so that of tied levels the strictest comes first.
            made = np.cumsum(np.append(0, (self.shares * self.profit)[:: -self.bands.sign]))
            return self.bands.at_level(len(made) - int(made.argmax()))
        # The margin keeps a band that is exactly at break-even from falling to rounding.
        declined = self._log_odds < self.break_even_log_odds - 1e-10
        return self.bands.at_level(int(declined.sum()) + 1)

    def shifted(self, log_odds: float) -> "Outlook":
        """With the whole line straight, and this much higher."""
        line = replace(self.line, intercept=self.line.intercept + log_odds, bends=None)
        return replace(self, fit=replace(self.fit, line=line), forecast=None)

    @property
    def yearly_volume(self) -> float:
        """The loans of a year, if every applicant were accepted."""
        return self.mix.per_year * self.mix.take_up if self.mix else 0

    def cost(self, cutoff: Cutoff) -> float:
        """The profit lost on goods declined, plus the loss on bads accepted, for `population`."""
        accepted = self.shares * self.bands.accepted(cutoff)
        lost_profit, default_loss = self.band_costs
        declining = (self.shares - accepted) @ (lost_profit * (1 - self.p_bad))
        return self.population * float(declining + accepted @ (default_loss * self.p_bad))

    def cost_per_year(self, cutoff: Cutoff) -> float:
        return self.cost(cutoff) * self.yearly_volume / self.population

    def profit_per_year(self, cutoff: Cutoff) -> float:
        return self.yearly_volume * float(self.shares * self.bands.accepted(cutoff) @ self.profit)

    def bad_rate(self, loans: Floats) -> tuple[float | None, Interval | None]:
        """That of these loans by band, if there are any, and the risk model's 95% interval."""
        if not loans.any():
            return None, None
        shares = loans / loans.sum()
        rate = float(shares @ self.p_bad)
        if self.forecast is None:
            return rate, None
        error = math.hypot(*self.forecast.errors @ shares) / (rate * (1 - rate))
        reach = Z_95 * error
        return rate, (float(expit(logit(rate) - reach)), float(expit(logit(rate) + reach)))

    def position(self, cutoff: Cutoff) -> Position:
        accepted = self.bands.accepted(cutoff)
        bad_rate, interval = self.bad_rate(self.shares * accepted)
        applicants = self.mix.shares if self.mix and self.mix.loan_mix else self.shares
        return Position.of(
            cutoff,
            acceptance_rate=min(float((applicants * accepted).sum()), 1.0),
            bad_rate=bad_rate,
            bad_rate_interval=interval,
            profit_per_year=self.profit_per_year(cutoff),
            expected_cost=self.cost(cutoff),
        )

    @cached_property
    def _log_odds(self) -> Floats:
        return self.line.log_odds(self.fit.positions)

    def saving_variance(self, declined: Floats) -> float | None:
        """The variance of a saving on `population`. `declined[band]` is the extra share declined.

        None when the line has no covariance.
        """
        if self.line.covariance is None:
            return None
        stake = self.population * self.shares * declined * np.add(*self.band_costs)
        by_band = stake * (1 - self.p_bad) * self.conversion * expit(-self._log_odds)
        gradient = np.array([by_band.sum(), by_band @ to_axis(self.line.scale, self.fit.positions)])
        return max(float(gradient @ self.line.covariance @ gradient), 0.0)

    def cost_by_level(self) -> dict[int, float]:
        return {level: self.cost(self.bands.at_level(level)) for level in self.bands.levels}


def outlook_for(card: Scorecard, book: Book, fit: Fit, month: Month) -> Outlook:
    """Carries a fit to the full horizon at a constant default rate, on this month's mix."""
    newest, full = fit.cohorts[-1], card.horizon_months
    due = newest.month + newest.horizon_months + card.reporting_lag_months
    mix = book.mix(card, max(month, due))
    shares = mix.loan_shares if mix else np.zeros(len(book.bands))
    conversion = full / newest.horizon_months
    return Outlook(book.bands, fit, conversion, shares, card.costs, card.population, mix, full)


def outlook_of(
    card: Scorecard, book: Book, month: Month, horizon: int, settings: FitSettings, now: Month = 0
) -> Outlook | None:
    """The outlook from one cohort's fit, on the mix known `now` or else when it fell due.

    None without a usable fit.
    """
    fit = fit_window(book, month, horizon, settings)
    return outlook_for(card, book, fit, now) if fit and fit.usable else None
