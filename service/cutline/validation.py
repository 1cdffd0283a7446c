"""Validation, with Pydantic's findings as one message that never repeats an applicant's values."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from cutline.errors import InputError

Model = TypeVar("Model", bound=BaseModel)
Other = TypeVar("Other", bound=BaseModel)

_SHOWN = 5
_LISTED = 20_000
_PLAINER = {
    "extra_forbidden": "is not a known field",
    "missing": "is required",
    "dict_type": "must be a JSON object",
    "model_type": "must be a JSON object",
    "model_attributes_type": "must be a JSON object",
}
# Keyed by how the patterns of cutline.policy.fields begin.
_PATTERNS = {
    "^(19": "must be a month as YYYY-MM, from 1950-01 to 2199-12",
    "^([A-Za-z]{3}": "must be three letters, such as USD",
    "^[A-Z": "must be 1 to 64 letters, digits, dots, dashes or underscores, "
    "and start with a letter or digit",
    "^[^": "must not contain control characters",
}


def describe(errors: Sequence[Mapping[str, Any]]) -> str:
    faults = [_fault(error) for error in errors[:_SHOWN]]
    if len(errors) > _SHOWN:
        faults.append(f"and {len(errors) - _SHOWN:,} more")
    return "; ".join(faults)


def refusal(error: ValidationError) -> InputError:
    # Pydantic lists all of its findings or none, and a huge list takes seconds.
    if error.error_count() > _LISTED:
        return InputError(f"{error.error_count():,} fields are unknown or have a wrong value")
    return InputError(describe(error.errors(include_input=False, include_url=False)))


def _fault(error: Mapping[str, Any]) -> str:
    message: str = _PLAINER.get(error["type"], error["msg"]).removeprefix("Value error, ")
    if error["type"] == "string_pattern_mismatch":
        pattern = error["ctx"]["pattern"]
        message = next((m for start, m in _PATTERNS.items() if pattern.startswith(start)), message)
    steps = (f"[{step}]" if isinstance(step, int) else f".{step[:80]}" for step in error["loc"])
    place = "".join(steps).removeprefix(".")
    if not place and error["type"] in _PLAINER:
        place = "body"
    return f"{place}: {message}" if place else message


def validated(model: type[Model], data: object, *, from_text: bool = False) -> Model:
    try:
        return model.model_validate(data, strict=False if from_text else None)
    except ValidationError as error:
        raise refusal(error) from None


def options_from_text(model: type[Model], pairs: Iterable[tuple[str, str]]) -> Model:
    """Options from a query string or a form. A list is repeated, or joined by commas."""
    fields = model.model_json_schema()["properties"]
    data: dict[str, Any] = {}
    for name, text in pairs:
        field = fields.get(name, {})
        if any(option.get("type") == "array" for option in field.get("anyOf", [field])):
            data.setdefault(name, []).extend(item.strip() for item in text.split(","))
        elif name in data:
            raise InputError(f"{name[:80]}: it is given twice")
        else:
            data[name] = text
    return validated(model, data, from_text=True)


def split_options(
    pairs: Sequence[tuple[str, str]], first: type[Model], rest: type[Other]
) -> tuple[Model, Other]:
    """The options that `first` knows, and the rest."""
    known = [pair for pair in pairs if pair[0] in first.model_fields]
    others = [pair for pair in pairs if pair[0] not in first.model_fields]
    return options_from_text(first, known), options_from_text(rest, others)
