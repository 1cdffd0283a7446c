"""The database that a command works on."""

from collections.abc import Iterator
from contextlib import contextmanager

from cutline.settings import load_settings
from cutline.store.database import Database
from cutline.store.migrate import migrate


@contextmanager
def open_database() -> Iterator[Database]:
    """Migrated first, so that any command can be the first one run."""
    db = Database(load_settings().database_url)
    try:
        migrate(db)
        yield db
    finally:
        db.close()
