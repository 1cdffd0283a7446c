"""The risk model's terms and their priors. docs/risk-model.md explains each."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from cutline.policy.months import Month, format_month
from cutline.policy.risk.at_risk import AtRisk
from cutline.policy.risk.regression import Design, Priors
from cutline.stats.types import Floats, Ints


class Prior(NamedTuple):
    sd: float
    # Below zero and above, where the counts may widen or narrow it. Without them it stays as given.
    degrees_of_freedom: tuple[float, float] | None = None


_TAILS, _JUMPS = (6, 6), (1, 1)

# Standard deviations of the log hazard. That of a walk, or of noise, is for one month.
PRIORS = {
    "intercept": Prior(10),
    # Free at first, when no loan can yet be 90 days late.
    "early_age": Prior(1.5, _TAILS),
    "age": Prior(0.2, _TAILS),
    "log_term": Prior(0.5),
    "past_term": Prior(2),
    "vintage": Prior(0.015, _JUMPS),
    "vintage_noise": Prior(0.03, _TAILS),
    "calendar": Prior(0.055, _TAILS),
    # A month's charge-offs may be missed altogether, but are not invented.
    "calendar_noise": Prior(0.06, (1, 6)),
    "vintage_timing": Prior(0.09, _JUMPS),
    "score": Prior(3),
    "score_by_age": Prior(0.15),
    "score_by_vintage": Prior(0.01, _TAILS),
    "bend": Prior(0.1, _TAILS),
    # Most segments hardly differ, and a few differ much.
    "segment": Prior(0.05, _JUMPS),
    "segment_score": Prior(0.03, (2, 2)),
    # Loans that a new score swaps were picked for their risk, and are not expected to be usual.
    "picked": Prior(1.5),
    "picked_score": Prior(0.5),
}
_AGES = np.array([*range(1, 13), 15, 18, 24, 30, 36, 48, 60, 84, 120, 240, 600.0])
FIRST_YEAR, _HALF_YEAR, _QUARTER = 12, 6, 3
# Months before the newest. The further back, the longer a walk's steps.
_FINE = np.array([*range(15), 16, 18, 21, 24, 30, 36, 48, 72.0])
_COARSE = np.array([0, 3, 6, 12, 18, 24, 36, 60.0])
# In standard deviations of score.
_BENDS = np.arange(-2, 2.1, 0.5)


@dataclass(frozen=True, eq=False)
class Term:
    """Some columns that share a prior."""

    name: str
    # Each column's prior, as a multiple of the term's.
    widths: Floats
    # What a column's name adds to the term's, given its number.
    label: Callable[[int], str] = lambda _: ""


@dataclass(frozen=True, eq=False)
class Timeline:
    """A term's columns for every month from the `first`, and last of all for the month to come."""

    term: Term
    first: Month
    table: Floats

    def at(self, months: Ints) -> Floats:
        return self.table[np.clip(months - self.first, 0, len(self.table) - 1)]

    @classmethod
    def walk(cls, name: str, first: Month, shares: Floats, grid: Floats = _FINE) -> Self:
        """A random walk. Each column is one step, spread evenly over its months."""
        newest = len(shares) - 1
        knots = newest - np.append(grid[grid < newest], newest)[::-1]
        table = _ramps(np.arange(newest + 2), knots)
        term = Term(name, np.diff(knots) ** 0.5, _months(first + knots))
        return cls(term, first, table - shares @ table[:-1])

    @classmethod
    def noise(cls, name: str, first: Month, shares: Floats) -> Self:
        """What belongs to one month alone, or further back to the mean of a few."""
        newest = len(shares) - 1
        knots = np.append(-1, newest - _FINE[newest >= _FINE][::-1])
        months = np.arange(newest + 2)[:, None]
        table = 1.0 * ((knots[:-1] < months) & (months <= knots[1:]))
        term = Term(name, np.diff(knots) ** -0.5, _months(first + knots))
        return cls(term, first, table - shares @ table[:-1])


def _ramps(values: Ints, knots: Floats) -> Floats:
    """[value, step]: how much of each step between knots the value has passed."""
    ramps: Floats = np.clip((values[:, None] - knots[:-1]) / np.diff(knots), 0, 1)
    return ramps


def _months(knots: Floats) -> Callable[[int], str]:
    return lambda at: f"[{format_month(int(knots[at]) + 1)}:{format_month(int(knots[at + 1]))}]"


def _ages(knots: Floats) -> Callable[[int], str]:
    return lambda at: f"[{knots[at] + 1:g}:{knots[at + 1]:g}]"


