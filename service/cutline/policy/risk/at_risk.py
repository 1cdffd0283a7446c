"""The counts that the risk model is fitted to: loans at risk, and how many of them ended."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import lru_cache
from typing import Self

import numpy as np

from cutline.policy.book.book import Book
from cutline.policy.book.cohorts import Cohort
from cutline.policy.months import Month
from cutline.stats.types import Floats, Ints, Mask

# Only young loans have cohorts, so a month that has lost this many is in doubt at every age.
_WRONG_MONTH = 3


@dataclass(frozen=True, eq=False)
class AtRisk:
    """A row for each vintage, term and span of ages. The counts are [row, band]."""

    vintage: Ints
    # Months on book at the span's start and at its end. A tape's spans are one month long.
    start: Ints
    end: Ints
    # In months. NaN where it is not known.
    term: Floats
    # Open at the start of the span.
    loans: Floats
    defaults: Floats
    # Those that neither defaulted nor fell due, where closing dates are known.
    could_prepay: Floats
    prepayments: Floats

    @property
    def month(self) -> Ints:
        """The calendar month in which each span ends."""
        return self.vintage + self.end

    def only(self, rows: Mask) -> Self:
        return replace(self, **{name: values[rows] for name, values in vars(self).items()})


def joined(parts: Sequence[AtRisk], bands: int) -> AtRisk:
    ages, counts = np.zeros(0, np.int64), np.zeros((0, bands))
    empty = AtRisk(ages, ages, ages, np.zeros(0), counts, counts, counts, counts)
    columns = ([getattr(part, f.name) for part in (empty, *parts)] for f in fields(AtRisk))
    return AtRisk(*map(np.concatenate, columns))


def from_cohorts(book: Book, horizon: int) -> AtRisk:
    """The book's cumulative counts up to the horizon, differenced into spans."""

    def of_vintage(month: Month) -> AtRisk:
        cohorts = [c for c in book.vintage(month) if c.horizon_months <= horizon]
        return _spans([cohort for cohort in cohorts if cohort.accounts.any()], len(book.bands))

    def of_every_vintage() -> AtRisk:
        parts = [
            book.kept(("spans", horizon, month), lambda: of_vintage(month))  # noqa: B023
            for month in book.vintages
        ]
        return joined(parts, len(book.bands))

    # A replayed book grows, and only its newest length is worth keeping.
    newest = book.kept(("spans", horizon), lambda: lru_cache(1)(lambda _: of_every_vintage()))
    return newest(len(book.vintages))


def _spans(cohorts: Sequence[Cohort], bands: int) -> AtRisk:
    accounts = np.reshape([cohort.accounts for cohort in cohorts], (-1, bands))
    goods = np.reshape([cohort.goods for cohort in cohorts], (-1, bands))
    ages = np.array([0, *(cohort.horizon_months for cohort in cohorts)])
    # As a share, since two horizons need not count quite the same accounts.
    surviving = np.ones(accounts.shape)
    np.divide(goods[:-1], accounts[:-1], out=surviving[1:], where=accounts[:-1] > 0)
    loans = accounts * surviving
    # A band's count may come out below zero. Clipping it would add defaults that never were.
    defaults, unknown = np.maximum(loans - goods, -loans), np.zeros(loans.shape)
    vintage = np.array([cohort.month for cohort in cohorts], np.int64)
    term = np.full(len(cohorts), np.nan)
    return AtRisk(vintage, ages[:-1], ages[1:], term, loans, defaults, unknown, unknown)


def with_tape(spans: AtRisk, tape: AtRisk, horizon: int) -> AtRisk:
    """The tape's months for as long as each vintage's cohorts agree with them, then the cohorts'.

    The cohorts decide, since it is they that are corrected, withdrawn and set aside. They reach
    the `horizon`, and a vintage that has all of them keeps the tape's later months too.
    """
    if not (len(spans.end) and len(tape.end)):
        return spans
    first = min(spans.vintage.min(), tape.vintage.min())
    own, its = tape.vintage - first, spans.vintage - first
    shape = (max(own.max(), its.max()) + 1, max(tape.end.max(), spans.end.max()) + 1)
    loans, defaults = np.zeros((2, *shape, tape.loans.shape[1]))
    np.add.at(loans, (own, tape.end), tape.loans)
    np.add.at(defaults, (own, tape.end), tape.defaults)
    defaulted, last = np.cumsum(defaults, axis=1), tape.month.max()
    # As cohorts count them: a loan that was repaid stays good.
    good = loans[:, 1:2] - defaulted
    agrees = np.isclose(good[its, spans.start], spans.loans).all(axis=1) & (
        np.isclose(good[its, spans.end], spans.loans - spans.defaults).all(axis=1)
    )
    agrees &= spans.month <= last
    posted = np.zeros(shape, bool)
    posted[its, spans.end] = True
    reached = (posted * np.arange(shape[1])).max(axis=1)
    agreed = reached.copy()
    np.minimum.at(agreed, its[~agrees], spans.start[~agrees])

    lost = posted.any(axis=0) & loans.any(axis=2) & ~posted
    wrong = [m for m, n in Counter(first + np.add(*np.nonzero(lost))).items() if n >= _WRONG_MONTH]
    is_later = (reached[own] >= horizon) & (tape.end > reached[own])
    months = tape.only(((tape.end <= agreed[own]) | is_later) & ~np.isin(tape.month, wrong))

    rest = spans.only(spans.start >= agreed[its])
    seen = np.add.outer(first + np.arange(shape[0]), np.arange(1, shape[1])) <= last
    still_open, still_good = (
        (x.sum(axis=2) * seen).sum(axis=0) for x in (loans[:, 1:], good[:, :-1])
    )
    share = np.divide(still_open, still_good, out=np.ones(shape[1] - 1), where=still_good > 0)
    open_loans = np.maximum(rest.loans * share[rest.start, None], np.abs(rest.defaults))
    return joined([months, replace(rest, loans=open_loans)], tape.loans.shape[1])
