"""A scorecard's costs, with their errors, from a file's profit column."""

import numpy as np

from cutline.errors import InputError
from cutline.policy.costs.basis import CostBasis, NoCosts, independent_errors
from cutline.policy.costs.closed_loans import ClosedLoans
from cutline.policy.months import Month, format_month
from cutline.policy.scorecard.bands import Bands


def costs_from_profits(bands: Bands, loans: ClosedLoans, closed_by: Month) -> CostBasis | NoCosts:
    """The costs that the loans booked up to `closed_by` give, or else why they give none."""
    try:
        found = loans.estimate(closed_by)
    except InputError as lack:
        return NoCosts(str(lack).removeprefix("profit_column: "))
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
        np.reshape(errors, (-1, 2, len(bands))),
        found.later_losses,
        {
            band: {
                "band": bands.label(band),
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
