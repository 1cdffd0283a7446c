"""Cumulative counts, differenced into each calendar month's new defaults and accounts at risk."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from cutline.policy.book.book import Book
from cutline.policy.book.cohorts import Cohort
from cutline.policy.fitting.line import band_positions
from cutline.policy.months import Month
from cutline.stats.types import Floats, Ints


@dataclass(frozen=True, eq=False)
class Spells:
    """A row for each cohort posted up to one month: its time since the horizon posted before."""

    month: Month
    cohorts: tuple[Cohort, ...]
    # Months on book at the start and the end.
    start: Ints
    end: Ints
    # [cohort, band].
    positions: Floats
    at_risk: Floats
    defaults: Floats


@dataclass(frozen=True, eq=False)
class Recent:
    """What a tracked line has read besides its mature cohorts."""

    immature: tuple[Cohort, ...]
    spells: tuple[Spells, ...]
    # The share of the full horizon's hazard that falls in each month on book.
    timing: Floats


def spells_ending(book: Book, month: Month, horizon: int, position_rule: str) -> Spells | None:
    cohorts, starts, at_risk = [], [], []
    for age in range(1, horizon + 1):
        cohort = book.cohort(month - age, age)
        if cohort is None or not cohort.accounts.any():
            continue
        earlier = [c for c in book.vintage(cohort.month) if c.horizon_months < age]
        before = next((c for c in reversed(earlier) if c.accounts.any()), None)
        surviving = np.ones(len(book.bands))
        if before:
            # As a share, since two horizons need not count quite the same accounts.
            np.divide(before.goods, before.accounts, out=surviving, where=before.accounts > 0)
        cohorts.append(cohort)
        starts.append(before.horizon_months if before else 0)
        at_risk.append(cohort.accounts * surviving)
    if not cohorts:
        return None
    exposed = np.array(at_risk)
    # A band's count may come out below zero. Clipping it would add defaults that never were.
    defaults = np.maximum(exposed - [cohort.goods for cohort in cohorts], -exposed)
    return Spells(
        month,
        tuple(cohorts),
        np.array(starts),
        np.array([cohort.horizon_months for cohort in cohorts]),
        np.array([band_positions(book.bands, [cohort], position_rule) for cohort in cohorts]),
        exposed,
        defaults,
    )


def rough_hazards(months: Iterable[Spells], horizon: int) -> tuple[Floats, Floats]:
    """Each age's hazard, whatever the scores, and the defaults known to have had that very age."""
    defaults, at_risk, exact = np.zeros((3, horizon))
    for spells in months:
        for row, (start, end) in enumerate(zip(spells.start, spells.end, strict=True)):
            defaults[start:end] += spells.defaults[row].sum() / (end - start)
            at_risk[start:end] += spells.at_risk[row].sum()
            exact[start] += spells.defaults[row].sum() * (end == start + 1)
    return (np.maximum(defaults, 0) + 0.2) / (at_risk + 1), np.maximum(exact, 0)
