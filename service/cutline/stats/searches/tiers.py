"""Price tiers: the cutoffs with the highest binomial likelihood, by dynamic programming."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from cutline.errors import InputError
from cutline.stats import checks
from cutline.stats.searches.finding import ROUNDING, UNCONSTRAINED, Constraints, inner_cuts
from cutline.stats.tables.edges import equal_groups
from cutline.stats.tables.table import ScoreTable
from cutline.stats.types import Floats, Ints, Mask

MOST_TIERS = 20
# Every cut is tried in a table of up to so many scores, if the programme fits in so many cells.
_EXACT_SCORES, _CELLS = 2_000, 16_000_000
_GRID, _ROUNDS = 100, 8


@dataclass(frozen=True)
class Tiering:
    # With both ends, riskiest first: tier k holds the scores from cuts[k] up to cuts[k + 1].
    cuts: Ints
    log_likelihood: float


@dataclass(frozen=True, kw_only=True)
class TiersFinding:
    best: Tiering
    # None where the table does not allow another tier.
    one_more: Tiering | None
    one_tier_log_likelihood: float
    # How many cuts were tried. None where all were.
    candidates: int | None
    # The most that any other cutoffs could add to the log likelihood. 0 proves these the best.
    shortfall_bound: float


def best_tiers(
    table: ScoreTable, count: int, min_share: float, constraints: Constraints = UNCONSTRAINED
) -> TiersFinding:
    """Bad rates fall from tier to tier, and each tier holds at least `min_share` of the weight.

    `constraints` limit the riskiest cutoff, as if the riskiest tier were declined.
    """
    checks.check_whole("count", count, 2)
    search = _Search(table, count, min_share, constraints)
    if len(table) <= search.room:
        found, tried, most = search.among(np.arange(len(table) + 1)), None, -math.inf
    else:
        found, tried, most = search.in_long_table()
    if count not in found:
        raise InputError(_shortage(table, count, min_share, [k for k in found if k < count]))
    best = found[count]
    return TiersFinding(
        best=best,
        one_more=found.get(count + 1),
        one_tier_log_likelihood=float(log_likelihood(table.total_goods, table.total_bads)),
        candidates=tried,
        shortfall_bound=most - best.log_likelihood if _is_above(most, best) else 0.0,
    )


def log_likelihood(goods: Floats | float, bads: Floats | float) -> Floats:
    """Of each group of loans, at its own bad rate."""
    loans = goods + bads
    return np.asarray(xlogy(goods, goods / loans) + xlogy(bads, bads / loans))


def _is_above(likelihood: float, tiering: Tiering | None) -> bool:
    return tiering is None or likelihood > tiering.log_likelihood * (1 - ROUNDING)


def _shortage(table: ScoreTable, count: int, min_share: float, possible: list[int]) -> str:
    if len(table) < count:
        why = f"there are only {len(table)} distinct scores"
    elif count * min_share > 1 + ROUNDING:
        why = f"each must hold {min_share:g} of the loans, which comes to more than all of them"
    else:
        why = (
            f"no cutoffs leave {min_share:g} of the loans in each, with the bad rate falling from "
            "one tier to the next"
        )
    return (
        f"count: {count} tiers cannot be made, as {why}. The most that can is "
        f"{max(possible, default=1)}. Ask for fewer, or lower min_share"
    )


class _Search:
    def __init__(
        self, table: ScoreTable, count: int, min_share: float, constraints: Constraints
    ) -> None:
        self.table, self.count = table, count
        self.goods, self.bads = table.goods_declined, table.bads_declined
        self.weight = self.goods + self.bads
        self.least = min_share * table.total * (1 - ROUNDING)
        self.room = min(_EXACT_SCORES, math.isqrt(_CELLS // (count + 1)))
        self.may_be_first = np.concatenate(
            [[False], constraints.allow(table, inner_cuts(table)), [True]]
        )

    def among(self, cuts: Ints) -> dict[int, Tiering]:
        """The best tiering for each count that these cuts allow, up to one more than is wanted."""
        found = _programme(
            self.goods[cuts], self.bads[cuts], self.count + 1, self.least, self.may_be_first[cuts]
        )
        return {k: Tiering(cuts[each.cuts], each.log_likelihood) for k, each in found.items()}

    def in_long_table(self) -> tuple[dict[int, Tiering], int, float]:
        """The best tierings found, the cuts tried, and a likelihood that no tiering exceeds.

        Without a least share, the best cuts are corners of the table's concave hull. So the corners
        bound the likelihood, and other cuts are needed only where a tier would be too small.
        """
        hull = self._hull(0, len(self.table))
        corners = self._thinned(hull, self.room // 4)
        most = self._bounds(hull, corners)
        steps = self.least * np.arange(1, self.count + 1, dtype=np.float64)
        # Where the cutoffs that the constraints allow begin and end.
        limits = np.flatnonzero(np.diff(self.may_be_first))[:_GRID]
        cuts = self._joined(corners, self._after(steps), self._before(self.weight[-1] - steps))
        tried = cuts = self._joined(cuts, limits, limits + 1)
        found = self.among(cuts)
        grid = equal_groups(self.weight, _GRID)
        for _ in range(_ROUNDS):
            unproven = [k for k in (self.count, self.count + 1) if _is_above(most[k], found.get(k))]
            near = [self._near(found[k].cuts) for k in unproven if k in found]
            more = self._joined(cuts, grid, *near, *(each.cuts for each in found.values()))
            if not unproven or np.isin(more, tried).all():
                break
            found, tried = self.among(more), np.union1d(tried, more)
        return found, len(tried), most[self.count]

    def _after(self, weights: Floats) -> Ints:
        return np.searchsorted(self.weight, weights)

    def _before(self, weights: Floats) -> Ints:
        return np.searchsorted(self.weight, weights, side="right") - 1

    def _joined(self, *cuts: Ints) -> Ints:
        end = len(self.table)
        return np.unique(np.clip(np.concatenate([[0, end], *cuts]), 0, end)).astype(np.int64)

    def _hull(self, start: int, stop: int) -> Ints:
        """The corners among the cuts that leave a least share after `start` and before `stop`."""
        from scipy.optimize import isotonic_regression

        first = int(self._after(self.weight[[start]] + self.least)[0])
        last = int(self._before(self.weight[[stop]] - self.least)[0])
        if first >= last:
            return np.array([last]).clip(start, stop)
        bads = self.table.bad_tally[first:last].astype(np.float64)
        loans = bads + self.table.good_tally[first:last]
        pooled = isotonic_regression(bads / loans, weights=loans, increasing=False)
        return np.asarray(first + pooled.blocks, dtype=np.int64)

    def _thinned(self, cuts: Ints, most: int) -> Ints:
        return cuts[equal_groups(self.weight[cuts] - self.weight[cuts[0]], most)]

    def _near(self, cuts: Ints) -> Ints:
        """Where each cut could go between its neighbours, and all of them shifted together."""
        each = self.room // (8 * len(cuts))
        between = [
            self._thinned(self._hull(*ends), each) for ends in zip(cuts[:-2], cuts[2:], strict=True)
        ]
        sizes = np.geomspace(1, len(self.table) / _GRID, min(each // 2, 6)).astype(np.int64)
        return np.concatenate([*between, np.add.outer(cuts[1:-1], [*sizes, *-sizes]).ravel()])

    def _bounds(self, hull: Ints, corners: Ints) -> dict[int, float]:
        """For each count, the likelihood of the best tiers of any size on a line above the hull."""
        cuts = self._joined(corners)
        weight, bads = self.weight[cuts], self.bads[cuts]
        if len(hull) > len(corners):
            # Between two corners that were kept, the hull lies under its tangents at them.
            rates = np.diff(self.bads[hull]) / np.diff(self.weight[hull])
            at = np.searchsorted(hull, corners)
            steep, flat = rates[at[:-1]], rates[at[1:] - 1]
            width, rise = np.diff(self.weight[corners]), np.diff(self.bads[corners])
            bent = steep > flat * (1 + ROUNDING)
            run = np.clip((rise - flat * width)[bent] / (steep - flat)[bent], 0, width[bent])
            weight = np.append(weight, self.weight[corners[:-1]][bent] + run)
            bads = np.append(bads, self.bads[corners[:-1]][bent] + run * steep[bent])
            weight, bads = np.sort(weight), np.sort(bads)
        goods = np.maximum.accumulate(weight - bads)
        found = _programme(goods, bads, self.count + 1, 0, np.ones(len(bads), dtype=bool))
        return {
            count: max(each.log_likelihood for k, each in found.items() if k <= count)
            for count in (self.count, self.count + 1)
        }


def _programme(
    goods: Floats, bads: Floats, most: int, least: float, may_be_first: Mask
) -> dict[int, Tiering]:
    """The best tiering for each possible count up to `most`, from running totals at the cuts."""
    weight, end = goods + bads, len(goods) - 1
    # From each cut: the first cut that makes a large enough tier, and the last before it that does.
    next_from = np.maximum(
        weight.searchsorted(weight + least), weight.searchsorted(weight, "right")
    )
    starts = np.searchsorted(next_from, np.arange(end + 1), side="right")

    def rates_into(cut: int) -> Floats:
        before = slice(starts[cut])
        return np.asarray((bads[cut] - bads[before]) / (weight[cut] - weight[before]))

    # best[k, j, i]: the likelihood of k + 1 tiers up to cut j, of which the last starts at cut i.
    best = np.full((most, end + 1, end), -np.inf)
    for cut in range(end):
        if next_from[cut] > end or (cut and not starts[cut]):
            continue
        after = slice(next_from[cut], None)
        tier_goods, tier_bads = goods[after] - goods[cut], bads[after] - bads[cut]
        own = log_likelihood(tier_goods, tier_bads)
        if cut == 0:
            best[0, after, 0] = np.where(may_be_first[after], own, -np.inf)
            continue
        # The tier before must be riskier. Sorted by its rate, the best such is a running maximum.
        earlier = -rates_into(cut)
        order = earlier.argsort()
        leaders = np.full((most - 1, len(order) + 1), -np.inf)
        np.maximum.accumulate(best[:-1, cut].take(order, axis=1), axis=1, out=leaders[:, 1:])
        rates = tier_bads / (weight[after] - weight[cut])
        riskier = earlier[order].searchsorted(-rates * (1 + ROUNDING))
        best[1:, after, cut] = leaders.take(riskier, axis=1) + own

    found = {}
    for k in np.flatnonzero(np.isfinite(best[:, end].max(axis=1))).tolist():
        cuts = [end, int(best[k, end].argmax())]
        for tier in range(k - 1, -1, -1):
            later, cut = cuts[-2:]
            rate = (bads[later] - bads[cut]) / (weight[later] - weight[cut])
            riskier = rates_into(cut) > rate * (1 + ROUNDING)
            cuts.append(int(np.where(riskier, best[tier, cut, : starts[cut]], -np.inf).argmax()))
        found[k + 1] = Tiering(np.array(cuts[::-1]), float(best[k, end].max()))
    return found
