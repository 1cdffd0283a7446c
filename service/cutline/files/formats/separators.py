"""What separates the cells of a text file."""

import re
from collections import Counter
from dataclasses import dataclass

USUAL = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|"}
# Stands for every other separator, so that what parses a block need know only these five. Alone,
# it serves a file of one column, where a comma can only be part of a number.
_STAND_IN = "\x1f"
# These are part of too many headings and values to be guessed.
_NEVER_GUESSED = "\"'\n \t_.-/()[]%"


@dataclass(frozen=True)
class Separator:
    """`name` is as in the option, or None for a file of one column."""

    name: str | None

    @classmethod
    def of(cls, text: str) -> "Separator":
        names = {mark: name for name, mark in USUAL.items()} | {" ": "space"}
        return cls(names.get(text, text))

    @property
    def mark(self) -> str:
        return USUAL.get(self.name or "", _STAND_IN)

    def standardise(self, lines: str) -> str:
        """The same lines, separated by `mark`."""
        if self.name is None or self.name in USUAL:
            return lines
        if self.name == "whitespace":
            lines = "\n".join(line.strip(" \t") for line in lines.split("\n"))
        if '"' not in lines:
            return self._replace(lines)
        return "\n".join(map(self._outside_quotes, lines.split("\n")))

    def _outside_quotes(self, line: str) -> str:
        parts = line.split('"')
        parts[::2] = map(self._replace, parts[::2])
        return '"'.join(parts)

    def _replace(self, text: str) -> str:
        if self.name == "whitespace":
            return re.sub("[ \t]+", _STAND_IN, text)
        return text.replace(" " if self.name == "space" else self.name or "", _STAND_IN)


def unusual(lines: list[str]) -> list[Separator]:
    """The other separators that the first lines of a file could have, likeliest first."""
    filled = [line for line in lines if line.strip()][:-1] or lines
    seen = Counter(c for line in filled for c in set(line[:2000]) if not c.isalnum())
    marks = [c for c, count in seen.most_common() if 2 * count > len(filled)]
    marks = [c for c in marks if c not in _NEVER_GUESSED and c not in USUAL.values()]
    spaced = 2 * max(seen[" "], seen["\t"]) > len(filled)
    # One space to a gap may leave a cell empty. Where columns are lined up, the gaps vary.
    regular = len({re.sub('"[^"]*"', "", line).count(" ") for line in filled}) == 1
    lined_up = "  " in filled[0] or filled[0].startswith(" ") or seen["\t"]
    spaces = ["space" if regular and not lined_up else "whitespace"] if spaced else []
    return [Separator(name) for name in (*marks[:4], *spaces)]
