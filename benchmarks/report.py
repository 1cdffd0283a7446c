"""How long `cutline report` takes, and how often its verdict is right where the truth is known."""

import subprocess
import sys
from collections import Counter
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl
from scipy.stats import norm

from benchmarks.files import seconds
from benchmarks.service import print_table
from cutline.policy.months import month_of
from cutline.report.tapes import read_tape
from examples.simulate_loans import CUTOFF, LOSS, MARGIN, MONTHS, TERM, monthly_hazard, simulate

ROUNDS, BOOKS = 3, 60
# What the log odds have lost by the end. At -0.8 every score booked makes money.
WORSENINGS = (-0.8, 0, 0.6)


def speed(folder: Path) -> None:
    loans = folder / "million.csv"
    simulate(1_000_000).write_csv(loans)
    command = [sys.executable, "-m", "cutline", "report", str(loans), "--cutoff", str(CUTOFF)]
    run = partial(subprocess.run, command, cwd=folder, check=True, capture_output=True)
    times = [(seconds(run), seconds(partial(pl.read_csv, loans))) for _ in range(ROUNDS)]
    ours, polars = map(median, zip(*times, strict=True))
    print_table(
        ["Loans", "`cutline report`", "Polars' read alone", "Target"],
        [["1,000,000", f"{ours:.1f} s", f"{polars:.2f} s", "15 s"]],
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
        if "speed" in (parts := sys.argv[1:] or ["speed", "verdicts"]):
            speed(Path(scratch))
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
