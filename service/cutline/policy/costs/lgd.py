"""The share of its balance that a default loses, by band."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from cutline.policy.costs.basis import NoCosts, independent_errors
from cutline.policy.costs.smoothing import smoothed
from cutline.policy.months import LAST_MONTH, Month
from cutline.policy.risk.history import LoanHistory, Losses
from cutline.policy.risk.model import last_seen
from cutline.policy.scorecard.settings import Pricing
from cutline.stats.types import Floats, Mask

_FEWEST_LOSSES = 10
# Outside these shares of the balance, the losses are probably in another unit than the amounts.
_LIKELY = (0.015, 3)
# Bands whose shares are alike give this much evidence in about one book in a hundred.
_BANDS_DIFFER = 5.4
# The newest defaults are unsettled if their share is this many standard errors from the older
# ones', and this much of it. The older ones must be at least this share of all.
_UNSETTLED, _MATERIAL, _LEAST_SETTLED = 3.5, 0.03, 0.15
_LONGEST_WAIT = 48


@dataclass(frozen=True, eq=False)
class Lgd:
    by_band: Floats
    # [source, band].
    errors: Floats
    overall: float
    # Later defaults were left out, since their losses or recoveries are not all in.
    settled_by: Month = LAST_MONTH

    @classmethod
    def pooled(cls, bands: int, share: float, error: float = 0) -> Self:
        return cls(np.full(bands, share), np.full((1, bands), error), share)


def lgd_of(history: LoanHistory, pricing: Pricing, month: Month) -> Lgd | NoCosts:
    """The share that is given, or else that of the defaults that a review in this month may see."""
    losses, bands = history.losses, history.lending.loans.shape[1]
    if pricing.loss_given_default is not None:
        return Lgd.pooled(bands, pricing.loss_given_default)
    known = losses.month <= last_seen(history, month - 1)
    if (count := losses.count[known].sum()) < _FEWEST_LOSSES:
        return NoCosts(
            f"{count:.0f} defaults have a loss, and {_FEWEST_LOSSES} are needed: name a "
            "loss_column, or give loss_given_default"
        )
    settled_by = _settled_by(losses, known)
    found = _by_band(losses, known & (losses.month <= settled_by), bands, pricing.unpaid_months)
    if not _LIKELY[0] < found.overall < _LIKELY[1]:
        return NoCosts(
            f"its losses are {found.overall:.1%} of what the loans owed at default. Check that "
            "they are in the amounts' unit, or give loss_given_default"
        )
    return replace(found, settled_by=settled_by)


def _settled_by(losses: Losses, known: Mask) -> Month:
    """The last month of default before the share lost stops depending on how long ago that was."""
    months, place = np.unique(losses.month[known], return_inverse=True)
    sums = np.zeros((len(months), 6))
    np.add.at(
        sums, place, np.c_[losses.count, losses.lost, losses.owed[:, 0], losses.products][known]
    )
    running = np.cumsum(sums, axis=0)
    enough = running[:, 0] >= max(_LEAST_SETTLED * running[-1, 0], _FEWEST_LOSSES)
    first = int(np.argmax(enough & (months >= months[-1] - _LONGEST_WAIT)))
    end = len(months) - 1
    while first < end:
        older, newer = running[first:end].T, (running[end] - running[first:end]).T
        share, recent = older[1] / older[2], newer[1] / newer[2]
        scatter = _scatter(older[3:].T, share) + _scatter(newer[3:].T, recent)
        variance = scatter / running[end, 5] * (older[5] / older[2] ** 2 + newer[5] / newer[2] ** 2)
        apart = np.abs(recent - share)
        sure = apart / np.sqrt(variance + 1e-12) * (apart > _MATERIAL * np.abs(share))
        if sure.max() < _UNSETTLED:
            break
        end = first + int(sure.argmax())
    return LAST_MONTH if end == len(months) - 1 else int(months[end])


def _by_band(losses: Losses, rows: Mask, bands: int, unpaid_months: int) -> Lgd:
    band = np.zeros(len(rows), np.int64) if losses.band is None else losses.band
    sums = np.zeros((bands, 7))
    columns = np.c_[losses.count, losses.lost, losses.owed[:, [0, unpaid_months]], losses.products]
    np.add.at(sums, band[rows], columns[rows])
    (count, lost, last_owed, owed), products = sums.T[:4], sums[:, 4:]
    overall, used = float(lost.sum() / owed.sum()), count > 0
    scatter = _scatter(products.sum(axis=0), lost.sum() / last_owed.sum())
    pooled = Lgd.pooled(bands, overall, math.sqrt(scatter) / owed.sum())
    if used.sum() < 2 or (freedom := count.sum() - used.sum()) < _FEWEST_LOSSES:
        return pooled
    within = _scatter(products[used], lost[used] / last_owed[used]).sum()
    variance = within * count.sum() / freedom / owed.sum()
    found = smoothed(lost / np.where(used, owed, 1), owed, variance, order=1)
    is_material = np.ptp(found.values) > _MATERIAL * abs(overall)
    if not (is_material and found.evidence > _BANDS_DIFFER * variance):
        return pooled
    return Lgd(found.values, math.sqrt(variance) * independent_errors(found.covariance), overall)


def _scatter(products: Floats, share: Floats) -> Floats:
    """The sum of squares of the losses around this share of the balances."""
    squares = products[..., 0] - 2 * share * products[..., 1] + share**2 * products[..., 2]
    return np.maximum(squares, 0)
