"""A cutoff for each segment, so that total profit is highest under limits that they share."""

from collections.abc import Sequence

import numpy as np

from cutline.policy.scorecard.settings import Guardrails
from cutline.stats.types import Floats, Ints

# The solver's tolerance is absolute, so shares are counted in millionths.
_UNIT = 1e6
_SECONDS = 20


def room(figures: Floats, limits: Guardrails) -> dict[str, Floats]:
    """By limit, a sum that is negative where the limit is broken.

    `figures` is [profit, loans, bads, accepted, applicants], each for a year and of one shape.
    """
    _, loans, bads, accepted, applicants = figures
    found = {}
    if limits.min_acceptance_rate:
        found["min_acceptance_rate"] = accepted - (limits.min_acceptance_rate - 1e-12) * applicants
    if limits.max_bad_rate is not None:
        found["max_bad_rate"] = (limits.max_bad_rate + 1e-12) * loans - bads
    return found


def broken_together(figures: Floats, chosen: Sequence[int] | Ints, limits: Guardrails) -> list[str]:
    """The limits that these cutoffs break. `figures` is as for `room`, by [segment, cutoff]."""
    sums = figures[:, np.arange(len(chosen)), chosen].sum(axis=1)
    return [name for name, left in room(sums, limits).items() if left < 0]


def share_limits(figures: Floats, limits: Guardrails) -> Ints | None:
    """Each segment's cutoff, as a place in `figures`. None if no choice meets the limits.

    It is solved exactly, as a multiple-choice knapsack: equal profit at the margin is not enough,
    since bands are lumpy and profit need not fall with risk.
    """
    profit = figures[0]
    best: Ints = profit.argmax(axis=1)
    if not broken_together(figures, best, limits):
        return best
    # Imported late, since few reports need it and it takes a tenth of a second.
    from scipy.optimize import Bounds, LinearConstraint, milp

    segments, cutoffs = profit.shape
    rows = np.array([left.ravel() for left in room(figures, limits).values()])
    found = milp(
        -_UNIT * profit.ravel() / (np.abs(profit).max() or 1),
        integrality=np.ones(profit.size, int),
        bounds=Bounds(0, 1),
        constraints=[
            LinearConstraint(np.kron(np.eye(segments), np.ones(cutoffs)), 1, 1),
            LinearConstraint(_UNIT * rows / figures[4, :, 0].sum(), 0),
        ],
        options={"mip_rel_gap": 1e-7, "time_limit": _SECONDS},
    )
    return None if found.x is None else found.x.reshape(profit.shape).argmax(axis=1)
