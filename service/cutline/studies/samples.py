"""The loans behind a cutpoint search or a fitted model, as typed columns.

NaN marks a missing number. The reader has settled types and spelling; the study judges the values.
"""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from cutline.stats.types import Floats, Ints


@dataclass(frozen=True, kw_only=True)
class SampleRows:
    # Each row's number in its file, for messages. None for lists, where the index is the place.
    row_number: Ints | None = None
    # True for the rows that the sender set aside to judge by.
    holdout: NDArray[np.bool_] | None = None


@dataclass(frozen=True, kw_only=True)
class ScoredLoans(SampleRows):
    score: Floats
    bad: Floats
    weight: Floats | None = None


@dataclass(frozen=True, kw_only=True)
class ScoreCounts(SampleRows):
    score: Floats
    goods: Floats
    bads: Floats


@dataclass(frozen=True, kw_only=True)
class FeatureRows(SampleRows):
    features: dict[str, Floats]
    bad: Floats
    weight: Floats | None = None


Sample: TypeAlias = ScoredLoans | ScoreCounts
