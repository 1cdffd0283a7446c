"""Effect sizes of a cutoff: how strongly declining goes with going bad."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from cutline.stats import checks
from cutline.stats.tables.counting import running_total
from cutline.stats.tables.table import ScoreTable
from cutline.stats.tables.tabulate import as_table
from cutline.stats.types import Direction, Floats

_LARGEST_LOG = 700


@dataclass(frozen=True)
class Interval:
    lower: float
    upper: float


@dataclass(frozen=True, kw_only=True)
class Effect:
    """A cutoff's 2x2 table and effect sizes. `reason` says why any of them is undefined."""

    cutoff: float
    status: Literal["cutoff"] = "cutoff"
    goods_declined: float
    bads_declined: float
    goods_accepted: float
    bads_accepted: float
    declined: float
    acceptance_rate: float
    bad_rate_declined: float | None
    bad_rate_accepted: float | None
    relative_risk: float | None
    phi: float | None
    odds_ratio: float | None
    relative_risk_interval: Interval | None
    phi_interval: Interval | None
    odds_ratio_interval: Interval | None
    reason: str | None


def evaluate(
    score: ArrayLike | ScoreTable,
    bad: ArrayLike | None = None,
    *,
    cutoffs: ArrayLike,
    weight: ArrayLike | None = None,
    direction: Direction | None = None,
    confidence: float = 0.95,
) -> list[Effect]:
    """The effect of each cutoff, in the order given."""
    table = as_table(score, bad, weight, direction)
    values = checks.check_cutoffs(cutoffs)
    z = normal_quantile(confidence)
    cuts = table.cuts_at(values)
    # Summed from the safe end: a difference of totals would lose a light side beside a heavy one.
    accepted = (running_total(c[::-1])[len(table) - cuts] for c in (table.goods, table.bads))
    cells = np.column_stack([table.goods_declined[cuts], table.bads_declined[cuts], *accepted])
    loan_weights = np.tile(table.loan_weights, 2)
    return [effect_of(float(v), row, loan_weights, z) for v, row in zip(values, cells, strict=True)]


def normal_quantile(confidence: float) -> float:
    checks.check_between("confidence", confidence, 0, 1)
    return -float(ndtri((1 - confidence) / 2))


def effect_sizes(
    goods_out: Floats, bads_out: Floats, goods_in: Floats, bads_in: Floats
) -> dict[str, Floats]:
    """Each measure, for any number of tables. A zero denominator gives infinity or NaN."""
    declined, accepted = goods_out + bads_out, goods_in + bads_in
    margins = declined * accepted * (goods_out + goods_in) * (bads_out + bads_in)
    with np.errstate(divide="ignore", invalid="ignore"):
        return {
            "acceptance_rate": accepted / (declined + accepted),
            "bad_rate_declined": bads_out / declined,
            "bad_rate_accepted": bads_in / accepted,
            "relative_risk": (bads_out * accepted) / (bads_in * declined),
            "phi": np.clip((bads_out * goods_in - goods_out * bads_in) / np.sqrt(margins), -1, 1),
            "odds_ratio": (bads_out * goods_in) / (goods_out * bads_in),
        }


def finite(value: float | Floats) -> float | None:
    return float(value) if math.isfinite(value) else None


def effect_of(cutoff: float, cells: Floats, loan_weights: Floats, z: float) -> Effect:
    """`cells` are the goods and bads on the riskier side, and then on the safer."""
    goods_out, bads_out, goods_in, bads_in = cells.tolist()
    declined, accepted = goods_out + bads_out, goods_in + bads_in
    size = {name: finite(value) for name, value in effect_sizes(*cells).items()}

    def margin(*gradient: float) -> float:
        """The delta method, with each cell a count of sampled loans."""
        return z * math.sqrt(np.square(gradient) @ (cells * loan_weights))

    risk_interval = phi_interval = odds_interval = None
    if risk := size["relative_risk"]:
        spread = margin(
            -1 / declined,
            goods_out / (bads_out * declined),
            1 / accepted,
            -goods_in / (bads_in * accepted),
        )
        risk_interval = ratio_interval(math.log(risk), spread)
    if odds := size["odds_ratio"]:
        odds_interval = ratio_interval(math.log(odds), margin(*(1 / cells)))
    if (phi := size["phi"]) is not None and abs(phi) < 1:
        goods, bads = goods_out + goods_in, bads_out + bads_in
        root = math.sqrt(declined * accepted * goods * bads)
        spread = margin(
            -bads_in / root - phi / 2 * (1 / declined + 1 / goods),
            goods_in / root - phi / 2 * (1 / declined + 1 / bads),
            bads_out / root - phi / 2 * (1 / accepted + 1 / goods),
            -goods_out / root - phi / 2 * (1 / accepted + 1 / bads),
        )
        # Fisher's transformation keeps the limits between -1 and 1.
        centre, spread = math.atanh(phi), spread / (1 - phi * phi)
        phi_interval = Interval(math.tanh(centre - spread), math.tanh(centre + spread))

    empty = {
        "Nobody is declined": declined,
        "Nobody is accepted": accepted,
        "No bad is accepted": bads_in,
        "No good is declined": goods_out,
        "No bad is declined": bads_out,
        "No good is accepted": goods_in,
    }
    cause = next((text for text, count in empty.items() if count == 0), None)
    return Effect(
        cutoff=cutoff,
        goods_declined=goods_out,
        bads_declined=bads_out,
        goods_accepted=goods_in,
        bads_accepted=bads_in,
        declined=declined,
        acceptance_rate=size["acceptance_rate"] or 0.0,
        bad_rate_declined=size["bad_rate_declined"],
        bad_rate_accepted=size["bad_rate_accepted"],
        relative_risk=risk,
        phi=phi,
        odds_ratio=odds,
        relative_risk_interval=risk_interval,
        phi_interval=phi_interval,
        odds_ratio_interval=odds_interval,
        reason=cause and f"{cause}, so a figure that divides by that count is undefined.",
    )


def ratio_interval(log_ratio: float, margin: float) -> Interval | None:
    """None where the upper limit is too large for a number."""
    if log_ratio + margin > _LARGEST_LOG:
        return None
    return Interval(math.exp(log_ratio - margin), math.exp(log_ratio + margin))
