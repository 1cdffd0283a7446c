"""The chi-square search of Williams et al.: the ten smallest p-values, re-ranked by odds ratio."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from cutline import limits
from cutline.errors import InputError
from cutline.stats.checks import check_between
from cutline.stats.inference.significance import (
    MIN_EXPECTED,
    fisher_log_p,
    miller_siegmund,
    pearson,
    pearson_log_p,
)
from cutline.stats.searches import finding
from cutline.stats.searches.finding import ROUNDING, UNCONSTRAINED, Constraints, Finding
from cutline.stats.tables.counting import BLOCK
from cutline.stats.tables.narrowing import contenders
from cutline.stats.tables.table import ScoreTable
from cutline.stats.tables.tabulate import as_table
from cutline.stats.types import Direction, Floats, Ints, safer_sign, score_text

TOP = 10
# A statistic outside the trim is worth a warning at this multiple of the best, and this size.
_FAR_LARGER, _BEYOND_CHANCE = 1.25, 30
_LN10 = math.log(10)


@dataclass(frozen=True, kw_only=True)
class ChiSquareRow:
    """One of the top ten. `statistic` is Pearson's, whichever test gave the p-value."""

    cutoff: float
    status: Literal["cutoff"] = "cutoff"
    test: Literal["pearson", "fisher"]
    statistic: float
    p_value: float
    log10_p: float
    adjusted_p_value: float
    log10_adjusted_p: float
    odds_ratio: float | None
    p_score: int
    odds_ratio_score: int
    total_score: int
    # Why the odds ratio is None.
    reason: str | None


@dataclass(frozen=True, kw_only=True)
class ChiSquareMaximum:
    """The largest Pearson statistic within the trim, without rounding or constraints."""

    cutoff: float
    status: Literal["cutoff"] = "cutoff"
    statistic: float
    log10_p: float
    ties: list[float | None]


@dataclass(frozen=True, kw_only=True)
class ChiSquareFinding(Finding):
    maximum: ChiSquareMaximum
    top: list[ChiSquareRow]
    # Columns: cutoff, statistic.
    curve: dict[str, Floats]


def chi_square(
    score: ArrayLike | ScoreTable,
    bad: ArrayLike | None = None,
    *,
    weight: ArrayLike | None = None,
    direction: Direction | None = None,
    trim: float = 0.05,
    round_to: float | None = None,
    fisher: bool = True,
    constraints: Constraints = UNCONSTRAINED,
) -> ChiSquareFinding:
    """Test every cutoff that leaves `trim` of the weight on each side, and rank the top ten."""
    check_options(trim, round_to)
    table = as_table(score, bad, weight, direction)
    within = _leaving(table, trim * table.total * (1 - ROUNDING))
    if not within:
        raise InputError(f"trim: no cutoff leaves {trim:g} of the weight on each side; lower it")
    # Outside these cuts, an expected count is under 5.
    rarer = min(table.total_goods, table.total_bads)
    ample = _leaving(table, MIN_EXPECTED * table.total / rarer * (1 - ROUNDING))
    trimmed = [range(ample.start, within.start), range(within.stop, ample.stop)] if ample else []
    if not fisher or (within[0] in ample and within[-1] in ample) or not table.is_whole:
        ample = within
    near = contenders(table, pearson, within, TOP)
    statistics = table.scan(pearson, near)
    peaks = finding.optima(statistics) + near.start

    if round_to is not None:
        cutoffs, cuts = _rounded(table, within, round_to)
    else:
        # Where Pearson's test ranks every cut, the top ten are among the contenders.
        run = near if ample == within and constraints == UNCONSTRAINED else within
        cutoffs, cuts = table.score[run.start : run.stop], np.arange(run.start, run.stop)
    if constraints != UNCONSTRAINED:
        allowed = constraints.allow(table, cuts)
        cutoffs, cuts = cutoffs[allowed], cuts[allowed]

    chosen, log_p = _smallest_p(table, cuts, ample)
    top = _ranked(table, cutoffs[chosen], cuts[chosen], log_p, ample, trim)

    best = int(table.cuts_at(np.array([top[0].cutoff]))[0])
    peak = statistics[peaks[:1] - near.start]
    points = finding.thinned(within, [int(peaks[0]), best])
    points = points[np.argsort(table.score[points])]
    return ChiSquareFinding(
        cutoff=top[0].cutoff,
        status="cutoff",
        direction=table.direction,
        warnings=[
            *table.warnings,
            *finding.backwards(table, best),
            *_beyond_trim(table, trimmed, peak[0]),
        ],
        maximum=ChiSquareMaximum(
            cutoff=float(table.score[peaks[0]]),
            statistic=float(peak[0]),
            log10_p=float(pearson_log_p(peak)[0]) / _LN10,
            ties=finding.other_optima(table, peaks)[0],
        ),
        top=top,
        curve={"cutoff": table.score[points], "statistic": pearson(*table.cells(points))},
    )


