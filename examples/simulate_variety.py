"""Simulated lenders with segments, or with a second score, whose true profit is known."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from scipy.stats import norm

from examples.simulate_tape import Lender

# What the old score does not know of a borrower, in standard deviations, and each level's share.
_HIDDEN = np.linspace(-2, 2, 5)
_HIDDEN_SHARES = norm.pdf(_HIDDEN) / norm.pdf(_HIDDEN).sum()


def segmented_tape(lenders: dict[str, Lender], seed: int = 0) -> pl.DataFrame:
    """Each lender is one segment of the book."""
    return pl.concat(
        lender.tape(1000 * seed + place).with_columns(segment=pl.lit(name))
        for place, (name, lender) in enumerate(lenders.items())
    )


@dataclass(frozen=True)
class TwoScores:
    """A lender whose new score is the old one less some points for a trait that the old misses."""

    lender: Lender
    # For each standard deviation of the trait: what the log hazard gains, and the points taken off.
    effect: float = 0.5
    points: float = 35.5

    @property
    def _kinds(self) -> dict[str, Lender]:
        risks = np.exp(self.effect * _HIDDEN)
        risks *= self.lender.risk / (risks @ _HIDDEN_SHARES)
        return {
            str(hidden): replace(self.lender, loans=round(self.lender.loans * share), risk=risk)
            for hidden, share, risk in zip(_HIDDEN, _HIDDEN_SHARES, risks, strict=True)
        }

    def tape(self, seed: int = 0) -> pl.DataFrame:
        new = pl.col("score") - self.points * pl.col("segment").cast(float)
        return segmented_tape(self._kinds, seed).with_columns(new=new).drop("segment")

    def profit(self, cutoff: float | None, *, on_new: bool) -> float:
        if cutoff is None:
            return 0
        shift = self.points * on_new
        return sum(kind.profit(cutoff + shift * float(h)) for h, kind in self._kinds.items())
