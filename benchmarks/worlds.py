"""Seeded, simulated books by band, for judging strategies where the truth is known."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import log_expit, ndtr

from cutline.policy.book.cohorts import Cohort
from cutline.policy.months import Month
from cutline.policy.scorecard.bands import Bands
from cutline.stats.types import Floats


@dataclass(frozen=True, eq=False)
class World:
    """The true risk of consecutive monthly cohorts."""

    bands: Bands
    first_month: Month
    # Each band's share of the applicants.
    shares: Floats
    # [cohort, band]: good:bad log odds over the full horizon, before any stress.
    log_odds: Floats
    # The share of the full horizon's default hazard that falls in each month on book: one row
    # for all cohorts, or a row for each.
    timing: Floats
    # Multiplies the hazard of every open account in each calendar month from `first_month`.
    stress: Floats | None = None

    @cached_property
    def hazard(self) -> Floats:
        """[cohort, month on book, band]."""
        cohorts, ages = np.arange(len(self.log_odds)), np.arange(self.timing.shape[-1])
        stress = 1.0 if self.stress is None else self.stress[cohorts[:, None] + ages][..., None]
        hazard: Floats = -log_expit(self.log_odds)[:, None, :] * self.timing[..., None] * stress
        return hazard

    def p_bad(self, month: Month) -> Floats:
        """Each band's true probability of default over the full horizon."""
        p_bad: Floats = -np.expm1(-self.hazard[month - self.first_month].sum(axis=0))
        return p_bad

    def draw(self, accounts: int, seed: int, horizons: Iterable[int] | None = None) -> list[Cohort]:
        """Every cohort at each horizon (by default, all). The horizons do not alter the draw."""
        random = np.random.default_rng(seed)
        booked = random.multinomial(accounts, self.shares, size=len(self.log_odds))
        surviving = [booked]
        for age in range(self.timing.shape[-1]):
            surviving.append(random.binomial(surviving[-1], np.exp(-self.hazard[:, age])))
        mean_score = np.where(booked > 0, self.bands.midpoints, np.nan)
        unknown = np.full(len(self.bands), np.nan)
        return [
            Cohort(
                month=self.first_month + i,
                horizon_months=horizon,
                goods=goods.astype(float),
                bads=(booked[i] - goods).astype(float),
                mean_score=mean_score[i],
                applications=unknown,
            )
            for horizon in horizons or range(1, len(surviving))
            for i, goods in enumerate(surviving[horizon])
        ]


def normal_shares(bands: Bands, mean: float, deviation: float) -> Floats:
    """Each band's share of normally distributed scores, given that they are in range."""
    shares: Floats = np.diff(ndtr((np.array(bands.edges) - mean) / deviation))
    return shares / float(shares.sum())


def default_timing(horizon: int, power: float = 1) -> Floats:
    """Hazard that accumulates as age ** power: constant at 1, and rising with age above it."""
    return np.diff((np.arange(horizon + 1) / horizon) ** power)
