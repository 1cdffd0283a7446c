"""Brings a database to this release's schema, beside replicas that go on deciding."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import sqlalchemy as sa

from cutline.errors import ConflictError, NotGrantedError, UnavailableError
from cutline.store import dialects, postgres, tables
from cutline.store.database import Database

_ALEMBIC_VERSION = sa.table("alembic_version", sa.column("version_num"))

_LONGEST_PAUSE_SECONDS = 2
_TRIES_A_WARNING = 15
_NOT_THE_OWNER = (
    "this database role may not create or change Cutline's tables: grant it CREATE on the schema, "
    "or run `cutline migrate` as the tables' owner"
)

log = logging.getLogger(__name__)


def _scripts() -> Path:
    package = Path(__file__).resolve().parents[1]
    installed = package / "_migrations"
    return installed if installed.exists() else package.parents[1] / "migrations"


def is_set_up(db: Database) -> bool:
    """Whether Cutline's tables are there. It creates nothing, not even SQLite's file."""
    if db.file is not None and not db.file.exists():
        return False
    with _refusing(), db.read() as connection:
        dialects.enter_own_schema(connection)
        return sa.inspect(connection).has_table(tables.change_stamp.name)


def migrate(db: Database) -> str:
    """Upgrade in one transaction, one process at a time. Returns the schema's revision.

    A newer release's schema is left as it is, provided that it only added to this one's.
    """
    known = sorted(path.name[:4] for path in _scripts().glob("versions/[0-9]*.py"))
    with _refusing(), db.read() as connection:
        dialects.enter_own_schema(connection)
        if revision := _usable_revision(connection, known):
            return revision
    with _refusing(_NOT_THE_OWNER):
        return _upgrade_when_free(db, known)


def _upgrade_when_free(db: Database, known: list[str]) -> str:
    """Upgrades, but gives way and tries again if a table is locked.

    Decisions would queue behind a migration that waited for their table.
    """
    tries = count()
    while True:
        try:
            with db.write(lock="migrations") as connection:
                dialects.give_way_to_locks(connection)
                dialects.enter_own_schema(connection)
                return _usable_revision(connection, known) or _upgrade(connection, known[-1])
        except UnavailableError as error:
            if not postgres.is_lock_timeout(error.__cause__):
                raise
        if (failed := next(tries)) % _TRIES_A_WARNING == 2:
            log.warning("the migration waits for a table that is in use, perhaps by a backup")
        time.sleep(min(0.2 * (failed + 1), _LONGEST_PAUSE_SECONDS))


def _upgrade(connection: sa.Connection, head: str) -> str:
    # Imported here, since most starts find nothing to do.
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(_scripts()).replace("%", "%%"))
    with dialects.extending_grants(connection):
        tables.schema_revision.create(connection, checkfirst=True)
        # Releases up to schema 0008 kept the true revision here, and left Alembic's at 0003.
        if revision := connection.scalar(sa.select(tables.schema_revision)):
            connection.execute(_ALEMBIC_VERSION.update().values(version_num=revision))
        command.upgrade(config, "head")
    connection.execute(tables.schema_revision.delete())
    connection.execute(tables.schema_revision.insert().values(revision=head))
    return head


def _usable_revision(connection: sa.Connection, known: list[str]) -> str | None:
    """The schema's revision, or None if it is older. Refuses one that it cannot use."""
    present = set(sa.inspect(connection).get_table_names())

    def revisions_in(table: sa.TableClause) -> set[str]:
        return set(connection.scalars(sa.select(table))) if table.name in present else set()

    stamped = revisions_in(_ALEMBIC_VERSION)
    if tables.change_stamp.name not in present:
        if foreign := (
            [_ALEMBIC_VERSION.name] if stamped else present & set(tables.metadata.tables)
        ):
            raise ConflictError(
                f"the database's table {min(foreign)} belongs to another application: "
                "give Cutline a database or a schema of its own"
            )
        dialects.check_encoding(connection)
        return None
    recorded = revisions_in(tables.schema_revision)
    if newer := (stamped | recorded) - set(known):
        if change := _more_than_added(connection):
            raise ConflictError(
                f"the database has schema {max(newer)}, which is newer than this release of "
                f"Cutline knows ({known[-1]}), and {change}: upgrade Cutline"
            )
        return max(newer)
    return known[-1] if known[-1] in recorded else None


def _more_than_added(connection: sa.Connection) -> str | None:
    """The first difference from this release's schema that would break its queries."""
    found = sa.inspect(connection).get_multi_columns()
    for name, table in tables.metadata.tables.items():
        columns = {column["name"]: column for column in found.get((None, name), [])}
        for ours in table.columns:
            if ours.name not in columns:
                return f"lacks {name}.{ours.name}"
        for added in sorted(columns.keys() - table.columns.keys()):
            if not columns[added]["nullable"] and columns[added]["default"] is None:
                return f"requires {name}.{added}"
    return None


@contextmanager
def _refusing(not_granted: str | None = None) -> Iterator[None]:
    """Turns the database's refusals into ours. `not_granted` is what to say of a missing right."""
    try:
        yield
    except NotGrantedError as error:
        raise ConflictError(not_granted or str(error)) from error.__cause__
    except sa.exc.DBAPIError as error:
        # No schema that the role may use.
        if getattr(error.orig, "sqlstate", None) == "3F000":
            raise ConflictError(_NOT_THE_OWNER) from error
        cause = str(error.orig).splitlines()[0]
        raise ConflictError(f"the database could not be set up: {cause}") from None
