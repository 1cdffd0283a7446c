"""Which schema of a Postgres database is Cutline's.

It is the first on the search path. Queries name no schema, so they find its tables before any
others. Setting up looks in that schema alone, since the rest of the path may hold anything.
"""

from typing import Any

import sqlalchemy as sa

from cutline.errors import ConflictError
from cutline.store import tables

_MARK = tables.change_stamp.name
# SQL_ASCII stores whatever bytes it is given.
_ENCODINGS = ("UTF8", "SQL_ASCII")

_PATH = sa.text("""
    SELECT name,
        name = current_user AND strpos(current_setting('search_path'), '$user') > 0 AS is_personal,
        has_table_privilege(to_regclass(format('%I.%I', name, :mark ::text)), 'SELECT') AS may_read,
        ARRAY(
            SELECT relname::text FROM pg_class
            WHERE relnamespace = to_regnamespace(quote_ident(name)) AND relname = ANY(:names)
        ) AS tables
    FROM unnest(current_schemas(false)) WITH ORDINALITY AS path (name, place) ORDER BY place
""")


def enter(connection: sa.Connection) -> None:
    """Hides every other schema for the rest of the transaction."""
    names = list(tables.metadata.tables)
    if path := connection.execute(_PATH, {"mark": _MARK, "names": names}).all():
        only = sa.func.quote_ident(_chosen(list(path)))
        connection.execute(sa.select(sa.func.set_config("search_path", only, True)))


def _chosen(path: list[sa.Row[Any]]) -> str:
    home = next((schema for schema in path if schema.may_read), None)
    if home is None or _MARK in path[0].tables:
        return str(path[0].name)
    for ahead in path[: path.index(home)]:
        if ahead.tables:
            raise ConflictError(
                f"Cutline is installed in the schema {home.name}, but search_path finds "
                f"{', '.join(sorted(ahead.tables))} in {ahead.name} first. If those tables are "
                f"Cutline's, move them to {home.name}. Then set search_path to {home.name}"
            )
        # Postgres puts a role's own schema first without being asked, as soon as there is one.
        if not ahead.is_personal:
            raise ConflictError(
                f"search_path begins with {ahead.name}, but Cutline is installed in {home.name}: "
                f"set it to {home.name} to use that installation, or to {ahead.name} alone to "
                "make another"
            )
    return str(home.name)


def check_encoding(connection: sa.Connection) -> None:
    encoding = connection.scalar(sa.func.current_setting("server_encoding"))
    if encoding not in _ENCODINGS:
        raise ConflictError(
            f"the database's encoding is {encoding}, which cannot hold every name and reason: "
            "give Cutline a database made with ENCODING 'UTF8'"
        )
