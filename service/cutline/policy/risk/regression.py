"""A penalised hazard regression, whose priors widen or narrow as the counts ask.

    P(the event within a span of ages) = 1 - exp(-the span's baseline hazard x exp(columns))

That is a binomial regression with the complementary log-log link (Prentice and Gloeckler, 1978).
Each coefficient has a normal prior around zero.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri

from cutline.stats.types import Floats, Ints

# A group's starting width counts as so many of its coefficients, beside what the counts say.
_GROUP_WEIGHT = 8
_LEARNING_ROUNDS, _MOST_ROUNDS = 5, 60
# In log hazard: a step that is too long to trust, one that is near the peak, and one that is on it.
_FAR, _NEAR, _THERE = 2.0, 1.0, 0.02
# The priors are learned once no variance changes by this share.
_SETTLED = 0.2


@dataclass(frozen=True, eq=False)
class Design:
    """The columns, in the order of their coefficients. Counts are [row, band]."""

    # [age, column]: the log of each month's baseline hazard.
    baseline: Floats
    # [row, column]: what adds to every band alike, and what multiplies the band's `score`.
    level: Floats
    slope: Floats
    # [band, column]: what adds to every row alike.
    shape: Floats
    score: Floats
    # [span, age]: 1 at the ages that each distinct span covers. `span` gives each row's.
    ages: Floats
    span: Ints
    offset: Floats | float = 0

    def hazards(self, coefficients: Floats) -> tuple[Floats, Floats]:
        """The hazard over each row's span, by band. Also each span's mean `baseline` columns."""
        first, second, third = np.cumsum(
            [x.shape[1] for x in (self.baseline, self.level, self.slope)]
        )
        monthly = self.ages * np.exp(np.clip(self.baseline @ coefficients[:first], -60, 30))
        baseline = monthly.sum(axis=1)
        logs = np.outer(self.slope @ coefficients[second:third], self.score)
        logs += self.shape @ coefficients[third:] + self.offset
        logs += (np.log(baseline)[self.span] + self.level @ coefficients[first:second])[:, None]
        hazards = np.exp(np.clip(logs, -60, 3, out=logs), out=logs)
        return hazards, monthly @ self.baseline / baseline[:, None]


@dataclass(frozen=True, eq=False)
class Priors:
    """Each coefficient's, before the counts have had their say."""

    sds: Floats
    # Numbers the coefficients whose width is learned together. Those in 0 keep theirs.
    groups: Ints
    # [coefficient, below zero or above]: the degrees of Student's t. The fewer, the more readily
    # one coefficient leaves its group's width.
    freedoms: Floats


@dataclass(frozen=True, eq=False)
class Estimate:
    coefficients: Floats
    # [source, coefficient]: one standard error of each independent source.
    errors: Floats
    # As the counts left them. The coefficients maximise the likelihood under these priors.
    prior_sds: Floats
    converged: bool

    @property
    def standard_errors(self) -> Floats:
        errors: Floats = np.linalg.norm(self.errors, axis=0)
        return errors


def regress(design: Design, at_risk: Floats, events: Floats, priors: Priors) -> Estimate:
    """Fits by Fisher scoring, and learns the priors' widths on the way."""
    coefficients, variances = _start(design, at_risk, events, len(priors.sds)), priors.sds**2
    level, rounds = np.hstack([design.baseline[design.span * 0], design.level]), 0
    for _ in range(_MOST_ROUNDS):
        hazard, baseline = design.hazards(coefficients)
        level[:, : baseline.shape[1]] = baseline[design.span]
        gradient, information = _scored(design, level, hazard, at_risk, events)
        errors = _errors(information, variances)
        step = errors.T @ (errors @ (gradient - coefficients / variances))
        size = max(np.abs(level @ step[: level.shape[1]]).max(), np.abs(step).max())
        if rounds == _LEARNING_ROUNDS and size < _THERE:
            return Estimate(coefficients + step, errors, np.sqrt(variances), True)
        if rounds < _LEARNING_ROUNDS and (rounds or size < _NEAR):
            known = np.maximum(1 - (errors**2).sum(axis=0) / variances, 0)
            before, variances = variances, _learned(priors, coefficients + step, known)
            is_settled = np.abs(np.log(variances / before)).max() < _SETTLED
            rounds = _LEARNING_ROUNDS if is_settled else rounds + 1
        coefficients = coefficients + step / max(size / _FAR, 1)
    return Estimate(coefficients, errors, np.sqrt(variances), False)


