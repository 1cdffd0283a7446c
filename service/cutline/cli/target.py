"""What a command works on: a scorecard and its months, in the database or behind a URL."""

from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from cutline.cli.sources import Source

Scorecard = Annotated[str, typer.Argument(help="The scorecard's name.")]
Url = Annotated[
    str | None,
    typer.Option(
        envvar="CUTLINE_URL",
        help="Use this service, with the key in CUTLINE_KEY, instead of the database.",
    ),
]
First = Annotated[str | None, typer.Option("--from", metavar="YYYY-MM")]
Last = Annotated[str | None, typer.Option("--to", metavar="YYYY-MM")]


def source_at(url: str | None, *, create: bool = False) -> AbstractContextManager["Source"]:
    from cutline.cli.sources import open_source

    return open_source(url, create=create)
