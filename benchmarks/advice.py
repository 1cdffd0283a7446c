"""Whether `cutline report` is right on simulated lenders, whose true profit is known.

Run as `python -m benchmarks.advice [--books N]`.
"""

import argparse
import json
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import polars as pl
from typer.testing import CliRunner

from benchmarks.service import print_table
from cutline.cli.main import app
from examples.simulate_tape import FUNDING, SCORES, SERVICING, Lender

TERMS = ("--funding-rate", FUNDING, "--servicing-rate", SERVICING)
KINDS: dict[str, dict[str, float]] = {
    "Young: 20 months": {"months": 20},
    "Mature: 72 months": {"months": 72},
    "Rates up 3 points": {"repriced": 0.03},
    "Rates down 2.5 points": {"repriced": -0.025},
    "Recession: hazards up 60%": {"stress": 1.6},
    "The same, over in a year": {"stress": 1.6, "stress_lasts": 12},
    "Heavy early repayment": {"repayment": 0.04},
}
# The method's constants were chosen on seeds below 12.
FIRST_SEED = 1000


def report(loans: pl.DataFrame, *flags: object) -> dict[str, Any]:
    with TemporaryDirectory() as folder:
        loans.write_csv(path := Path(folder, "loans.csv"))
        words = ["report", str(path), "--json", *map(str, flags)]
        return json.loads(CliRunner().invoke(app, words, catch_exceptions=False).stdout)


def as_it_stood(tape: pl.DataFrame, month: str) -> pl.DataFrame:
    ends = [name for name in ("default_date", "closed_date") if name in tape.columns]
    has_ended = pl.coalesce(ends) <= month
    return tape.filter(pl.col("month") <= month).with_columns(
        pl.when(has_ended).then(name).alias(name) for name in (*ends, "loss", "profit")
    )


def drawn_lender(kind: str, loans: int, seed: int) -> Lender:
    draw = np.random.default_rng([seed, 7]).uniform
    return Lender(
        loans=loans,
        risk=draw(0.04, 0.065),
        price=draw(0.115, 0.14),
        slope=draw(0.5, 0.8),
        bend=draw(-0.06, 0.04),
        price_slope=draw(0.005, 0.02),
        **KINDS[kind],
    )


def simulated(kind: str, loans: int, books: int) -> list[str]:
    profits, covered, losing = [], [], 0
    for seed in range(FIRST_SEED, FIRST_SEED + books):
        lender, start = drawn_lender(kind, loans, seed), (600, 640, 680, 720)[seed % 4]
        found = report(lender.tape(seed), "--cutoff", start, *TERMS)
        stayed, advised = map(lender.profit, (start, found["recommended"]["cutoff"]))
        profits.append((stayed, advised, max(map(lender.profit, SCORES[::2]))))
        losing += advised < stayed
        if (swap := found["swap_set"]) and swap["flips_to"]:
            low, high = swap["saving_per_year_interval"]
            covered.append(low <= lender.profit(swap["after"]["cutoff"]) - stayed <= high)
    stayed, advised, best = np.array(profits).T
    shares = (advised.sum() / best.sum(), (advised / best).min(), stayed.sum() / best.sum())
    cells = [*(f"{share:.1%}" for share in shares), str(losing)]
    return [kind, f"{loans:,}", *cells, f"{sum(covered)} of {len(covered)}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--books", type=int, default=20)
    asked = parser.parse_args()
    headings = ["Lender", "Loans", "As advised", "Worst book", "Unmoved", "Moves that lose"]
    rows = [simulated(kind, n, asked.books) for n in (50_000, 6_000) for kind in KINDS]
    print_table([*headings, "Interval holds the truth"], rows)


if __name__ == "__main__":
    main()
