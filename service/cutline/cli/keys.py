"""cutline keys"""

import re
from datetime import datetime, timedelta
from typing import Annotated, Literal

import typer

from cutline.cli.terminal import AsJson, note, print_json, print_table, say, warn
from cutline.errors import InputError

app = typer.Typer(help="Create, list, rotate and revoke API keys.", no_args_is_help=True)

KeyName = Annotated[str, typer.Argument(help="Who holds the key, as the audit record shows it.")]
Expires = Annotated[
    str | None,
    typer.Option(metavar="DATE", help="The last day (UTC) on which it works, or a time."),
]


@app.command()
def create(
    name: KeyName,
    role: Annotated[Literal["decide", "report", "read", "admin"], typer.Option()],
    scorecard: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Limit it to this scorecard. Repeat for several."),
    ] = None,
    expires: Expires = None,
) -> None:
    """Print a new key. It is shown only once."""
    from cutline.cli.database import open_database
    from cutline.operations import keys
    from cutline.policy.fields import NAME_PATTERN
    from cutline.store import scorecards

    scope, expires_at = scorecard or [], _expiry(expires)
    for what, text in [("key", name), *(("scorecard", each) for each in scope)]:
        if not re.fullmatch(NAME_PATTERN, text):
            raise InputError(
                f"a {what}'s name is 1 to 64 letters, digits, dots, dashes or underscores"
            )
    with open_database(create=True) as db:
        say(keys.create(db, name, role, scope or None, expires_at))
        with db.read() as connection:
            unknown = set(scope) - set(scorecards.names(connection))
    warn(f"there is no scorecard named {each!r} yet" for each in sorted(unknown))


@app.command("list")
def list_keys(as_json: AsJson = False) -> None:
    """List keys by name. The keys themselves are not stored."""
    from cutline.cli.database import open_database
    from cutline.operations import keys

    with open_database() as db:
        found = [key.model_dump(mode="json") for key in keys.every_key(db)]
    if as_json:
        print_json({"items": found, "next": None})
        return
    days = ("created_at", "revoked_at", "expires_at", "last_used_on")
    rows = [
        (
            *(key["name"], key["role"]),
            *((key[day] or "-")[:10] for day in days),
            ", ".join(key["scorecards"] or ["(all)"]),
        )
        for key in found
    ]
    headings = ("Name", "Role", "Created", "Revoked", "Expires", "Last used", "Scorecards")
    print_table("API keys", headings, rows)


@app.command()
def rotate(
    name: KeyName,
    overlap_hours: Annotated[
        float, typer.Option(help="How long the old secret still works. Give 0 if it has leaked.")
    ] = 24,
    expires: Expires = None,
) -> None:
    """Print a new secret for a key. It keeps its scope, and without --expires its expiry."""
    from cutline.cli.database import open_database
    from cutline.operations import keys

    if not 0 <= overlap_hours <= 365 * 24:
        raise InputError("--overlap-hours: it must be from 0 to 8760, which is a year")
    with open_database() as db:
        say(keys.rotate(db, name, timedelta(hours=overlap_hours), _expiry(expires)))


@app.command()
def revoke(name: KeyName) -> None:
    """Revoke a key. Every server refuses it within a second."""
    from cutline.cli.database import open_database
    from cutline.operations import keys

    with open_database() as db:
        keys.revoke(db, name)
    note(f"{name} is revoked")


def _expiry(text: str | None) -> datetime | None:
    from cutline.operations.periods import span_of

    try:
        return None if text is None else span_of(text)[1]
    except (ValueError, OverflowError) as error:
        raise InputError(f"--expires: {error}") from None