def check_options(trim: float, round_to: float | None) -> None:
    if not 0 <= trim < 0.5:
        raise InputError(f"trim must be at least 0 and below 0.5, but is {trim!r}")
    if round_to is not None:
        check_between("round_to", round_to, 0.1 / limits.MAGNITUDE, 10 * limits.MAGNITUDE)


def _leaving(table: ScoreTable, least: float) -> range:
    """The cuts that leave at least this weight on each side."""
    cuts = finding.inner_cuts(table)

    def declined(cut: int) -> float:
        return float(table.goods_declined[cut] + table.bads_declined[cut])

    start = bisect_left(cuts, True, key=lambda cut: declined(cut) >= least)
    stop = bisect_left(cuts, True, key=lambda cut: table.total - declined(cut) < least)
    return cuts[start:stop]


def _beyond_trim(table: ScoreTable, trimmed: list[range], peak: float) -> list[str]:
    """A warning where the trim hides a far stronger cutoff, as at a cliff in risk."""
    if not any(trimmed):
        return []
    cuts = np.concatenate([finding.thinned(side, []) for side in trimmed if side])
    statistics = pearson(*table.cells(cuts))
    cut, statistic = int(cuts[statistics.argmax()]), statistics.max()
    if statistic < max(_FAR_LARGER * peak, _BEYOND_CHANCE):
        return []
    declined = (table.goods_declined[cut] + table.bads_declined[cut]) / table.total
    share = min(declined, 1 - declined)
    step = 10.0 ** math.floor(math.log10(share))
    return [
        f"At {score_text(table.score[cut])} the statistic is {statistic:,.0f}, against "
        f"{peak:,.0f}, but only {share:.1%} of the loans lie beyond it. To allow it, set trim to "
        f"{math.floor(share / step) * step:.1g}."
    ]


def _rounded(table: ScoreTable, within: range, step: float) -> tuple[Floats, Ints]:
    """The candidates rounded, halves away from zero, where they still meet the trim."""
    scores = table.score[within.start : within.stop]
    # 0.15 / 0.1 falls a hair short of the half that it is.
    steps = np.copysign(np.floor(np.round(np.abs(scores) / step, 9) + 0.5), scores)
    steps = steps[np.diff(steps, prepend=np.inf) != 0]
    # Three steps of 0.1 must give 0.3, and not 0.30000000000000004.
    exact = Fraction(str(float(step)))
    cutoffs = steps * float(exact.numerator) / float(exact.denominator) + 0.0
    cuts = table.cuts_at(cutoffs)
    keep = (cuts >= within.start) & (cuts < within.stop)
    if not keep.any():
        raise InputError(f"round_to: no multiple of {step:g} meets the trim; use a smaller step")
    return cutoffs[keep], cuts[keep]


