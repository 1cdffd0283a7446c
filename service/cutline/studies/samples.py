"""The loans behind a cutpoint search or a fitted model, as typed columns.

NaN marks a missing number. The reader has settled types and spelling; the study judges the values.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from cutline.policy.book.rows import LoanRows
from cutline.stats.types import Floats, Ints


@dataclass(frozen=True, kw_only=True)
class SampleRows:
    # Each row's number in its file, for messages. None for lists, where the index is the place.
    row_number: Ints | None = None
    # True for the rows that the sender set aside to judge by.
    holdout: NDArray[np.bool_] | None = None
    # The reader's doubts.
    warnings: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True)
class ScoredRows(SampleRows):
    # Of a band, its lower edge. A cutoff falls on the upper one where higher is riskier.
    score: Floats
    band_upper: Floats | None = None
    # -1 for a band such as "[600, 620)", 1 for "(600, 620]", and 0 where its label does not say.
    closed_end: Floats | None = None
    # Where the scores were written as grades, all of them, safest first.
    grades: tuple[str, ...] | None = None


@dataclass(frozen=True, kw_only=True)
class ScoredLoans(ScoredRows):
    bad: Floats
    weight: Floats | None = None
    month: Ints | None = None
    # Net cash over a closed loan's life. NaN while it is open.
    profit: Floats | None = None
    # Every loan with its terms, the young ones too, where the reader was asked for them.
    tape: LoanRows | None = None


@dataclass(frozen=True, kw_only=True)
class ScoreCounts(ScoredRows):
    goods: Floats
    bads: Floats


@dataclass(frozen=True, kw_only=True)
class FeatureRows(SampleRows):
    features: dict[str, Floats]
    bad: Floats
    weight: Floats | None = None


Sample: TypeAlias = ScoredLoans | ScoreCounts
