from itertools import product

import numpy as np
import pytest

from cutline.policy.appraisal.sharing import share_limits
from cutline.policy.scorecard.settings import Guardrails


@pytest.mark.parametrize(
    "limits",
    [
        {"max_bad_rate": 0.06},
        {"min_acceptance_rate": 0.8},
        {"max_bad_rate": 0.075, "min_acceptance_rate": 0.7},
    ],
)
def test_a_shared_limit_makes_as_much_as_the_best_of_every_choice(limits):
    least, most, binding = limits.get("min_acceptance_rate", 0), limits.get("max_bad_rate", 1), 0
    for seed in range(15):
        random = np.random.default_rng(seed)
        loans = random.integers(1, 500, (3, 6))
        bad = np.sort(random.uniform(0, 0.2, loans.shape))
        made = loans * random.normal(1 - 10 * bad, 1)
        figures = np.array([made, loans, loans * bad]).cumsum(axis=2)
        figures = np.array(
            [*figures, 2 * figures[1], np.repeat(2 * loans.sum(axis=1), 6).reshape(3, 6)]
        )
        lawful = {}
        for choice in product(range(6), repeat=3):
            profit, booked, bads, accepted, applicants = figures[:, range(3), choice].sum(axis=1)
            if accepted >= least * applicants and bads <= most * booked:
                lawful[choice] = profit

        found = share_limits(figures, Guardrails(**limits))
        best = max(lawful, key=lawful.get, default=None)
        assert (found if found is None else tuple(found)) == best
        binding += best is not None and best != tuple(figures[0].argmax(axis=1))
    assert binding >= 3
