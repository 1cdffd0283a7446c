"""One fitted hazard, of default or of prepayment, and what it forecasts for new loans."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cutline.policy.months import LAST_MONTH
from cutline.policy.risk.at_risk import AtRisk
from cutline.policy.risk.columns import FIRST_YEAR, Columns, priors_of
from cutline.policy.risk.regression import Design, Estimate, regress
from cutline.stats.types import Floats, Ints

# What is left of the newest vintage's and month's levels for each year of age after the first.
FADE = 0.25
# The economy will move in ways that no loan has shown. That is taken to be a drift in the log
# hazard, with this standard deviation a year, for up to three years.
DRIFT, _DRIFT_YEARS = 0.12, 3


@dataclass(frozen=True, eq=False)
class Hazard:
    """log hazard = age + term + score + vintage + calendar month.

    docs/risk-model.md gives the equation in full, and `columns` each term's prior.
    """

    columns: Columns
    estimate: Estimate
    # What a segment adds to each band's log hazard.
    departure: Floats | float = 0

    def fitted(self, rows: AtRisk, lasting: float = 1) -> Floats:
        """[row, band]: the hazard over each row's span. With `lasting` 0, at the usual level."""
        return self.columns.design(rows, lasting).hazards(self.estimate.coefficients)[0]

    def of_new_loans(self, band: Ints, term: Floats, ages: int) -> Floats:
        """[loan, age]: the monthly hazard of the loans that are booked next."""
        coefficients, first = self.estimate.coefficients, self.columns.baseline.shape[1]
        by_band = self._ahead.hazards(coefficients)[0][:ages] * np.exp(self.departure)
        of_term = self.columns.of_term(term[:, None], np.arange(1, ages + 1))
        hazards: Floats = by_band.T[band] * np.exp(of_term @ coefficients[first : first + 2])
        return hazards

    def errors(self, band: Ints, term: Floats, change: Floats) -> Floats:
        """[source, loan]: the error of a figure, given its `change` with each age's log hazard."""
        ahead, ages = self._ahead, change.shape[1]
        of_term = self.columns.of_term(term[:, None], np.arange(1, ages + 1))
        gradient = [
            change @ ahead.baseline[:ages],
            (change[:, None, :] @ of_term)[:, 0],
            change @ ahead.level[:ages, 2:],
            change @ ahead.slope[:ages] * ahead.score[band, None],
            change.sum(axis=1, keepdims=True) * ahead.shape[band],
        ]
        future = DRIFT * change @ np.minimum(np.arange(1, ages + 1) / 12, _DRIFT_YEARS)
        return np.vstack([self.estimate.errors @ np.hstack(gradient).T, future])

    def usual_slope(self, loans: Floats) -> tuple[float, float]:
        """The mean slope of the log hazard in the score, over all vintages, and its error."""
        score, bends = self.columns.score, self.columns.bends
        apart = loans * (score - np.average(score, weights=loans))
        own = np.append(np.eye(self._ahead.slope.shape[1])[0], apart @ bends / (apart @ score))
        coefficients, errors = self.estimate.coefficients, self.estimate.errors
        return float(coefficients[-len(own) :] @ own), math.hypot(*errors[:, -len(own) :] @ own)

    @cached_property
    def _ahead(self) -> Design:
        """A row for each month in the life of a new loan of the usual term."""
        age = np.arange(1, len(self.columns.baseline) + 1)
        unknown, none = np.full(len(age), np.nan), np.zeros((len(age), 0))
        rows = AtRisk(np.full(len(age), LAST_MONTH), age - 1, age, unknown, none, none, none, none)
        return self.columns.design(rows, FADE ** np.maximum(age / FIRST_YEAR - 1, 0))


def fit_hazard(
    counts: AtRisk, at_risk: Floats, events: Floats, axis: Floats, oldest_age: int
) -> Hazard:
    """Fits the hazard of these `events`, for loans up to the `oldest_age`."""
    columns = Columns(counts, at_risk, events, axis, oldest_age)
    priors, used = priors_of(columns.terms), at_risk.any(axis=0)
    design = replace(columns.design(counts), shape=columns.bends[used], score=columns.score[used])
    return Hazard(columns, regress(design, at_risk[:, used], events[:, used], priors))
