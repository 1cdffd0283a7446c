"""Brings a database to this release's schema."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

from cutline.errors import ConflictError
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
    with db.read() as connection:
        if MigrationContext.configure(connection).get_current_revision() == head:
            return head
    with db.write(lock="migrations") as connection:
        current = MigrationContext.configure(connection).get_current_revision()
        if current is not None and current not in known:
            raise ConflictError(
                f"the database has schema {current}, which is newer than this release of Cutline "
                f"knows ({head}): upgrade Cutline"
            )
        config.attributes["connection"] = connection
        command.upgrade(config, "head")
    return head
