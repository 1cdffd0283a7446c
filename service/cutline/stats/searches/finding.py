"""What every search shares: the constraints, the rule for ties and the shape of its finding."""

from dataclasses import asdict, dataclass

import numpy as np

from cutline.errors import InputError
from cutline.stats.tables.table import ScoreTable
from cutline.stats.types import CutoffStatus, Direction, Floats, Ints, Mask, score_text

CURVE_POINTS = 200
MAX_TIES = 100
# Values this close, as a share of their size, differ only by rounding.
ROUNDING = 1e-12


@dataclass(frozen=True, kw_only=True)
class Finding:
    """The cutoff is the riskiest score accepted. Where it is None, the status says why."""

    cutoff: float | None
    status: CutoffStatus
    direction: Direction
    warnings: list[str]


@dataclass(frozen=True, kw_only=True)
class Constraints:
    """Limits on the cutoffs that a search may choose. The bad rate is among those accepted."""

    min_acceptance_rate: float | None = None
    max_acceptance_rate: float | None = None
    max_bad_rate: float | None = None

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            if value is not None and not 0 <= value <= 1:
                raise InputError(f"{name} must be from 0 to 1, but is {value!r}")
        most = self.max_acceptance_rate
        if most is not None and (self.min_acceptance_rate or 0) > most:
            raise InputError("min_acceptance_rate is above max_acceptance_rate")

    def allow(self, table: ScoreTable, cuts: Ints | range) -> Mask:
        """Which of the cuts meet the limits. It is an error that none does."""
        allowed = np.ones(len(cuts), dtype=bool)
        if self == UNCONSTRAINED:
            return allowed
        index = slice(cuts.start, cuts.stop) if isinstance(cuts, range) else cuts
        _, _, goods, bads = table.cells(index)
        accepted = goods + bads
        if self.min_acceptance_rate is not None:
            allowed &= accepted >= (self.min_acceptance_rate - ROUNDING) * table.total
        if self.max_acceptance_rate is not None:
            allowed &= accepted <= (self.max_acceptance_rate + ROUNDING) * table.total
        if self.max_bad_rate is not None:
            allowed &= bads <= (self.max_bad_rate + ROUNDING) * accepted
        if not allowed.any():
            limits = (f"{name} {v:g}" for name, v in asdict(self).items() if v is not None)
            raise InputError(f"no cutoff meets {' and '.join(limits)}")
        return allowed


UNCONSTRAINED = Constraints()


def inner_cuts(table: ScoreTable) -> range:
    """The cuts that leave somebody on each side."""
    if len(table) < 2:
        raise InputError(
            f"score: there is only one distinct score, {score_text(table.score[0])}, "
            "so there is no cutoff to find"
        )
    return range(1, len(table))


def optima(merit: Floats, allowed: Mask | None = None) -> Ints:
    """Where the merit is highest. The first is the one that accepts most."""
    if allowed is not None and not allowed.all():
        merit = np.where(allowed, merit, -np.inf)
    best = merit.max()
    return np.flatnonzero(merit >= best - ROUNDING * abs(best))


def other_optima(table: ScoreTable, cuts: Ints) -> tuple[list[float | None], list[str]]:
    """The cutoffs that tie with the first of `cuts`, and a warning if there are any."""
    if len(cuts) == 1:
        return [], []
    ties = [table.cutoff_at(cut) for cut in cuts[1 : MAX_TIES + 1]]
    return ties, [f"{len(cuts):,} cutoffs tie for best. The one that accepts most was chosen."]


def backwards(table: ScoreTable, cut: int) -> list[str]:
    """A warning if the cut declines safer loans than it accepts."""
    if table.bads_declined[cut] * table.total_goods >= (
        table.goods_declined[cut] * table.total_bads * (1 - ROUNDING)
    ):
        return []
    return ["This cutoff declines safer loans than it accepts: check the direction and the score."]


def thinned(cuts: range, keep: list[int]) -> Ints:
    """Evenly spaced cuts for a chart, with both ends and those in `keep`."""
    spaced = np.linspace(cuts[0], cuts[-1], min(len(cuts), CURVE_POINTS - len(keep)))
    return np.union1d(np.rint(spaced), keep).astype(np.int64)
