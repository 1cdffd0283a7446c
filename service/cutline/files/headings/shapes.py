"""The shapes in which lenders keep their records, and which of them a file has."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from cutline.errors import InputError
from cutline.files.options import LayoutError, RowOptions

Kind: TypeAlias = Literal["counts", "triangle", "duration", "dated", "flagged", "arrears", "scores"]
# Fields of which one is enough. The first that the file has is used.
Need: TypeAlias = tuple[str, ...]

# A triangle's columns, one for each age, stand as this field.
AGES = "ages"
_EXTRAS = ("fee", "balloon", "instalment", "cure_date")
_USUAL_TERMS = ("amount", "rate", "term", "maturity_date", "closed_date", "loss", *_EXTRAS)
# Their headings do not say whether the losses are gross, or what the term counts.
_ASKED_TERMS = ("recovery", "frequency")
TERMS = (*_USUAL_TERMS, *_ASKED_TERMS)
_PROFIT = ("profit",)
_LOAN = ("id", "report_month", "weight", "profit")
_COUNTS: tuple[Need, ...] = (("goods", "accounts"), ("bads",))
_WHEN = ("default_date", "months_to_default")
# The fields of which an option needs one.
_SERVES: dict[str, Need] = {
    **dict.fromkeys(["bad_value", "good_value", "exclude_value"], ("bad",)),
    **dict.fromkeys(["no_default_value", "default_lag_months"], _WHEN),
    "holdout_value": ("holdout",),
    "declined_value": ("decision",),
    "bad_days_past_due": ("days_past_due",),
}


@dataclass(frozen=True)
class Shape:
    """One set of columns that a file may have."""

    kind: Kind
    name: str
    needs: tuple[Need, ...]
    optional: tuple[str, ...] = ()
    # Used only if an option asks for them.
    on_request: tuple[str, ...] = ()
    # Optional fields that are ignored, with a note, if nobody named them and they cannot be read.
    incidental: tuple[str, ...] = (*_PROFIT, *_EXTRAS)

    @property
    def fields(self) -> tuple[str, ...]:
        needed = (field for need in self.needs for field in need)
        return tuple(dict.fromkeys([*needed, *self.optional, *self.on_request]))

    def unmet(self, found: Collection[str]) -> list[Need]:
        return [need for need in self.needs if not any(field in found for field in need)]

    def uses(self, found: Collection[str], asked: Collection[str]) -> list[str]:
        used = {field for field in self.optional if field in found}
        used |= {field for field in self.fields if field in found and field in asked}
        for need in self.needs:
            if not used.intersection(need):
                used.update([field for field in need if field in found][:1])
        return [field for field in self.fields if field in used]


def outcome_shapes(*, to_store: bool, terms: bool = False) -> list[Shape]:
    """A scorecard has a decision log to supply scores and months, and no use for profits."""
    by_id, unneeded = (("id",), _PROFIT) if to_store else ((), ())
    loan: tuple[Need, ...] = (("month", *by_id), ("score", *by_id))
    band: tuple[Need, ...] = (("month",), ("band_lower", "score"))
    each = ("month", "score", *(field for field in _LOAN if field not in unneeded))
    each += _USUAL_TERMS * terms
    asked = (*unneeded, "decision", *_ASKED_TERMS * terms)
    linked = (*asked, "refinances")
    tape = (*each, "bad", "months_observed")
    age, history = ("horizon_months", "report_month"), (*each, "horizon_months")
    extras, late = ("mean_score", "applications"), ("days_past_due",)
    return [
        Shape("counts", "band rows", (*band, ("horizon_months",), *_COUNTS), extras),
        Shape("triangle", "vintage triangles", (*band, ("accounts",), (AGES,)), extras),
        Shape("duration", "loan rows", (*loan, ("months_to_default",)), tape, linked),
        Shape("dated", "dated loan rows", (*loan, ("default_date",)), tape, linked),
        Shape("flagged", "flagged loan rows", (*loan, ("bad",), age), history, asked),
        Shape("arrears", "account tables", (*loan, late, age), history, ("bad", *asked)),
    ]


def sample_shapes(*, terms: bool = False) -> list[Shape]:
    score, each = ("score", "band_lower"), ("month", "holdout", *_LOAN, *_USUAL_TERMS * terms)
    asked = ("decision", *_ASKED_TERMS * terms)
    linked = (*asked, "refinances")
    tape, history = (*each, "bad", "months_observed"), (*each, "horizon_months")
    # A search of flags or counts can do without a calendar.
    spare = ("month", "report_month", "horizon_months", "profit")
    summary, extras = ("month", "horizon_months", "holdout"), ("mean_score", "applications")
    return [
        Shape("counts", "counts", (score, *_COUNTS), summary, extras, spare),
        Shape("triangle", "triangles", (score, ("accounts",), (AGES,)), ("month",), extras, spare),
        Shape("duration", "loan rows", (score, ("months_to_default",)), tape, linked),
        Shape("dated", "dated loan rows", (score, ("default_date",)), tape, linked),
        Shape("flagged", "loans", (score, ("bad",)), history, asked, spare),
        Shape(
            "arrears",
            "account tables",
            (score, ("days_past_due",)),
            history,
            ("bad", *asked),
            spare,
        ),
    ]


SAMPLES = sample_shapes()
SCORES = Shape(
    "scores",
    "scores",
    (("score", "band_lower"),),
    ("weight", "goods", "bads", "accounts", "id", "report_month", "horizon_months"),
    tuple(field for shape in SAMPLES for field in shape.fields if field != AGES),
    ("report_month", "horizon_months", "accounts"),
)
APPLICATIONS = Shape("scores", "applications", (("month",), ("score",)), ("weight",))
FEATURES = Shape("flagged", "loans with features", (("bad",),), ("weight", "holdout"))


def requests(options: RowOptions) -> dict[str, Need]:
    """The fields that each given option asks for."""
    given = options.model_dump(exclude_none=True)
    named = {o: (o.removesuffix("_column"),) for o in given if o.endswith("_column")}
    return named | {option: need for option, need in _SERVES.items() if option in given}


def allowed_by(asked: dict[str, Need], shapes: Sequence[Shape]) -> list[Shape]:
    def serves(shape: Shape, need: Need) -> bool:
        return not set(need).isdisjoint(shape.fields)

    if allowed := [s for s in shapes if all(serves(s, need) for need in asked.values())]:
        return allowed
    stray = [o for o, need in asked.items() if not any(serves(s, need) for s in shapes)]
    problem = f"{stray[0]} does not apply" if stray else f"{', '.join(asked)} do not go together"
    raise LayoutError(f"{problem}: {describe(shapes)}")


def choose(complete: list[Shape], found: Collection[str], options: RowOptions) -> Shape:
    """Of the shapes that a file's columns allow, the one that it has."""
    kinds = {shape.kind: shape for shape in complete}
    first = complete[0]
    if "flagged" not in kinds or first.kind == "flagged":
        return first
    flagged = kinds["flagged"]
    if first.kind == "counts" and "goods" in found:
        raise _both(flagged, first, "bad_column or goods_column")
    if first.kind in ("counts", "triangle"):
        return choose(complete[1:], found, options)
    needs_age = len(flagged.unmet({"month", "score", "bad"})) > 0
    if not needs_age:
        # With no horizon to judge at, a search takes the flags at their word.
        return first if options.horizon_months or options.as_of else flagged
    if "horizon_months" not in found:
        return first
    if first.kind == "duration" and "bad_column" not in requests(options):
        raise _both(first, flagged, "months_to_default_column or bad_column")
    return flagged


def _both(first: Shape, second: Shape, options: str) -> InputError:
    return InputError(
        f"the file has the columns of both {first.name} and {second.name}: choose with {options}"
    )


def describe(shapes: Sequence[Shape]) -> str:
    def words(need: Need) -> str:
        return "a column for each age, such as MOB12" if need == (AGES,) else need[0]

    return "; ".join(f"{s.name} need {', '.join(map(words, s.needs))}" for s in shapes)
