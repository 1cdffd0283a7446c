"""Finding the header, and which column serves as what."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from statistics import median_high
from typing import NamedTuple, TypeAlias

from cutline import limits
from cutline.errors import InputError, TooLargeError
from cutline.files.headings import hints, shapes
from cutline.files.headings.shapes import AGES, TERMS, Shape
from cutline.files.options import NO_ID, LayoutError, ReadOptions
from cutline.files.wording import option_text, printable, quote

# The header is looked for in this many rows.
HEAD_ROWS = 100
# As many as a spreadsheet has.
COLUMNS = 16_384

DATE_FIELDS = ("month", "default_date", "report_month", "closed_date", "maturity_date", "cure_date")
# Fields whose spelling matters, so that 03.2024 or 01 must not become a number on the way in.
LABEL_FIELDS = frozenset(
    {*DATE_FIELDS, "band_lower", "bad", "holdout", "id", "refinances", "decision"}
    | {"term", "frequency"}
)
# A field's headings, best first.
_HEADINGS = {
    "month": ("month", "cohort", "cohortmonth"),
    "band_lower": ("bandlower", "band", "scoreband"),
    "horizon_months": ("horizonmonths", "horizon"),
    "weight": ("weight", "weights"),
    "instalment": ("instalment", "installment"),
    "id": ("applicationid", "loanid", "accountid", "id"),
}
# Binning tools' names for the goods and the bads. A file of loans may head its flags so too.
_COUNT_PAIRS = (("nonevent", "event"), ("nonevents", "events"), ("good", "bad"))
# MOB12, M12, 12m, 12, "Month 12", "Bads at 12 months" and so on, as a key.
_AGE = re.compile(
    r"(?:cum|cumulative)?(?:bads?|defaults?)?(?:rate|%)?(?:at)?"
    r"(?:mob|m|months?|monthsonbooks?|age)?([0-9]{1,3})(?:m|mo|mob|months?)?(?:bads?)?%?"
)
_MOST_SPARE = 30
# A status may say who was declined, and an interest-only loan's balloon is its amount.
_SHARED = {"decision", "balloon"}
# What an unused column may hold that would change the advice.
_TELLING = ("fee", "recovery", "weight", "frequency", "balloon", "decision", "refinances")
# The options that name a loan's segment, its second score and its borrower's group.
BY, CHALLENGER, GROUP = "by", "challenger_column", "group_column"

Cell: TypeAlias = str | float


class Row(NamedTuple):
    number: int
    cells: Sequence[Cell]
    # Of a header that lacks a column, the cells of the next rows, which help to suggest one.
    below: Sequence[Sequence[Cell]] = ()

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if not isinstance(cell, str) or cell.strip()]


@dataclass(frozen=True)
class Layout:
    shape: Shape
    header_row: int
    headings: list[str]
    # The position of each field's column, of each feature's, and of each age's in a triangle.
    fields: dict[str, int]
    features: dict[str, int]
    ages: dict[int, int]
    # The column that `where` names, and others that might tell segments apart.
    segment: int | None
    spare: list[int]
    # By field, an unused column whose heading suggests it.
    likely: dict[str, int]
    # The columns of `BY` and `CHALLENGER`, which may serve as a field too, and of `GROUP`.
    beside: dict[str, int]

    @property
    def values(self) -> set[int]:
        return {*self.fields.values(), *self.features.values(), *self.ages.values()}

    @property
    def used(self) -> list[int]:
        return sorted(self.values | self.labels | set(self.beside.values()))

    @property
    def labels(self) -> set[int]:
        labels = {at for field, at in self.fields.items() if field in LABEL_FIELDS}
        others = (
            *self.spare,
            self.segment,
            *self.likely.values(),
            *map(self.beside.get, (BY, GROUP)),
        )
        return labels | {at for at in others if at is not None}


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

    best_fit = 1
    prefers_counts = False

    def __init__(
        self,
        possible: Sequence[Shape],
        options: ReadOptions,
        features: Sequence[str] | None = (),
        *,
        spare: bool = False,
        beside: Mapping[str, str] | None = None,
    ) -> None:
        self.beside = beside or {}
        self.options, self.features, self.spare = options, features, spare
        asked = shapes.requests(options)
        self.no_ids = options.id_column == NO_ID
        if self.no_ids:
            del asked["id_column"]
        # One set of options serves whether or not loans are valued from their terms.
        known = {field for shape in possible for field in shape.fields}
        self.not_needed = [
            f"{f}_column" for f in TERMS if f"{f}_column" in asked and f not in known
        ]
        asked = {option: need for option, need in asked.items() if option not in self.not_needed}
        self.named: dict[str, str] = {
            need[0]: getattr(options, option)
            for option, need in asked.items()
            if option.endswith("_column")
        }
        self.asked = {need[0] for need in asked.values() if len(need) == 1}
        self.shapes = shapes.allowed_by(asked, possible)
        self.fields = {field for shape in self.shapes for field in shape.fields}
        self.given_header = Row(0, options.header.split(",")) if options.header else None

    @property
    def chosen(self) -> "Wanted":
        """What the file is being read as."""
        return self

    def as_counts(self, headings: list[str]) -> "Wanted | None":
        """The same, taking columns headed good and bad for counts, if the file has them."""
        counts = copy(self)
        counts.prefers_counts = True
        return None if counts._find(headings) == self._find(headings) else counts

    def fit(self, row: Row) -> tuple[int, int]:
        """Above 0 if the row has all the headings of some shape; and how many it has."""
        found = self._find(_headings(row))
        return bool(self._complete(found)), len(found.keys() - {AGES})

    def header(self, head: Iterable[Row]) -> Row | None:
        """The likeliest header. If none names a known column, the first of the widest rows."""
        if self.given_header:
            # The columns after the last that is named are there all the same.
            widths = [len(row.cells) for row in head if row.filled]
            names = self.given_header.cells
            return Row(0, [*names, *[""] * (median_high(widths) - len(names))]) if widths else None

        def rank(row: Row) -> tuple[int, int, int]:
            complete, known = self.fit(row)
            if complete:
                # A title may be the one word "Score". Of true headers, the first wins.
                return complete, min(known, 2), min(len(row.filled), 2)
            if any(map(hints.is_figure, row.filled)):
                # A row of data may hold a word such as ID, for Idaho.
                return complete, known * (known > 2), len(row.filled)
            # A header may leave a column unnamed.
            is_full = 2 * len(row.filled) > len(row.cells)
            return complete, known, 0 if known else len(row.cells if is_full else row.filled)

        best, best_rank = None, (0, -1, -1)
        seen = []
        for row in head:
            seen.append(row)
            if row.filled and (own := rank(row)) > best_rank:
                best, best_rank = row, own
            if best_rank == (self.best_fit, 2, 2):
                break
        return best and best._replace(below=[row.cells for row in seen if row.number > best.number])

    def layout(self, header: Row | None) -> Layout:
        if header is None:
            raise InputError("the file is empty")
        headings = _headings(header)
        beside = {option: _place(option, name, headings) for option, name in self.beside.items()}
        found = self._find(headings)
        if not (complete := self._complete(found)):
            raise LayoutError(self.lacking(headings, header.below))
        shape = shapes.choose(complete, found, self.options)
        uses = shape.uses(found, self.asked)
        fields = {field: _only(found[field], headings) for field in uses if field != AGES}
        ages = _ages(found[AGES], headings) if AGES in uses else {}
        segment = self._segment(headings)
        features = self._features(headings, {*fields.values(), segment})
        # A status tells a default's closing date from a repayment's.
        shared = "bad" in fields and fields.get("closed_date") == fields.get("default_date")
        may_share = {*_SHARED, *["closed_date"] * shared}
        taken: dict[int, str] = {}
        for use, at in [
            *((field, at) for field, at in fields.items() if field not in may_share),
            *((f"feature {quote(n)}", i) for n, i in features.items()),
        ]:
            if taken.setdefault(at, use) != use:
                closing = {taken[at], use} == {"default_date", "closed_date"}
                raise InputError(
                    f"column {quote(headings[at])} cannot be both {taken[at]} and {use}"
                    + ", unless bad_column names a status that tells them apart" * closing
                )
        if GROUP in beside and beside[GROUP] in {
            *(*fields.values(), segment),
            *map(beside.get, (BY, CHALLENGER)),
        }:
            raise InputError(
                f"{GROUP}: column {quote(headings[beside[GROUP]])} has another use, and a group "
                "must never enter the model or a decision"
            )
        others = [at for at, h in enumerate(headings) if h and at not in {*taken, *ages.values()}]
        if beside and shape.kind in ("counts", "triangle"):
            raise InputError(f"{next(iter(beside))}: it needs a row for each loan, and not counts")
        spare = others[:_MOST_SPARE] if self.spare else []
        likely = (
            {} if shape.kind in ("counts", "triangle") else self._likely(shape, fields, headings)
        )
        return Layout(
            shape,
            header.number,
            headings,
            fields,
            features,
            ages,
            segment,
            spare,
            likely,
            beside,
        )

    def _likely(self, shape: Shape, fields: dict[str, int], headings: list[str]) -> dict[str, int]:
        free = [heading for at, heading in enumerate(headings) if at not in fields.values()]
        sought = ["currency", *["id"] * (not self.no_ids), *set(_TELLING) & set(shape.fields)]
        guesses = {field: hints.likeliest(field, free) for field in sought if field not in fields}
        return {field: headings.index(heading) for field, heading in guesses.items() if heading}

    def _find(self, headings: list[str]) -> dict[str, list[int]]:
        keys = [_key(heading) for heading in headings]
        found = {field: _places(name, headings, keys) for field, name in self.named.items()}
        claimed = {at for field in found.keys() - _SHARED for at in found[field]}
        claimed |= {at for name in self.features or () for at in _places(name, headings, keys)}
        free = [(at, key) for at, key in enumerate(keys) if at not in claimed]
        for field in self.fields - {*self.named, AGES, *["id"] * self.no_ids}:
            is_graded = field == "score" and self.options.grades and CHALLENGER not in self.beside
            graded = ("grade", "rating") if is_graded else ()
            for own in (*graded, *_HEADINGS.get(field, [_key(field)])):
                found[field] = found.get(field) or [at for at, key in free if key == own]
        if "closed_date" in self.fields and found.get("bad") and not found["closed_date"]:
            closing = [at for at in found.get("default_date", ()) if keys[at] == "closeddate"]
            found["closed_date"] = [] if "closed_date" in self.named else closing
        if AGES in self.fields and found.get("accounts"):
            found[AGES] = [at for at, key in free if _AGE.fullmatch(key)]
        found = {field: places for field, places in found.items() if places}
        if self.prefers_counts or not self._complete(found):
            return self._with_looser_names(found, free)
        return found

    def _with_looser_names(
        self, found: dict[str, list[int]], free: list[tuple[int, str]]
    ) -> dict[str, list[int]]:
        """Headings that are too common to go by, unless the file cannot be read without them."""

        def headed(name: str) -> list[int]:
            return [at for at, key in free if key == name]

        scored = any(re.search("score|fico", key) for _, key in free)
        if (
            "score" in self.fields - {*found, *self.named}
            and "band_lower" not in found
            and not scored
        ):
            found |= {"score": places} if (places := headed("grade") or headed("rating")) else {}
        if "goods" not in self.fields:
            return found
        for goods, bads in _COUNT_PAIRS:
            if headed(goods) and headed(bads) and found.keys().isdisjoint({"goods", "bads"}):
                found = {field: at for field, at in found.items() if at != headed(bads)}
                found |= {"goods": headed(goods), "bads": headed(bads)}
        if "bads" in found and headed("bin") and found.keys().isdisjoint({"score", "band_lower"}):
            found["band_lower"] = headed("bin")
        return found

    def _known(self, found: dict[str, list[int]]) -> set[str]:
        return {*found, *(["horizon_months"] if self.options.horizon_months else [])}

    def _complete(self, found: dict[str, list[int]]) -> list[Shape]:
        known = self._known(found)
        return [s for s in self.shapes if self.asked <= found.keys() and not s.unmet(known)]

    def lacking(self, headings: list[str], below: Sequence[Sequence[Cell]] = ()) -> str:
        found = self._find(headings)
        if (
            found.keys() <= self.named.keys()
            and not self.given_header
            and hints.looks_like_data(headings)
        ):
            return (
                f"there seems to be no header, as the file begins {quote(','.join(headings))}. "
                "Name its columns in order with the option header, as in score,,bad"
            )
        taken = {at for places in found.values() for at in places}
        free = [heading for at, heading in enumerate(headings) if at not in taken]
        for field, name in self.named.items():
            if field not in found:
                guess = hints.likeliest(field, free)
                offer = f". Likeliest: {option_text(f'{field}_column', guess)}" if guess else ""
                return f"{_no_column(f'{field}_column', name, headings)}{offer}"
        asked = tuple((field,) for field in sorted(self.asked))
        possible = [replace(s, needs=tuple(dict.fromkeys(s.needs + asked))) for s in self.shapes]
        known = {f: headings[found[f][0]] if f in found else "" for f in self._known(found)}
        cells = {
            heading: [str(row[at]).strip() for row in below if at < len(row)]
            for at, heading in enumerate(headings)
        }
        return hints.lacking(possible, known, headings, free, cells)

    def _segment(self, headings: list[str]) -> int | None:
        if self.options.where is None:
            return None
        name, colon, _ = self.options.where.partition(":")
        if not colon:
            raise InputError("where: write it as COLUMN:VALUE, such as product:card")
        return _place("where", name, headings)

    def _features(self, headings: list[str], taken: set[int | None]) -> dict[str, int]:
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
                raise _no_column("features", name, headings)
            if name in features:
                raise InputError(f"features: {quote(name)} is given twice")
            if self.features is None and printable(name) != name:
                raise InputError(f"the heading {quote(name)} cannot name a feature: rename it")
            features[name] = _only(places, headings)
        return features


class FirstOf(Wanted):
    """Several ways to read a file, best first. The header settles which is taken."""

    def __init__(self, ways: Sequence[Wanted]) -> None:
        vars(self).update(vars(ways[0]))
        self.ways, self.best_fit, self.taken = ways, len(ways), ways[0]
        # Why the header does not allow the first way.
        self.refusal: InputError | None = None

    @property
    def chosen(self) -> Wanted:
        return self.taken

    def fit(self, row: Row) -> tuple[int, int]:
        for place, way in enumerate(self.ways):
            complete, known = way.fit(row)
            if complete:
                return len(self.ways) - place, known
        return self.ways[0].fit(row)

    def layout(self, header: Row | None) -> Layout:
        for way in self.ways:
            try:
                self.taken, layout = way, way.layout(header)
            except InputError as error:
                self.refusal = self.refusal or error
            else:
                return layout
        self.taken = self.ways[0]
        assert self.refusal is not None
        raise self.refusal


def _places(name: str, headings: list[str], keys: list[str]) -> list[int]:
    """An exact heading wins, so that an option can tell "Score" from "score"."""
    wanted = _key(name)
    exact = [at for at, heading in enumerate(headings) if heading == name]
    return exact or [at for at, key in enumerate(keys) if key and key == wanted]


def _place(option: str, name: str, headings: list[str]) -> int:
    if places := _places(name, headings, [_key(heading) for heading in headings]):
        return _only(places, headings)
    raise _no_column(option, name, headings)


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


def _no_column(option: str, name: str, headings: list[str]) -> InputError:
    return LayoutError(f"{option}: there is no column {quote(name)}. {hints.listing(headings)}")


def _ages(places: list[int], headings: list[str]) -> dict[int, int]:
    by_age: dict[int, list[int]] = {}
    for at in places:
        by_age.setdefault(int(re.sub("[^0-9]", "", _key(headings[at]))), []).append(at)
    ages = [age for age in sorted(by_age) if 1 <= age <= limits.HORIZON_MONTHS]
    if not ages:
        raise InputError(f"a triangle needs an age from 1 to {limits.HORIZON_MONTHS} months")
    # Reports often put a rate beside each count.
    counts = {
        a: [at for at in by_age[a] if not re.search("(?i)rate|%", headings[at])] for a in ages
    }
    return {age: _only(counts[age] or by_age[age], headings) for age in ages}
