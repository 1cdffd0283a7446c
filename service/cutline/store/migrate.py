"""Brings a database to this release's schema."""

from pathlib import Path

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

from cutline.errors import ConflictError
from cutline.store import tables
from cutline.store.database import Database


def _scripts() -> Path:
    package = Path(__file__).resolve().parents[1]
    installed = package / "_migrations"
    return installed if installed.exists() else package.parents[1] / "migrations"


def migrate(db: Database) -> str:
    """Upgrade in one transaction, one process at a time. Returns the schema's revision."""
    config = Config()
    config.set_main_option("script_location", str(_scripts()).replace("%", "%%"))
    known = [script.revision for script in ScriptDirectory.from_config(config).walk_revisions()]
    head = known[0]
    try:
        with db.read() as connection:
            if _revision(connection, known) == head:
                return head
        with db.write(lock="migrations") as connection:
            _revision(connection, known)
            config.attributes["connection"] = connection
            command.upgrade(config, "head")
    except sa.exc.DBAPIError as error:
        raise _refusal(error) from None
    return head


def _revision(connection: sa.Connection, known: list[str]) -> str | None:
    """Refuses a database that this release must not touch."""
    revisions = MigrationContext.configure(connection).get_current_heads()
    present = set(sa.inspect(connection).get_table_names())
    if tables.change_stamp.name not in present:
        if foreign := (["alembic_version"] if revisions else present & set(tables.metadata.tables)):
            raise ConflictError(
                f"the database's table {min(foreign)} belongs to another application: "
                "give Cutline a database or a schema of its own"
            )
    elif unknown := set(revisions) - set(known):
        raise ConflictError(
            f"the database has schema {min(unknown)}, which is newer than this release of Cutline "
            f"knows ({known[0]}): upgrade Cutline"
        )
    return revisions[0] if revisions else None


def _refusal(error: sa.exc.DBAPIError) -> ConflictError:
    cause = str(error.orig).splitlines()[0]
    # A missing privilege, or no schema that the role may use.
    if getattr(error.orig, "sqlstate", None) in ("42501", "3F000"):
        return ConflictError(
            f"this database role may not create or change Cutline's tables ({cause}): grant it "
            "CREATE on the schema, or run `cutline migrate` as the tables' owner"
        )
    return ConflictError(f"the database could not be set up: {cause}")
