"""What each cutoff is expected to cost under a fitted line, and which is cheapest."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import expit, log_expit

from cutline import limits
from cutline.policy.book.applicants import Mix
from cutline.policy.book.book import Book
from cutline.policy.book.cohorts import Cohort
from cutline.policy.fitting.hazards import Recent
from cutline.policy.fitting.line import Fit, Line
from cutline.policy.months import Month
from cutline.policy.scorecard.bands import Bands, Cutoff
from cutline.policy.scorecard.scale import to_axis
from cutline.policy.scorecard.settings import Costs, Scorecard
from cutline.stats.types import Floats


@dataclass(frozen=True)
class Expectation:
    cost: float
    acceptance_rate: float
    # Among those accepted. None when nobody is.
    bad_rate: float | None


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
        declined = self.line.log_odds(self.fit.positions) < self.break_even_log_odds - 1e-10
        return self.bands.at_level(int(declined.sum()) + 1)

    def shifted(self, log_odds: float) -> "Outlook":
        """With the whole line this much higher."""
        line = replace(self.line, intercept=self.line.intercept + log_odds)
        return replace(self, fit=replace(self.fit, line=line))

    def expect(self, cutoff: Cutoff) -> Expectation:
        accepted = self.shares * self.bands.accepted(cutoff)
        lost_profit, default_loss = self.band_costs
        bads_accepted = float(accepted @ self.p_bad)
        cost = float(
            (self.shares - accepted) @ (lost_profit * (1 - self.p_bad))
            + accepted @ (default_loss * self.p_bad)
        )
        acceptance_rate = min(float(accepted.sum()), 1.0)
        bad_rate = bads_accepted / acceptance_rate if acceptance_rate > 0 else None
        return Expectation(self.population * cost, acceptance_rate, bad_rate)

    def saving_variance(self, declined: Floats) -> float | None:
        """The variance, from the line's, of the saving from declining this much more of each band.

        None when the line has no covariance.
        """
        if self.line.covariance is None:
            return None
        scores = self.fit.positions
        sensitivity = self.conversion * (1 - self.p_bad) * expit(-self.line.log_odds(scores))
        stake = self.population * np.add(*self.band_costs)
        by_band = stake * declined * self.shares * sensitivity
        gradient = np.array([by_band.sum(), by_band @ to_axis(self.line.scale, scores)])
        return max(float(gradient @ self.line.covariance @ gradient), 0.0)

    def cost_by_level(self) -> dict[int, float]:
        return {level: self.expect(self.bands.at_level(level)).cost for level in self.bands.levels}


def outlook_for(
    card: Scorecard, book: Book, fit: Fit, month: Month, recent: Recent | None = None
) -> Outlook:
    """At a constant default rate, on the applicants that a review in this month may see."""
    newest, full = fit.cohorts[-1], card.horizon_months
    lag = card.reporting_lag_months
    mix = book.mix(max(month, newest.month + newest.horizon_months + lag), lag)
    shares = mix.shares if mix else np.zeros(len(book.bands))
    conversion = full / newest.horizon_months
    return Outlook(
        book.bands, fit, conversion, shares, card.costs, card.population, recent, mix, full
    )
