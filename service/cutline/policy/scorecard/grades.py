"""Letter grades as scores. The riskiest grade scores 1, and each safer one a point more."""

import math
import re
from collections.abc import Collection, Sequence
from itertools import product
from string import ascii_uppercase
from typing import Annotated, TypeAlias

from pydantic import (
    AfterValidator,
    Field,
    StringConstraints,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
)

from cutline import limits
from cutline.errors import InputError
from cutline.policy.fields import Number
from cutline.stats.types import score_text

_PROSPER = ("AA", "A", "B", "C", "D", "E", "HR")
_AGENCY = ("AAA", "AA", "A", "BBB", "BB", "B", "CCC", "CC", "C", "D")
_MOODYS = ("Aaa", "Aa", "A", "Baa", "Ba", "B", "Caa", "Ca", "C")
# The agencies give these no + or -, and no 1, 2 or 3.
_UNDIVIDED = ("AAA", "CC", "C", "D", "Aaa", "Ca")
_GRADE = re.compile(r"([A-Z]{1,3})([+-]|[0-9]|)")
_SHOWN = 12


def grade_key(text: str) -> str:
    """A grade as it is compared: without case or spaces, and with one kind of minus sign."""
    return "".join(text.upper().split()).replace("\u2212", "-").replace("\u2013", "-")


def is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def _distinct_words(grades: tuple[str, ...]) -> tuple[str, ...]:
    keys = [grade_key(grade) for grade in grades]
    for grade, key in zip(grades, keys, strict=True):
        if keys.count(key) > 1:
            raise ValueError(f"{grade} is given twice")
        if is_number(key):
            raise ValueError(f"{grade} is a number, and so a score already: leave out grades")
    return grades


def _either(given: object, validate: ValidatorFunctionWrapHandler) -> object:
    try:
        return validate(given)
    except ValidationError:
        raise ValueError(f"must be a grade, or a number within {limits.MAGNITUDE:g} of 0") from None


Grade = Annotated[
    str,
    StringConstraints(
        strip_whitespace=True, min_length=1, max_length=40, pattern=r"^[^\x00-\x1f\x7f]*$"
    ),
]
GradeList = Annotated[
    tuple[Grade, ...], Field(min_length=2, max_length=limits.BANDS), AfterValidator(_distinct_words)
]
ScoreOrGrade = Annotated[Number | Grade, Field(union_mode="left_to_right"), WrapValidator(_either)]
# Safest first. None for a score in numbers.
Grades: TypeAlias = Sequence[str] | None


def scores_by_key(grades: Sequence[str]) -> dict[str, float]:
    return {grade_key(grade): float(len(grades) - place) for place, grade in enumerate(grades)}


def edges_of(grades: Sequence[str]) -> tuple[float, ...]:
    """A band for each grade."""
    return tuple(map(float, range(1, len(grades) + 2)))


def grade_at(score: float | None, grades: Grades) -> str | None:
    """The grade with this score, or the riskiest that a cutoff there accepts."""
    if not grades or score is None or not 1 <= score <= len(grades) + 1:
        return None
    return grades[max(len(grades) - math.ceil(score), 0)]


def score_name(score: float, grades: Grades) -> str:
    """A score or a cutoff as the lender says it. Every message, page and chart goes by this."""
    return grade_at(score, grades) or score_text(score)


def flipped(cutoffs: tuple[float, float], grades: Grades) -> str:
    """In words, the loans that a lower and a higher cutoff treat differently."""
    low, high = cutoffs
    if not grades:
        return f"scored between {score_text(low)} and {score_text(high)}"
    ends = dict.fromkeys(score_name(score, grades) for score in (high - 1, low))
    return f"graded {' to '.join(ends)}"


def score_of(given: float | str, grades: Grades, field: str = "cutoff") -> float:
    """The number for a cutoff or a limit, which may be given as a grade."""
    if not isinstance(given, str):
        return given
    if not grades:
        raise InputError(f"{field}: give a number, as the scores are not grades")
    if (score := scores_by_key(grades).get(grade_key(given))) is None:
        raise InputError(f"{field}: {given[:40]!r} is not one of the grades, {listed(grades)}")
    return score


def listed(grades: Sequence[str]) -> str:
    shown = grades if len(grades) <= _SHOWN else [*grades[:3], "...", *grades[-2:]]
    return ", ".join(shown)


def usual_order(labels: Collection[str]) -> tuple[str, ...] | None:
    """The well-known scale that holds these grades, from the safest of them to the riskiest."""
    seen = {grade_key(label) for label in labels}
    parts = [match for key in seen if (match := _GRADE.fullmatch(key))]
    if len(parts) < max(len(seen), 2):
        return None
    stems, steps = {part[1] for part in parts}, {part[2] for part in parts}
    if digits := [int(step) for step in steps if step.isdigit()]:
        notches = [str(n) for n in range(min(*digits, 1), max(digits) + 1)]
    else:
        notches = ["+", "", "-"] if steps != {""} else [""]
        notches = [notch for notch in notches if notch in steps or not notch]
    # Not L, M and H for low, medium and high, nor G and B for good and bad.
    letters = ascii_uppercase[: ascii_uppercase.index(max(stems)[0]) + 1]
    plain = letters if 2 * len(stems) > len(letters) - 2 and min(stems) < "D" else ""
    for stem_scale, whole in (
        (plain, ()),
        (_PROSPER, ()),
        (_AGENCY, _UNDIVIDED),
        (_MOODYS, _UNDIVIDED),
    ):
        scale = dict.fromkeys(
            stem if stem in whole else stem + notch for stem, notch in product(stem_scale, notches)
        )
        places = [place for place, grade in enumerate(scale) if grade_key(grade) in seen]
        if len(places) == len(seen):
            return tuple(scale)[places[0] : places[-1] + 1]
    return None
