"""Reading and tallying a CSV of loans, against the time Polars takes to read it."""

import argparse
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from cutline.files.options import ReadOptions
from cutline.files.outcomes import read_outcomes
from cutline.files.tape import read_tape
from cutline.policy.book.tally import tally
from cutline.policy.months import format_month, month_of
from cutline.policy.scorecard.bands import Bands
from examples.simulate_loans import simulate

BAND_EDGES = tuple(range(400, 901, 20))
MONTHS = 60
RUNS = 3
MILLION = 1_000_000


def write_loans(path: Path, rows: int) -> None:
    """Synthetic loans of 2019 to 2023 in no order, scored 400 to 900 and followed to 2025-01."""
    random = np.random.default_rng(0)
    month = random.integers(MONTHS, size=rows)
    score = random.normal(680, 60, rows).clip(BAND_EDGES[0], BAND_EDGES[-1]).round()
    default = random.geometric(1 / (1 + 300 * np.exp((score - 680) / 50)))
    observed = MONTHS + 12 - month
    names = pl.Series([format_month(month_of(2019, 1) + i) for i in range(MONTHS)])
    pl.DataFrame(
        {
            "month": names.gather(month),
            "score": score.astype(int),
            "months_to_default": pl.Series(default).set(pl.Series(default > observed), None),
            "months_observed": observed,
        }
    ).write_csv(path)


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def measure(path: Path) -> list[float]:
    """Median seconds for Polars, the reader and the tally, taken in turn to share the noise."""
    read = partial(read_outcomes, path, ReadOptions())
    count = partial(tally, Bands(BAND_EDGES, "higher_is_safer"), 12, read()[0])
    steps: list[Callable[[], object]] = [partial(pl.read_csv, path), read, count]
    runs = [[seconds(step) for step in steps] for _ in range(RUNS)]
    return [median(times) for times in zip(*runs, strict=True)]


def tapes(folder: Path) -> None:
    """The report's read of a million loans, in CPU seconds, which a busy machine disturbs less."""

    def cpu(work: Callable[[], object]) -> float:
        start = time.process_time()
        work()
        return time.process_time() - start

    print("| File | Polars | Read | Read / Polars | With terms | With / without |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    with_terms = pl.read_csv(Path(__file__).parents[1] / "examples/simulated-tape.csv")
    with_terms = with_terms.sample(MILLION, with_replacement=True, seed=0)
    with_terms = with_terms.drop("loan_id", strict=False).with_row_index("loan_id")
    for name, loans in (("Four columns", simulate(MILLION)), ("Ids and terms", with_terms)):
        loans.write_csv(path := folder / "tape.csv")
        read = partial(read_tape, path, ReadOptions(), 12)
        steps: list[Callable[[], object]] = [partial(pl.read_csv, path), read, partial(read, True)]
        runs = [[cpu(step) for step in steps] for _ in range(2 * RUNS + 1)]
        polars, plain, terms = map(median, zip(*runs, strict=True))
        print(
            f"| {name} | {polars:.3f} s | {plain:.2f} s | {plain / polars:.1f}x | {terms:.2f} s "
            f"| {terms / plain:.1f}x |"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", type=int, default=[1_000_000, 10_000_000])
    sizes = parser.parse_args().rows
    print("| Rows | Polars | Read | Tally | Both / Polars | 3x Polars + 1 s | Share of it |")
    print("| ---: | ---: | ---: | ---: | ---: | ---: | ---: |")
    with TemporaryDirectory() as folder:
        path = Path(folder) / "loans.csv"
        for rows in sizes:
            write_loans(path, rows)
            polars, read, count = measure(path)
            both = read + count
            target = 3 * polars + 1
            print(
                f"| {rows:,} | {polars:.2f} s | {read:.2f} s | {count:.2f} s "
                f"| {both / polars:.1f}x | {target:.2f} s | {both / target:.0%} |"
            )
        print()
        tapes(Path(folder))


if __name__ == "__main__":
    main()
