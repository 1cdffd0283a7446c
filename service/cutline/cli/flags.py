"""Flags that mirror the API's options: `--score-column fico` is `score_column=fico`.

They are passed on by name and judged by the API's own models, so the two cannot drift apart.
"""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from cutline.errors import InputError

DataFile = Annotated[
    Path,
    typer.Argument(exists=True, dir_okay=False, help="CSV, xlsx, Parquet or SAS, plain or zipped."),
]

_FILE_FLAGS = (
    "Columns, where the headings differ: --month-column NAME, and likewise score, bad, "
    "default-date, months-to-default, months-observed, id, report-month, days-past-due, "
    "horizon-months, profit, amount, rate, term, closed-date, loss, weight, band-lower, goods, "
    "bads and accounts.\n\n"
    "What is bad: --bad-value 'A|B'; --good-value TEXT; --exclude-value TEXT; "
    "--no-default-value 0; --default-lag-months N; --bad-days-past-due N; --horizon-months N; "
    "--as-of YYYY-MM. What is held out: --holdout-column NAME; --holdout-value TEXT.\n\n"
    "The file: --grades A,B,C, safest first; --where COLUMN:VALUE; --header a,b,c; "
    "--separator CHARACTER|tab|whitespace; --encoding NAME; --decimal-mark point|comma; "
    "--date-order dmy|mdy|ymd; --sheet NAME; --time-zone Europe/London."
)
_PASSED_ON = "cutline.passed_on"


class _PassesFlagsOn(TyperCommand):
    """Sets undeclared flags aside with their values, wherever they stand among the arguments."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        declared = {f for p in self.get_params(ctx) for f in (*p.opts, *p.secondary_opts)}
        kept, words = [], iter(args)
        for word in words:
            flag, equals, value = word.partition("=")
            if word == "--":
                kept += [word, *words]
            elif not flag.startswith("--") or flag in declared:
                kept.append(word)
            elif (given := value if equals else next(words, None)) is None:
                raise InputError(f"{flag}: it is not a known flag, or it lacks its value")
            else:
                ctx.meta.setdefault(_PASSED_ON, []).append((flag[2:].replace("-", "_"), given))
        return super().parse_args(ctx, kept)


def with_file_flags(more: str = "") -> dict[str, Any]:
    return {"cls": _PassesFlagsOn, "epilog": f"{_FILE_FLAGS}\n\n{more}".strip()}


def pairs_from(context: typer.Context, **declared: object) -> list[tuple[str, str]]:
    """The declared options that were given, and the flags that the command did not declare."""
    pairs = [(name, str(value)) for name, value in declared.items() if value is not None]
    return [*pairs, *context.meta.get(_PASSED_ON, [])]
