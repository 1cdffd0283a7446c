"""Columns of two values: bad or good, holdout or training."""

import re
import unicodedata

import numpy as np
from numpy.typing import NDArray

from cutline.errors import InputError
from cutline.files.grid import MISSING, Column, Grid
from cutline.files.wording import quote, quote_all
from cutline.stats.types import Floats

_YES_NO = {
    **dict.fromkeys(["1", "true", "t", "yes", "y", "wahr", "vrai", "verdadero"], 1.0),
    **dict.fromkeys(["0", "false", "f", "no", "n", "falsch", "faux", "falso"], 0.0),
}
_OUTCOMES = {"bad": 1.0, "b": 1.0, "good": 0.0, "g": 0.0}
_SETS = {
    **dict.fromkeys(["holdout", "test", "validation", "validate", "valid"], 1.0),
    **dict.fromkeys(["train", "training", "development", "dev"], 0.0),
}
# Under such a heading, 1 may well mean good.
_MEANS_GOOD = re.compile(r"good|(?<!un)paid|(?<!non)(?<!non.)performing", re.IGNORECASE)
_MOST_OUTCOMES = 1_000


def _word(label: str) -> str:
    word = " ".join(unicodedata.normalize("NFKC", label).casefold().split())
    whole = re.fullmatch(r"(-?[0-9]+)[.,]0+", word)
    return whole[1] if whole else word


def read_bad(grid: Grid, column: Column) -> Floats:
    """1 for bad, 0 for good and NaN for unknown."""
    distinct, codes = column.distinct()
    if len(distinct) > _MOST_OUTCOMES:
        raise InputError(
            f"column {quote(column.heading)} has {len(distinct):,} different values, so it is not "
            "an outcome: name the right one with bad_column"
        )
    labels: list[str] = distinct.to_list()
    words = [_word(label) for label in labels]
    known = {word: label for word, label in zip(words, labels, strict=True) if word not in MISSING}
    if grid.options.bad_value is None:
        meaning = _OUTCOMES if _MEANS_GOOD.search(column.heading) else _OUTCOMES | _YES_NO
        if strange := [word for word in known if word not in meaning]:
            raise column.error(
                int((codes == words.index(strange[0])).argmax()),
                "could be good or bad: give bad_value, the outcome that means bad. The column "
                f"holds {quote_all(list(known.values()))}",
            )
    else:
        meaning = _by_bad_value(grid, column, known, grid.options.bad_value)
    return np.array([meaning.get(word, np.nan) for word in words], dtype=float).take(codes)


def _by_bad_value(
    grid: Grid, column: Column, known: dict[str, str], given: str
) -> dict[str, float]:
    asked = [given] if _word(given) in known else given.split("|")
    bad = {_word(value) for value in asked}
    if absent := [value for value in asked if _word(value) not in known]:
        if len(absent) == len(asked):
            raise InputError(
                f"bad_value: no row of column {quote(column.heading)} is {quote(given)}. "
                f"It holds {quote_all(list(known.values())) or 'nothing'}"
            )
        grid.notes.append(f"No row has the bad_value {quote_all(absent)}.")
    good = [label for word, label in known.items() if word not in bad]
    grid.notes.append(
        f"Counted as bad: {quote_all([known[word] for word in known if word in bad])}. "
        f"Counted as good: {quote_all(good) or 'nothing'}."
    )
    return {word: float(word in bad) for word in known}


def read_holdout(column: Column) -> NDArray[np.bool_]:
    labels, codes = column.distinct()
    meaning, flags = _YES_NO | _SETS, []
    for code, label in enumerate(labels):
        if _word(label) not in meaning:
            problem = "does not say whether the row is held out: write 1/0 or test/train"
            raise column.error(int((codes == code).argmax()), problem)
        flags.append(meaning[_word(label)])
    return np.array(flags, dtype=bool).take(codes)
