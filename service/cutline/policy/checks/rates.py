"""Bad rates that are far from what a cohort's scores and its neighbours predict."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import median

import numpy as np

from cutline import limits
from cutline.policy.book.book import Book
from cutline.policy.book.cohorts import Cohort, CohortKey
from cutline.policy.months import Month, format_month
from cutline.stats.types import Floats

_NEIGHBOURS = 6
# Smaller changes are ordinary drift. A broken extract more often loses bads than invents them.
FEWER, MORE = 1 / 1.75, 2.5
# Standard deviations allowed for the book's scatter, and as many again for chance.
_SPREADS = 3
# Of the log bad rate from month to month: the least, and what is assumed of a short book.
_LEAST_SCATTER, _USUAL_SCATTER, _UNKNOWN_SCATTER = 0.05, 0.15, 0.6
# In imported history, a change that lasted this many more months was real.
_LASTING = 9
# No lasting change takes a book's defaults below this share of what they were.
_FADED = 0.2
# Fewer defaults than this, as in a book's first months, say too little of what is usual.
_FEWEST_USUAL = 5


@dataclass(frozen=True)
class Standing:
    """What earlier checks and admins have said of the current revisions."""

    confirmed: Collection[CohortKey] = frozenset()
    suspect: Collection[CohortKey] = frozenset()


@dataclass(frozen=True)
class _Count:
    """Bads, and the exposure to risk that produced them."""

    bads: float
    exposure: float
    cohorts: Sequence[CohortKey] = ()

    @property
    def rate(self) -> float:
        return (self.bads + 0.5) / self.exposure


def odd_cohorts(
    book: Book, risk: Floats, standing: Standing, doubted: Collection[CohortKey]
) -> Iterator[tuple[CohortKey, str]]:
    """The cohorts whose bads are far from what their scores and neighbours predict.

    `risk` is each band's relative hazard. A `doubted` cohort is not used as a neighbour.
    """
    # By month: how far off its confirmed horizon was, which its later ones may be too.
    vouched: dict[Month, _Count] = {}
    for horizon in book.horizons:
        posted = filter(None, (book.cohort(month, horizon) for month in book.months(horizon)))
        cohorts = [cohort for cohort in posted if cohort.accounts.sum() >= 1]
        counts = [_count(cohort, risk) for cohort in cohorts]
        series = _Series(counts, standing)
        for place, count in enumerate(counts):
            (key,) = count.cohorts
            expected, odd = series.judge(place, vouched.get(key[0]))
            if odd and key not in standing.confirmed:
                yield key, _cohort_reason(cohorts[place], expected)
            elif key not in doubted:
                series.trusted.append(count)
                if expected and (odd or key[0] in vouched):
                    vouched[key[0]] = _Count(count.bads, expected)


def odd_months(
    book: Book, risk: Floats, standing: Standing, doubted: Collection[CohortKey]
) -> Iterator[tuple[CohortKey, str]]:
    """Calendar months with too few or too many new defaults, which cumulative counts dilute."""
    counts = _new_defaults(book, risk, doubted)
    series, odd = _Series(counts, standing), {}
    for place, count in enumerate(counts):
        expected, is_odd = series.judge(place)
        if is_odd and not any(key in standing.confirmed for key in count.cohorts):
            odd[place] = expected
        else:
            series.trusted.append(count)
    for place, expected in odd.items():
        count = counts[place]
        reason = (
            f"open loans had {count.bads:,.0f} new defaults in "
            f"{format_month(sum(count.cohorts[0]))}, where the months around it predict about "
            f"{expected:,.0f}"
        )
        if place - 1 in odd or place + 1 in odd:
            yield from ((key, reason) for key in count.cohorts)
        # Real books do miss a month's charge-offs. One cohort holds moves until the next is known.
        elif place == len(counts) - 1:
            yield min(count.cohorts), reason


def fading_defaults(
    book: Book, risk: Floats, standing: Standing
) -> Iterator[tuple[CohortKey, str]]:
    """The newest months, if together they have hardly any defaults, as when a feed has stopped.

    Month by month that escapes notice in a small book, and in a large one once it has lasted.
    """
    counts = _new_defaults(book, risk, ())
    scatter, shortfalls = _scatter(counts), []
    confirmed = [any(key in standing.confirmed for key in count.cohorts) for count in counts]
    for start in range(len(counts) - 2, 2, -1):
        if any(confirmed[start:]):
            break
        before = range(start)[-_NEIGHBOURS:]
        # Any that an admin has vouched for show best what is usual now.
        usual = _typical([counts[at] for at in [*filter(confirmed.__getitem__, before)] or before])
        run = _pooled(counts[start:])
        expected = usual.rate * run.exposure
        has_faded = usual.bads >= _FEWEST_USUAL and run.bads < _FADED * expected
        if has_faded and _is_far(run, usual, scatter):
            shortfalls.append((math.sqrt(expected) - 2 * math.sqrt(run.bads), start, expected))
    if shortfalls:
        _, start, expected = max(shortfalls)
        first = sum(counts[start].cohorts[0])
        reason = (
            f"open loans have had {_pooled(counts[start:]).bads:,.0f} new defaults from "
            f"{format_month(first)} on, where the months before predict "
            f"about {expected:,.0f}"
        )
        last = sum(counts[-1].cohorts[0])
        yield from ((cohort.key, reason) for cohort in book if first <= sum(cohort.key) <= last)


def _new_defaults(book: Book, risk: Floats, doubted: Collection[CohortKey]) -> list[_Count]:
    """Each calendar month's new defaults and exposure, oldest first."""
    steps: list[tuple[Cohort, float, float]] = []
    for cohort in book:
        before = book.cohort(cohort.month, cohort.horizon_months - 1)
        if cohort.key in doubted or (
            before.key in doubted if before else cohort.horizon_months > 1
        ):
            continue
        earlier = before.bads * cohort.accounts / np.maximum(before.accounts, 1e-9) if before else 0
        new = max(float((cohort.bads - earlier).sum()), 0)
        steps.append((cohort, new, float((cohort.accounts - earlier) @ risk)))
    bads, exposures = np.zeros((2, limits.HORIZON_MONTHS + 1))
    for cohort, new, exposure in steps:
        bads[cohort.horizon_months] += new
        exposures[cohort.horizon_months] += exposure
    months: dict[Month, _Count] = {}
    for cohort, new, exposure in steps:
        age, month = cohort.horizon_months, cohort.month + cohort.horizon_months
        if exposure > 1e-9 and bads[age] > 1e-9:
            so_far = months.get(month, _Count(0, 0))
            exposure = so_far.exposure + exposure * bads[age] / exposures[age]
            months[month] = _Count(so_far.bads + new, exposure, [*so_far.cohorts, cohort.key])

    return [months[month] for month in sorted(months)]


