"""Tables, JSON and progress. Results go to standard output, and all else to standard error."""

import json
import shlex
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from cutline.errors import InputError
from cutline.files.wording import offered_options

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON instead of a table.")]


def _inert(text: object) -> str:
    """The text with control characters escaped, so that it cannot change the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in str(text))


def say(text: str) -> None:
    print(_inert(text), flush=True)


def note(text: str) -> None:
    print(_inert(text), file=sys.stderr)


def complain(text: str) -> None:
    note(f"error: {text}")
    offer_flags(text)


def offer_flags(text: str) -> None:
    if offered := offered_options(text):
        flags = (f"--{name.replace('_', '-')} {shlex.quote(v)}" for name, v in offered.items())
        note(f"As flags: {' '.join(flags)}")


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        note(f"warning: {warning}")
        offer_flags(warning)


def print_json(value: object) -> None:
    print(json.dumps(value, indent=2, allow_nan=False))


def page_target(output: Path | None, default: str | None, *read: Path | None) -> Path | None:
    """Where a command writes its page, which is never over a file that it reads."""
    target = output or (Path(default) if default else None)
    if target and target.exists() and any(file and target.samefile(file) for file in read):
        raise InputError("--output: it is the file that is being read")
    return target


def write_page(target: Path, html: str) -> None:
    try:
        target.write_text(html, encoding="utf-8", errors="replace")
    except OSError as error:
        raise InputError(f"--output: {target} cannot be written: {error.strerror}") from None


def print_table(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints a table. A heading that ends in > is a right-aligned column."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for heading in headings:
        numeric = heading.endswith(">")
        table.add_column(
            heading.rstrip(">"), justify="right" if numeric else "left", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(_inert(cell)) for cell in row))
    say(title)
    # In a pipe or a log nothing should wrap.
    console = Console(width=None if sys.stdout.isatty() else 400)
    with console.capture() as drawn:
        console.print(table)
    print("\n".join(line.rstrip() for line in drawn.get().splitlines()), flush=True)


def number(value: float | None, spec: str | None = None) -> str:
    """A number as text. With no `spec` it has every digit, so that a cutoff can be pasted."""
    from cutline.stats.types import score_text

    if value is None:
        return "-"
    return score_text(value) if spec is None else format(value, spec)


def cutoff_text(item: Mapping[str, Any], grades: Sequence[str] | None = None) -> str:
    from cutline.policy.scorecard.grades import score_name

    if item["cutoff"] is None:
        return str(item["status"]).replace("_", " ")
    return item.get("grade") or score_name(item["cutoff"], grades)


@contextmanager
def progress(doing: str) -> Iterator[Callable[[int, int | None], None]]:
    """A bar that pulses until it is told a total, and counts rows with none. Terminals only."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeElapsedColumn

    columns = ("{task.description}", BarColumn(), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(doing, total=None)
        yield lambda done, total: bar.update(
            task,
            completed=done,
            total=total,
            description=doing if total else f"{doing}: {done:,} rows",
        )
