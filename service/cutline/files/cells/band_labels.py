"""Band labels, split into the text of their two ends."""

import re
import unicodedata

import numpy as np
import polars as pl

from cutline import limits
from cutline.files.cells.numbers import Figures
from cutline.files.formats.grid import Column
from cutline.files.options import DecimalMark
from cutline.files.wording import MISSING
from cutline.stats.types import Floats

_NUMBER = r"[+-]?[.,]?[0-9](?:[0-9.,' ]*[0-9])?(?:e[+-]?[0-9]+)?"
_LOW = rf"(?:(?P<low>{_NUMBER})|-inf(?:inity)?|low|min)"
_HIGH = rf"(?:(?P<high>{_NUMBER})|\+?inf(?:inity)?|high|max)"
_FORMS = [
    re.compile(form)
    for form in (
        # With decimal commas, only a semicolon or a space shows where the first number ends.
        rf"[\[(\]] ?{_LOW} ?(?:;|, ) ?{_HIGH} ?[\])\[]",
        rf"[\[(\]] ?(?=[^,]*,[^,]*$){_LOW} ?,{_HIGH} ?[\])\[]",
        rf"[\[(]?{_LOW} ?(?:-|to|~|\.\.) ?(?:< ?)?{_HIGH}[\])]?",
        rf"(?:<=?|under|below|up to|less than) ?(?P<high>{_NUMBER})",
        rf"(?P<high>{_NUMBER}) (?:or|and|&) (?:less|lower|below|under)",
        rf"(?:>=?|over|above|more than) ?(?P<low>{_NUMBER})",
        rf"(?P<low>{_NUMBER}) ?(?:\+|(?:or|and|&) (?:more|higher|above|over|up))",
    )
]
_SIGNS = str.maketrans(
    {"\u2013": "-", "\u2014": "-", "\u2212": "-", "\u2264": "<=", "\u2265": ">=", "\u221e": "inf"}
)
# A report's sort prefix, as in "03. 600-619", "c) 600-619" or "03.[600 ~ 620)".
_PREFIX = re.compile(r"^(?:[0-9]{1,2}|[a-z])[.):](?: (?=.*[0-9])|(?=[\[(]))")
_CLOSED_END = {"[)": -1.0, "[[": -1.0, "(]": 1.0, "]]": 1.0}
NO_SCORE = MISSING | {
    *("missing", "none", "unknown", "-", "(blank)", "blank", "(missing)", "no score", "noscore"),
    *("no_score", "no-score", "unscored", "not scored", "unscorable", "unscoreable", "no hit"),
    *("no-hit", "no match", "no record", "no file", "thin file", "no bureau", "not available"),
    *("special", "special codes", "special values"),
}
_MOST_LABELS = 100 * limits.BANDS


def _plain(label: str) -> str:
    plain = unicodedata.normalize("NFKC", label[:200]).translate(_SIGNS).replace("%", "")
    return " ".join(plain.casefold().split())


def _means_no_score(label: str) -> bool:
    words = re.sub(r"^(?:[0-9]{1,2}|[a-z])[.):] ", "", _plain(label))
    return all(part.strip() in NO_SCORE for part in words.split("/")) or words in NO_SCORE


def are_labels(column: Column) -> bool:
    """Whether a column of scores holds mostly bands, such as 600-619."""
    texts = column.text.head(10_000).drop_nulls().unique()
    ends = [_ends(text) for text in texts if not _means_no_score(text)]
    return 2 * sum(bool(end and end[2]) for end in ends) > len(ends)


def _ends(label: str) -> tuple[str | None, str | None, bool] | None:
    """The low and high end, None where open, and whether it is a label and not a plain number."""
    if len(label) > 100:
        return None
    text = _PREFIX.sub("", _plain(label))
    if re.fullmatch(_NUMBER, text):
        return text, None, False
    if re.fullmatch(r"-inf(inity)?", text):
        return None, None, False
    for form in _FORMS:
        if match := form.fullmatch(text):
            return match.groupdict().get("low"), match.groupdict().get("high"), True
    return None


def _closed_end(label: str) -> float:
    """-1 where a band leaves out its upper edge, 1 where its lower, and 0 where it is not said."""
    if re.search(r"<(?!=)", label):
        return -1.0
    return 1.0 if re.search(r">(?!=)", label) else _CLOSED_END.get(label[:1] + label[-1:], 0.0)


class BandLabels:
    """The ends stay text until the file's decimal mark is known, which they help to settle."""

    def __init__(self, column: Column) -> None:
        labels, self.codes = column.distinct()
        if len(labels) > _MOST_LABELS:
            raise column.error(0, f"is one of {len(labels):,} values, too many to be bands")
        first_rows = np.unique(self.codes, return_index=True)[1]
        self.unscored = np.array([_means_no_score(label) for label in labels])
        self.in_percent = bool(labels.str.contains("%", literal=True).any())
        ends = []
        for label, index in zip(labels, first_rows.tolist(), strict=True):
            found = (None, None, False) if _means_no_score(label) else _ends(label)
            if found is None:
                problem = "is not a band: write its lower edge, 600-619, [600, 620), <500 or 800+"
                raise column.error(index, problem)
            ends.append(found)
        low, high, labelled = zip(*ends, strict=True)
        self.labelled = np.array(labelled)
        self.closed_end = np.array([_closed_end(_plain(label)) for label in labels])
        # A workbook's numbers stay numbers, whatever the decimal mark of its text.
        rows, stored = column.rows[first_rows], column.number[first_rows]
        stored = stored.set(stored.is_infinite().fill_null(False), None)
        lows = pl.Series(low, dtype=pl.String).set(stored.is_not_null(), None)
        highs = pl.Series(high, dtype=pl.String)
        self.ends = [
            Figures(Column(column.heading, rows, stored, lows)),
            Figures(Column(column.heading, rows, stored.clear(len(rows)), highs)),
        ]

    def columns(self, mark: DecimalMark | None) -> dict[str, Floats]:
        """The fields of BandRows that the labels give. A band for no score starts at NaN."""
        low, high = (end.values(mark) for end in self.ends)
        columns = {"band_lower": np.where(np.isnan(low) & ~self.unscored, -np.inf, low)}
        if self.labelled.any():
            columns["band_upper"] = np.where(self.labelled & np.isnan(high), np.inf, high)
            columns["closed_end"] = self.closed_end
        return {field: values[self.codes] for field, values in columns.items()}
