"""The database that a command works on."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from cutline.errors import NotFoundError
from cutline.settings import load_settings
from cutline.store.database import Database
from cutline.store.migrate import is_set_up, migrate


@contextmanager
def open_database(*, create: bool = False) -> Iterator[Database]:
    """Opens and migrates the database. Only a command that may be the first can `create`."""
    settings = load_settings()
    with closing(Database(settings.database_url)) as db:
        if not (create or is_set_up(db)):
            is_given = "database_url" in settings.model_fields_set
            advice = "check CUTLINE_DATABASE_URL" if is_given else "CUTLINE_DATABASE_URL is not set"
            raise NotFoundError(
                f"there is no Cutline database at {db.address}: {advice}. "
                "`cutline migrate` makes a new one."
            )
        migrate(db)
        yield db
