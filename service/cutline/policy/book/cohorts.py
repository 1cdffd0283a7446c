"""The accounts scored in one month, and what became of them."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from cutline.policy.months import Month, format_month
from cutline.stats.types import Floats

# The month and the horizon.
CohortKey: TypeAlias = tuple[Month, int]


@dataclass(frozen=True, eq=False)
class Cohort:
    """Counts by band at one horizon. NaN marks an unknown mean score or applications count."""

    month: Month
    horizon_months: int
    goods: Floats
    bads: Floats
    mean_score: Floats
    applications: Floats
    # 0 until it is stored.
    revision: int = 0
    # Counted from loans followed over time, so that its horizons agree by construction.
    from_loans: bool = False

    def __str__(self) -> str:
        return cohort_name(self.key)

    @property
    def key(self) -> CohortKey:
        return self.month, self.horizon_months

    @property
    def revision_key(self) -> tuple[Month, int, int]:
        return self.month, self.horizon_months, self.revision

    @cached_property
    def accounts(self) -> Floats:
        return self.goods + self.bads

    @cached_property
    def population(self) -> Floats:
        """Applications where they were posted, and accounts elsewhere."""
        return np.where(np.isnan(self.applications), self.accounts, self.applications)

    def same_counts(self, other: "Cohort") -> bool:
        # The same rows in another order sum to a different last digit.
        return all(
            np.allclose(getattr(self, name), getattr(other, name), 1e-11, 0, equal_nan=True)
            for name in ("goods", "bads", "mean_score", "applications")
        )


def cohort_name(key: CohortKey) -> str:
    return f"cohort {format_month(key[0])} at {key[1]} month{'s' * (key[1] != 1)}"
