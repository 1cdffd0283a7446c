"""L and D from what the lender's own closed loans earned, overall and smoothed by band."""

import math
from dataclasses import dataclass

import numpy as np

from cutline.errors import InputError
from cutline.policy.book.rows import FlaggedLoanRows, LoanRows
from cutline.policy.book.tally import bad_at
from cutline.policy.costs.basis import CostBasis, independent_errors
from cutline.policy.fitting.line import Z_95
from cutline.policy.months import Month, format_month
from cutline.policy.scorecard.bands import Bands
from cutline.policy.scorecard.settings import Scorecard
from cutline.stats.types import Floats, Ints, Mask

# Loans that close first are prepayments and early defaults, so a month must be nearly done.
CLOSED_SHARE = 0.95
# A smaller month is judged with its neighbours: two loans that both prepaid prove nothing.
_LOANS_TO_JUDGE = 100
_LEAST_LOANS = 10
# From following every band's mean to a straight line, in units of a typical band's loans.
_STIFFNESS = np.logspace(-3, 6, 37)
# A band's own variance counts beside the book's as if the book's came from this many loans.
_PRIOR_LOANS = 20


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


def costs_from_profits(
    card: Scorecard, rows: LoanRows | FlaggedLoanRows, profits: Floats
) -> CostBasis | str:
    """The costs that these loans' profits give, or else why they give none."""
    try:
        found = estimate_costs(
            score=rows.score,
            bad=bad_at(rows, card.horizon_months),
            profit=profits,
            month=rows.month,
            weight=rows.weight,
            bands=card.bands,
        )
    except InputError as lack:
        return str(lack).removeprefix("profit_column: ")
    profit, loss = found.lost_profit, found.default_loss
    if loss.mean <= 0:
        raise InputError(
            f"profit_column: the bad loans made {-loss.mean:,.6g} each on average. It must hold "
            "each loan's net cash, less the principal, so that a loss is negative"
        )
    errors = [np.stack([each, 0 * each]) for each in independent_errors(profit.covariance)]
    errors += [np.stack([0 * each, each]) for each in independent_errors(loss.covariance)]
    return CostBasis.measured(
        np.array([profit.by_band, loss.by_band]),
        np.reshape(errors, (-1, 2, len(card.bands))),
        _later_losses(card, rows, profits, found),
        {
            band: {
                "band": card.bands.label(band),
                "closed_loans": found.loans[band],
                "realised_profit": found.profit[band] / found.loans[band],
            }
            for band in np.flatnonzero(found.loans).tolist()
        },
        source="profit_column",
        lost_profit=profit.mean,
        default_loss=loss.mean,
        lost_profit_interval=profit.interval,
        default_loss_interval=loss.interval,
        months=[format_month(month) for month in found.months],
        closed_loans=found.loans.sum(),
        closed_bads=loss.loans,
    )


def _later_losses(
    card: Scorecard, rows: LoanRows | FlaggedLoanRows, profits: Floats, found: CostEstimate
) -> Floats:
    """By band, what defaults after the horizon took from the mean profit of a good loan."""
    later = np.zeros(len(card.bands))
    if not isinstance(rows, LoanRows):
        return later
    late = np.flatnonzero(
        (rows.months_to_default > card.horizon_months) & ~np.isnan(profits + rows.score)
    )
    late = late[np.isin(rows.month[late], found.months)]
    band = card.bands.index_of(rows.score[late])
    lost = (found.lost_profit.by_band[band] - profits[late]) * (
        1 if rows.weight is None else rows.weight[late]
    )
    return np.divide(
        _by_band(band, lost, len(later)), found.loans, out=later, where=found.loans > 0
    )


