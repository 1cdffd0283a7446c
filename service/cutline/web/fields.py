"""A setting or an option as a form's field."""

from collections.abc import Iterator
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
        return ", ".join(map(score_text, value if self.kind == "numbers" else [value]))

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
                return float(f"{float(text) / 100:.14g}")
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


def fields_of(model: type[BaseModel], prefix: str = "") -> Iterator[Field]:
    """Each of a model's fields that fits on one line, so that no form forgets a new one."""
    for name, schema in model.model_json_schema()["properties"].items():
        given, *others = schema.get("anyOf", [schema])
        kind = _KINDS.get(given.get("type")) or _LISTS.get(given.get("items", {}).get("type"))
        words = ["false", "true"] if kind == "flag" else given.get("enum", [])
        blank = [("", "Not given")] if words and others else []
        choices = blank + [(word, formats.words(word)) for word in words]
        hint = schema.get("description", "").replace("Null ", "Empty ")
        if kind:
            label = formats.words(name).capitalize()
            yield Field(prefix + name, label, hint, kind, tuple(choices))
