"""Numbers as people write them, and the decimal mark that a file uses."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from cutline import limits
from cutline.files.formats.grid import Column, Grid, factorise, first
from cutline.files.options import DecimalMark
from cutline.files.wording import MISSING, quote
from cutline.stats.types import Floats

_MARKS: tuple[DecimalMark, ...] = ("point", "comma")
_HEAD = 10_000
_NO_NUMBER = sorted(MISSING | {"none", "-", "\u2013", "\u2014"})
_LOOKALIKES = {
    **dict.fromkeys("\u00a0\u202f\u2009", " "),
    "\u2019": "'",
    "\u2212": "-",
    # The full-width digits and signs of East Asian keyboards.
    **{chr(ord(c) + 0xFEE0): c for c in "0123456789.,+-"},
}
_CURRENCY = (
    r"(?:US|[ACRS]|AU|CA|NZ|HK)?\p{Sc}|USD|EUR|GBP|CHF|CAD|AUD|NZD|JPY|CNY|INR|ZAR|BRL|MXN|SEK|NOK"
    r"|DKK|PLN|CZK|HUF|kr\.?|z\u0142|K\u010d|Rs\.?"
)
# What is left of $5, -$5, 5 EUR and 5%, and of an accountant's (5) and 5-.
_UNDRESSED = (
    (rf"^([-+(]?) ?(?:{_CURRENCY}) *", "${1}"),
    (rf" *(?:{_CURRENCY}|%)(\)?)$", "${1}"),
    (r"^\( *([0-9.,' ]*[0-9]) *\)$|^([0-9.,' ]*[0-9])-$", "-${1}${2}"),
)


def _pattern(decimal: str, thousands: str) -> str:
    # No grouped number starts with 0, so 0.123 is never 123. The last form is India's 1,23,456.
    whole = (
        rf"[0-9]+|[1-9][0-9]{{0,2}}(?:[{thousands} '][0-9]{{3}})+"
        rf"|[1-9][0-9]?(?:[{thousands}][0-9]{{2}})+[{thousands}][0-9]{{3}}"
    )
    digits = rf"(?:{whole})(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+"
    return rf"^[+-]?(?:{digits})(?:[eE][+-]?[0-9]+)?$"


_PATTERNS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}


@dataclass(frozen=True)
class Figures:
    """A column that should hold numbers. `counts` says that they are most often whole."""

    column: Column
    counts: bool = False
    # Sums lent, which never have three decimals.
    money: bool = False

    @cached_property
    def _texts(self) -> pl.DataFrame:
        """The cells of text, each with its index, and its value if it is plainly a whole number."""
        text = self.column.text
        filled = text.is_not_null()
        texts = pl.DataFrame({"index": filled.arg_true(), "text": text.filter(filled)})
        return texts.with_columns(whole=pl.col("text").cast(pl.Int64, strict=False))

    @cached_property
    def _spellings(self) -> tuple[pl.DataFrame, NDArray[Any], NDArray[Any]]:
        """The other texts, each with its first index; and each such cell's index and text's place.

        Rates and amounts repeat, so each spelling is parsed once.
        """
        rest = self._texts.filter(pl.col("whole").is_null())
        indexes, head = rest["index"].to_numpy(), rest["text"].head(_HEAD)
        if 2 * head.n_unique() > len(head):
            return rest, indexes, np.arange(len(rest))
        texts, codes, firsts = factorise(rest["text"])
        return pl.DataFrame({"index": indexes[firsts], "text": texts}), indexes, codes

    @cached_property
    def _rest(self) -> pl.DataFrame:
        """Each of those texts, and whether each decimal mark makes it a number."""
        text = pl.col("text")
        rest = self._spellings[0]
        if rest["text"].str.contains("[^ -~]").any():
            rest = rest.with_columns(text.str.replace_many(_LOOKALIKES))
        marks = {mark: text.str.contains(_PATTERNS[mark]) for mark in _MARKS}
        rest = rest.with_columns(text.str.strip_chars()).with_columns(**marks, percent=False)
        if rest.select((pl.col("point") | pl.col("comma")).all()).item():
            return rest
        rest = rest.with_columns(percent=text.str.contains(r"%\)?$"))
        for dress, bare in _UNDRESSED:
            rest = rest.with_columns(text.str.replace(dress, bare))
        return rest.with_columns(**marks)

    def _cells(self, spellings: pl.Series) -> NDArray[Any]:
        """The indexes of the cells that have the chosen rows of `_rest`."""
        _, indexes, codes = self._spellings
        return np.asarray(indexes[spellings.to_numpy()[codes]] if spellings.any() else indexes[:0])

    @cached_property
    def in_percent(self) -> bool:
        """Whether the cells end in %. They keep their size: 7.5% is 7.5."""
        return self._first(pl.col("percent") & (pl.col("point") | pl.col("comma"))) is not None

    @property
    def currencies(self) -> set[str]:
        """The signs and codes of currency in the cells."""
        texts = self._spellings[0]["text"]
        return set(texts.str.extract(f"({_CURRENCY})").drop_nulls().unique())

    def _unmarked_values(self) -> Floats:
        values = self.column.number.to_numpy(writable=True)
        whole = self._texts.drop_nulls("whole")
        values[whole["index"].to_numpy()] = whole["whole"].to_numpy()
        return values

    @cached_property
    def unreadable(self) -> pl.Series:
        """The indexes of cells that are neither numbers nor missing."""
        wrong = ~self._rest["point"] & ~self._rest["comma"]
        if wrong.any():
            wrong &= ~self._rest["text"].str.to_lowercase().is_in(_NO_NUMBER)
        return pl.Series(self._cells(wrong))

    @cached_property
    def has_comma(self) -> bool:
        return self._first(pl.col("text").str.contains(",", literal=True)) is not None

    def needs(self, mark: DecimalMark) -> int | None:
        """The first cell that is a number only with this decimal mark."""
        return self._first(pl.col(mark) & (pl.col("point") != pl.col("comma")))

    def in_doubt(self, sign: str) -> int | None:
        """The first cell in which `sign` could be either kind of mark."""
        either = pl.col("point") & pl.col("comma")
        return self._first(either & pl.col("text").str.contains(sign, literal=True))

    def _first(self, condition: pl.Expr) -> int | None:
        found = self._rest.filter(condition)["index"]
        return int(found[0]) if len(found) else None

    def unmarked(self) -> Floats:
        """The sizes of the numbers other than 0 that are written with no mark at all."""
        sizes = np.abs(self._unmarked_values())
        return np.asarray(sizes[sizes > 0])

    def lenient(self, mark: DecimalMark) -> Floats:
        """NaN for whatever is not a number under `mark`."""
        values = self._unmarked_values()
        _, indexes, codes = self._spellings
        plain = {"'": "", " ": ""} | ({",": ""} if mark == "point" else {".": "", ",": "."})
        digits = self._rest.select(pl.when(mark).then("text"))["text"].str.replace_many(plain)
        values[indexes] = digits.cast(pl.Float64).to_numpy()[codes]
        return values

    def check(self) -> None:
        if len(wrong := self.unreadable):
            more = f" ({len(wrong):,} rows are like this)" if len(wrong) > 1 else ""
            raise self.column.error(wrong[0], f"is not a number{more}")

    def values(self, mark: DecimalMark | None) -> Floats:
        mark = mark or "point"
        if (wrong := self.needs("comma" if mark == "point" else "point")) is not None:
            raise self.column.error(wrong, f"is not a number with decimal_mark={mark}")
        values = self.lenient(mark)
        if self.in_percent:
            self._refuse_mixed_units(values)
        if max(np.fmax.reduce(values), -np.fmin.reduce(values)) > limits.MAGNITUDE:
            wrong = int((np.abs(values) > limits.MAGNITUDE).argmax())
            raise self.column.error(wrong, f"is beyond the limit of {limits.MAGNITUDE:g}")
        return values

    def _refuse_mixed_units(self, values: Floats) -> None:
        percents = self._cells(self._rest["percent"])
        bare = np.abs(values) > 0
        bare[percents] = False
        if bare.any():
            raise self.column.error(
                int(percents[0]),
                f"is not a number like that of row {self.column.rows[int(bare.argmax())]}, which "
                "has no %: write them all one way",
            )


def possible_numbers(column: Column) -> Iterator[Floats]:
    figures = Figures(column)
    return (figures.lenient(mark) for mark in _MARKS)


def choose_decimal_mark(grid: Grid, columns: Sequence[Figures]) -> DecimalMark | None:
    """One mark for the whole file, or None if no cell depends on it."""
    for figures in columns:
        figures.check()
    if grid.options.decimal_mark:
        return grid.options.decimal_mark
    separator = grid.facts.get("separator")
    proofs = {mark: proof for mark in _MARKS if (proof := _proof(columns, mark, separator))}
    if len(proofs) > 1:
        (column, here), (other, there) = proofs["comma"], proofs["point"]
        raise column.error(
            here,
            f"has a decimal comma, but {other.place(there)} has a decimal point. Mend one, or give "
            "decimal_mark",
        )
    if proofs:
        return next(iter(proofs))
    doubts = [
        (figures, sign, index)
        for figures in columns
        for sign in ".,"
        if (index := figures.in_doubt(sign)) is not None
    ]
    if not doubts:
        return None
    # Sums lent settle it for the losses and profits beside them.
    doubts = [doubt for doubt in doubts if doubt[0].money] or doubts
    marks = [_customary(figures, sign, columns, separator) for figures, sign, _ in doubts]
    figures, _, index = doubts[marks.index(None) if None in marks else 0]
    if None in marks or len(set(marks)) > 1:
        raise figures.column.error(
            index,
            "could hold a decimal mark or a thousands separator: give decimal_mark=point or "
            "decimal_mark=comma",
        )
    assert marks[0] is not None
    grid.notes.append(
        f"{quote(figures.column.text[index])} in {figures.column.place(index)} was read as "
        f"{figures.lenient(marks[0])[index]:.15g}. If that is wrong, give decimal_mark."
    )
    return marks[0]


def _proof(
    columns: Sequence[Figures], mark: DecimalMark, separator: str | None
) -> tuple[Column, int] | None:
    for figures in columns:
        column, index = figures.column, figures.needs(mark)
        if index is None and mark == "point" and separator == "comma":
            # Between commas, a point is a decimal point even in 1.234.
            index = figures.in_doubt(".")
            if index is None and any(other.has_comma for other in columns):
                index = first(column.number.fill_nan(None) % 1 > 0)
        if index is not None:
            return column, index
    return None


def _customary(
    figures: Figures, sign: str, columns: Sequence[Figures], separator: str | None
) -> DecimalMark | None:
    """The mark, where every number with a mark in it looks like 1.234 or 1,234."""
    as_decimal, as_thousands = _MARKS if sign == "." else _MARKS[::-1]
    if figures.money:
        return as_thousands
    peers = [other for other in columns if other.counts] if figures.counts else [figures]
    unmarked = np.concatenate([peer.unmarked() for peer in peers])
    if len(unmarked):
        # 987 beside 1,234: numbers that gain a mark exactly when they pass a thousand.
        likely = figures.counts or separator == "comma"
        return as_thousands if likely and unmarked.max() < 1000 else None
    # Three decimals throughout, with the mark that goes with the separator.
    usual = "comma" if separator == "semicolon" else "point"
    return as_decimal if as_decimal == usual and not figures.counts else None
