"""What a level-payment loan earns and loses over its life. Arrays are [loan, month on book]."""

from dataclasses import dataclass

import numpy as np

from cutline.policy.scorecard.settings import Pricing
from cutline.stats.types import Floats


def balance_after(payments: Floats, rate: Floats, term: Floats) -> Floats:
    """What is still owed on each 1 lent, after so many payments. `rate` is yearly."""
    growth = np.log1p(np.maximum(rate, 1e-12) / 12)
    balance: Floats = np.expm1(growth * np.minimum(payments - term, 0)) / np.expm1(-growth * term)
    return balance


def still_open(default: Floats, repayment: Floats) -> Floats:
    """The chance of being open at the start of each month. In a month, default comes first."""
    staying = np.cumprod((1 - default) * (1 - repayment), axis=1)
    return np.hstack([np.ones((len(staying), 1)), staying[:, :-1]])


@dataclass(frozen=True, eq=False)
class Lifetime:
    """Expected values for each loan, in money."""

    profit: Floats
    loss: Floats
    # The chance of default within the horizon, and the part of `profit` that falls on that case.
    p_bad: Floats
    profit_if_bad: Floats
    # The part of `loss` that falls after the horizon.
    later_loss: Floats


def lifetime(
    amount: Floats,
    rate: Floats,
    term: Floats,
    default: Floats,
    repayment: Floats,
    pricing: Pricing,
    loss_given_default: float,
    horizon: int,
) -> Lifetime:
    """Each loan's expected profit and loss over its life.

    It pays funding and servicing on its opening balance in each month that it is open.
    It earns that month's interest unless it defaults, when it loses a share of that balance.
    """
    paid = np.arange(default.shape[1], dtype=float)
    balance = amount[:, None] * balance_after(paid, rate[:, None], term[:, None])
    is_open = still_open(default, repayment) * (paid < term[:, None])
    defaults, interest = is_open * default, balance * rate[:, None] / 12
    margin = interest - balance * pricing.carrying_rate / 12
    at_default = interest + loss_given_default * balance
    if_defaulted = np.cumsum(margin, axis=1) - at_default - pricing.cost_per_loan
    return Lifetime(
        profit=(is_open * margin - defaults * at_default).sum(axis=1) - pricing.cost_per_loan,
        loss=loss_given_default * (defaults * balance).sum(axis=1),
        p_bad=defaults[:, :horizon].sum(axis=1),
        profit_if_bad=(defaults * if_defaulted)[:, :horizon].sum(axis=1),
        later_loss=(defaults * at_default)[:, horizon:].sum(axis=1),
    )
