"""A setting or an option as a form's field."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from pydantic import BaseModel

from cutline.display import formats
from cutline.errors import InputError
from cutline.policy.scorecard.grades import Grades, is_number, score_name
from cutline.policy.scorecard.tiers import PriceTier, tiers_text
from cutline.stats.types import score_text

Kind: TypeAlias = Literal[
    "number", "whole", "percent", "numbers", "flag", "text", "texts", "score", "tiers"
]

_KINDS: dict[str, Kind] = {
    "number": "number",
    "integer": "whole",
    "boolean": "flag",
    "string": "text",
}
_LISTS: dict[str, Kind] = {"number": "numbers", "string": "texts"}
# Each option that is a share in the API and a percentage in every form, with its label and hint.
PERCENTS = {
    "funding_rate": ("Funding rate", "A year, on the balance."),
    "servicing_rate": ("Servicing rate", "Running costs a year, on the balance."),
    "loss_given_default": ("Loss given default", "Of the balance. Empty takes it from the losses."),
    "funding_change": ("Change in funding", "2 is two points a year. It needs the loans' terms."),
    "rate_change": ("Change in price", "-1 is a point less, with the same borrowers."),
    "min_acceptance_rate": ("Lowest approval rate", ""),
    "max_acceptance_rate": ("Highest approval rate", ""),
    "max_bad_rate": ("Highest bad rate", "Of those accepted."),
    "population_bad_rate": ("True bad rate", "If the file holds too many bads, or too few."),
    "min_share": ("Least share in a tier", "5, unless you give another."),
    "holdout_share": ("Holdout share", "30, unless the file marks its own holdout."),
    "trim": ("Trim", "The least share on each side of a chi-square cutoff: 5."),
    "confidence": ("Confidence", "The level of every interval: 95."),
}


@dataclass(frozen=True)
class Field:
    # With a dot for a field of a group, as in guardrails.floor.
    name: str
    label: str
    hint: str = ""
    kind: Kind = "number"
    choices: tuple[tuple[str, str], ...] = ()
    required: bool = False

    def text(self, value: Any, grades: Grades = None) -> str:
        if value is None or self.kind == "text":
            return value or ""
        if self.kind == "flag":
            return str(value).lower()
        if self.kind == "percent":
            return f"{value * 100:.12g}"
        if self.kind == "texts":
            return ", ".join(value)
        if self.kind == "score":
            return score_name(value, grades)
        if self.kind == "tiers":
            return tiers_text([PriceTier(**tier) for tier in value], grades)
        if self.kind == "numbers":
            return ", ".join(map(score_text, value))
        return score_text(round(value, 2) if abs(value) > 1e4 else float(f"{value:.7g}"))

    def value(self, text: str) -> object:
        if not text and self.required:
            raise InputError(f"{self.name}: is required")
        if not text or self.kind == "text":
            return text or None
        if self.kind == "flag":
            return {"true": True, "false": False}.get(text, text)
        if self.kind == "texts":
            return [part.strip() for part in text.split(",")]
        if self.kind == "score":
            return _score(text)
        if self.kind == "tiers":
            return [_tier(part) for part in text.split(",")]
        try:
            if self.kind == "numbers":
                return [float(part) for part in text.split(",")]
            if self.kind == "percent":
                return float(f"{float(text.strip().removesuffix('%')) / 100:.14g}")
            return int(text) if self.kind == "whole" else float(text)
        except ValueError:
            wanted = {"whole": "a whole number", "numbers": "numbers joined by commas"}
            raise InputError(f"{self.name}: give {wanted.get(self.kind, 'a number')}") from None


def _score(text: str) -> float | str:
    """Text that is no number is left for the scorecard to read as a grade."""
    return float(text) if is_number(text) else text


def _tier(text: str) -> dict[str, object]:
    name, colon, cutoff = (part.strip() for part in text.rpartition(":"))
    return {"name": name, "cutoff": _score(cutoff)} if colon else {"name": cutoff}


def percent_field(name: str) -> Field:
    label, hint = PERCENTS[name.rpartition(".")[2]]
    return Field(name, f"{label} (%)", hint, "percent")


def as_options(fields: Iterable[tuple[str, str]]) -> list[tuple[str, str]]:
    """What was typed into a file's form, as the API's options."""

    def option(name: str, text: str) -> tuple[str, str]:
        short = name.removeprefix("guardrails.")
        return short, str(percent_field(name).value(text)) if short in PERCENTS else text

    return [option(*pair) for pair in fields]


def fields_of(model: type[BaseModel], prefix: str = "") -> Iterator[Field]:
    """Each of a model's fields that fits on one line, so that no form forgets a new one."""
    for name, schema in model.model_json_schema()["properties"].items():
        given, *others = schema.get("anyOf", [schema])
        kind = _KINDS.get(given.get("type")) or _LISTS.get(given.get("items", {}).get("type"))
        words = ["false", "true"] if kind == "flag" else given.get("enum", [])
        blank = [("", "Not given")] if words and others else []
        choices = blank + [(word, formats.words(word)) for word in words]
        hint = schema.get("description", "").replace("Null ", "Empty ")
        hint = re.sub(r" \(?null\b", lambda word: word[0].replace("null", "empty"), hint)
        if name in PERCENTS:
            yield percent_field(prefix + name)
        elif kind:
            label = formats.words(name).capitalize()
            yield Field(prefix + name, label, hint, kind, tuple(choices))
