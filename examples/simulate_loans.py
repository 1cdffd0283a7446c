"""Writes simulated-loans.csv: five years of a lender that has kept its cutoff at 620.

Its loans are repaid over 24 months, and its scores have lately come to mean more risk.
"""

from pathlib import Path

import numpy as np
import polars as pl
from scipy.special import log_expit
from scipy.stats import truncnorm

from cutline.policy.months import format_month, month_of
from cutline.stats.types import Floats

CUTOFF, MONTHS, TERM = 620, 60, 24
# Of the balance: a month's interest net of funding and running costs, and the loss at default.
MARGIN, LOSS = 0.007, 0.85


def monthly_hazard(score: Floats, month: Floats, worsening: float) -> Floats:
    """`worsening` is what the log odds have lost by the last month, over the last three years."""
    lost = worsening * np.clip((month - 24) / (MONTHS - 24), 0, 1)
    return -np.expm1(log_expit(2.5 + (score - 650) / 45 - lost) / 12)


def simulate(count: int, seed: int = 0, worsening: float = 0.6) -> pl.DataFrame:
    random = np.random.default_rng(seed)
    month = np.sort(random.integers(MONTHS, size=count))
    low, high = (CUTOFF - 0.5 - 680) / 55, (850 - 680) / 55
    score = truncnorm.rvs(low, high, 680, 55, count, random_state=random).round()
    amount = (random.lognormal(9, 0.4, count) / 100).round() * 100
    default = np.full(count, TERM + 1)
    for age in range(TERM, 0, -1):
        default[random.random(count) < monthly_hazard(score, month + age, worsening)] = age
    paid = np.minimum(default - 1, TERM)
    earned = MARGIN * (paid - paid * (paid - 1) / (2 * TERM))
    profit = amount * (earned - LOSS * (1 - paid / TERM))
    is_open = month + np.minimum(default, TERM) >= MONTHS
    names = pl.Series([format_month(month_of(2021, 1) + i) for i in range(MONTHS + TERM + 1)])
    return pl.DataFrame(
        {
            "month": names.gather(month),
            "score": score.astype(int),
            "default_date": names.gather(month + default).set(
                pl.Series(is_open | (default > TERM)), None
            ),
            "profit": pl.Series(profit.round().astype(int)).set(pl.Series(is_open), None),
        }
    )


if __name__ == "__main__":
    simulate(30_000).write_csv(Path(__file__).with_name("simulated-loans.csv"))
