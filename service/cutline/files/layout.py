"""Finding the header, and which column serves as what."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from cutline import limits
from cutline.errors import InputError, TooLargeError
from cutline.files.options import ReadOptions
from cutline.files.wording import printable, quote, quote_all

# The header is looked for in this many rows.
HEAD_ROWS = 100
# As many as a spreadsheet has.
COLUMNS = 16_384

# Fields whose spelling matters, so that 03.2024 or 01 must not become a number on the way in.
LABEL_FIELDS = frozenset({"month", "band_lower", "bad", "holdout"})
_SYNONYMS = {
    "month": ("cohort", "cohortmonth"),
    "band_lower": ("band", "scoreband"),
    "horizon_months": ("horizon",),
    "weight": ("weights",),
}

Cell: TypeAlias = str | float


class Row(NamedTuple):
    number: int
    cells: Sequence[Cell]

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if not isinstance(cell, str) or cell.strip()]


@dataclass(frozen=True)
class Shape:
    """One set of columns that a file may have."""

    name: str
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()

    @property
    def fields(self) -> tuple[str, ...]:
        return self.required + self.optional


@dataclass(frozen=True)
class Layout:
    shape: Shape
    header_row: int
    headings: list[str]
    # The position of each field's column, and of each feature's.
    fields: dict[str, int]
    features: dict[str, int]

    @property
    def used(self) -> list[int]:
        return sorted([*self.fields.values(), *self.features.values()])

    @property
    def labels(self) -> set[int]:
        return {at for field, at in self.fields.items() if field in LABEL_FIELDS}


def _key(heading: str) -> str:
    """Case, spacing and punctuation between words do not count. "Bad %" is still not "bad"."""
    folded = unicodedata.normalize("NFKC", heading[:300]).casefold()
    return "".join(c for c in folded if c.isalnum() or c in "%+<>")


def _headings(row: Row) -> list[str]:
    if len(row.cells) > COLUMNS:
        raise TooLargeError(f"row {row.number} has more than {COLUMNS:,} columns")
    return [cell.strip() if isinstance(cell, str) else f"{cell:.15g}" for cell in row.cells]


class Wanted:
    """What the caller needs of a file. `features` of None stands for every other column."""

    def __init__(
        self, shapes: Sequence[Shape], options: ReadOptions, features: Sequence[str] | None = ()
    ) -> None:
        self.options, self.features = options, features
        given = options.model_dump(exclude_none=True)
        self.named: dict[str, str] = {
            option.removesuffix("_column"): heading
            for option, heading in given.items()
            if option.endswith("_column")
        }
        needs = {f"{field}_column": field for field in self.named}
        needs |= {o: f for o, f in [("bad_value", "bad"), ("date_order", "month")] if o in given}
        self.shapes = [shape for shape in shapes if set(needs.values()) <= set(shape.fields)]
        if not self.shapes:
            stray = [o for o, f in needs.items() if not any(f in s.fields for s in shapes)]
            problem = (
                f"{stray[0]} does not apply" if stray else f"{', '.join(needs)} do not go together"
            )
            raise InputError(f"{problem}: {_describe(shapes)}")

    def fit(self, row: Row) -> tuple[bool, int]:
        """Whether the row has all the headings of some shape, and how many it has."""
        found = self._find(_headings(row))
        return bool(self._complete(found)), len(found)

    def header(self, head: Iterable[Row]) -> Row | None:
        """The likeliest header. If none names a known column, the first of the widest rows."""

        def rank(row: Row) -> tuple[bool, int, int]:
            complete, known = self.fit(row)
            if complete:
                # A title may be the one word "Score". Of true headers, the first wins.
                return complete, min(known, 2), min(len(row.filled), 2)
            return complete, known, 0 if known else len(row.filled)

        return max((row for row in head if row.filled), key=rank, default=None)

    def layout(self, header: Row | None) -> Layout:
        if header is None:
            raise InputError("the file is empty")
        headings = _headings(header)
        found = self._find(headings)
        shapes = self._complete(found)
        if not shapes:
            raise InputError(self._lacking(headings, found))
        if len(shapes) > 1:
            first, second = (
                next(field for field in one.required if field not in other.fields)
                for one, other in (shapes[:2], shapes[1::-1])
            )
            raise InputError(
                f"the file has the columns of both {shapes[0].name} and {shapes[1].name}: "
                f"choose with {first}_column or {second}_column"
            )
        fields = {f: _only(found[f], headings) for f in shapes[0].fields if f in found}
        features = self._features(headings, set(fields.values()))
        taken: dict[int, str] = {}
        for use, at in [
            *fields.items(),
            *((f"feature {quote(n)}", i) for n, i in features.items()),
        ]:
            if taken.setdefault(at, use) != use:
                raise InputError(
                    f"column {quote(headings[at])} cannot be both {taken[at]} and {use}"
                )
        return Layout(shapes[0], header.number, headings, fields, features)

    def _find(self, headings: list[str]) -> dict[str, list[int]]:
        keys = [_key(heading) for heading in headings]
        found = {field: _places(name, headings, keys) for field, name in self.named.items()}
        claimed = {at for places in found.values() for at in places}
        claimed |= {at for name in self.features or () for at in _places(name, headings, keys)}
        free = [(at, key) for at, key in enumerate(keys) if at not in claimed]
        for field in {field for shape in self.shapes for field in shape.fields} - set(self.named):
            own = _key(field)
            found[field] = [at for at, key in free if key == own] or [
                at for at, key in free if key in _SYNONYMS.get(field, ())
            ]
        return {field: places for field, places in found.items() if places}

    def _complete(self, found: dict[str, list[int]]) -> list[Shape]:
        return [shape for shape in self.shapes if {*shape.required, *self.named} <= set(found)]

    def _lacking(self, headings: list[str], found: dict[str, list[int]]) -> str:
        has = f"The headings are {quote_all([heading for heading in headings if heading])}"
        for field, name in self.named.items():
            if field not in found:
                return f"{field}_column: there is no column {quote(name)}. {has}"
        nearest = max(self.shapes, key=lambda s: sum(f in found for f in s.fields) / len(s.fields))
        missing = [field for field in nearest.required if field not in found]
        return (
            f"there is no column for {', '.join(missing)}: name yours with "
            f"{', '.join(f'{field}_column' for field in missing)}. {has}; {_describe(self.shapes)}"
        )

    def _features(self, headings: list[str], taken: set[int]) -> dict[str, int]:
        names = self.features
        if names is None:
            names = [heading for at, heading in enumerate(headings) if heading and at not in taken]
        if len(names) > limits.FEATURES:
            raise TooLargeError(f"more than {limits.FEATURES} features: name the ones to use")
        keys = [_key(heading) for heading in headings]
        features: dict[str, int] = {}
        for name in names:
            places = _places(name, headings, keys)
            if not places:
                raise InputError(
                    f"features: there is no column {quote(name)}. "
                    f"The headings are {quote_all(headings)}"
                )
            if name in features:
                raise InputError(f"features: {quote(name)} is given twice")
            if self.features is None and printable(name) != name:
                raise InputError(f"the heading {quote(name)} cannot name a feature: rename it")
            features[name] = _only(places, headings)
        return features


def _places(name: str, headings: list[str], keys: list[str]) -> list[int]:
    """An exact heading wins, so that an option can tell "Score" from "score"."""
    wanted = _key(name)
    exact = [at for at, heading in enumerate(headings) if heading == name]
    return exact or [at for at, key in enumerate(keys) if key and key == wanted]


def _only(places: list[int], headings: list[str]) -> int:
    if len(places) > 1:
        first, second = places[:2]
        same = headings[first] == headings[second]
        raise InputError(
            f"columns {first + 1} and {second + 1} are headed {quote(headings[first])} and "
            f"{quote(headings[second])}: rename one"
            + ("" if same else ", or give the exact heading in the column's option")
        )
    return places[0]


def _describe(shapes: Sequence[Shape]) -> str:
    return "; ".join(f"{shape.name} need {', '.join(shape.required)}" for shape in shapes)
