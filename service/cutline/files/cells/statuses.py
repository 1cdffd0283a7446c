"""The column of outcomes: which flags or statuses are bad, good or left out."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Literal, TypeAlias

import numpy as np

from cutline.errors import InputError
from cutline.files.cells.flags import YES_NO, letters, value_word
from cutline.files.formats.grid import Column, Grid
from cutline.files.options import BLANK, Status, StatusError
from cutline.files.wording import counted, option_text, printable, quote, quote_all
from cutline.stats.types import Floats, Mask

Meaning: TypeAlias = Literal["bad", "good", "excluded"]

_OPTIONS: dict[str, Meaning] = {
    "bad_value": "bad",
    "good_value": "good",
    "exclude_value": "excluded",
}
_OUTCOMES = {"bad": True, "b": True, "good": False, "g": False}
# Under such a heading, 1 may well mean good.
_MEANS_GOOD = re.compile(r"good|(?<!un)paid|(?<!non)(?<!non.)performing", re.IGNORECASE)
_LOST = re.compile(
    r"ch(ar)?ge?d?.?off|writ(e|ten).?off|\bw.?off\b|^[cw].?o$|default|\b(bad|loss|lost|npl|npa)\b"
    r"|bankrupt|insolven|repossess|\breo\b|foreclos|collection|non.?(performing|accrual)|doubtful"
    r"|ausfall|ausgefallen|abgeschrieben|défaut|impag|castigad|incobrable|sofferenz"
)
_LATE = re.compile(r"\blate\b|past.?due|overdue|arrear|delinq|dpd")
_DENIED = re.compile(
    r"\b(no|not|non|never|without|kein)[ _-]?(in |yet )?(default|bad|loss|ch|ausf)"
)
_SOUND = re.compile(
    r"paid|current|complete|open|active|closed|performing|settled|matured|live|issued|grace|good"
    r"|up to date|cancel|final ?payment|^ok$"
)
_BAD_DAYS = 90
_MOST_OUTCOMES = 1_000
_LISTED = 40


@dataclass(frozen=True)
class Outcomes:
    # 1 for bad, 0 for good and NaN for unknown.
    bad: Floats
    # None where no row is.
    excluded: Mask | None
    statuses: list[Status]
    warnings: list[str]


def read_bad(grid: Grid, column: Column) -> Outcomes:
    options, values = grid.options, _Values(column)
    named = {option: values.name(option, getattr(options, option)) for option in _OPTIONS}
    values.refuse_lone_outcome()
    names_bad, names_good = (
        given not in (None, BLANK) for given in (options.bad_value, options.good_value)
    )
    rest = [word for word in values.outcomes if word not in values.meaning]
    for option, absent in named.items():
        if absent:
            # Where both are named, no status is taken for anything by default.
            values.refuse_misspelt(option, absent, rest if names_bad != names_good else [])
            grid.notes.append(f"No row has the {option} {quote_all(absent)}.")
    if names_bad != names_good:
        values.meaning |= dict.fromkeys(rest, "bad" if names_good else "good")
    elif not names_bad:
        usual = _OUTCOMES if _MEANS_GOOD.search(column.heading) else _OUTCOMES | YES_NO
        values.meaning |= {w: "bad" if usual[w] else "good" for w in rest if w in usual}
    values.refuse_unnamed(both_are_named=names_bad)
    if options.bad_value or options.good_value or options.exclude_value:
        grid.notes.append(values.account())
    return values.settled()


def _sounds_lost(word: str) -> bool:
    return bool(_LOST.search(word.replace("_", " "))) and not _DENIED.search(word)


def _sounds_bad(word: str) -> bool:
    """A loss, or arrears that go beyond 90 days."""
    days = [int(n) + bool(more) for more, n in re.findall(r"(>|over )?=? ?(\d{1,4})", word)]
    is_long = max(days, default=0) > _BAD_DAYS or days == [_BAD_DAYS]
    return _sounds_lost(word) or (is_long and bool(_LATE.search(word)))


class _Values:
    """A column's distinct values, by their plain words, and what each is taken to mean."""

    def __init__(self, column: Column) -> None:
        self.column, self.heading = column, quote(column.heading)
        distinct, self.codes = column.distinct()
        if len(distinct) > _MOST_OUTCOMES:
            raise StatusError(
                f"column {self.heading} has {len(distinct):,} different values, so it is not "
                "an outcome: name the right one with bad_column"
            )
        self.words = [value_word(label) for label in distinct]
        self.labels: dict[str, str] = {}
        self.rows = dict.fromkeys(self.words, 0)
        for word, label, rows in zip(self.words, distinct, np.bincount(self.codes), strict=True):
            self.labels[word] = BLANK if word == BLANK else label
            self.rows[word] += int(rows)
        self.outcomes = [word for word in self.labels if word != BLANK]
        self.meaning: dict[str, Meaning] = {}

    def name(self, option: str, given: str | None) -> list[str]:
        """Takes an option's word for what its values mean. Returns those that no row has."""
        if given is None:
            return []
        asked = [given] if value_word(given) in self.labels else given.split("|")
        for text in asked:
            if self.meaning.setdefault(value_word(text), _OPTIONS[option]) != _OPTIONS[option]:
                raise InputError(f"{option}: {quote(text)} is already named as something else")
        return [text for text in asked if value_word(text) not in self.labels]

    def refuse_misspelt(self, option: str, absent: list[str], unnamed: list[str]) -> None:
        """A value that no row has is an error, unless it cannot be any of the `unnamed` ones.

        A monthly feed may name a status that this month's loans happen to lack.
        """
        meaning = _OPTIONS[option]
        present = [word for word in self.outcomes if self.meaning.get(word) == meaning]
        spelt = {letters(word): word for word in self.outcomes if word not in self.meaning}
        alike = [
            spelt[match]
            for text in absent
            for match in get_close_matches(letters(text), spelt, 1, 0.8)
            if not _DENIED.search(spelt[match])
        ]
        if meaning == "bad":
            late = any(_LATE.search(value_word(text)) for text in absent)
            could_be = [
                word
                for word in unnamed
                if _sounds_lost(word)
                or not (_SOUND.search(word) or (_LATE.search(word) and not late))
            ]
            alike += [
                word for word in self.outcomes if word not in self.meaning and _sounds_lost(word)
            ]
        else:
            could_be = [word for word in unnamed if meaning == "good" and not _sounds_bad(word)]
        is_empty = meaning != "excluded" and not present and self.meaning.get(BLANK) != meaning
        if not (is_empty or could_be or set(alike) & set(unnamed)):
            return
        fix = (
            "" if is_empty else ". Write it as the file does, or give bad_value and good_value both"
        )
        raise self._refusal(
            f"{option}: no row of column {self.heading} is {quote_all(absent)}{fix}. It holds",
            option,
            [*present, *alike] if alike else [],
        )

    def refuse_lone_outcome(self) -> None:
        if len(self.outcomes) == 1 and BLANK in self.labels.keys() - self.meaning.keys():
            raise self._refusal(
                f"column {self.heading} holds nothing but {quote(self.labels[self.outcomes[0]])} "
                "and blanks, which is ambiguous: a blank could be an outcome, or a loan that has "
                f"none yet. Give {BLANK} as good_value, bad_value or exclude_value. It holds"
            )

    def refuse_unnamed(self, *, both_are_named: bool) -> None:
        if not (strange := [word for word in self.outcomes if word not in self.meaning]):
            return
        problem = (
            "is in none of bad_value, good_value and exclude_value. Add to one of them: "
            f"{quote_all([self.labels[word] for word in strange], _LISTED)}"
            if both_are_named
            else "could be good or bad: give bad_value, the outcome that means bad, and "
            "exclude_value for any that is neither"
        )
        if not both_are_named and len(strange) > 2 and all(map(str.isdigit, strange)):
            problem += ". If it counts bads, name it with bads_column"
        place = self.column.error(
            int((self.codes == self.words.index(strange[0])).argmax()), problem
        )
        likely = [] if both_are_named else [word for word in self.outcomes if _sounds_lost(word)]
        raise self._refusal(f"{place}. The column holds", "bad_value", likely)

    def _refusal(self, start: str, option: str = "", likely: Sequence[str] = ()) -> StatusError:
        statuses = self._statuses()
        listed = ", ".join(f"{quote_all([s.value])} ({s.rows:,})" for s in statuses[:_LISTED])
        more = f" and {len(statuses) - _LISTED:,} more" if len(statuses) > _LISTED else ""
        values = "|".join(self.labels[word].strip() for word in dict.fromkeys(likely))
        offer = f". Likeliest: {option_text(option, values)}" if values else ""
        return StatusError(
            f"{start} {listed}{more}{offer}", printable(self.column.heading), statuses
        )

    def _statuses(self) -> list[Status]:
        return [
            Status(
                value=printable(self.labels[word].strip(" \0"), 300),
                rows=self.rows[word],
                taken_as=self.meaning.get(word, "unknown"),
                sounds_bad=_sounds_bad(word),
                is_doubtful=self.meaning.get(word) == "good" and self._is_like_bad(word),
            )
            for word in sorted(self.labels, key=lambda word: -self.rows[word])
        ]

    def _is_like_bad(self, word: str) -> bool:
        bad = (named for named, meaning in self.meaning.items() if meaning == "bad")
        holds_one = any(len(named) > 3 and named in word for named in bad)
        return _sounds_bad(word) or (holds_one and not re.match(r"(no[nt]?|never|un)", word))

    def account(self) -> str:
        def listed(meaning: Meaning) -> str:
            labels = [
                text for word, text in self.labels.items() if self.meaning.get(word) == meaning
            ]
            return quote_all(labels, _LISTED)

        excluded = f" Excluded: {listed('excluded')}." if listed("excluded") else ""
        return (
            f"Counted as bad: {listed('bad') or 'nothing'}. "
            f"Counted as good: {listed('good') or 'nothing'}.{excluded}"
        )

    def settled(self) -> Outcomes:
        meanings = np.array([self.meaning.get(word, "unknown") for word in self.words])
        bad = np.where(meanings == "bad", 1.0, np.where(meanings == "good", 0.0, np.nan))
        excluded, statuses = meanings == "excluded", self._statuses()
        doubts = [
            f"{quote_all([status.value])} ({counted(status.rows, 'row')})"
            for status in statuses
            if status.is_doubtful
        ]
        warning = (
            f"Counted as good, though it sounds bad: {', '.join(doubts[:_LISTED])}. If such loans "
            "are bad, add the status to bad_value."
        )
        return Outcomes(
            bad.take(self.codes),
            excluded.take(self.codes) if excluded.any() else None,
            statuses,
            [warning] if doubts else [],
        )
