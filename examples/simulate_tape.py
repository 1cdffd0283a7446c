"""Writes simulated-tape.csv: an instalment lender's loans, with their terms.

`Lender` also gives the true profit of any cutoff, which tests and benchmarks judge advice by.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl
from scipy.stats import norm

from cutline.policy.months import format_month, month_of
from cutline.stats.types import Floats

FUNDING, SERVICING, LOSS = 0.04, 0.01, 0.85
LAST = month_of(2025, 12)
SCORES = np.arange(600.0, 851)
SHARES = norm.pdf(SCORES, 690, 50) / norm.pdf(SCORES, 690, 50).sum()
TERM_SHARES = (0.7, 0.3)


@dataclass(frozen=True)
class Lender:
    loans: int = 20_000
    months: int = 48
    # At a score of 690: the yearly hazard of default at its peak, and the yearly rate charged.
    risk: float = 0.055
    price: float = 0.125
    # For each 50 points lower: what the log hazard gains, its bend, and what the rate gains.
    slope: float = 0.7
    bend: float = 0
    price_slope: float = 0.015
    # Added to every rate in the last six months.
    repriced: float = 0
    # Multiplies every open loan's hazard in the last 15 months, and for so many months to come.
    stress: float = 1
    stress_lasts: float = np.inf
    # The monthly chance of early repayment.
    repayment: float = 0.01
    terms: tuple[int, int] = (36, 60)

    def rate(self, score: Floats, term: Floats | int, months_ago: Floats | int) -> Floats:
        own = self.price + self.price_slope * (690 - score) / 50 + 0.01 * (term > 36)
        return np.round(own + self.repriced * (months_ago < 6), 4)

    def hazards(
        self, score: Floats, term: Floats | int, age: int, months_ago: Floats | int
    ) -> tuple[Floats, Floats]:
        """The chance of default in this month of a loan's life, and then of early repayment."""
        below = (690 - score) / 50
        yearly = self.risk * np.exp(self.slope * below + self.bend * below**2 + 0.15 * (term > 36))
        hump = (age / 16 * np.exp(1 - age / 16)) ** 0.6
        stress = np.where((months_ago < 15) & (-months_ago <= self.stress_lasts), self.stress, 1)
        return yearly * hump * stress / 12, self.repayment * (0.6 + age / 30) * np.exp(-0.1 * below)

    def profit(self, cutoff: float | None) -> float:
        """What a year's new loans will make over their life, at today's prices."""
        each = np.zeros(len(SCORES))
        for term, share in zip(self.terms, TERM_SHARES, strict=True):
            rate = self.rate(SCORES, term, 0) / 12
            payment, balance, is_open = rate / (1 - (1 + rate) ** -term), 1.0, share
            for age in range(1, term + 1):
                default, repaid = self.hazards(SCORES, term, age, -age)
                earned = (1 - default) * rate - default * LOSS - (FUNDING + SERVICING) / 12
                each += is_open * balance * earned
                balance, is_open = (
                    balance * (1 + rate) - payment,
                    is_open * (1 - default) * (1 - repaid),
                )
        accepted = (np.inf if cutoff is None else cutoff) <= SCORES
        return float(
            self.loans * 12 / self.months * np.exp(9 + 0.4**2 / 2) * (SHARES * each) @ accepted
        )

    def tape(self, seed: int = 0) -> pl.DataFrame:
        """As it stands at the end of 2025."""
        random, count = np.random.default_rng(seed), self.loans
        ago = -np.sort(-random.integers(self.months, size=count))
        score = random.choice(SCORES, count, p=SHARES)
        term = random.choice(self.terms, count, p=TERM_SHARES)
        amount = (random.lognormal(9, 0.4, count) / 100).round() * 100
        rate = self.rate(score, term, ago)
        payment, balance = amount * rate / 12 / (1 - (1 + rate / 12) ** -term), amount.copy()
        defaulted, closed, loss, profit = np.zeros((4, count))
        at = np.arange(count)
        for age in range(1, max(self.terms) + 1):
            at = at[ago[at] >= age]
            default, repaid = self.hazards(score[at], term[at], age, ago[at] - age)
            fails, repays = random.random((2, len(at))) < [default, repaid]
            ends, owed = ~fails & (repays | (term[at] == age)), balance[at]
            loss[at] = fails * owed * random.uniform(2 * LOSS - 1, 1, len(at))
            profit[at] += owed * (~fails * rate[at] - FUNDING - SERVICING) / 12 - loss[at]
            balance[at] = owed * (1 + rate[at] / 12) - payment[at]
            defaulted[at[fails]], closed[at[ends]] = age, age
            at = at[~fails & ~ends]
        names = pl.Series([format_month(LAST - back) for back in range(self.months)])

        def where(known: Floats, values: pl.Series) -> pl.Series:
            return values.set(pl.Series(known == 0), None)

        return pl.DataFrame(
            {
                "month": names.gather(ago),
                "score": score.astype(int),
                "amount": amount.astype(int),
                "rate": (100 * rate).round(2),
                "term": term,
                "default_date": where(defaulted, names.gather((ago - defaulted).astype(int))),
                "closed_date": where(closed, names.gather((ago - closed).astype(int))),
                "loss": where(defaulted, pl.Series(loss.round().astype(int))),
                "profit": where(defaulted + closed, pl.Series(profit.round().astype(int))),
            }
        )


# It has lately cut its rates, and has kept its cutoff at 600.
EXAMPLE = Lender(risk=0.065, repriced=-0.015)

if __name__ == "__main__":
    EXAMPLE.tape().drop("profit").write_csv(Path(__file__).with_name("simulated-tape.csv"))
