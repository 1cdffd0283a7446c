"""The lender's limits on where a cutoff may stand."""

import math
from collections.abc import Iterable
from decimal import Decimal

from cutline.policy.fitting.outlook import Position
from cutline.policy.scorecard.settings import Scorecard


def broken_limits(card: Scorecard, at: Position) -> dict[str, str]:
    """How the cutoff breaks each limit, by the limit's name. Unknown rates break none."""
    limits, found = card.guardrails, {}
    score = math.inf * card.bands.sign if at.cutoff is None else at.cutoff
    if limits.floor is not None and score < limits.floor:
        found["floor"] = f"{at.as_cutoff} is below the floor of {card.bands.name(limits.floor)}"
    if limits.ceiling is not None and score > limits.ceiling:
        found["ceiling"] = (
            f"{at.as_cutoff} is above the ceiling of {card.bands.name(limits.ceiling)}"
        )
    least, most = limits.min_acceptance_rate, limits.max_bad_rate
    if least and at.acceptance_rate is not None and at.acceptance_rate < least - 1e-12:
        found["min_acceptance_rate"] = (
            f"it accepts {at.acceptance_rate:.1%}, below min_acceptance_rate, {least:.1%}"
        )
    if most is not None and at.bad_rate is not None and at.bad_rate > most + 1e-12:
        found["max_bad_rate"] = f"its bad rate is {at.bad_rate:.2%}, above max_bad_rate, {most:.2%}"
    return found


def limits_text(card: Scorecard, names: Iterable[str]) -> str:
    """These limits in words, with their values. Empty if there are none."""
    return " and ".join(_limit_text(card, name) for name in names)


def _limit_text(card: Scorecard, name: str) -> str:
    value = getattr(card.guardrails, name)
    if name in ("floor", "ceiling"):
        return f"the {name} of {card.bands.name(value)}"
    kind = "least approval" if name == "min_acceptance_rate" else "highest bad"
    return f"the {kind} rate of {100 * value:.4g}%"


def step_between(old: float, new: float) -> float:
    """In decimal, so that 0.3 to 0.4 is a step of exactly 0.1."""
    return float(abs(Decimal(f"{new:.15g}") - Decimal(f"{old:.15g}")))
