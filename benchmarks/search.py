"""Cutpoint search against its peers, on arrays in memory: python -m benchmarks.search"""

import argparse
import importlib.util
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from importlib.metadata import version

import numpy as np
from scipy.stats import ks_2samp
from sklearn.metrics import roc_curve
from sklearn.tree import DecisionTreeClassifier

from cutline import stats
from cutline.stats.types import Floats, Mask
from cutline.studies.cutpoints import compare_study
from cutline.studies.options import CompareOptions
from cutline.studies.samples import ScoredLoans

HAS_OPTBINNING = importlib.util.find_spec("optbinning") is not None
# A peer that takes longer than this is timed once.
SLOW_SECONDS = 4

# Run in a process of its own, so that the peers' memory is not counted.
MEMORY_PROBE = """
import sys
import numpy as np
from cutline import stats
rng = np.random.default_rng(0)
bad = rng.random(int(sys.argv[1])) < 0.1
score = rng.normal(680, 50, len(bad)) - 50 * bad
table = stats.score_table(score, bad)
stats.ks(table), stats.chi_square(table), stats.tree(table, algorithm="cart")
print(next(line for line in open("/proc/self/status") if "VmHWM" in line).split()[1])
"""


def loans(rows: int) -> tuple[Floats, Mask]:
    """10% bad, with the bads one standard deviation lower: an AUC of 0.76."""
    rng = np.random.default_rng(0)
    bad = rng.random(rows) < 0.1
    return rng.normal(680, 50, rows) - 50 * bad, bad


def best_times(repeats: int, **work: Callable[[], object]) -> dict[str, float]:
    """The rivals take turns, so that a busy moment does not fall on one of them alone."""
    best: dict[str, float] = {}
    for _ in range(repeats):
        for name, run in work.items():
            if best.get(name, 0) < SLOW_SECONDS:
                start = time.perf_counter()
                run()
                best[name] = min(best.get(name, np.inf), time.perf_counter() - start)
    return best


def three_searches(score: Floats, bad: Mask, weight: Floats | None = None) -> None:
    table = stats.score_table(score, bad, weight=weight)
    stats.ks(table)
    stats.chi_square(table)
    stats.tree(table, algorithm="cart")


def optimal_binning(score: Floats, bad: Mask) -> None:
    from optbinning import OptimalBinning

    OptimalBinning(max_n_bins=2).fit(score, bad.astype(int))


def show(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def race(work: str, rows: int, ours: float, peer: str, theirs: float, target: float = 0) -> None:
    ratio = theirs / ours
    verdict = f"{target:g}x: {'met' if ratio >= target else 'MISSED'}" if target else ""
    show(work, f"{rows:,}", f"{ours:.4f} s", peer, f"{theirs:.4f} s", f"{ratio:.2f}x", verdict)


def ceiling(work: str, rows: int, value: float, unit: str, most: float) -> None:
    verdict = f"under {most:g}{unit}: {'met' if value < most else 'MISSED'}" if most else ""
    show(work, f"{rows:,}", f"{value:.2f}{unit}", "", "", "", verdict)


def searches(rows: int, repeats: int) -> None:
    score, bad = loans(rows)
    for kind, values, target in (("integer", np.rint(score), 10), ("continuous", score, 1.3)):
        goods, bads = values[~bad], values[bad]
        if not np.isclose(stats.ks(values, bad).statistic, ks_2samp(goods, bads).statistic):
            raise SystemExit(f"KS on {kind} scores differs from scipy's")
        took = best_times(
            repeats,
            ours=partial(stats.ks, values, bad),
            scipy=partial(ks_2samp, goods, bads),
            floor=partial(np.sort, values),
        )
        race(f"KS, {kind} scores", rows, took["ours"], "ks_2samp", took["scipy"], target)
    race("KS, continuous scores", rows, took["ours"], "np.sort (the floor)", took["floor"])

    peers = {
        "roc_curve": partial(roc_curve, bad, score),
        "depth-1 tree": partial(DecisionTreeClassifier(max_depth=1).fit, score[:, None], bad),
    }
    if HAS_OPTBINNING:
        peers["optbinning"] = partial(optimal_binning, score, bad)
    took = best_times(repeats, ours=partial(three_searches, score, bad), **peers)
    for peer in peers:
        race("KS + chi-square + CART", rows, took["ours"], peer, took[peer], peer == "roc_curve")

    # Apart from the slow peers, which would leave few turns.
    weight = np.random.default_rng(1).uniform(0.5, 2, rows)
    took = best_times(
        repeats, ours=partial(three_searches, score, bad), sort=partial(np.sort, score)
    )
    most = 1.5 if rows >= 10_000_000 else 0
    ceiling("KS + chi-square + CART", rows, took["ours"] / took["sort"], "x np.sort", most)
    took = best_times(
        repeats,
        ours=partial(three_searches, score, bad, weight),
        peer=partial(roc_curve, bad, score, sample_weight=weight),
    )
    race("The same, with weights", rows, took["ours"], "roc_curve", took["peer"], 2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="+", default=[1_000_000, 10_000_000])
    parser.add_argument("--repeats", type=int, default=5)
    args = parser.parse_args()

    show("Work", "Rows", "Cutline", "Peer", "Peer's time", "Speed-up", "Target")
    show("---", "---:", "---:", "---", "---:", "---:", "---")
    for rows in args.rows:
        searches(rows, args.repeats)

    score, bad = loans(100_000)
    took = best_times(
        args.repeats,
        ours=partial(stats.bootstrap, stats.ks, score, bad, runs=200),
        peer=partial(roc_curve, bad, score),
    )
    ceiling("200 KS bootstrap runs", len(bad), took["ours"] / took["peer"], "x roc_curve", 40)

    score, bad = loans(1_000_000)
    sample = ScoredLoans(score=score, bad=bad.astype(float))
    took = best_times(args.repeats, ours=partial(compare_study, sample, CompareOptions()))
    ceiling("Compare, every method", len(bad), took["ours"], " s", 10)

    rows = max(args.rows)
    if sys.platform == "linux":
        kib = int(subprocess.check_output([sys.executable, "-c", MEMORY_PROBE, str(rows)]))
        ceiling("Peak memory, KS + chi-square + CART", rows, kib * 1024 / 1e9, " GB", 1.5)

    packages = ["numpy", "scipy", "scikit-learn", *(["optbinning"] if HAS_OPTBINNING else [])]
    print("\n" + ", ".join(f"{name} {version(name)}" for name in packages) + ".")
    if not HAS_OPTBINNING:
        print("optbinning is not installed, so it was skipped.")


if __name__ == "__main__":
    main()
