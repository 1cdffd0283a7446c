"""Reading stored JSON, which a newer release may have written. Callers' input is never read here.

An unknown field is passed over, unless it is in the terms of a live publication. An unknown value
of a known field is never guessed at. See "Two releases on one database" in docs/architecture.md.
"""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, Literal, TypeAlias, TypeVar

from pydantic import TypeAdapter, ValidationError

from cutline.errors import UnreadableError
from cutline.validation import refusal

Document = TypeVar("Document")
# The keys and indexes that lead to a field.
Place: TypeAlias = tuple[str | int, ...]

_adapter: Callable[[Any], TypeAdapter[Any]] = cache(TypeAdapter)


def read(kind: type[Document], stored: object, what: str) -> Document:
    """Parses a stored document, passing over unknown fields. `what` names it in an error."""
    return _validate(kind, stored, what, "ignore")


def read_whole(kind: type[Document], stored: object, what: str) -> Document:
    """Parses a stored document that must be obeyed in full, and refuses unknown fields."""
    return _validate(kind, stored, what, "forbid")


def unknown_fields(kind: type[Document], stored: object) -> list[Place]:
    """The fields that `read` passes over."""
    try:
        _adapter(kind).validate_python(stored, extra="forbid")
    except ValidationError as error:
        return [fault["loc"] for fault in error.errors() if fault["type"] == "extra_forbidden"]
    return []


def keep_unknown_fields(kind: type[Document], old: Mapping[str, Any], new: dict[str, Any]) -> None:
    """Copies them from `old` into `new`, which replaces it, unless their group has been removed."""
    for *groups, field in unknown_fields(kind, old):
        source: Any = old
        target: Any = new
        try:
            for group in groups:
                source, target = source[group], target[group]
            target[field] = source[field]
        except (LookupError, TypeError):
            continue


def _validate(
    kind: type[Document], stored: object, what: str, extra: Literal["ignore", "forbid"]
) -> Document:
    try:
        document: Document = _adapter(kind).validate_python(stored, extra=extra)
    except ValidationError as error:
        raise UnreadableError(
            f"this release of Cutline cannot read {what}, perhaps stored by a newer one "
            f"({refusal(error)}): upgrade this replica"
        ) from None
    return document
