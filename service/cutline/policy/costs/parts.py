"""The costs of some of a book's loans: their own, with the whole book's where they are too few."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from cutline.errors import InputError
from cutline.policy.costs.basis import CostBasis
from cutline.policy.costs.measuring import Measuring
from cutline.policy.fitting.outlook import Outlook
from cutline.policy.months import Month
from cutline.policy.risk.history import LoanHistory
from cutline.stats.types import Floats

# With so many losses, a part has a loss given default of its own.
_OWN_LOSSES = 30
# A part's own L or D counts once its squared distance from the whole's is this many times chance's.
_BEYOND_CHANCE = 2


def history_of_part(part: Measuring, whole: LoanHistory) -> LoanHistory | None:
    """None if none of its loans has terms."""
    with suppress(InputError):
        if own := part.history:
            return (
                own if own.losses.count.sum() >= _OWN_LOSSES else replace(own, losses=whole.losses)
            )
    return None


def costs_of_part(
    part: Measuring, whole: CostBasis, now: Month, risk: Outlook, usual: Outlook
) -> CostBasis:
    """From a profit column: the part's own L and D, drawn to the whole's by James and Stein's rule.

    `risk` is the part's outlook, and `usual` the whole's.
    """
    with suppress(InputError):
        if whole.used.source == "profit_column" and isinstance(own := part.costs(now), CostBasis):
            return _credible(own, whole, risk, np.log1p(-risk.p_bad) / np.log1p(-usual.p_bad))
    return whole


def _credible(own: CostBasis, whole: CostBasis, risk: Outlook, relative: Floats) -> CostBasis:
    bands, shares = risk.bands, risk.shares
    mine, usual = (np.array(basis.costs.in_bands(len(bands))) for basis in (own, whole))
    # Riskier loans also default more after the horizon, which comes out of L.
    usual[0] -= (relative - 1) * whole.later_losses
    errors = np.reshape(own.errors, (-1, 2, len(bands)))
    distance, chance = (mine - usual) ** 2 @ shares, (errors**2).sum(axis=0) @ shares
    trust = np.maximum(1 - _BEYOND_CHANCE * chance / np.maximum(distance, 1e-300), 0)
    shown = {"band", "closed_loans", "realised_profit"}
    values = {value.band: value.model_dump(include=shown) for value in own.used.by_band}
    means = {
        name: getattr(whole.used, name) * (1 - share) + getattr(own.used, name) * share
        for name, share in zip(("lost_profit", "default_loss"), trust, strict=True)
    }
    return CostBasis.measured(
        usual + trust[:, None] * (mine - usual),
        errors,
        np.array(own.later_losses),
        {at: values[bands.label(at)] for at in range(len(bands)) if bands.label(at) in values},
        **own.used.model_dump(include={"source", "months", "closed_loans", "closed_bads"}),
        **means,
    )
