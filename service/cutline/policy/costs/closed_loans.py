"""L and D from what the lender's own closed loans earned, overall and smoothed by band."""

import math
from dataclasses import dataclass

import numpy as np

from cutline.errors import InputError
from cutline.policy.costs.smoothing import smoothed
from cutline.policy.fitting.line import Z_95
from cutline.policy.months import LAST_MONTH, Month
from cutline.policy.scorecard.bands import Bands
from cutline.stats.types import Floats, Ints, Mask

# Loans that close first are prepayments and early defaults, so a month must be nearly done.
CLOSED_SHARE = 0.95
# A smaller month is judged with its neighbours: two loans that both prepaid prove nothing.
_LOANS_TO_JUDGE = 100
_LEAST_LOANS = 10
# A band's own variance counts beside the book's as if the book's came from this many loans.
_PRIOR_LOANS = 20
# What became of a loan. The last four have closed, and one that defaults later is also good.
_FATES = _LEFT_OUT, _OPEN, _TOO_YOUNG, _BAD, _GOOD, _DEFAULTS_LATER = range(6)


@dataclass(frozen=True, eq=False)
class MeanAmount:
    """A mean for each loan. Per-band arrays are in ascending score order."""

    mean: float
    error: float
    loans: float
    by_band: Floats
    covariance: Floats

    @property
    def interval(self) -> tuple[float, float]:
        return self.mean - Z_95 * self.error, self.mean + Z_95 * self.error


@dataclass(frozen=True, eq=False)
class CostEstimate:
    """L and D. Either can be negative: a loan that is good at the horizon may default later."""

    lost_profit: MeanAmount
    default_loss: MeanAmount
    # The cohorts used, oldest first. Empty where the loans have no months.
    months: list[Month]
    # By band, of the loans used: how many, and what they made in all.
    loans: Floats
    profit: Floats
    # By band, what defaults after the horizon took from the mean profit of a loan.
    later_losses: Floats


class ClosedLoans:
    """A profit column, summed once so that it can be read as it stood in any month."""

    def __init__(
        self,
        *,
        score: Floats,
        bad: Floats,
        profit: Floats,
        month: Ints | None = None,
        weight: Floats | None = None,
        bands: Bands | None = None,
        defaults_later: Mask | bool = False,
    ) -> None:
        """`bad` is 1 or 0 at the horizon, or NaN if not yet known. `profit` is NaN while open.

        Without `bands` there is one band. Without `month`, the loans are one cohort.
        """
        counted = bands.in_range(score) if bands else ~np.isnan(score)
        counted &= weight is None or weight > 0
        fate, closed = np.full(len(score), _TOO_YOUNG, np.int8), ~np.isnan(profit)
        fate += (bad == 1) + (bad == 0) * (np.int8(2) + defaults_later)
        fate[~closed] = _OPEN
        self._first = None if month is None else int(month.min())
        cell = np.zeros(len(score), np.int64) if month is None else month - month.min()
        shape = (int(cell.max()) + 1, len(bands) if bands else 1, len(_FATES))
        cell *= shape[1]
        cell += bands.index_of(score) if bands else 0
        cell *= shape[2]
        cell += fate * counted

        def sums(values: Floats | None) -> Floats:
            return np.bincount(cell, values, math.prod(shape)).astype(float).reshape(shape)

        profit, self._rows = np.where(closed, profit, 0), sums(None)
        made = profit if weight is None else weight * profit
        weights = [self._rows] * 2 if weight is None else [sums(weight), sums(weight**2)]
        # [weight, its square, profit or its square; month; band; fate].
        self._sums = np.array([*weights, sums(made), sums(made * profit)])

    def to_date(self) -> tuple[Floats, Floats, Floats]:
        """By month from the first: what each band has made, and the loans booked and closed."""
        loans, _, made, _ = self._sums
        booked, closed = (loans[..., fate:].sum(axis=(1, 2)) for fate in (_OPEN, _TOO_YOUNG))
        return made[..., _TOO_YOUNG:].sum(axis=2), booked, closed

    def estimate(self, closed_by: Month = LAST_MONTH) -> CostEstimate:
        """L and D from the months that have nearly all closed, of those up to `closed_by`."""
        months = (self._first or 0) + np.arange(len(self._rows))
        known, rows = months <= closed_by, self._rows.sum(axis=1)
        _, booked, closed = self.to_date()
        used = known & rows[:, _BAD:].any(axis=1)
        used &= _nearly_closed(rows[:, _OPEN:].sum(axis=1), booked, closed * known)
        if not used.any():
            raise InputError(
                f"profit_column: costs need a mature month in which {CLOSED_SHARE:.0%} of the "
                f"loans have closed, and there is none ({rows[known, _TOO_YOUNG:].sum():,.0f} of "
                f"{rows[:, _OPEN:].sum():,.0f} loans have a profit). Loans that close first are "
                "not typical: give lost_profit and default_loss"
            )
        for kind, loans in (("good", rows[used, _GOOD:].sum()), ("bad", rows[used, _BAD].sum())):
            if loans < _LEAST_LOANS:
                raise InputError(
                    f"profit_column: the months that have closed hold {loans:.0f} {kind} loans, "
                    f"and costs need {_LEAST_LOANS}: give lost_profit and default_loss"
                )
        sums = self._sums[:, used].sum(axis=1)
        good, bad, late = sums[..., _GOOD:].sum(axis=2), sums[..., _BAD], sums[..., _DEFAULTS_LATER]
        lost_profit, (loans, _, profit, _) = _mean_amount(*good), good + bad
        return CostEstimate(
            lost_profit=lost_profit,
            default_loss=_mean_amount(bad[0], bad[1], -bad[2], bad[3]),
            months=[] if self._first is None else months[used].tolist(),
            loans=loans,
            profit=profit,
            later_losses=(lost_profit.by_band * late[0] - late[2]) / np.where(loans > 0, loans, 1),
        )


