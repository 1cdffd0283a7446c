"""The column that says which applicants were booked."""

import re
from collections.abc import Iterable

import numpy as np

from cutline.errors import InputError
from cutline.files.cells.flags import YES_NO, value_word
from cutline.files.formats.grid import Column
from cutline.files.headings.hints import words_of
from cutline.files.wording import quote, quote_all
from cutline.stats.types import Mask

_DECLINED = re.compile(r"declin|reject|denied|\bdeny|refus|abgelehnt|rechaz|not.?approved")
_NOT_TAKEN = re.compile(r"withdr[ae]w|cancel|expired|lapsed|\bntu\b|not.?(taken|booked|funded)")
_SAYS_BOOKED = re.compile(r"\b(approved|accepted|booked|funded)\b")


def unbooked_values(heading: str, values: Iterable[str]) -> list[str]:
    """The values that seem to mean no loan. None do, unless one seems to mean declined."""
    words, said = {value: value_word(value) for value in values}, words_of(heading)
    flag = True if _DECLINED.search(said) else False if _SAYS_BOOKED.search(said) else "neither"
    declined = [
        v for v, word in words.items() if _DECLINED.search(word) or YES_NO.get(word) is flag
    ]
    return declined and [*declined, *(v for v, w in words.items() if _NOT_TAKEN.search(w))]


def read_declined(column: Column, given: str | None) -> Mask:
    """The rows on which no loan was booked."""
    distinct, codes = column.distinct()
    labels = distinct.to_list()
    named = [given, *given.split("|")] if given else unbooked_values(column.heading, labels)
    words = set(map(value_word, named))
    declined = np.array([value_word(label) in words for label in labels])
    if not declined.any() or declined.all():
        problem = "every row seems declined" if declined.any() else "no row seems declined"
        raise InputError(
            f"declined_value: {problem}. Column {quote(column.heading)} holds {quote_all(labels)}: "
            "give those on which no loan was booked"
        )
    # A value that is new, or misspelt in the option, would make good loans of applicants.
    if missed := [v for v in labels if _DECLINED.search(w := value_word(v)) and w not in words]:
        raise InputError(
            f"declined_value: column {quote(column.heading)} also holds {quote_all(missed)}: add it"
        )
    return declined.take(codes)
