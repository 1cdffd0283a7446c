"""How the risk of some of a book's loans departs from the whole book's line.

Their defaults are set against those of all loans of the same month, age and band, so the economy
and the loans' youth cancel. The departure is a change of level and of slope in the log odds.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import log_expit, logsumexp, softmax

from cutline.policy.book.book import Book
from cutline.policy.fitting.line import Line
from cutline.policy.fitting.outlook import Outlook
from cutline.policy.scorecard.scale import to_axis
from cutline.stats.types import Floats

# A cohort counts half as much as one so many months newer, since a difference may not last.
_HALF_LIFE = 24
# Standard deviations of a segment's level, each with its prior weight. Most segments hardly differ.
_SIZES = {0.02: 0.5, 0.15: 0.2, 0.4: 0.2, 1.0: 0.1}
# That of loans that were picked for their risk, and so are not expected to be like the rest.
_VAGUE = 1.5
# The slope, per standard deviation of score, differs this much for each unit that the level does.
_SLOPE_SHARE = 0.35
# The prior weights count as this many segments beside the book's own.
_PRIOR_SEGMENTS = 4
# Every level and slope that is considered. The posterior is summed over them.
_STEP = 0.025
_GRID = np.mgrid[-3:3.001:_STEP, -1:1.001:_STEP].reshape(2, -1).T


@dataclass(frozen=True, eq=False)
class Departure:
    log_likelihood: Floats
    # From a level and slope to what they add to the line's intercept and slope.
    to_line: Floats
    # The share of the defaults expected beside these loans. With none, they are the book.
    others: float

    @property
    def p_value(self) -> float:
        """The p-value of no departure, by the likelihood ratio with two degrees of freedom."""
        return math.exp(-self.log_likelihood.max())

    def log_prior(self, size: float) -> Floats:
        spread = max(size * self.others, 1e-3) * np.array([1, _SLOPE_SHARE])
        density = -((_GRID / spread) ** 2).sum(axis=1) / 2
        return np.asarray(density - logsumexp(density))

    def line(self, whole: Line, log_prior: Floats | None = None) -> Line:
        """The posterior mean, by default with hardly any shrinkage.

        Its covariance is the departure's alone, without the error of the `whole` line.
        """
        prior = self.log_prior(_VAGUE) if log_prior is None else log_prior
        chances = softmax(self.log_likelihood + prior)
        mean = chances @ _GRID
        covariance = (_GRID - mean).T * chances @ (_GRID - mean)
        covariance += np.eye(2) * (_STEP * self.others) ** 2 / 12
        intercept, slope = ([whole.intercept, whole.slope] + self.to_line @ mean).tolist()
        covariance = self.to_line @ covariance @ self.to_line.T
        return replace(whole, intercept=intercept, slope=slope, covariance=covariance)


def departure(outlook: Outlook, whole: Book, part: Book) -> Departure:
    """Measures how the loans of `part` depart from `whole`, whose line is in `outlook`."""
    months = sorted({cohort.month for cohort in whole})
    seen, expected, variance, fellows = sums = np.zeros((4, len(whole.bands)))
    for month in months:
        ages = [
            c for c in whole.vintage(month) if c.horizon_months <= (outlook.horizon_months or 0)
        ]
        if ages and (own := part.cohort(*ages[-1].key)):
            every, weight = ages[-1], 0.5 ** ((months[-1] - month) / _HALF_LIFE)
            accounts = np.maximum(every.accounts, 1e-300)
            share = np.minimum(own.accounts / accounts, 1)
            bads, apart = share * every.bads, share * every.bads * (1 - share)
            # Each loan is one of those that it is set against, which would hide 1/n of its excess.
            restored = 1 + 1 / np.maximum(accounts - 1, 1)
            excess = restored * (own.bads - bads)
            chance = restored**2 * apart * every.goods / np.maximum(accounts - 1, 1)
            sums += weight * np.array([bads + excess, bads, weight * chance, apart])
    if variance.sum() < 1e-9:
        return Departure(np.zeros(len(_GRID)), np.zeros((2, 2)), 0)

    axis, used = to_axis(outlook.line.scale, outlook.fit.positions), expected > 0
    centre = np.average(axis, weights=expected)
    spread = math.sqrt(np.cov(axis, aweights=outlook.booked, ddof=0)) or 1
    design = np.array([np.ones(len(axis)), (axis - centre) / spread])[:, used]
    log_odds = outlook.line.log_odds(outlook.fit.positions)[used]
    log_ratio = log_expit(-log_odds - _GRID @ design) - log_expit(-log_odds)
    # Poisson's, scaled to the variance that these counts really have.
    poisson = log_ratio @ seen[used] - np.expm1(log_ratio) @ expected[used]
    return Departure(
        poisson * expected.sum() / variance.sum(),
        np.array([[1, -centre / spread], [0, 1 / spread]]),
        fellows.sum() / expected.sum(),
    )


def shrunk_lines(whole: Line, departures: Sequence[Departure]) -> list[Line]:
    """Each segment's line, drawn towards the whole's as far as the segments seem alike."""
    usual = weights = np.array([*_SIZES.values()])
    evidence = np.array(
        [[logsumexp(d.log_likelihood + d.log_prior(size)) for size in _SIZES] for d in departures]
    )
    for _ in range(20):
        counts = softmax(evidence + np.log(weights), axis=1).sum(axis=0) + _PRIOR_SEGMENTS * usual
        weights = counts / counts.sum()
    return [
        each.line(whole, logsumexp([*map(each.log_prior, _SIZES)], axis=0, b=weights[:, None]))
        for each in departures
    ]
