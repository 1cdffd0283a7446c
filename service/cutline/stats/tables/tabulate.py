"""Build a score table from loans or counts: check them, set some aside, settle the direction."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cutline import limits
from cutline.errors import InputError
from cutline.stats import checks
from cutline.stats.tables.counting import Counts, add_up, count_loans, count_whole_scores
from cutline.stats.tables.table import ScoreTable
from cutline.stats.types import DIRECTIONS, Direction, Floats, Mask, safer_sign

_USUAL_CODES = (-99999, -9999, -999, -99, -9, -8, -7, -1, 0, 999, 9998, 9999, 99999)
_FEW_LOANS = 10


def score_table(
    score: ArrayLike,
    bad: ArrayLike,
    *,
    weight: ArrayLike | None = None,
    direction: Direction | None = None,
    special_codes: Sequence[float] = (),
    population_bad_rate: float | None = None,
) -> ScoreTable:
    """Tabulate loans. Missing (NaN) scores and special codes are set aside and counted."""
    scores, outcomes = checks.column("score", score), checks.column("bad", bad)
    weights = None if weight is None else checks.column("weight", weight)
    checks.same_length({"score": scores, "bad": outcomes, "weight": weights})
    is_bad = checks.check_outcomes(outcomes)
    if weights is not None:
        weights = checks.check_weights("weight", weights)
    counts, missing = _count(scores, is_bad, weights)
    return _finish(counts, missing, direction, special_codes).reweighted(population_bad_rate)


def count_table(
    score: ArrayLike,
    *,
    goods: ArrayLike,
    bads: ArrayLike,
    direction: Direction | None = None,
    special_codes: Sequence[float] = (),
    population_bad_rate: float | None = None,
) -> ScoreTable:
    """Tabulate counts, such as the output of GROUP BY score. A score may repeat."""
    scores = checks.column("score", score).astype(np.float64, copy=False)
    good_counts, bad_counts = checks.column("goods", goods), checks.column("bads", bads)
    checks.same_length({"score": scores, "goods": good_counts, "bads": bad_counts})
    checks.check_numbers("score", scores)
    good_counts = checks.check_weights("goods", good_counts)
    bad_counts = checks.check_weights("bads", bad_counts)
    known = ~np.isnan(scores)
    missing = float(good_counts[~known].sum() + bad_counts[~known].sum())
    counts = add_up(scores[known], good_counts[known], bad_counts[known])
    return _finish(counts, missing, direction, special_codes).reweighted(population_bad_rate)


def as_table(
    score: ArrayLike | ScoreTable,
    bad: ArrayLike | None,
    weight: ArrayLike | None,
    direction: Direction | None,
) -> ScoreTable:
    """Every method takes either arrays or a table that was built once."""
    if not isinstance(score, ScoreTable):
        if bad is None:
            raise InputError("bad is required, unless the first argument is a score table")
        return score_table(score, bad, weight=weight, direction=direction)
    if bad is not None or weight is not None or direction is not None:
        raise InputError("a score table already holds bad, weight and direction: leave them out")
    return score


def by_score(score: Floats, bad: Floats, weight: Floats | None) -> tuple[Floats, Floats, Floats]:
    """The distinct scores, goods and bads of the loans that have both a score and an outcome."""
    if not (known := ~np.isnan(score + bad)).any():
        return score[known], score[known], score[known]
    weight = None if weight is None else weight[known]
    (score, goods, bads), _ = _count(score[known], bad[known] == 1, weight)
    return score, goods.astype(float), bads.astype(float)


def _count(score: NDArray[Any], is_bad: Mask, weight: Floats | None) -> tuple[Counts, float]:
    low, high = float(score.min()), float(score.max())
    # NaN fails this test too, so clean scores need no pass of their own.
    if not -limits.MAGNITUDE <= low <= high <= limits.MAGNITUDE:
        checks.check_numbers("score", score)
        known = ~np.isnan(score)
        if not known.any():
            raise InputError("score: every score is missing")
        counts, _ = _count(score[known], is_bad[known], None if weight is None else weight[known])
        return counts, float(np.count_nonzero(~known) if weight is None else weight[~known].sum())
    if whole := count_whole_scores(score, is_bad, weight, low, high):
        return whole, 0.0
    score = score.astype(np.float64, copy=False)
    if weight is None:
        return count_loans(score, is_bad, low), 0.0
    return add_up(score, weight * ~is_bad, weight * is_bad), 0.0


def _finish(
    counts: Counts, missing: float, direction: Direction | None, special_codes: Sequence[float]
) -> ScoreTable:
    if direction is not None:
        checks.check_choice("direction", direction, DIRECTIONS)
    score, goods, bads = counts
    special = 0.0
    if len(special_codes):
        is_code = np.isin(score, checks.column("special_codes", special_codes))
        special = float(goods[is_code].sum() + bads[is_code].sum())
        score, goods, bads = score[~is_code], goods[~is_code], bads[~is_code]
    half = len(score) // 2
    low_goods, high_goods, low_bads, high_bads = (
        float(np.count_nonzero(part) if part.dtype == np.bool_ else part.sum())
        for part in (goods[:half], goods[half:], bads[:half], bads[half:])
    )
    total_goods, total_bads = low_goods + high_goods, low_bads + high_bads
    checks.check_classes(total_goods, total_bads)

    def facing(way: Direction) -> ScoreTable:
        step = safer_sign(way)
        return ScoreTable(
            score=score[::step],
            good_tally=goods[::step],
            bad_tally=bads[::step],
            direction=way,
            missing=missing,
            special=special,
            warnings=warnings,
        )

    # The table holds this very list, so that adding to it does not cost its cached totals.
    warnings = _doubts(score, total_goods, total_bads)
    # The AUC decides. The two halves nearly always agree with it, which saves a second table.
    goods_are_higher = high_goods * low_bads >= low_goods * high_bads
    table = facing(direction or ("higher_is_safer" if goods_are_higher else "higher_is_riskier"))
    lean = round(table.auc - 0.5, 12)
    [other] = set(DIRECTIONS) - {table.direction}
    if lean < 0 and direction is None:
        return facing(other)
    if lean < 0:
        warnings.append(
            f"direction is {direction}, but the data contradict it: they look {other} "
            f"(AUC {table.auc:.3f} as given)."
        )
    elif lean == 0 and direction is None:
        warnings.append(f"The data show no direction (AUC 0.5), so {table.direction} was assumed.")
    return table


def far_scores(ascending: Floats) -> list[str]:
    """A warning for each end of the distinct scores that looks like a code."""
    if len(ascending) <= 10:
        return []
    return [
        f"The score {end:g} lies far from the rest. If it is a code and not a score, "
        "list it in special_codes."
        for end, next_in, far in (ascending[[0, 1, -2]], ascending[[-1, -2, 1]])
        if end in _USUAL_CODES and abs(end - next_in) > abs(far - next_in) / 2
    ]


def _doubts(ascending: Floats, goods: float, bads: float) -> list[str]:
    doubts = []
    if len(ascending) == 2 and ascending.tolist() == [0, 1]:
        doubts.append(
            "score holds only 0 and 1, which look like predictions. They allow one cutoff: "
            "send the score or probability behind them."
        )
    doubts += far_scores(ascending)
    for name, count in (("goods", goods), ("bads", bads)):
        if count < _FEW_LOANS:
            doubts.append(f"There are few {name} ({count:g}), so the answer is uncertain.")
    return doubts
