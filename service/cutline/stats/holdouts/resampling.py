"""Seeded splits and bootstraps of a score table. A weight is read as that many loans."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cutline.errors import InputError
from cutline.stats import checks
from cutline.stats.inference.effects import effect_sizes, finite
from cutline.stats.searches.finding import Finding
from cutline.stats.tables.table import ScoreTable
from cutline.stats.tables.tabulate import as_table
from cutline.stats.types import Direction, Floats, safer_sign

# NumPy's limits: for a 64-bit count, and for drawing without replacement.
_MOST_LOANS = 1e18
_MOST_DEALT_EXACTLY = 1e9


@dataclass(frozen=True, kw_only=True)
class OutOfBag:
    """Medians over the runs, each judged on the loans that it did not draw."""

    acceptance_rate: float | None
    bad_rate_declined: float | None
    bad_rate_accepted: float | None
    relative_risk: float | None
    phi: float | None
    odds_ratio: float | None


@dataclass(frozen=True, kw_only=True)
class Bootstrap:
    """A percentile interval for the cutoff, over the runs that found a rule.

    A limit is absent where it would decline everyone, or where no run found a rule.
    """

    runs: int
    runs_without_rule: int
    runs_declining_all: int
    confidence: float
    lower: float | None
    median: float | None
    upper: float | None
    out_of_bag: OutOfBag


def generator(seed: int) -> np.random.Generator:
    checks.check_whole("seed", seed, 0)
    return np.random.default_rng(seed)


def deal(counts: Floats, share: float, rng: np.random.Generator) -> Floats:
    """A random share of the loans of one class. A fraction of a loan goes whole to one side."""
    total = _countable(counts)
    seen = np.flatnonzero(counts)
    whole = counts[seen].astype(np.int64)
    fraction = counts[seen] - whole
    dealt = np.zeros(len(counts))
    if total < _MOST_DEALT_EXACTLY:
        loans = int(whole.sum())
        # Where it can, each side gets at least one.
        wanted = min(max(round(share * loans), 1), loans - 1) if loans > 1 else 0
        dealt[seen] = rng.multivariate_hypergeometric(whole, wanted)
    else:
        dealt[seen] = rng.binomial(whole, share)
    if fraction.any():
        dealt[seen] += fraction * (rng.random(len(seen)) < share)
    return dealt


def _countable(counts: Floats) -> float:
    total = float(counts.sum())
    if total > _MOST_LOANS:
        raise InputError(f"weight: a total of {total:g} is too many loans to draw from at random")
    return total


class Urn:
    """The loans of one class, to be drawn with replacement."""

    def __init__(self, name: str, counts: Floats) -> None:
        total = _countable(counts)
        if total < 1 - 1e-9:
            raise InputError(
                f"weight: the bootstrap reads weights as counts, but the {name} weigh {total:g} "
                "in all. Scale the weights to add up to the number of loans"
            )
        self.counts = counts
        self._loans = round(total)
        self._loan_weight = total / self._loans
        self._seen = np.flatnonzero(counts)
        held = counts[self._seen]
        self._shares = held / total
        # Where most scores hold one loan, picking loans beats a binomial draw for each score.
        thin = total < 4 * len(held) and np.array_equal(np.rint(held), held)
        self._owners = np.repeat(self._seen, held.astype(np.int64)) if thin else None
        self._crowded = np.flatnonzero(counts > 1)
        self._log_miss = np.log1p(-1 / counts[self._crowded])

    def draw(self, rng: np.random.Generator) -> Floats:
        if self._owners is not None:
            picks = self._owners[rng.integers(self._loans, size=self._loans)]
            return np.bincount(picks, minlength=len(self.counts)).astype(np.float64)
        drawn = np.zeros(len(self.counts))
        drawn[self._seen] = rng.multinomial(self._loans, self._shares) * self._loan_weight
        return drawn

    def left_out(self, drawn: Floats) -> Floats:
        """The loans at each score that were never drawn: an expectation, where there are many."""
        left: Floats = self.counts * (drawn == 0)
        crowded = self._crowded
        left[crowded] = self.counts[crowded] * np.exp(drawn[crowded] * self._log_miss)
        return left


def bootstrap(
    method: Callable[[ScoreTable], Finding],
    score: ArrayLike | ScoreTable,
    bad: ArrayLike | None = None,
    *,
    weight: ArrayLike | None = None,
    direction: Direction | None = None,
    runs: int = 200,
    seed: int = 0,
    confidence: float = 0.95,
) -> Bootstrap:
    """Repeat a search on resampled tables. Goods and bads are drawn apart, so both are kept."""
    checks.check_whole("runs", runs, 1)
    checks.check_between("confidence", confidence, 0, 1)
    table, rng = as_table(score, bad, weight, direction), generator(seed)
    # A fault in the options is an error, and must not pass for runs that found no rule.
    method(table)
    urns = Urn("goods", table.sampled.goods), Urn("bads", table.sampled.bads)
    sign = safer_sign(table.direction)
    strictness, left_out = [], []
    for _ in range(runs):
        goods, bads = (urn.draw(rng) for urn in urns)
        try:
            finding = method(table.resampled(goods, bads))
        except InputError:
            # This draw has one distinct score, or no cutoff within the trim or the constraints.
            continue
        if finding.status == "no_rule":
            continue
        cutoff = sign * np.inf if finding.cutoff is None else finding.cutoff
        cut = table.cuts_at(np.array([cutoff]))[0]
        goods, bads = urns[0].left_out(goods), urns[1].left_out(bads)
        strictness.append(sign * cutoff)
        left_out.append([goods[:cut].sum(), bads[:cut].sum(), goods[cut:].sum(), bads[cut:].sum()])

    limits = np.full(3, np.nan)
    if strictness:
        tail = round((1 - confidence) / 2, 12)
        limits = sign * np.quantile(strictness, [tail, 0.5, 1 - tail], method="inverted_cdf")
    lower, median, upper = (finite(limit) for limit in limits[::sign])
    cells = np.reshape(left_out, (-1, 4)) * np.tile(table.loan_weights, 2)
    return Bootstrap(
        runs=runs,
        runs_without_rule=runs - len(strictness),
        runs_declining_all=strictness.count(np.inf),
        confidence=confidence,
        lower=lower,
        median=median,
        upper=upper,
        out_of_bag=OutOfBag(**{name: _median(v) for name, v in effect_sizes(*cells.T).items()}),
    )


def _median(values: Floats) -> float | None:
    defined = values[~np.isnan(values)]
    return finite(np.median(defined)) if len(defined) else None
