"""Names shared by every calculation."""

from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]

Direction: TypeAlias = Literal["higher_is_safer", "higher_is_riskier"]
DIRECTIONS = get_args(Direction)
CutoffStatus: TypeAlias = Literal["cutoff", "decline_all", "no_rule"]


def safer_sign(direction: Direction) -> int:
    """The factor that turns a score into one where higher is safer."""
    return 1 if direction == "higher_is_safer" else -1


def score_text(score: float) -> str:
    """The shortest digits that read back as this very score, so a pasted cutoff decides alike."""
    return repr(float(score) + 0.0).removesuffix(".0")
