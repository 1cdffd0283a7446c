"""What the checks on outcomes catch, and how often they cry wolf.

Run as `python -m benchmarks.checks [prosper_loans.csv] [mortgages.csv]`.
"""

import argparse
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from benchmarks.backtest import real_book
from benchmarks.strategies import START, Scenario, Trial, print_header
from cutline.policy.book.book import Book
from cutline.policy.book.cohorts import Cohort
from cutline.policy.checks.rates import Standing
from cutline.policy.checks.suspects import find_suspects

FACTORS = (0, 0.1, 0.25, 0.5, 1, 2, 3, 6)
STOPPED_FOR = (0, 1, 2, 4, 12)
SEEDS = range(1000, 1100)


def is_caught(trial: Trial, factor: float, seed: int) -> bool:
    """Only full-horizon cohorts are posted, so that no shorter one gives the mistake away."""
    *earlier, newest = (c for c in trial.cohorts if c.month < START + 12)
    random, bads = np.random.default_rng(seed), newest.bads.astype(int)
    wrong = (
        random.binomial(bads, factor) if factor <= 1 else np.minimum(bads * factor, newest.accounts)
    )
    broken = replace(newest, goods=newest.accounts - wrong, bads=1.0 * wrong)
    return newest.key in find_suspects(Book(trial.card.bands, [*earlier, broken]), Standing())


def print_caught() -> None:
    print_header(["Book", "Accounts"], [f"{factor:g}x" for factor in FACTORS])
    for path, accounts in (
        ("stable", 500),
        ("stable", 2000),
        ("stable", 20_000),
        ("noisy", 20_000),
    ):
        trials = {seed: Trial(Scenario(path, accounts, "rising", (12,)), seed) for seed in SEEDS}
        caught = [np.mean([is_caught(t, f, seed) for seed, t in trials.items()]) for f in FACTORS]
        print(f"| {path} | {accounts:,} |", " | ".join(f"{share:.0%}" for share in caught), "|")


def stopped_feed(trial: Trial, last: int, months: int) -> list[Cohort]:
    """The book at the end of month `last`, with no default recorded in its last `months`."""
    known, end = {cohort.key: cohort for cohort in trial.cohorts}, last - months

    def as_recorded(cohort: Cohort) -> Cohort:
        reached = known.get((cohort.month, min(cohort.horizon_months, end - cohort.month)))
        bads = reached.bads if reached else 0 * cohort.bads
        return replace(cohort, goods=cohort.accounts - bads, bads=bads)

    return [as_recorded(cohort) for cohort in trial.cohorts if sum(cohort.key) <= last]


def print_stopped() -> None:
    print_header(["Book", "Accounts"], [f"{months} months" for months in STOPPED_FOR])
    for path, accounts in product(("stable", "recession", "lumpy"), (100, 500, 20_000)):
        caught = np.zeros(len(STOPPED_FOR))
        for seed in SEEDS:
            trial, last = Trial(Scenario(path, accounts, "rising"), seed), START + 12 + seed % 36
            for at, months in enumerate(STOPPED_FOR):
                book = Book(trial.card.bands, stopped_feed(trial, last, months))
                aside = book.set_aside(find_suspects(book, Standing()))
                broken = {c.key for c in book if sum(c.key) > last - max(months, 1)}
                caught[at] += broken <= aside
        shares = " | ".join(f"{share:.0%}" for share in caught / len(SEEDS))
        print(f"| {path} | {accounts:,} | {shares} |")


def print_real(path: Path) -> None:
    card, book = real_book(path)
    cohorts = [replace(cohort, from_loans=True) for cohort in book]
    at_once, confirmed = find_suspects(Book(card.bands, cohorts), Standing()), set()
    for month in sorted({sum(cohort.key) for cohort in cohorts}):
        so_far = Book(card.bands, (cohort for cohort in cohorts if sum(cohort.key) <= month))
        confirmed |= find_suspects(so_far, Standing(confirmed)).keys()
    print(f"| {path.stem} | {len(cohorts)} | {len(at_once)} | {len(confirmed)} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("books", nargs="*", type=Path)
    paths = parser.parse_args().books
    print_caught()
    print_stopped()
    print_header(["Book"], ["Cohorts", "Suspect in one import", "Suspect month by month"])
    for path in paths:
        print_real(path)


if __name__ == "__main__":
    main()
