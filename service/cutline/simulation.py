"""Seeded, simulated applicants, for the demo."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import log_expit

from cutline.policy.months import Month, format_month


@dataclass(frozen=True, eq=False)
class Market:
    """Applicants one by one, with scores normal around 650 and a deviation of 70."""

    first_month: Month
    # Each month's log odds at 650. They rise by 1 for each deviation.
    levels: Sequence[float]
    applicants: int
    seed: int = 0

    def month(self, month: Month) -> list["Applicant"]:
        random = np.random.default_rng([self.seed, month])
        scores = random.normal(650, 70, self.applicants).clip(450, 850).round()
        hazard = -log_expit(self.levels[month - self.first_month] + (scores - 650) / 70)
        # Inverts a cumulative hazard that grows as the age to the power 1.5.
        ages = np.ceil(12 * (random.exponential(size=len(scores)) / hazard) ** (1 / 1.5))
        return [
            Applicant(f"{format_month(month)}-{number:05d}", score, month, int(age))
            for number, (score, age) in enumerate(zip(scores.tolist(), ages.tolist(), strict=True))
        ]


class Applicant(NamedTuple):
    application_id: str
    score: float
    month: Month
    # Known to no lender until it happens.
    months_to_default: int

    def outcome(self, as_of: Month) -> dict[str, object]:
        """The loan's row in an extract, by its id alone."""
        has_defaulted = self.month + self.months_to_default <= as_of
        return {
            "application_id": self.application_id,
            "months_to_default": self.months_to_default if has_defaulted else None,
        }