def _start(design: Design, at_risk: Floats, events: Floats, count: int) -> Floats:
    """Coefficients that give each age its crude rate, and nothing else any effect."""
    spans = len(design.ages)
    happened, loans = (np.bincount(design.span, x.sum(axis=1), spans) for x in (events, at_risk))
    happened = np.maximum(happened, 0) / design.ages.sum(axis=1) @ design.ages + 0.3
    seen, weights = loans @ design.ages > 0, np.sqrt(np.minimum(happened, 100))
    crude = np.log(happened / (loans @ design.ages + 1))
    baseline = np.linalg.lstsq((design.baseline * weights[:, None])[seen], (crude * weights)[seen])[
        0
    ]
    return np.pad(baseline, (0, count - len(baseline)))


def _scored(
    design: Design, level: Floats, hazard: Floats, at_risk: Floats, events: Floats
) -> tuple[Floats, Floats]:
    """The gradient of the log likelihood, and the lower triangle of Fisher's information."""
    chance = -np.expm1(-hazard)
    link = hazard / chance
    residuals = (events - at_risk * chance) * link
    weights = at_risk * hazard * link * (1 - chance)
    # The bands are summed first, since every column is a row's figure times a band's.
    score, slope, shape = design.score, design.slope, design.shape
    by_power = weights @ score[:, None] ** np.arange(3)
    first, second = level.shape[1], level.shape[1] + slope.shape[1]
    information = np.zeros((second + shape.shape[1],) * 2)
    rooted = level * np.sqrt(by_power[:, :1])
    information[:first, :first] = rooted.T @ rooted
    information[first:, :first] = np.hstack([slope * by_power[:, 1:2], weights @ shape]).T @ level
    information[first:second, first:second] = slope.T @ (slope * by_power[:, 2:])
    information[second:, first:second] = shape.T * score @ (weights.T @ slope)
    information[second:, second:] = shape.T * weights.sum(axis=0) @ shape
    pulls = residuals.sum(axis=1) @ level, residuals @ score @ slope, residuals.sum(axis=0) @ shape
    return np.concatenate(pulls), information


def _errors(information: Floats, variances: Floats) -> Floats:
    """The inverse of the posterior precision's Cholesky factor."""
    # The last term keeps the priors from being lost to rounding beside astronomical counts.
    precision = information + np.diag(1 / variances + 1e-12 * information.diagonal())
    errors: Floats = dtrtri(dpotrf(precision, lower=1)[0], lower=1)[0]
    return errors


def _learned(priors: Priors, coefficients: Floats, known: Floats) -> Floats:
    """New prior variances, by MacKay's (1992) update: for each group, then for each coefficient.

    `known` is how far the counts, and not the prior, decide each coefficient: from 0 to 1.
    """
    usual, groups = priors.sds**2, priors.groups
    squares, weights = coefficients**2 / usual, np.ones(len(usual))
    freedoms = np.where(coefficients < 0, priors.freedoms[:, 0], priors.freedoms[:, 1]) + 1e-9
    evidence = _GROUP_WEIGHT + np.bincount(groups, known)
    for _ in range(3):
        shared = ((_GROUP_WEIGHT + np.bincount(groups, squares * weights)) / evidence)[groups]
        own = (freedoms * shared + squares) / (freedoms + known)
        # One large step widens its own prior, and not its whole group's.
        weights = shared / own
    return np.where(groups > 0, own, 1) * usual
