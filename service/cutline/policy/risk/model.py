"""The risk model, and how it expects new loans to end."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from cutline.policy.book.book import Book
from cutline.policy.book.offers import Offer
from cutline.policy.months import LAST_MONTH, Month
from cutline.policy.risk.at_risk import AtRisk, from_cohorts, with_tape
from cutline.policy.risk.hazard import Hazard, fit_hazard
from cutline.policy.risk.history import LoanHistory
from cutline.stats.types import Floats, Ints

# Older months would only slow the fit: they say next to nothing of today's levels.
_MOST_MONTHS = 120


@dataclass(frozen=True, eq=False)
class RiskModel:
    counts: AtRisk
    default: Hazard
    # None where no loan is known to have been repaid early.
    prepayment: Hazard | None

    def with_defaults_times(self, multiple: float) -> "RiskModel":
        departure = self.default.departure + math.log(multiple)
        return replace(self, default=replace(self.default, departure=departure))


def counts_of(book: Book, horizon: int, through: Month, history: LoanHistory | None) -> AtRisk:
    """What is known of the book's loans at the end of month `through`."""
    spans = from_cohorts(book, horizon)
    counts = spans.only(spans.month <= through)
    if history and len(counts.end):
        tape = history.at_risk
        tape = tape.only(tape.month <= last_seen(history, through))
        counts = with_tape(counts, tape, min(horizon, history.horizon))
    return counts.only(counts.month > counts.month.max(initial=0) - _MOST_MONTHS)


def last_seen(history: LoanHistory, through: Month) -> Month:
    """The last month of the tape that counts. Once lending has stopped, all its later months do."""
    newest = history.lending.first + len(history.lending.loans) - 1
    return LAST_MONTH if through >= newest + history.horizon else through


def fit_model(counts: AtRisk, axis: Floats, oldest_age: int) -> RiskModel:
    """`axis` is each band's score, and is higher where that is safer."""
    default = fit_hazard(counts, counts.loans, counts.defaults, axis, oldest_age)
    dated, prepayment = counts.only(counts.could_prepay.sum(axis=1) > 0), None
    if dated.prepayments.any():
        prepayment = fit_hazard(dated, dated.could_prepay, dated.prepayments, axis, oldest_age)
    return RiskModel(counts, default, prepayment)


class Lives:
    """The chance that each new loan defaults, or is repaid, at each age. Arrays are [loan, age].

    In a month, default comes first. A loan that is still open at its last age counts as repaid.
    """

    def __init__(self, model: RiskModel, band: Ints, term: Floats, last_age: Floats) -> None:
        self._model, self._band, self._term = model, band, term
        self.age = np.arange(1, int(last_age.max()) + 1)
        self._default = model.default.of_new_loans(band, term, len(self.age))
        self._default *= self.age <= last_age[:, None]
        self._prepayment = 0 * self._default
        if model.prepayment:
            self._prepayment = model.prepayment.of_new_loans(band, term, len(self.age))
            self._prepayment *= self.age < term[:, None]
        both = self._default + self._prepayment
        opening = np.exp(both - np.cumsum(both, axis=1))
        self.defaults = -opening * np.expm1(-self._default)
        self._spared = opening - self.defaults
        self.repayments = -self._spared * np.expm1(-self._prepayment)
        self.repayments[:, -1] = self._spared[:, -1]

    def expected(self, if_default: Floats, if_repaid: Floats | float = 0) -> Floats:
        """Each loan's mean of a figure that depends on how and when it ends."""
        means: Floats = (self.defaults * if_default + self.repayments * if_repaid).sum(axis=1)
        return means

    def errors(self, if_default: Floats, if_repaid: Floats | float = 0) -> tuple[Floats, Floats]:
        """That mean's errors as [source, loan], and its change with every log default hazard."""
        defaulted, repaid = self.defaults * if_default, self.repayments * if_repaid
        endings = defaulted + repaid
        later = endings.sum(axis=1, keepdims=True) - np.cumsum(endings, axis=1)
        change = self._default * (self._spared * if_default - repaid - later)
        errors = [self._model.default.errors(self._band, self._term, change)]
        if self._model.prepayment:
            sooner = self._prepayment * ((self._spared - self.repayments) * if_repaid - later)
            errors.append(self._model.prepayment.errors(self._band, self._term, sooner))
        return np.concatenate(errors), change.sum(axis=1)


@dataclass(frozen=True, eq=False)
class Forecast:
    """Each band's chance that a new loan defaults within the horizon."""

    # Called late, so that a backtest need not hold every month's model.
    fitted: Callable[[], RiskModel]
    # None where the loans' terms are not known.
    offer: Offer | None
    p_bad: Floats
    # [source, band]: one standard error of each independent source.
    errors: Floats
    # By band, the loans that were followed. A young one counts for its chance to have defaulted.
    followed: Floats
    # Of the vintages that have reached the horizon. None if none has.
    mature_bads: float | None

    @property
    def model(self) -> RiskModel:
        return self.fitted()


def forecast_of(model: RiskModel, offer: Offer | None, horizon: int) -> Forecast:
    every = np.arange(len(model.default.columns.score))
    band, term = (offer.band, offer.term) if offer else (every, np.full(len(every), np.nan))
    lives, is_bad = Lives(model, band, term, np.full(len(band), horizon)), np.ones(horizon)
    p_bad, errors = lives.expected(is_bad), lives.errors(is_bad)[0]
    if offer:
        p_bad, errors = offer.by_band(p_bad), offer.by_band(errors)
    counts = model.counts
    # A young loan has had less than its age's share of the chance to default.
    start, end = (np.minimum(ages / horizon, 1) for ages in (counts.start, counts.end))
    is_mature = np.isin(counts.vintage, counts.vintage[counts.end >= horizon])
    bads = counts.defaults[is_mature & (counts.end <= horizon)].sum()
    return Forecast(
        lambda: model,
        offer,
        np.clip(p_bad, 1e-15, 1 - 1e-9),
        errors,
        (end**2 - start**2) @ counts.loans,
        round(float(bads), 6) if is_mature.any() else None,
    )
