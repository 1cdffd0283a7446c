"""cutline keys"""

import re
from typing import Annotated, Literal

import typer

from cutline.cli.terminal import AsJson, note, print_json, print_table, say
from cutline.errors import InputError

app = typer.Typer(help="Create, list and revoke API keys.", no_args_is_help=True)

KeyName = Annotated[str, typer.Argument(help="Who holds the key, as the audit record shows it.")]


@app.command()
def create(
    name: KeyName,
    role: Annotated[Literal["decide", "report", "read", "admin"], typer.Option()],
) -> None:
    """Print a new key. It is shown only once."""
    from cutline.cli.database import open_database
    from cutline.operations import keys
    from cutline.policy.fields import NAME_PATTERN

    if not re.fullmatch(NAME_PATTERN, name):
        raise InputError("a key's name is 1 to 64 letters, digits, dots, dashes or underscores")
    with open_database() as db:
        say(keys.create(db, name, role))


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
    rows = [
        (k["name"], k["role"], k["created_at"][:10], (k["revoked_at"] or "-")[:10]) for k in found
    ]
    print_table("API keys", ("Name", "Role", "Created", "Revoked"), rows)


@app.command()
def revoke(name: KeyName) -> None:
    """Revoke a key. Every server refuses it within a second."""
    from cutline.cli.database import open_database
    from cutline.operations import keys

    with open_database() as db:
        keys.revoke(db, name)
    note(f"{name} is revoked")
