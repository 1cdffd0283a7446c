"""Whether a lender is told what its move gained, and what a scenario costs, where both are known.

Run as `python -m benchmarks.moves [--books N]`.
"""

import argparse
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import numpy as np
import polars as pl

from benchmarks.advice import TERMS, as_it_stood, report
from benchmarks.service import print_table
from cutline.files.options import ReadOptions
from cutline.operations.live.overrides import override
from cutline.operations.moves import moves_of
from cutline.operations.outcomes.recording import record_file
from cutline.operations.transaction import reading
from cutline.policy.hindsight.moves import MoveResult
from cutline.policy.months import parse_month
from cutline.report.creating import create_from_file
from cutline.store.database import Database
from cutline.store.migrate import migrate
from examples.simulate_tape import FUNDING, LAST, SERVICING, Lender

# The move is made as this month begins, 18 months before the simulation ends.
MOVED = "2024-07"
# The method's constants were chosen on seeds below this.
FIRST_SEED = 2000
LENDER = Lender(loans=40_000, months=54, risk=0.065)
CASES = {
    "Tightens from 600 to 660": (LENDER, 600, 660),
    "The same, into a recession": (replace(LENDER, stress=1.6), 600, 660),
    "Loosens from 700 to 660": (LENDER, 700, 660),
}


def cash_to_date(loans: pl.DataFrame) -> float:
    """Month by month, as the simulation pays it."""
    month, default, closed = (
        np.array([parse_month(text) if text else LAST + 1 for text in loans[name]])
        for name in ("month", "default_date", "closed_date")
    )
    balance, rate = loans["amount"].to_numpy() * 1.0, loans["rate"].to_numpy() / 1200
    payment, cash = balance * rate / (1 - (1 + rate) ** -loans["term"].to_numpy()), 0.0
    for age in range(1, 61):
        is_open = month + age <= np.minimum(np.minimum(default, closed), LAST)
        cash += balance * is_open @ (rate * (month + age < default) - (FUNDING + SERVICING) / 12)
        balance = balance * (1 + rate) - payment
    return float(cash - loans["loss"].sum())


@dataclass(frozen=True)
class Mover:
    """Of these `applicants`, a lender books those who pass its cutoff, which it moves once."""

    applicants: pl.DataFrame
    before: int
    after: int

    def tape(self, month: str) -> pl.DataFrame:
        cutoff = pl.when(pl.col("month") < MOVED).then(self.before).otherwise(self.after)
        return as_it_stood(self.applicants.filter(pl.col("score") >= cutoff), month).drop("profit")

    @property
    def applications(self) -> pl.DataFrame:
        return self.applicants.filter(pl.col("month") < MOVED).select("month", "score")

    @property
    def swapped(self) -> pl.DataFrame:
        between = pl.col("score").is_between(*sorted([self.before, self.after]), closed="left")
        return self.applicants.filter(between, pl.col("month") >= MOVED)

    @property
    def true_gain(self) -> float:
        return cash_to_date(self.swapped) * (1 if self.after < self.before else -1)


def told(mover: Mover, folder: Path) -> MoveResult:
    now, loans, applied = datetime(2024, 7, 1, tzinfo=UTC), folder / "a.csv", folder / "b.csv"
    pairs = {"cutoff": mover.before, "funding_rate": FUNDING, "servicing_rate": SERVICING}
    with closing(Database(f"sqlite:///{folder}/cutline.db", lambda: now)) as db:
        migrate(db)
        mover.tape("2024-06").write_csv(loans)
        mover.applications.write_csv(applied)
        create_from_file(db, "a", "ann", loans, [(n, str(v)) for n, v in pairs.items()], applied)
        override(db, "a", "ann", mover.after, "the committee's decision", None)
        now = datetime(2026, 1, 10, tzinfo=UTC)
        mover.tape("2025-12").write_csv(loans)
        record_file(db, "a", "feed", loans, ReadOptions())
        with reading(db, "a") as tx:
            return moves_of(tx).root[0]


def moves(case: str, books: int) -> list[str]:
    lender, before, after = CASES[case]
    rows = []
    for seed in range(FIRST_SEED, FIRST_SEED + books):
        mover = Mover(lender.tape(seed), before, after)
        with TemporaryDirectory() as folder:
            move = told(mover, Path(folder))
        rows.append([move.expected_so_far, move.gained_so_far, mover.true_gain])
        rows[-1] += move.gained_so_far_interval
    expected, gained, truth, low, high = np.array(rows).T
    sums = (expected, gained, truth, np.abs(gained - truth), (high - low) / 2)
    held = np.count_nonzero((low <= truth) & (truth <= high))
    return [case, *(f"{each.mean():,.0f}" for each in sums), f"{held} of {books}"]


def true_changes(lender: Lender, cutoff: int) -> dict[str, float]:
    """What each of the report's usual scenarios adds to the simulation's own profit."""
    lenders = {
        "Defaults \N{MULTIPLICATION SIGN} 1.5": replace(lender, risk=1.5 * lender.risk),
        "Defaults \N{MULTIPLICATION SIGN} 2": replace(lender, risk=2 * lender.risk),
        "Price down 1 point": replace(lender, price=lender.price - 0.01),
        "Price up 1 point": replace(lender, price=lender.price + 0.01),
    }
    profits = {name: each.profit(cutoff) for name, each in lenders.items()}
    with patch("examples.simulate_tape.FUNDING", FUNDING + 0.02):
        profits["Funding up 2 points"] = lender.profit(cutoff)
    return {name: profit - lender.profit(cutoff) for name, profit in profits.items()}


def scenarios(books: int) -> list[list[str]]:
    truth, misses = true_changes(LENDER, 600), []
    for seed in range(FIRST_SEED, FIRST_SEED + books):
        found = report(LENDER.tape(seed).drop("profit"), "--cutoff", 600, *TERMS)["scenarios"]
        profit = {case["name"]: case["current"]["profit_per_year"] for case in found}
        misses.append([(profit[n] - profit["As expected"]) / truth[n] - 1 for n in truth])
    by_name = zip(truth, np.abs(misses).T, strict=True)
    return [[name, f"{each.mean():.1%}", f"{each.max():.1%}"] for name, each in by_name]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--books", type=int, default=20)
    count = parser.parse_args().books
    headings = ["Move", "Expected", "Told", "True", "Mean miss", "Interval, each way", "It holds"]
    print_table(headings, [moves(case, count) for case in CASES])
    print_table(["Scenario", "Mean miss", "Worst"], scenarios(count))
