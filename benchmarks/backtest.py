"""How long a backtest takes, and what each strategy saves on real loans.

Run as `python -m benchmarks.backtest [prosper_loans.csv] [mortgages.csv] [lending_club_tape.csv]`.
The first two have month, score, months_to_default and months_observed; the last is scored by fico.
"""

import argparse
import time
from itertools import product
from pathlib import Path

import numpy as np

from benchmarks.worlds import World, default_timing, normal_shares
from cutline.files.options import ReadOptions
from cutline.files.outcomes import read_outcomes
from cutline.policy.backtest.comparison import well_set
from cutline.policy.backtest.results import BacktestOptions, StrategyResult
from cutline.policy.backtest.run import run_backtest
from cutline.policy.book.book import Book
from cutline.policy.book.tally import tally
from cutline.policy.months import format_month, month_of, parse_month
from cutline.policy.scorecard.settings import Costs, Scorecard

PAPER_RATIOS = (20, 50, 100, 150, 200, 250, 300)
# Band edges, the first and last months costed, and the values of D/L.
REAL_BOOKS = {
    "prosper_loans": (range(360, 901, 20), "2007-10", "2013-02", (5, 10, 15, 20, 30)),
    "mortgages": (range(400, 861, 20), "2005-07", "2014-03", (5, 10, 20, 30, 50)),
    "lending_club_tape": (range(600, 861, 20), "2009-07", "2011-12", (5, 10, 15, 20, 30)),
}


def seconds_for(months: int) -> float:
    """The best of three runs, each on a new book so that nothing is cached."""
    first = month_of(1950, 1)
    card = Scorecard(
        direction="higher_is_safer",
        band_edges=tuple(float(edge) for edge in range(450, 851, 10)),
        start_month=format_month(first + 13),
        costs=Costs(lost_profit=5, default_loss=1000),
    )
    level = 4.5 + 0.5 * np.sin(np.arange(months + 13) / 10)
    log_odds = level[:, None] + (card.bands.midpoints - 650) / 70
    shares = normal_shares(card.bands, 650, 70)
    cohorts = World(card.bands, first, shares, log_odds, default_timing(12)).draw(20_000, seed=0)
    options = BacktestOptions(cost_ratios=PAPER_RATIOS)
    times = []
    for _ in range(3):
        start = time.process_time()
        run_backtest(card, Book(card.bands, cohorts), options, first + months + 26)
        times.append(time.process_time() - start)
    return min(times)


def print_speed() -> None:
    seconds = {months: seconds_for(months) for months in (60, 120, 480, 1200)}
    print("| Months | CPU seconds | Time a month, against 120 months |\n| ---: | ---: | ---: |")
    for months, taken in seconds.items():
        print(f"| {months} | {taken:.2f} | {taken / months / (seconds[120] / 120):.2f} |")


def real_book(path: Path) -> tuple[Scorecard, Book]:
    edges, start, _, _ = REAL_BOOKS[path.stem]
    card = Scorecard(
        direction="higher_is_safer",
        band_edges=tuple(map(float, edges)),
        start_month=start,
        costs=Costs(lost_profit=1, default_loss=20),
    )
    rows, _ = read_outcomes(
        path, ReadOptions(score_column="fico" if "lending" in path.stem else None)
    )
    return card, Book(card.bands, tally(card.bands, 12, rows).cohorts)


def print_real(path: Path) -> None:
    (card, book), (_, start, last, ratios) = real_book(path), REAL_BOOKS[path.stem]
    print(f"\n| {path.stem} | Sees |", " | ".join(f"D/L {r}" for r in ratios), "| Mean |")
    print("| --- | --- |" + " ---: |" * (len(ratios) + 1))
    results: dict[tuple[str, str], list[StrategyResult]] = {}
    for feedback, ratio in product(("booked", "all"), ratios):
        priced = card.model_copy(update={"costs": card.costs.at_ratio(ratio)})
        static = well_set(priced, book, parse_month(start))
        priced = priced.model_copy(update={"initial_cutoff": static.score})
        options = BacktestOptions(
            to_month=last, feedback=feedback, behavioural="mortgage" in path.stem
        )
        for row in run_backtest(priced, book, options, month_of(2020, 1)).results[1:]:
            if feedback == "all" or row.strategy != "hindsight":
                results.setdefault((row.strategy, feedback), []).append(row)
    for (name, feedback), found in results.items():
        noise = ("within_noise", "no_difference")
        cells = [f"{100 * r.saving:+.1f}{' ~' if r.finding in noise else ''}" for r in found]
        mean = 100 * np.mean([row.saving for row in found])
        print(f"| {name} | {feedback} |", " | ".join(cells), f"| {mean:+.2f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("books", nargs="*", type=Path)
    paths = parser.parse_args().books
    for path in paths:
        print_real(path)
    if not paths:
        print_speed()


if __name__ == "__main__":
    main()
