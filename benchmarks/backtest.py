"""How long a backtest takes, and what each strategy saves on Prosper's loans.

Run as `python -m benchmarks.backtest [PROSPER_CSV]`. The file's columns are month, score,
months_to_default and months_observed.
"""

import argparse
import time
from pathlib import Path

import numpy as np

from cutline.files.options import ReadOptions
from cutline.files.outcomes import read_outcomes
from cutline.policy.backtest.results import BacktestOptions
from cutline.policy.backtest.run import run_backtest
from cutline.policy.book.book import Book
from cutline.policy.book.tally import tally
from cutline.policy.months import format_month, month_of, parse_month
from cutline.policy.scorecard.settings import Costs, FitSettings, Scorecard
from cutline.policy.strategies.definitions import outlook_of
from cutline.simulation import World, default_timing, normal_shares

PAPER_RATIOS = (20, 50, 100, 150, 200, 250, 300)
PROSPER_RATIOS = (5, 10, 15, 20, 30)


def seconds_for(months: int) -> float:
    """The best of three runs, each on a new book so that nothing is cached."""
    first = month_of(1980, 1)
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
    seconds = {months: seconds_for(months) for months in (60, 120, 240, 480)}
    print("| Months | CPU seconds | Time a month, against 120 months |\n| ---: | ---: | ---: |")
    for months, taken in seconds.items():
        print(f"| {months} | {taken:.2f} | {taken / months / (seconds[120] / 120):.2f} |")


def prosper(path: Path) -> tuple[Scorecard, Book]:
    card = Scorecard(
        direction="higher_is_safer",
        band_edges=tuple(float(edge) for edge in range(360, 901, 20)),
        start_month="2007-10",
        costs=Costs(lost_profit=1, default_loss=20),
    )
    rows, _ = read_outcomes(path, ReadOptions())
    return card, Book(card.bands, tally(card.bands, 12, rows).cohorts)


def print_prosper(path: Path) -> None:
    card, book = prosper(path)
    known_at_start = parse_month(card.start_month) - 13
    for start in ("Pooled start", "Static's own start"):
        savings: dict[str, list[str]] = {}
        totals: dict[str, float] = {}
        for ratio in PROSPER_RATIOS:
            priced = card.model_copy(update={"costs": Costs(lost_profit=1, default_loss=ratio)})
            if start == "Pooled start":
                pooled = outlook_of(priced, book, known_at_start, 12, FitSettings(window_months=12))
                priced = priced.model_copy(update={"initial_cutoff": pooled.optimum.score})
            options = BacktestOptions(to_month="2013-02")
            for row in run_backtest(priced, book, options, month_of(2014, 4)).results[1:]:
                noise = " ~" if row.finding in ("within_noise", "no_difference") else ""
                savings.setdefault(row.strategy, []).append(f"{100 * row.saving:+.1f}{noise}")
                totals[row.strategy] = totals.get(row.strategy, 0) + 100 * row.saving
        print(f"\n| {start} |", " | ".join(f"D/L {r}" for r in PROSPER_RATIOS), "| Mean |")
        print("| --- |" + " ---: |" * (len(PROSPER_RATIOS) + 1))
        for name, cells in savings.items():
            print(f"| {name} |", " | ".join(cells), f"| {totals[name] / len(cells):+.2f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("prosper_csv", nargs="?", type=Path)
    path = parser.parse_args().prosper_csv
    print_speed()
    if path:
        print_prosper(path)


if __name__ == "__main__":
    main()
