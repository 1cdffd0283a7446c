"""A column of letter grades, turned into scores."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from cutline.errors import InputError
from cutline.files.cells.band_labels import NO_SCORE, are_labels
from cutline.files.cells.flags import plain_word
from cutline.files.formats.grid import Column
from cutline.files.wording import counted, quote, quote_all
from cutline.policy.scorecard.grades import Grades, grade_key, listed, scores_by_key, usual_order

_UNGRADED = NO_SCORE | {"nr", "nc", "unrated", "not rated", "ungraded"}
_HEAD, _MOST_GRADES = 10_000, 60
# A stray grade is left out. More than this share show that the list is wrong.
_UNKNOWN_SHARE = 0.05


def holds_words(column: Column) -> bool:
    """Whether the cells are mostly words, and not numbers or bands."""
    head = column.text.head(_HEAD).drop_nulls()
    head = head.filter(~head.str.strip_chars().str.to_lowercase().is_in(_UNGRADED))
    words = head.str.contains(r"^\s*\pL").sum()
    return 2 * words > len(head) + column.number.head(_HEAD).count() and not are_labels(column)


def holds_any(column: Column, grades: Sequence[str]) -> bool:
    known = scores_by_key(grades)
    return any(grade_key(text) in known for text in column.text.head(_HEAD).drop_nulls().unique())


def read_grades(column: Column, given: Grades) -> tuple[Column, tuple[str, ...], list[str]]:
    """The column as scores, the grades from safest to riskiest, and warnings."""
    distinct, codes = column.distinct()
    labels = [label.strip() for label in distinct.head(len(given or ()) + 1_000)]
    graded = [label for label in labels if plain_word(label) not in _UNGRADED]
    if len(labels) < len(distinct) or (not given and len(graded) > _MOST_GRADES):
        raise column.error(int((codes == labels.index(graded[0])).argmax()), "is not a number")
    grades = tuple(given or usual_order(graded) or ())
    if not grades:
        raise column.error(
            int((codes == labels.index(graded[0])).argmax()),
            "is not a number. If the column holds grades, their order is not plain: list them, "
            "safest first and joined by commas, as grades. It holds "
            f"{quote_all(graded, _MOST_GRADES)}",
        )
    known = scores_by_key(grades)
    scores = np.array([known.get(grade_key(label), np.nan) for label in labels])
    unknown = [label for label in graded if grade_key(label) not in known]
    warnings = []
    if unknown:
        rows = np.isin(labels, unknown)[codes]
        fault = (
            f"{quote(column.heading)} holds {quote_all(unknown)} in {counted(rows.sum(), 'row')}, "
            f"from row {column.rows[int(rows.argmax())]}, but the grades are {listed(grades)}"
        )
        if rows.mean() > _UNKNOWN_SHARE:
            raise InputError(f"column {fault}")
        warnings.append(f"Column {fault}. Those loans count as having no score.")
    number = pl.Series(scores[codes]).fill_nan(None)
    return replace(column, number=number, text=column.text.clear(len(codes))), grades, warnings
