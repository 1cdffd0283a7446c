"""Columns of two values: bad or good, holdout or training."""

import re
import unicodedata

import numpy as np
from numpy.typing import NDArray

from cutline.errors import InputError
from cutline.files.formats.grid import Column, Grid
from cutline.files.options import BLANK
from cutline.files.wording import MISSING, quote, quote_all
from cutline.stats.types import Floats, Mask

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
_LISTED = 40
_EXCLUDED = -1.0
_OPTIONS = {"bad_value": 1.0, "good_value": 0.0, "exclude_value": _EXCLUDED}


def plain_word(label: str) -> str:
    word = " ".join(unicodedata.normalize("NFKC", label).casefold().replace("\0", " ").split())
    whole = re.fullmatch(r"(-?[0-9]+)[.,]0+", word)
    return whole[1] if whole else word


def read_bad(grid: Grid, column: Column) -> tuple[Floats, Mask | None]:
    """1 for bad, 0 for good and NaN for unknown; and the rows that are excluded, if any are."""
    distinct, codes = column.distinct()
    if len(distinct) > _MOST_OUTCOMES:
        raise InputError(
            f"column {quote(column.heading)} has {len(distinct):,} different values, so it is not "
            "an outcome: name the right one with bad_column"
        )
    words = [BLANK if plain_word(label) in MISSING else plain_word(label) for label in distinct]
    labels = {w: BLANK if w == BLANK else label for w, label in zip(words, distinct, strict=True)}
    options, meaning = grid.options, _named(grid, column, labels)
    outcomes = [word for word in labels if word != BLANK]
    if len(outcomes) == 1 and BLANK in labels.keys() - meaning.keys():
        raise InputError(
            f"column {quote(column.heading)} holds nothing but {quote(labels[outcomes[0]])} and "
            "blanks, which is ambiguous: a blank could be an outcome, or a loan that has none yet. "
            f"Give {BLANK} as good_value, bad_value or exclude_value"
        )

    rest = [word for word in outcomes if word not in meaning]
    names_bad, names_good = (
        given not in (None, BLANK) for given in (options.bad_value, options.good_value)
    )
    if names_bad != names_good:
        meaning |= dict.fromkeys(rest, float(names_good))
    elif not names_bad:
        usual = _OUTCOMES if _MEANS_GOOD.search(column.heading) else _OUTCOMES | _YES_NO
        meaning |= {word: usual[word] for word in rest if word in usual}
    if strange := [word for word in rest if word not in meaning]:
        problem = (
            "is in none of bad_value, good_value and exclude_value. Add to one of them: "
            f"{quote_all([labels[word] for word in strange], _LISTED)}"
            if names_bad
            else "could be good or bad: give bad_value, the outcome that means bad, and "
            "exclude_value for any that is neither. The column holds "
            f"{quote_all([labels[word] for word in outcomes], _LISTED)}"
        )
        raise column.error(int((codes == words.index(strange[0])).argmax()), problem)

    if options.bad_value or options.good_value or options.exclude_value:
        grid.notes.append(_account(labels, meaning))
    values = np.array([meaning.get(word, np.nan) for word in words])
    excluded = values == _EXCLUDED
    values[excluded] = np.nan
    return values.take(codes), excluded.take(codes) if excluded.any() else None


def _named(grid: Grid, column: Column, labels: dict[str, str]) -> dict[str, float]:
    """What the options say that each outcome means."""
    meaning: dict[str, float] = {}
    for option, value in _OPTIONS.items():
        if (given := getattr(grid.options, option)) is None:
            continue
        asked = [given] if plain_word(given) in labels else given.split("|")
        words = {text: BLANK if plain_word(text) in MISSING else plain_word(text) for text in asked}
        absent = [text for text, word in words.items() if word not in labels]
        if len(absent) == len(words) and value != _EXCLUDED and given != BLANK:
            raise InputError(
                f"{option}: no row of column {quote(column.heading)} is {quote_all([given])}. "
                f"It holds {quote_all(list(labels.values()), _LISTED)}"
            )
        if absent:
            grid.notes.append(f"No row has the {option} {quote_all(absent)}.")
        for text, word in words.items():
            if meaning.setdefault(word, value) != value:
                raise InputError(f"{option}: {quote(text)} is already named as something else")
    return meaning


def _account(labels: dict[str, str], meaning: dict[str, float]) -> str:
    def listed(value: float) -> str:
        return quote_all([text for w, text in labels.items() if meaning.get(w) == value], _LISTED)

    excluded = f" Excluded: {listed(_EXCLUDED)}." if listed(_EXCLUDED) else ""
    bad = [word for word, value in meaning.items() if value == 1 and len(word) > 3]
    alike = [text for w, text in labels.items() if meaning.get(w) == 0 and any(b in w for b in bad)]
    doubt = f" Check {quote_all(alike)}: counted as good, but like a bad_value." if alike else ""
    return (
        f"Counted as bad: {listed(1) or 'nothing'}. Counted as good: {listed(0) or 'nothing'}."
        f"{excluded}{doubt}"
    )


def read_holdout(column: Column) -> NDArray[np.bool_]:
    labels, codes = column.distinct()
    meaning, flags = _YES_NO | _SETS, []
    for code, label in enumerate(labels):
        if plain_word(label) not in meaning:
            problem = "does not say whether the row is held out: write 1/0 or test/train"
            raise column.error(int((codes == code).argmax()), problem)
        flags.append(meaning[plain_word(label)])
    return np.array(flags, dtype=bool).take(codes)
