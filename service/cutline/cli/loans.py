"""Where a command's loans come from: a file, standard input, or a query on a database."""

import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from cutline.errors import InputError

HOLDOUT_FLAGS = ("holdout_column", "holdout_value")

DataFile = Annotated[
    Path | None,
    typer.Argument(
        exists=True,
        dir_okay=False,
        allow_dash=True,
        help="CSV, xlsx, Parquet or SAS, plain or zipped. - is standard input.",
    ),
]
Query = Annotated[
    Path | None,
    typer.Option(
        exists=True,
        dir_okay=False,
        metavar="FILE",
        help="SQL that gives the rows, in place of a file.",
    ),
]
SourceUrl = Annotated[
    str | None,
    typer.Option(
        "--source", envvar="CUTLINE_SOURCE_URL", metavar="URL", help="The database for --query."
    ),
]
Applications = Annotated[
    Path | None,
    typer.Option(
        exists=True,
        dir_okay=False,
        metavar="FILE",
        help="A row for each applicant, booked or not, with month and score.",
    ),
]


@dataclass(frozen=True)
class Loans:
    path: Path
    name: str
    # The words that give them again. They never hold the database's URL.
    given_as: list[str]


@contextmanager
def loans_from(file: Path | None, query: Path | None, source: str | None) -> Iterator[Loans]:
    """The loans as a file, so that every source goes through the one intake."""
    if (file is None) == (query is None):
        raise InputError("give either a file, which is - for standard input, or --query FILE")
    if file and str(file) != "-":
        yield Loans(file, str(file), [f"./{file}" if str(file).startswith("-") else str(file)])
        return
    with TemporaryDirectory(prefix="cutline-") as folder:
        path = Path(folder) / "loans"
        if query is None:
            with path.open("wb") as target:
                shutil.copyfileobj(sys.stdin.buffer, target)
            yield Loans(path, "loans", ["-"])
            return
        if not source:
            raise InputError("--query needs a database: give --source URL, or CUTLINE_SOURCE_URL")
        from cutline.cli.warehouse import save_rows

        save_rows(source, query, path)
        yield Loans(path, str(query), ["--query", str(query)])