def estimate_costs(
    *,
    score: Floats,
    bad: Floats,
    profit: Floats,
    month: Ints | None = None,
    weight: Floats | None = None,
    bands: Bands | None = None,
) -> CostEstimate:
    """Measures L and D on the loans of the months that have nearly all closed.

    `bad` is 1 or 0 at the horizon, or NaN if not yet known. `profit` is NaN while open.
    Without `bands` there is one band. Without `month`, the loans are one cohort.
    """
    weight = np.ones(len(score)) if weight is None else weight
    counted = ~np.isnan(score) & (weight > 0)
    if bands:
        counted &= (score >= bands.edges[0]) & (score <= bands.edges[-1])
    closed = counted & ~np.isnan(profit)
    cohort = np.zeros(len(score), np.int64) if month is None else month
    used = closed & ~np.isnan(bad) & _in_closed_cohorts(cohort, weight * counted, weight * closed)
    if not used.any():
        raise InputError(
            f"profit_column: costs need a mature month in which {CLOSED_SHARE:.0%} of the loans "
            f"have closed, and there is none ({closed.sum():,} of {counted.sum():,} loans have a "
            "profit). Loans that close first are not typical: give lost_profit and default_loss"
        )
    count = len(bands) if bands else 1
    band = bands.index_of(score[used]) if bands else np.zeros(used.sum(), np.int64)
    profit, weight, is_bad = profit[used], weight[used], bad[used] == 1
    for kind, loans in (("good", (~is_bad).sum()), ("bad", is_bad.sum())):
        if loans < _LEAST_LOANS:
            raise InputError(
                f"profit_column: the months that have closed hold {loans} {kind} loans, and costs "
                f"need {_LEAST_LOANS}: give lost_profit and default_loss"
            )
    return CostEstimate(
        lost_profit=_mean_amount(profit[~is_bad], weight[~is_bad], band[~is_bad], count),
        default_loss=_mean_amount(-profit[is_bad], weight[is_bad], band[is_bad], count),
        months=[] if month is None else np.flatnonzero(np.bincount(month[used])).tolist(),
        loans=_by_band(band, weight, count),
        profit=_by_band(band, weight * profit, count),
    )


def _by_band(band: Ints, values: Floats, count: int) -> Floats:
    return np.bincount(band, values, count).astype(float)


def _in_closed_cohorts(month: Ints, booked: Floats, closed: Floats) -> Mask:
    loans, done = np.bincount(month, booked), np.bincount(month, closed)
    rows = np.bincount(month, booked > 0)
    present, is_closed = np.flatnonzero(rows), np.zeros(len(rows), bool)
    for place, each in enumerate(present):
        for reach in range(len(present)):
            near = present[max(place - reach, 0) : place + reach + 1]
            if rows[near].sum() >= _LOANS_TO_JUDGE:
                break
        is_closed[each] = done[near].sum() >= CLOSED_SHARE * loans[near].sum()
    return is_closed[month]


def _mean_amount(amount: Floats, weight: Floats, band: Ints, count: int) -> MeanAmount:
    total, mean = float(weight.sum()), float(np.average(amount, weights=weight))
    # Kish's effective size: a row with a weight of ten tells no more than one loan does.
    effective = total**2 / float(weight @ weight)
    spread = float(np.average((amount - mean) ** 2, weights=weight))
    weight = weight * effective / total
    loans = _by_band(band, weight, count)
    means = _by_band(band, weight * amount, count) / np.where(loans > 0, loans, 1)
    squares = _by_band(band, weight * (amount - means[band]) ** 2, count)
    freedom = effective - np.count_nonzero(loans)
    variance = float(squares.sum()) / freedom if freedom >= 1 else spread

    booked = np.flatnonzero(loans)
    span = slice(booked[0], booked[-1] + 1)
    smooth, shape = _smoothed(means[span], loans[span], variance)
    # Beyond the bands with loans the nearest one stands in: a trend would run wild there.
    nearest = np.clip(np.arange(count), booked[0], booked[-1])
    own = np.sqrt((squares + _PRIOR_LOANS * variance) / (loans + _PRIOR_LOANS))[nearest]
    place = nearest - booked[0]
    return MeanAmount(
        mean=mean,
        error=math.sqrt(spread / max(effective - 1, 1)),
        loans=total,
        by_band=smooth[place],
        covariance=shape[np.ix_(place, place)] * np.outer(own, own),
    )


def _smoothed(means: Floats, loans: Floats, variance: float) -> tuple[Floats, Floats]:
    """Whittaker's smoother, and its covariance for a unit variance.

    Restricted maximum likelihood picks the stiffness, so a small book gets a straight line and
    a large one keeps its bends. The loans' total profit is unchanged at any stiffness.
    """
    second = np.diff(np.eye(len(means)), 2, axis=0)
    roughness = second.T @ second

    def precision(stiffness: float) -> Floats:
        matrix: Floats = np.diag(loans) + stiffness * roughness
        return matrix

    def surprise(stiffness: float) -> float:
        fitted = np.linalg.solve(precision(stiffness), loans * means)
        misfit = loans @ (means - fitted) ** 2 + stiffness * ((second @ fitted) ** 2).sum()
        size = np.linalg.slogdet(precision(stiffness))[1] - len(second) * math.log(stiffness)
        return float(misfit + variance * size)

    shape = np.linalg.inv(precision(min(_STIFFNESS * loans.mean(), key=surprise))).astype(float)
    return shape @ (loans * means), shape
