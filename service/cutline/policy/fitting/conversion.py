"""The power that takes P(good) from a short horizon to the full one, learned from the book."""

from bisect import bisect_right
from dataclasses import dataclass

import numpy as np

from cutline.policy.book.book import Book
from cutline.policy.months import Month
from cutline.stats.types import Floats

# Two years see every season twice, and still follow a change in how defaults are recorded.
COHORTS = 24


@dataclass(frozen=True)
class Conversion:
    """P(good over the full horizon) = P(good over the short one) ** power."""

    power: float
    cohorts: int
    # Of ln(power).
    sampling_variance: float


def learn_conversion(
    book: Book, short: int, full: int, through: Month, min_bads: float
) -> Conversion | None:
    """Learns it from the newest cohorts up to `through` that have both horizons.

    None while they have too few bads at the short one.
    """
    recent = recent_pairs(book, short, full, through)
    early, late, accounts = recent.sum(axis=0)
    # A band with no survivors has an infinite hazard at any power, so it says nothing.
    used = np.maximum(early, late) < accounts * (1 - 1e-12)
    early, late, accounts = early[used], late[used], accounts[used]
    early_hazard, full_hazard = -np.log1p(-np.array([early, late]) / accounts) @ accounts
    if early.sum() < min_bads or min(early_hazard, full_hazard) < 1e-9:
        return None

    early, late, _ = (recent @ used).T
    share = min(float(early.sum() / late.sum()), 1.0)
    expected = share * late
    excess = ((early - expected) ** 2 - expected * (1 - share)).sum() / (expected @ expected)
    cohort_variance = max(float(excess), 0.0)
    return Conversion(
        power=max(float(full_hazard / early_hazard), 1.0),
        cohorts=len(recent),
        sampling_variance=(1 - share) / float(early.sum()) + cohort_variance / len(recent),
    )


def recent_pairs(book: Book, short: int, full: int, through: Month) -> Floats:
    """[cohort, (early bads, all bads, accounts), band], of those posted at both horizons."""
    key = ("pairs", short, full, len(book.months(full)))
    months, counts = book.kept(key, lambda: _pairs(book, short, full))
    end = bisect_right(months, through)
    return counts[max(end - COHORTS, 0) : end]


def _pairs(book: Book, short: int, full: int) -> tuple[list[Month], Floats]:
    months, counts = [], []
    for month in book.months(full):
        young, mature = book.cohort(month, short), book.cohort(month, full)
        if young is None or mature is None:
            continue
        # A cohort that is only partly mature has fewer accounts at the full horizon.
        accounts = np.minimum(young.accounts, mature.accounts)
        bads = [
            c.bads * (accounts / np.where(accounts > 0, c.accounts, 1)) for c in (young, mature)
        ]
        months.append(month)
        counts.append([*bads, accounts])
    return months, np.array(counts).reshape(len(months), 3, len(book.bands))
