"""A loan's term as lenders write it, such as 36, "3 years" or "26 weeks", and its frequency."""

import re

import numpy as np

from cutline.files.cells.flags import letters, plain_word
from cutline.files.formats.grid import Column
from cutline.files.headings.hints import words_of
from cutline.files.wording import MISSING
from cutline.policy.book.rows import REVOLVING
from cutline.policy.book.schedule import MONTHS_IN, TermUnit
from cutline.stats.types import Floats

_UNITS: dict[TermUnit, str] = {
    "months": r"m|mos?|mths?|mnths?|months?|monate?n?|mois|mes(es|e|i)?|maand(en)?",
    "years": r"y|yrs?|years?|jahre?n?|ans?|a[nñ]os?|ann[oi]|ja(ar|ren)",
    "weeks": r"w|wks?|weeks?|wochen?|semaines?|semanas?",
    "fortnights": r"f|fortnights?",
    "days": r"d|days?|tagen?|jours?|d[ií]as?",
}
# The months between payments, beside those of the units.
_EVERY = {
    "daily": MONTHS_IN["days"],
    "weekly": MONTHS_IN["weeks"],
    "fortnightly|biweekly|every(2|two)weeks": MONTHS_IN["fortnights"],
    "semimonthly|twiceamonth": 0.5,
    "(4|four)weekly": 4 * MONTHS_IN["weeks"],
    "monthly": 1,
    "q|quarterly": 3,
    "halfyearly|semiannual(ly)?": 6,
    "yearly|annual(ly)?": 12,
}
_TERM = re.compile(r"([0-9]{1,5}(?:[.,][0-9]{1,2})?)[ -]?([^\W\d]*)(?:\(s\)|\.)?")
_NO_TERM = re.compile(r"revolv|open|evergreen|card|line|overdraft|on demand")
_MOST_TERMS = 20_000


def read_term(column: Column) -> tuple[Floats, Floats]:
    """Each term's number, and the months in the unit that its cell names. NaN is none."""
    labels, codes = column.distinct()
    if len(labels) > _MOST_TERMS:
        raise column.error(0, f"is one of {len(labels):,} values, too many to be terms")
    lengths, units = np.full((2, len(labels)), np.nan)
    for code, word in enumerate(map(plain_word, labels)):
        if word in MISSING or word in ("none", "-"):
            continue
        match = _TERM.fullmatch(word)
        unit = match and (_unit(match[2]) if match[2] else np.nan)
        length = float(match[1].replace(",", ".")) if match and unit else None
        if not length:
            revolves = length is not None or _NO_TERM.search(word)
            raise column.error(
                int((codes == code).argmax()),
                "is not a term: write 36, 36 months, 3 years or 14 days"
                + f". {REVOLVING}. To value the other loans, choose them with the option 'where'"
                * bool(revolves),
            )
        lengths[code], units[code] = length, unit
    return lengths.take(codes), units.take(codes)


def unit_in(heading: str) -> float | None:
    # One letter of a heading is too little to go by.
    return next(filter(None, (_unit(w) for w in words_of(heading).split() if len(w) > 1)), None)


def read_frequency(column: Column) -> Floats:
    """The months between each loan's payments. NaN where blank."""
    labels, codes = column.distinct()
    every = np.full(len(labels), np.nan)
    for code, label in enumerate(labels):
        if plain_word(label) in MISSING:
            continue
        if (months := months_between(label)) is None:
            problem = "is not a frequency: write weekly, fortnightly, monthly or quarterly"
            raise column.error(int((codes == code).argmax()), problem)
        every[code] = months
    return every.take(codes)


def months_between(frequency: str) -> float | None:
    word = letters(frequency)
    named = (months for name, months in _EVERY.items() if re.fullmatch(name, word))
    return next(named, None) or _unit(word)


def _unit(word: str) -> float | None:
    return next((MONTHS_IN[u] for u, names in _UNITS.items() if re.fullmatch(names, word)), None)
