"""A loan's term as lenders write it: 36, " 36 months", "3 years" or "26 weeks"."""

import re

import numpy as np

from cutline.files.cells.flags import plain_word
from cutline.files.formats.grid import Column
from cutline.files.headings.hints import words_of
from cutline.files.wording import MISSING
from cutline.policy.book.rows import REVOLVING
from cutline.stats.types import Floats

# The months in each unit.
_UNITS = {
    r"m|mos?|mths?|mnths?|months?|monate?n?|mois|mes(es|e|i)?|maand(en)?": 1.0,
    r"y|yrs?|years?|jahre?n?|ans?|a[nñ]os?|ann[oi]|ja(ar|ren)": 12.0,
    r"w|wks?|weeks?|wochen?|semaines?|semanas?": 12 / 52,
    r"d|days?|tagen?|jours?|d[ií]as?": 12 / 365,
}
_TERM = re.compile(r"([0-9]{1,5}(?:[.,][0-9]{1,2})?)[ -]?([^\W\d]*)(?:\(s\)|\.)?")
_NO_TERM = re.compile(r"revolv|open|evergreen|card|line|overdraft|on demand")
_LONGEST = 600
_MOST_TERMS = 20_000


def read_term(column: Column) -> tuple[Floats, bool]:
    """Whole months, NaN where blank; and whether the heading or every cell gives the unit."""
    labels, codes = column.distinct()
    if len(labels) > _MOST_TERMS:
        raise column.error(0, f"is one of {len(labels):,} values, too many to be terms")
    # One letter of a heading is too little to go by.
    units = [_unit(word) for word in words_of(column.heading).split() if len(word) > 1]
    heading_unit = next(filter(None, units), None)
    months, is_stated = np.full(len(labels), np.nan), True
    for code, word in enumerate(map(plain_word, labels)):
        if word in MISSING or word in ("none", "-"):
            continue
        match = _TERM.fullmatch(word)
        unit = match and (_unit(match[2]) if match[2] else heading_unit or 1.0)
        length = float(match[1].replace(",", ".")) * unit if match and unit else None
        if length is None or not 0 < length <= _LONGEST:
            revolves = length is not None or _NO_TERM.search(word)
            raise column.error(
                int((codes == code).argmax()),
                f"is not a term: write 36, 36 months or 3 years, up to {_LONGEST} months"
                + f". {REVOLVING}. To value the other loans, choose them with where"
                * bool(revolves),
            )
        is_stated &= bool(heading_unit or (match and match[2]))
        months[code] = max(round(length), 1)
    return months.take(codes), is_stated


def _unit(word: str) -> float | None:
    return next((months for name, months in _UNITS.items() if re.fullmatch(name, word)), None)
