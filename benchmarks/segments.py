"""Whether `report --by` splits only where it pays, and `--challenger-column` claims real gains.

Run as `python -m benchmarks.segments segments|challenger [--books N]`.
"""

import argparse
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from benchmarks.service import print_table
from cutline.report.challenger import challenger
from cutline.report.segments import segmented
from cutline.report.tapes import Tape, read_tape
from examples.simulate_tape import FUNDING, LAST, SCORES, SERVICING, Lender
from examples.simulate_variety import TwoScores, segmented_tape

TERMS = {"funding_rate": FUNDING, "servicing_rate": SERVICING}
# Its best cutoff is near 645.
USUAL = Lender(risk=0.065, price=0.115, months=36)
# A profit column needs months in which nearly all loans have closed.
MATURE = replace(USUAL, months=48, terms=(18, 24))
STARTS = (600, 640, 680)
# The method's constants were chosen on seeds below this.
FIRST_SEED = 1000


def alike(count: int, loans: int, lender: Lender = USUAL) -> list[Lender]:
    return [replace(lender, loans=loans // count)] * count


def one_differs(count: int, loans: int, **its: float) -> list[Lender]:
    first, *others = alike(count, loans)
    return [replace(first, **its), *others]


SEGMENTS: dict[str, tuple[list[Lender], dict[str, float]]] = {
    "2 alike": (alike(2, 20_000), TERMS),
    "10 alike, in 6,000 loans": (alike(10, 6_000), TERMS),
    "5 alike, bad rate held to 4%": (alike(5, 20_000), TERMS | {"max_bad_rate": 0.04}),
    "5 alike, from a profit column": (alike(5, 20_000, MATURE), {}),
    "1 of 2 is 30% riskier": (one_differs(2, 20_000, risk=0.0845), TERMS),
    "1 of 2 is twice as risky": (one_differs(2, 20_000, risk=0.13), TERMS),
    "The same, in 4,000 loans": (one_differs(2, 4_000, risk=0.13), TERMS),
    "1 of 10 is twice as risky": (one_differs(10, 20_000, risk=0.13), TERMS),
    "1 of 2 pays 4 points more": (one_differs(2, 20_000, price=0.155), TERMS),
}
SCORE_PAIRS: dict[str, tuple[TwoScores, dict[str, float]]] = {
    "Adds only noise": (TwoScores(USUAL, effect=0), TERMS),
    "Adds a little noise": (TwoScores(USUAL, effect=0, points=5.5), TERMS),
    "A little better": (TwoScores(USUAL, effect=0.25, points=17.5), TERMS),
    "Much better": (TwoScores(USUAL), TERMS),
    "The same, in 4,000 loans": (TwoScores(replace(USUAL, loans=4_000)), TERMS),
    "The same, from a profit column": (TwoScores(MATURE), {}),
}


def read(loans: pl.DataFrame, **options: object) -> Tape:
    with TemporaryDirectory() as folder:
        loans.write_csv(path := Path(folder, "loans.csv"))
        return read_tape(path, [(name, str(value)) for name, value in options.items()], LAST + 1)


def splits(kind: str, seeds: range) -> list[str]:
    lenders, options = SEGMENTS[kind]
    split, covered, made = 0, [], []
    for seed in seeds:
        loans = segmented_tape({str(at): each for at, each in enumerate(lenders)}, seed)
        tape = read(loans, by="segment", cutoff=STARTS[seed % 3], **options)
        found, one = segmented(tape), tape.draft.appraisal.advice(tape.draft.current).recommended
        assert found is not None
        advised = sum(lenders[int(s.name)].profit(s.recommended.cutoff) for s in found.segments)
        made.append((advised, sum(lender.profit(one.cutoff) for lender in lenders)))
        said, split = found.split, split + found.split.is_advised
        if said.is_advised and said.one_cutoff and said.adds_per_year_interval:
            adds = advised - sum(lender.profit(said.one_cutoff.cutoff) for lender in lenders)
            covered.append(said.adds_per_year_interval[0] <= adds <= said.adds_per_year_interval[1])
    best = sum(lenders.count(each) * max(map(each.profit, SCORES[::2])) for each in set(lenders))
    shares = [f"{share:.1%}" for share in np.mean(made, axis=0) / best]
    return [kind, f"{split} of {len(seeds)}", *shares, f"{sum(covered)} of {len(covered)}"]


def gains(kind: str, seeds: range) -> list[str]:
    pair, options = SCORE_PAIRS[kind]
    better, covered, gained = 0, [], []
    for seed in seeds:
        start = (640, 660, 680)[seed % 3]
        found = challenger(read(pair.tape(seed), challenger_column="new", cutoff=start, **options))
        assert found is not None
        better, today = better + found.is_better, pair.profit(start, on_new=False)
        for at in filter(None, (found.same_approvals, found.same_bad_rate, found.best)):
            truth = pair.profit(at.cutoff, on_new=True) - today
            low, high = at.saving_per_year_interval or (0, 0)
            covered.append(low <= truth <= high)
            gained.append((at.saving_per_year / today, truth / today))
    shares = [f"{share:+.1%}" for share in np.mean(gained, axis=0)]
    return [kind, f"{better} of {len(seeds)}", *shares, f"{sum(covered)} of {len(covered)}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("which", choices=["segments", "challenger"])
    parser.add_argument("--books", type=int, default=20)
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    asked = parser.parse_args()
    seeds, held = (
        range(asked.first_seed, asked.first_seed + asked.books),
        "Interval holds the truth",
    )
    if asked.which == "segments":
        headings = ["Segments", "Split", "As advised", "One cutoff", held]
        print_table(headings, [splits(kind, seeds) for kind in SEGMENTS])
    else:
        headings = ["The new score", "Called better", "Gain claimed", "True gain", held]
        print_table(headings, [gains(kind, seeds) for kind in SCORE_PAIRS])


if __name__ == "__main__":
    main()