def _smallest_p(table: ScoreTable, cuts: Ints, ample: range) -> tuple[Ints, Floats]:
    """The places in `cuts` of the ten smallest p-values, best first, and their logs."""
    start, stop = np.searchsorted(cuts, [ample.start, ample.stop]) if ample else (0, 0)
    # Pearson's p falls as the statistic rises, so only the largest few need one.
    tested = table.scan(pearson, cuts[start:stop])
    leaders = _leaders(tested)
    places, logs = [leaders + start], [pearson_log_p(tested[leaders])]
    sparse = np.concatenate([np.arange(start), np.arange(stop, len(cuts))])
    for at in range(0, len(sparse), BLOCK):
        block = sparse[at : at + BLOCK]
        log_p = fisher_log_p(*table.cells(cuts[block]))
        leaders = _leaders(-log_p)
        places.append(block[leaders])
        logs.append(log_p[leaders])
    place, log_p = np.concatenate(places), np.concatenate(logs)
    order = _best_first(-log_p, place)[:TOP]
    return place[order], log_p[order]


def _leaders(merit: Floats) -> Ints:
    """The top ten, and whatever ties with them."""
    if len(merit) <= TOP:
        return np.arange(len(merit))
    # The tenth best near the peak is a floor that few others reach, which saves a long partition.
    peak = int(merit.argmax())
    floor = np.sort(merit[max(peak - TOP, 0) : peak + TOP + 1])[-TOP]
    places = np.flatnonzero(merit >= floor * (1 - ROUNDING))
    tenth = float(np.partition(merit[places], -TOP)[-TOP])
    return places[merit[places] >= tenth * (1 - ROUNDING)]


def _best_first(merit: Floats, strictness: Floats | Ints) -> Ints:
    """Highest merit first, and of equals the stricter cutoff."""
    order = np.argsort(-merit)
    drops = ~np.isclose(merit[order][1:], merit[order][:-1], rtol=ROUNDING, atol=ROUNDING)
    tier = np.concatenate([[0], np.cumsum(drops)])
    return order[np.lexsort((-strictness[order], tier))]


def _ranked(
    table: ScoreTable, cutoffs: Floats, cuts: Ints, log_p: Floats, ample: range, trim: float
) -> list[ChiSquareRow]:
    """Give points to candidates that arrive in order of p-value."""
    goods_out, bads_out, goods_in, bads_in = cells = table.cells(cuts)
    with np.errstate(divide="ignore", invalid="ignore"):
        odds_ratios = (bads_out * goods_in) / (goods_out * bads_in)
        strength = np.nan_to_num(np.abs(np.log(odds_ratios)), posinf=1e300)
    odds_points = np.empty(len(cuts), dtype=int)
    by_odds = _best_first(strength, cutoffs * safer_sign(table.direction))
    odds_points[by_odds] = TOP - np.arange(len(cuts))
    rows = []
    for i, statistic in enumerate(pearson(*cells)):
        adjusted = miller_siegmund(float(log_p[i]), trim)
        finite = math.isfinite(odds_ratios[i])
        empty = "no good is declined" if goods_out[i] == 0 else "no bad is accepted"
        rows.append(
            ChiSquareRow(
                cutoff=float(cutoffs[i]),
                test="pearson" if int(cuts[i]) in ample else "fisher",
                statistic=float(statistic),
                p_value=math.exp(log_p[i]),
                log10_p=float(log_p[i]) / _LN10,
                adjusted_p_value=math.exp(adjusted),
                log10_adjusted_p=adjusted / _LN10,
                odds_ratio=float(odds_ratios[i]) if finite else None,
                p_score=TOP - i,
                odds_ratio_score=int(odds_points[i]),
                total_score=TOP - i + int(odds_points[i]),
                reason=None if finite else f"The odds ratio is infinite: {empty}.",
            )
        )
    return sorted(rows, key=lambda row: (-row.total_score, -row.p_score))
