"""Price tiers against optbinning, on the same loans and constraints: python -m benchmarks.tiers"""

import time
from collections.abc import Callable
from functools import partial
from importlib.metadata import version

import numpy as np
from optbinning import OptimalBinning

from benchmarks.search import loans, show
from cutline import stats
from cutline.stats.searches.tiers import TiersFinding, best_tiers
from cutline.stats.types import Floats, Mask

ROWS, REPEATS, BOOKS = 1_000_000, 3, 200


def ours(score: Floats, bad: Mask, count: int, share: float) -> TiersFinding:
    return best_tiers(stats.score_table(score, bad, direction="higher_is_safer"), count, share)


def theirs(score: Floats, bad: Mask, count: int, share: float) -> Floats:
    binning = OptimalBinning(
        min_n_bins=count, max_n_bins=count, min_bin_size=share, monotonic_trend="descending"
    )
    return np.asarray(binning.fit(score, bad.astype(int)).splits)


def likelihood(score: Floats, bad: Mask, cutoffs: Floats) -> float:
    """From the loans themselves, for either side's cutoffs."""
    tier = np.searchsorted(cutoffs, score, side="right")
    rate = (np.bincount(tier, bad) / np.bincount(tier))[tier]
    return float(np.log(np.where(bad, rate, 1 - rate)).sum())


def lead(score: Floats, bad: Mask, count: int, share: float) -> float | None:
    """Our log likelihood less optbinning's. None where it does not find so many tiers."""
    if len(splits := theirs(score, bad, count, share)) != count - 1:
        return None
    cutoffs = np.unique(score)[ours(score, bad, count, share).best.cuts[1:-1]]
    return likelihood(score, bad, cutoffs) - likelihood(score, bad, splits)


def cpu_seconds(work: Callable[[], object], repeats: int = REPEATS) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    show("Scores", "Rows", "Tiers", "Cutline", "optbinning", "Speed-up", "Lead", "Bound")
    show("---", *["---:"] * 7)
    score, bad = loans(ROWS)
    for kind, values in (("Integer", np.rint(score)), ("Continuous", score)):
        for count in (3, 5, 8):
            case = (values, bad, count, 0.05)
            own, peer = (cpu_seconds(partial(side, *case)) for side in (ours, theirs))
            times = (f"{own:.3f} s", f"{peer:.2f} s", f"{peer / own:.1f}x")
            gaps = (f"{lead(*case):,.1f}", f"{ours(*case).shortfall_bound:,.1f}")
            show(kind, f"{ROWS:,}", str(count), *times, *gaps)
    score, bad = loans(10 * ROWS)
    for count in (3, 8):
        work = partial(ours, score, bad, count, 0.05)
        took, bound = f"{cpu_seconds(work, 1):.2f} s", f"{work().shortfall_bound:,.1f}"
        show("Continuous", f"{len(score):,}", str(count), took, "", "", "", bound)

    leads = []
    for seed in range(BOOKS):
        random = np.random.default_rng(seed)
        bad = random.random(random.choice([1_000, 5_000, 30_000])) < random.uniform(0.03, 0.3)
        score = (random.normal(680, 50, len(bad)) - random.uniform(15, 70) * bad).round(seed % 3)
        leads.append(lead(score, bad, int(random.integers(2, 8)), random.choice([0.05, 0.1])))
    compared = np.array([each for each in leads if each is not None])
    print(
        f"\nOf {len(compared)} random books, the likelihood was higher than optbinning's on "
        f"{(compared > 1e-6).sum()} and lower on {(compared < -1e-6).sum()}. "
        f"optbinning {version('optbinning')}."
    )


if __name__ == "__main__":
    main()
