"""Parsing a JSON body within its limits."""

import json
from collections import Counter
from typing import Any

from pydantic_core import from_json

from cutline import limits
from cutline.errors import InputError, TooLargeError
from cutline.limits import JsonLimit


def json_text(body: bytes, limit: JsonLimit) -> bytes:
    """The body, ready to be parsed in bounded memory."""
    # Every value follows one of these marks. Counting those inside strings too does no harm.
    if len(body) > limit.values and sum(map(body.count, b",[{")) > limit.values:
        raise TooLargeError(f"the body has more than this route's limit of {limit.values:,} values")
    return strip_mark(body)


def parse_json(body: bytes) -> Any:
    try:
        return from_json(body)
    except ValueError as error:
        raise InputError(f"the body is not valid JSON: {error}") from None


def refuse_repeated_keys(body: bytes) -> None:
    """For valid JSON. Parsers keep the last value, and a reviewer may have read the first."""

    def check(pairs: list[tuple[str, object]]) -> None:
        for key, count in Counter(key for key, _ in pairs).items():
            if count > 1:
                raise InputError(f"{key[:80]}: it is given {count} times in one JSON object")

    json.loads(body, object_pairs_hook=check, parse_int=str)


def strip_mark(body: bytes) -> bytes:
    """Windows tools begin UTF-8 with a byte-order mark, which JSON parsers refuse."""
    return body.removeprefix(b"\xef\xbb\xbf")


def too_large(limit: int) -> TooLargeError:
    return TooLargeError(f"the body is larger than this route's limit, {limit // limits.MIB:,} MiB")
