"""What a level-payment loan earns and loses, by how and when it ends."""

from dataclasses import dataclass

import numpy as np

from cutline.policy.scorecard.settings import Pricing
from cutline.stats.types import Floats, Ints


def balance_after(payments: Floats, rate: Floats, term: Floats) -> Floats:
    """What is still owed on each 1 lent, after so many payments. `rate` is yearly."""
    growth = np.log1p(np.maximum(rate, 1e-12) / 12)
    balance: Floats = np.expm1(growth * np.minimum(payments - term, 0)) / np.expm1(-growth * term)
    return balance


def instalments_paid(age: Ints, term: Floats, unpaid_months: int) -> Floats:
    """By a loan that defaults at this age. It misses that month's, and `unpaid_months` before."""
    paid: Floats = np.clip(age - 1 - unpaid_months, 0, term - 1)
    return paid


@dataclass(frozen=True, eq=False)
class Cash:
    """What a loan has made in all once it ends at some age."""

    if_repaid: Floats
    # Before its loss, which is a share of what it `owed`.
    if_default: Floats
    owed: Floats


def cash_at(age: Ints, amount: Floats, rate: Floats, term: Floats, pricing: Pricing) -> Cash:
    """A loan earns the interest in the instalments that it pays.

    It costs funding and servicing on its opening balance in each month until it ends.
    """
    monthly = np.maximum(rate, 1e-6) / 12
    instalment = monthly / -np.expm1(-term * np.log1p(monthly))

    def made(paid: Floats) -> tuple[Floats, Floats]:
        # Payments less the principal repaid are the interest, and so give the sum of the balances.
        owed = balance_after(paid, 12 * monthly, term)
        balances = (paid * instalment - 1 + owed) / monthly
        margin = amount * balances * (rate - pricing.carrying_rate) / 12
        return margin - pricing.cost_per_loan, amount * owed

    paid = instalments_paid(age, term, pricing.unpaid_months)
    so_far, owed = made(paid)
    in_arrears = (age - paid) * owed * pricing.carrying_rate / 12
    return Cash(made(np.minimum(age, term))[0], so_far - in_arrears, owed)