class Columns:
    """Turns counts into the model's columns, centred on the counts that are fitted."""

    def __init__(
        self, counts: AtRisk, at_risk: Floats, events: Floats, axis: Floats, oldest_age: int
    ) -> None:
        """`axis` is each band's score, and is higher where that is safer."""
        loans, happened = at_risk.sum(axis=0), np.maximum(events.sum(axis=1), 0) + 1e-9
        mean_score = float(np.average(axis, weights=loans))
        # The spread inside a band keeps this above zero when only one is used.
        inside = np.median(np.abs(np.diff(axis))) ** 2 / 12
        variance = np.average((axis - mean_score) ** 2, weights=loans) + inside
        score_sd = math.sqrt(variance) or 1
        self.score = np.clip((axis - mean_score) / score_sd, -20, 20)
        apart = self.score[:, None] - _BENDS
        self.bends = (np.abs(apart) + np.sign(_BENDS) * apart) / 2

        self._knots = _AGES[: np.searchsorted(_AGES, max(oldest_age, counts.end.max())) + 1]
        # Each step is measured from the end of the first year, where most is known.
        steps = _ramps(np.arange(1, self._knots[-1] + 1), self._knots)
        self.baseline = np.c_[np.ones(len(steps)), steps - (self._knots[1:] <= FIRST_YEAR)]
        self.usual_log_term = _mean(np.log(counts.term), happened)
        early_age = _early_age(counts.start, counts.end)
        self._usual_age = _mean(early_age, happened)

        first, opening = int(counts.vintage.min()), int((counts.vintage + counts.start).min()) + 1
        booked = first, _shares(counts.vintage - first, happened)
        seen = opening, _shares(counts.month - opening, happened)
        timed = first, _shares(counts.vintage - first, happened * (early_age > 0) + 1e-12)
        self._vintage = Timeline.walk("vintage", *booked), Timeline.noise("vintage_noise", *booked)
        self._calendar = Timeline.walk("calendar", *seen), Timeline.noise("calendar_noise", *seen)
        self._timing = Timeline.walk("vintage_timing", *timed)
        self._tilt = Timeline.walk("score_by_vintage", *booked, _COARSE)

    @property
    def terms(self) -> list[Term]:
        """In the order of their coefficients."""
        early, knots = np.count_nonzero(self._knots < _HALF_YEAR), self._knots
        one, timelines = np.ones(1), (*self._vintage, *self._calendar, self._timing)
        return [
            Term("intercept", one),
            Term("early_age", np.ones(len(knots[1 : early + 1])), _ages(knots)),
            Term("age", np.ones(len(knots[early + 1 :])), _ages(knots[early:])),
            Term("log_term", one),
            Term("past_term", one),
            *(timeline.term for timeline in timelines),
            Term("score", one),
            Term("score_by_age", one),
            self._tilt.term,
            Term("bend", np.ones(len(_BENDS)), lambda at: f"[{_BENDS[at]:+g}]"),
        ]

    def of_term(self, term: Floats, age: Ints) -> Floats:
        """The first two columns of the level, which are all that the term bears on."""
        longer = np.nan_to_num(np.log(term) - self.usual_log_term)
        return np.stack(np.broadcast_arrays(longer, age > term), axis=-1)

    def design(self, rows: AtRisk, lasting: Floats | float = 1) -> Design:
        """`lasting` is how much of its vintage's and its months' own levels each row has."""
        vintage, lasting = rows.vintage, np.reshape(lasting, (-1, 1))
        calendar = np.hstack([timeline.table for timeline in self._calendar])
        # A span has the mean of its months.
        passed = np.cumsum(np.r_[0 * calendar[:1], calendar], axis=0)
        since = np.clip(vintage + rows.start + 1 - self._calendar[0].first, 0, len(calendar) - 1)
        until = np.minimum(since + rows.end - rows.start, len(calendar))
        during = (passed[until] - passed[since]) / (until - since)[:, None]
        earliness = np.nan_to_num(np.log(_early_age(rows.start, rows.end) / self._usual_age))
        level = [
            self.of_term(rows.term, rows.end),
            *(lasting * timeline.at(vintage) for timeline in self._vintage),
            lasting * during,
            earliness[:, None] * self._timing.at(vintage),
        ]
        beyond_first_year = np.log(np.maximum((rows.start + rows.end + 1) / 2 / FIRST_YEAR, 1))
        slope = np.c_[np.ones(len(vintage)), beyond_first_year, lasting * self._tilt.at(vintage)]
        ages = np.arange(len(self.baseline))
        spans, span = np.unique(rows.start * (len(ages) + 1) + rows.end, return_inverse=True)
        start, end = np.divmod(spans[:, None], len(ages) + 1)
        covered = ((start <= ages) & (ages < end)).astype(float)
        return Design(self.baseline, np.hstack(level), slope, self.bends, self.score, covered, span)


def priors_of(terms: Sequence[Term]) -> Priors:
    sizes, priors = [len(term.widths) for term in terms], [PRIORS[term.name] for term in terms]
    sds = np.repeat([prior.sd for prior in priors], sizes)
    freedoms = np.repeat([prior.degrees_of_freedom or (0.0, 0.0) for prior in priors], sizes, 0)
    groups = np.repeat(np.arange(1, len(terms) + 1), sizes) * freedoms.any(axis=1)
    return Priors(sds * np.concatenate([term.widths for term in terms]), groups, freedoms)


def _early_age(start: Ints, end: Ints) -> Floats:
    """The middle of each span that shows when in its first year a loan defaults, or else NaN."""
    tells = (end - start <= _QUARTER) & (end <= FIRST_YEAR)
    return np.where(tells, (start + end) / 2, np.nan)


def _mean(values: Floats, weights: Floats) -> float:
    known = ~np.isnan(values)
    return float(np.average(values[known], weights=weights[known])) if known.any() else math.nan


def _shares(months: Ints, events: Floats) -> Floats:
    return np.bincount(months, events / events.sum()).astype(float)