class _Series:
    """Counts in order of time. Each is judged by the `trusted` ones before it."""

    def __init__(self, counts: Sequence[_Count], standing: Standing) -> None:
        self._counts, self._standing = counts, standing
        self.trusted: list[_Count] = []
        self._scatter = _scatter(counts)

    def judge(self, place: int, vouched: _Count | None = None) -> tuple[float, bool]:
        """The bads expected, and whether no neighbour accounts for those seen."""
        count, later = self._counts[place], self._counts[place + 1 : place + 1 + _LASTING]
        neighbours = self.trusted[-_NEIGHBOURS:]
        if len(neighbours) < 3:
            neighbours += later[: _NEIGHBOURS - len(neighbours)]
        if not neighbours:
            return 0, False
        usual = _typical(neighbours)
        scatter = self._scatter if len(neighbours) >= 3 else _UNKNOWN_SCATTER
        explanations = [usual, *self.trusted[-1:]]
        if vouched:
            explanations.append(replace(vouched, exposure=vouched.exposure / usual.rate))
        # Once doubted, a feed that stays broken must not come to vouch for itself.
        if len(later) == _LASTING and not any(k in self._standing.suspect for k in count.cohorts):
            explanations.append(_typical(later))
        odd = all(_is_far(count, other, scatter) for other in explanations)
        return usual.rate * count.exposure, odd


def _count(cohort: Cohort, risk: Floats) -> _Count:
    accounts, bads = float(cohort.accounts.sum()), float(cohort.bads.sum())
    # A loan that has defaulted is no longer exposed.
    share = min(max(bads / accounts, 1e-9), 0.99)
    exposure = float(cohort.accounts @ risk) * share / -math.log1p(-share)
    return _Count(bads, exposure, [cohort.key])


def _typical(counts: Sequence[_Count]) -> _Count:
    """The counts pooled, without the highest and lowest rates, in case one is wrong."""
    return _pooled(sorted(counts, key=lambda count: count.rate)[1:-1] or counts)


def _pooled(counts: Sequence[_Count]) -> _Count:
    return _Count(sum(c.bads for c in counts), sum(c.exposure for c in counts))


def _scatter(counts: Sequence[_Count]) -> float:
    pairs = list(pairwise(counts))
    if len(pairs) < _NEIGHBOURS:
        return _USUAL_SCATTER
    # For normal steps, 1.48 times the median size is the standard deviation.
    step = 1.48 * median(abs(math.log(a.rate / b.rate)) for a, b in pairs)
    chance = median(1 / (a.bads + 0.5) + 1 / (b.bads + 0.5) for a, b in pairs)
    return math.sqrt(max(step**2 - chance, _LEAST_SCATTER**2))


def _is_far(count: _Count, other: _Count, scatter: float) -> bool:
    expected = other.rate * count.exposure
    if FEWER * expected <= count.bads <= MORE * expected:
        return False
    reach = math.exp(_SPREADS * math.sqrt(scatter**2 + 1 / (other.bads + 0.5)))
    nearest = min(max(count.bads, expected / reach), expected * reach)
    # The square root of a Poisson count has a standard deviation of a half.
    return 2 * abs(math.sqrt(count.bads + 0.375) - math.sqrt(nearest + 0.375)) > _SPREADS


def _cohort_reason(cohort: Cohort, expected: float) -> str:
    accounts, bads = float(cohort.accounts.sum()), float(cohort.bads.sum())
    share = min(max(bads / accounts, 1e-9), 0.99)
    predicted = -accounts * math.expm1(expected / accounts * math.log1p(-share) / share)
    return (
        f"it has {bads:,.0f} bads, where its scores and the months around it predict about "
        f"{predicted:,.0f}"
    )
