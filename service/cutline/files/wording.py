"""Users' text inside messages: brief, and with nothing in it that a terminal would obey."""

import shlex
from collections.abc import Sequence

MISSING = frozenset({"", ".", "na", "n/a", "#n/a", "<na>", "nan", "null", "(null)", "\\n", "?"})

_LONGEST = 40
# Longer than any cell that is kept.
_WHOLE = 300
_MOST = 12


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
    """An option to try. The command line shows whatever is written so as a flag too."""
    return f"{name}={shlex.quote(printable(value))}"


def counted(count: float, thing: str) -> str:
    return f"{count:,.10g} {thing}{'' if count == 1 else 's'}"
