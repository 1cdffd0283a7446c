"""What each cutoff is expected to cost under a fitted line, and which is cheapest."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from pydantic import Field
from scipy.special import expit, log_expit

from cutline import limits
from cutline.policy.book.applicants import Mix
from cutline.policy.book.book import Book
from cutline.policy.book.cohorts import Cohort
from cutline.policy.fields import Record, added
from cutline.policy.fitting.hazards import Recent
from cutline.policy.fitting.line import Fit, Line, fit_window
from cutline.policy.months import Month
from cutline.policy.scorecard.bands import Bands, Cutoff
from cutline.policy.scorecard.scale import to_axis
from cutline.policy.scorecard.settings import Costs, FitSettings, Scorecard
from cutline.stats.types import CutoffStatus, Floats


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
    profit_per_year: float | None = None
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
    shares: Floats
    costs: Costs
    population: float
    recent: Recent | None = None
    # Where the shares come from, and the full horizon.
    mix: Mix | None = None
    horizon_months: int | None = None

    @property
    def line(self) -> Line:
        if self.fit.line is None:
            raise ValueError("an outlook needs a fit with a line")
        return self.fit.line

    @cached_property
    def p_bad(self) -> Floats:
        """Each band's probability of default over the full horizon."""
        return self.p_bad_at(self.fit.positions)

    def p_bad_at(self, scores: Floats) -> Floats:
        return -np.expm1(self.conversion * log_expit(self.line.log_odds(scores)))

    @property
    def immature(self) -> tuple[Cohort, ...]:
        return self.recent.immature if self.recent else ()

    @cached_property
    def booked(self) -> Floats:
        """Each band's accounts with outcomes. A young one counts for less than its age's share."""
        full = self.fit.cohorts[-1].horizon_months
        young = (c.accounts * (c.horizon_months / full) ** 2 for c in self.immature)
        return sum(young, self.fit.goods + self.fit.bads)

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
    def break_even_score(self) -> float:
        return self.line.score_at(self.break_even_log_odds)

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
        """With the whole line this much higher."""
        line = replace(self.line, intercept=self.line.intercept + log_odds)
        return replace(self, fit=replace(self.fit, line=line))

    @property
    def yearly_volume(self) -> float:
        return self.mix.per_year if self.mix else 0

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

    def position(self, cutoff: Cutoff) -> Position:
        accepted = self.shares * self.bands.accepted(cutoff)
        rate = min(float(accepted.sum()), 1.0)
        return Position.of(
            cutoff,
            acceptance_rate=rate,
            bad_rate=float(accepted @ self.p_bad) / rate if rate > 0 else None,
            profit_per_year=self.profit_per_year(cutoff),
            expected_cost=self.cost(cutoff),
        )

    @cached_property
    def _hazard(self) -> Floats:
        return np.maximum(-self.conversion * log_expit(self._log_odds), 1e-300)

    @cached_property
    def _log_odds(self) -> Floats:
        return self.line.log_odds(self.fit.positions)

    @cached_property
    def risk_exposure(self) -> Floats:
        """What one applicant of each band loses for each unit that the log hazard rises."""
        exposure: Floats = np.add(*self.band_costs) * (1 - self.p_bad) * self._hazard
        return exposure

    def line_variance(self, exposure: Floats) -> float:
        """The variance that the line's error gives a sum with this `risk_exposure` by band."""
        if self.line.covariance is None:
            return 0.0
        by_band = exposure * self.conversion * expit(-self._log_odds) / self._hazard
        gradient = np.array([by_band.sum(), by_band @ to_axis(self.line.scale, self.fit.positions)])
        return max(float(gradient @ self.line.covariance @ gradient), 0.0)

    def saving_variance(self, declined: Floats) -> float | None:
        """The variance of a saving on `population`. `declined[band]` is the extra share declined.

        None when the line has no covariance.
        """
        exposure = self.population * self.shares * declined * self.risk_exposure
        return None if self.line.covariance is None else self.line_variance(exposure)

    def cost_by_level(self) -> dict[int, float]:
        return {level: self.cost(self.bands.at_level(level)) for level in self.bands.levels}


def mix_of(card: Scorecard, book: Book, month: Month) -> Mix | None:
    """The recent applicants, at the scorecard's `yearly_volume` if it has one."""
    mix, volume = book.mix(month, card.reporting_lag_months), card.yearly_volume
    if mix is None or volume is None:
        return mix
    if mix.source == "decisions":
        # The setting counts loans, and the log counts those who were declined as well.
        volume *= book.applied_per_loan(month)
    return mix.model_copy(update={"per_year": float(volume)})


def outlook_for(
    card: Scorecard, book: Book, fit: Fit, month: Month, recent: Recent | None = None
) -> Outlook:
    """Carries a fit to the full horizon at a constant default rate, on this month's mix."""
    newest, full = fit.cohorts[-1], card.horizon_months
    due = newest.month + newest.horizon_months + card.reporting_lag_months
    mix = mix_of(card, book, max(month, due))
    shares = mix.shares if mix else np.zeros(len(book.bands))
    conversion = full / newest.horizon_months
    return Outlook(
        book.bands, fit, conversion, shares, card.costs, card.population, recent, mix, full
    )


def outlook_of(
    card: Scorecard, book: Book, month: Month, horizon: int, settings: FitSettings, now: Month = 0
) -> Outlook | None:
    """The outlook from one cohort's fit, on the mix known `now` or else when it fell due.

    None without a usable fit.
    """
    fit = fit_window(book, month, horizon, settings)
    return outlook_for(card, book, fit, now) if fit and fit.usable else None
