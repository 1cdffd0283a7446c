"""What each cutoff is expected to cost under a fitted line, and which is cheapest."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import expit, log_expit

from cutline.policy.book.cohorts import Cohort
from cutline.policy.fitting.line import Fit, Line
from cutline.policy.scorecard.bands import Bands, Cutoff
from cutline.policy.scorecard.settings import Costs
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
    # Cohorts short of the full horizon that a tracked line has also drawn on.
    immature: tuple[Cohort, ...] = ()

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

    @cached_property
    def break_even_log_odds(self) -> float:
        """The log odds, at the fit's horizon, where accepting costs as much as declining."""
        log_p_good = -math.log1p(self.costs.lost_profit / self.costs.default_loss) / self.conversion
        return log_p_good - math.log(-math.expm1(log_p_good))

    @property
    def break_even_score(self) -> float:
        return (self.break_even_log_odds - self.line.intercept) / self.line.slope

    @cached_property
    def optimum(self) -> Cutoff:
        """Accepts exactly the bands whose good:bad odds reach D/L."""
        # The margin keeps a band that is exactly at break-even from falling to rounding.
        declined = self.line.log_odds(self.fit.positions) < self.break_even_log_odds - 1e-10
        return self.bands.at_level(int(declined.sum()) + 1)

    def expect(self, cutoff: Cutoff) -> Expectation:
        accepted = self.shares * self.bands.accepted(cutoff)
        goods_declined = float((self.shares - accepted) @ (1 - self.p_bad))
        bads_accepted = float(accepted @ self.p_bad)
        cost = self.costs.lost_profit * goods_declined + self.costs.default_loss * bads_accepted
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
        stake = self.population * (self.costs.lost_profit + self.costs.default_loss)
        by_band = stake * declined * self.shares * sensitivity
        gradient = np.array([by_band.sum(), by_band @ scores])
        return max(float(gradient @ self.line.covariance @ gradient), 0.0)

    def cost_by_level(self) -> dict[int, float]:
        return {level: self.expect(self.bands.at_level(level)).cost for level in self.bands.levels}

    def intercept_shift(self, old: Cutoff | None, new: Cutoff) -> float | None:
        """What added to the intercept would do the work of moving from `old` to `new`."""
        if old is None or old.score is None or new.score is None:
            return None
        return self.line.slope * (new.score - old.score)
