"""Users' text inside messages: brief, and with nothing in it that a terminal would obey."""

from collections.abc import Sequence

_LONGEST = 40
_MOST = 12


def printable(text: str, longest: int = 200) -> str:
    shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text[:longest])
    return shown + "..." if len(text) > longest else shown


def quote(cell: str | float) -> str:
    return f"'{printable(cell, _LONGEST)}'" if isinstance(cell, str) else f"{cell:.15g}"


def quote_all(texts: Sequence[str]) -> str:
    more = f" and {len(texts) - _MOST:,} more" if len(texts) > _MOST else ""
    return ", ".join(quote(text) for text in texts[:_MOST]) + more
