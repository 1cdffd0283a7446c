"""Users' text inside messages: brief, and with nothing in it that a terminal would obey."""

import re
import shlex
from collections.abc import Sequence
from contextlib import suppress

MISSING = frozenset({"", ".", "na", "n/a", "#n/a", "<na>", "nan", "null", "(null)", "\\n", "?"})

_LONGEST = 40
# Longer than any cell that is kept.
_WHOLE = 300
_MOST = 12
_OFFER = re.compile(
    r"(?<= )([a-z_]+_(?:column|value|basis|unit)|horizon_months|where|as_of|time_zone)="
    r"((?:'[^']*'|\"'\")+|[^\s']*[^\s'.,])"
)


def printable(text: str, longest: int = 200) -> str:
    shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text[:longest])
    return shown + "..." if len(text) > longest else shown


def quote(cell: str | float, longest: int = _LONGEST) -> str:
    return f"'{printable(cell, longest)}'" if isinstance(cell, str) else f"{cell:.15g}"


def quote_all(texts: Sequence[str], most: int = _MOST) -> str:
    """Each in full, since it may differ from another only at its end, or have to be typed."""
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(quote(text, _WHOLE) for text in texts[:most]) + more


def option_text(name: str, value: str) -> str:
    """An option to try, written so that `offered_options` finds it again."""
    return f"{name}={shlex.quote(printable(value, 2000))}"


def offered_options(message: str) -> dict[str, str]:
    """What a message says to try, for the command line to show as flags and a form to fill in."""
    offers = {}
    for name, text in _OFFER.findall(message):
        with suppress(ValueError):
            offers[name] = "".join(shlex.split(text))
    return offers


def counted(count: float, thing: str) -> str:
    return f"{count:,.10g} {thing}{'' if count == 1 else 's'}"
