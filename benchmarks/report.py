"""How long `cutline report` takes, and how often its verdict is right where the truth is known."""

import os
import subprocess
import sys
import time
from collections import Counter
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl
from scipy.stats import norm

from benchmarks.files import seconds
from benchmarks.service import print_table
from cutline.policy.months import month_of
from cutline.report.page import report_html
from cutline.report.tapes import read_tape
from cutline.report.writing import report_on_file
from examples.simulate_loans import CUTOFF, LOSS, MARGIN, MONTHS, TERM, monthly_hazard, simulate
from examples.simulate_tape import Lender

ROUNDS, BOOKS = 5, 60
LIBRARIES = "jinja2, numpy, polars, pydantic, scipy.special, typer"
GIVEN = ("--lost-profit", 500, "--default-loss", 6000)
# What the log odds have lost by the end. At -0.8 every score booked makes money.
WORSENINGS = (-0.8, 0, 0.6)


def command(loans: Path, *flags: object) -> tuple[float, float]:
    """The seconds that the whole command takes, and its peak memory in GB."""
    words = [sys.executable, "-m", "cutline", "report", loans, *flags]
    start, quiet = time.perf_counter(), subprocess.DEVNULL
    with subprocess.Popen(map(str, words), cwd=loans.parent, stdout=quiet, stderr=quiet) as process:
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return time.perf_counter() - start, usage.ru_maxrss / 1e6


def in_process(loans: Path, *flags: object) -> None:
    """The same report, with everything already imported, as in a server."""
    names = (str(flag).removeprefix("--").replace("-", "_") for flag in flags[::2])
    pairs = list(zip(names, map(str, flags[1::2]), strict=True))
    report_html(report_on_file(loans, loans.name, pairs, month_of(2026, 1)))


def against(ours: float, polars: float) -> str:
    return f"{ours:.2f} s, {ours / polars:,.0f}x"


def speed(folder: Path) -> None:
    simulate(1_000_000).write_csv(short := folder / "short.csv")
    Lender(loans=1_000_000, months=60).tape().write_csv(tape := folder / "tape.csv")
    simulate(5_000).write_csv(small := folder / "small.csv")
    cases = {
        "5,000 loans, 4 columns, from profits": (small, "--cutoff", CUTOFF),
        "A million loans, 4 columns, from profits": (short, "--cutoff", CUTOFF),
        "A million loans, 9 columns, costs given": (tape, "--cutoff", 600, *GIVEN),
        "The same, from terms": (tape, "--cutoff", 600, "--funding-rate", 0.04),
    }

    def measured(loans: Path, *flags: object) -> tuple[float, ...]:
        work, polars = partial(in_process, loans, *flags), partial(pl.read_csv, loans)
        return *command(loans, *flags), seconds(work), seconds(polars)

    rounds = [[measured(*case) for case in cases.values()] for _ in range(ROUNDS)]
    medians = zip(cases, np.median(rounds, axis=0), strict=True)
    print_table(
        ["File", "Polars' read", "The command", "Its work alone"],
        [
            [name, f"{polars:.3f} s", against(whole, polars), against(work, polars)]
            for name, (whole, _, work, polars) in medians
        ],
    )
    print(f"No command used more than {np.max(rounds, axis=(0, 1))[1]:.2f} GB")
    start = partial(subprocess.check_call, [sys.executable, "-c", f"import {LIBRARIES}"])
    print(f"Importing {LIBRARIES} takes {np.median([seconds(start) for _ in rounds]):.2f} s")


def mixed_terms(folder: Path) -> None:
    """The command's CPU and memory on 20,000 loans of every term, against those of one term."""
    one = Lender(loans=20_000, terms=(36, 36)).tape()
    every = one.with_columns(term=np.random.default_rng(0).integers(1, 481, len(one)))
    one.write_csv(folder / "one.csv")
    every.write_csv(folder / "every.csv")

    def used(name: str) -> tuple[float, float]:
        before = sum(os.times()[2:4])
        memory = command(folder / name, "--cutoff", 600, "--funding-rate", 0.04)[1]
        return sum(os.times()[2:4]) - before, memory

    rounds = [[used("one.csv"), used("every.csv")] for _ in range(ROUNDS)]
    (cpu, memory), (more_cpu, more_memory) = np.median(rounds, axis=0)
    print(
        f"Terms of 1 to 480 months take {more_cpu / cpu:.2f} times the CPU of one term, "
        f"and {more_memory / memory:.2f} times its {memory:.2f} GB"
    )


def true_profit(cutoff: float | None, count: int, worsening: float) -> float:
    """A year's, worked out from the simulation's own hazard as it stands at the end."""
    score = np.arange(CUTOFF, 851.0)
    share = norm.pdf(score, 680, 55) / norm.pdf(score, 680, 55).sum()
    hazard = monthly_hazard(score, np.array(MONTHS), worsening)
    each = sum(
        (1 - hazard) ** paid * (1 - paid / TERM) * ((1 - hazard) * MARGIN - hazard * LOSS)
        for paid in range(TERM)
    )
    accepted = score >= (np.inf if cutoff is None else cutoff)
    return float(count * 12 / MONTHS * np.exp(9 + 0.4**2 / 2) * (share * each) @ accepted)


def verdicts(folder: Path, count: int, worsening: float) -> list[str]:
    truth = partial(true_profit, count=count, worsening=worsening)
    best = max(range(CUTOFF, 851), key=truth)
    said, gains, covered = Counter[str](), [], []
    for seed in range(1, BOOKS + 1):
        simulate(count, seed, worsening).write_csv(loans := folder / "loans.csv")
        draft = read_tape(loans, [("cutoff", str(CUTOFF))], month_of(2026, 1)).draft
        report = draft.appraisal.advice(draft.current)
        said[report.verdict] += 1
        gains.append(truth(report.recommended.cutoff) - truth(CUTOFF))
        if report.verdict == "move" and (interval := report.saving_per_year_interval):
            covered.append(interval[0] <= gains[-1] <= interval[1])
    return [
        f"{count:,}",
        str(best),
        *(str(said[verdict]) for verdict in ("move", "keep", "too_little_data")),
        str(sum(gain < 0 for gain in gains)),
        f"{(truth(CUTOFF) + np.mean(gains)) / truth(best):.1%}",
        f"{truth(CUTOFF) / truth(best):.1%}",
        f"{sum(covered)} of {len(covered)}",
    ]


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        if "speed" in (parts := sys.argv[1:] or ["speed", "terms", "verdicts"]):
            speed(Path(scratch))
        if "terms" in parts:
            mixed_terms(Path(scratch))
        if "verdicts" in parts:
            headings = [
                "Loans",
                "Best cutoff",
                "Move",
                "Keep",
                "Too little data",
                "Moves that lose",
            ]
            print_table(
                [*headings, "Profit, as advised", "Profit at 620", "Interval holds the truth"],
                [verdicts(Path(scratch), n, w) for n in (3_000, 30_000) for w in WORSENINGS],
            )
