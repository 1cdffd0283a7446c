"""The `cutline` command. Each command imports what it needs, so that --help is quick."""

import os
import sys
from typing import Annotated

import typer

from cutline.cli import book, keys, report, search, upkeep
from cutline.cli.terminal import complain, say
from cutline.errors import DISK_FULL, CutlineError

app = typer.Typer(
    help="Sets and serves a lender's credit-score cutoff.",
    epilog="Exit codes: 0 done, 1 refused or failed, 2 wrong usage or input, "
    "3 the database or service is unavailable.",
    no_args_is_help=True,
    add_completion=False,
    # A traceback's variables could hold a key.
    pretty_exceptions_enable=False,
)
app.add_typer(report.app)
app.add_typer(upkeep.app)
app.add_typer(book.app)
app.add_typer(search.app)
app.add_typer(keys.app, name="keys")

_EXIT_CODES = {413: 2, 415: 2, 422: 2, 429: 3, 502: 3, 503: 3, 504: 3}


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        say(f"cutline {version('cutline')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


def main() -> None:
    # Matrices here are tiny, and a thread pool in every process would only take cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        app()
    except CutlineError as error:
        cause = getattr(error.__cause__, "orig", None)
        complain(f"{error}: {cause}".strip() if cause else str(error))
        sys.exit(_EXIT_CODES.get(error.status, 1))
    except OSError as error:
        if error.errno not in DISK_FULL:
            raise
        complain(f"{error.strerror}: make room for the output and in the temporary folder, TMPDIR")
        sys.exit(1)
