"""The cutoffs that were live, and the loans that they kept from being booked."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cutline.policy.appraisal.appraisal import Appraisal
from cutline.policy.hindsight.ledger import Ledger
from cutline.policy.months import LAST_MONTH, Month
from cutline.policy.scorecard.bands import Bands, Cutoff
from cutline.stats.types import Floats, Ints


@dataclass(frozen=True)
class Change:
    """A cutoff that went live."""

    # Its month, plus the share of that month which had passed.
    time: float
    cutoff: Cutoff


def by_month(changes: Sequence[Change], values: Floats, months: Ints) -> Floats:
    """[month, band]: the mean of `values`, which have a row for each change. 0 before the first."""
    times = np.array([*(change.time for change in changes), LAST_MONTH + 1])
    in_force: Floats = np.diff(np.clip(times - months[:, None], 0, 1), axis=1)
    return in_force @ values


def accepted(bands: Bands, changes: Sequence[Change], months: Ints) -> Floats:
    """[month, band]: the share that the live cutoff let in. Before the first, it is all."""
    declined = np.reshape([1 - bands.accepted(each.cutoff) for each in changes], (-1, len(bands)))
    return 1 - by_month(changes, declined, months)


def cutoff_at(changes: Sequence[Change], month: Month) -> Cutoff:
    """The one that was live as this month ended, or else the first."""
    return next((c for c in reversed(changes) if c.time < month + 1), changes[0]).cutoff


def turned_away(today: Appraisal, then: Appraisal, ledger: Ledger, let_in: Floats) -> Floats:
    """[row, band]: the loans that would have come, for each whole band that was not `let_in`.

    They keep the proportion to the accepted bands' loans that they had `then`, and follow the
    applicants where those are known. Any that were booked all the same are taken off.
    """
    if (mix := then.mix) is None:
        return 0 * ledger.loans
    would_be = np.tile(mix.loans_if_accepted / 12, (len(ledger.vintage), 1))
    for row, month in enumerate(ledger.vintage.tolist() if mix.source != "accounts" else ()):
        applied = today.book.population(month, today.month)
        if applied and applied.source != "accounts" and applied.is_solid:
            would_be[row] *= applied.counts / applied.counts.sum() / np.maximum(mix.shares, 1e-300)
    is_open = (let_in > 1 - 1e-9) & (would_be > 0)
    booked, usual = ((is_open * each).sum(axis=1) for each in (ledger.loans, would_be))
    would_be *= np.divide(booked, usual, out=np.ones(len(usual)), where=usual > 0)[:, None]
    is_shut = ~is_open
    missing, declined = (
        (is_shut * each).sum(axis=0) for each in (would_be - ledger.loans, would_be * (1 - let_in))
    )
    loans: Floats = would_be * np.clip(missing / np.maximum(declined, 1e-9), 0, 1)
    return loans


def applicants_between(then: Appraisal, flipped: Floats) -> float:
    """How many of the applicants in that appraisal's mix had scores that are `flipped`."""
    return float(np.dot(then.mix.counts, flipped.any(axis=0))) if then.mix else 0