def _nearly_closed(rows: Floats, booked: Floats, closed: Floats) -> Mask:
    """Whether each month's loans have nearly all closed."""
    present, is_closed = np.flatnonzero(rows), np.zeros(len(rows), bool)
    for place, each in enumerate(present):
        for reach in range(len(present)):
            near = present[max(place - reach, 0) : place + reach + 1]
            if rows[near].sum() >= _LOANS_TO_JUDGE:
                break
        is_closed[each] = closed[near].sum() >= CLOSED_SHARE * booked[near].sum()
    return is_closed


def _mean_amount(weight: Floats, weight_2: Floats, amount: Floats, amount_2: Floats) -> MeanAmount:
    """From each band's sums of the weights, the weighted amounts, and the squares of both."""
    total, count = float(weight.sum()), len(weight)
    mean, means = float(amount.sum()) / total, amount / np.where(weight > 0, weight, 1)
    # Kish's effective size: a row with a weight of ten tells no more than one loan does.
    effective = total**2 / float(weight_2.sum())
    spread = max(float(amount_2.sum()) / total - mean**2, 0)
    loans = weight * effective / total
    squares = np.maximum(amount_2 - amount * means, 0) * effective / total
    freedom = effective - np.count_nonzero(loans)
    variance = float(squares.sum()) / freedom if freedom >= 1 else spread

    booked = np.flatnonzero(loans)
    span = slice(booked[0], booked[-1] + 1)
    smooth = smoothed(means[span], loans[span], variance, order=2)
    # Beyond the bands with loans the nearest one stands in: a trend would run wild there.
    nearest = np.clip(np.arange(count), booked[0], booked[-1])
    own = np.sqrt((squares + _PRIOR_LOANS * variance) / (loans + _PRIOR_LOANS))[nearest]
    place = nearest - booked[0]
    return MeanAmount(
        mean=mean,
        error=math.sqrt(spread / max(effective - 1, 1)),
        loans=total,
        by_band=smooth.values[place],
        covariance=smooth.covariance[np.ix_(place, place)] * np.outer(own, own),
    )
