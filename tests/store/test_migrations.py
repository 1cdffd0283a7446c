import subprocess
from contextlib import closing

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from cutline.store import tables
from cutline.store.database import Database
from tests.support.lender import Lender
from tests.support.servers import CUTLINE, cutline, environment


def test_the_migrations_build_the_schema_that_the_queries_expect(db):
    with db.read() as connection:
        assert compare_metadata(MigrationContext.configure(connection), tables.metadata) == []


def test_processes_that_start_together_migrate_once(database_url):
    env = environment(database_url)
    starts = [subprocess.Popen([*CUTLINE, "migrate"], env=env) for _ in range(3)]
    assert [process.wait(120) for process in starts] == [0, 0, 0]
    with closing(Database(database_url)) as db, db.read() as connection:
        assert len(connection.execute(sa.select(tables.change_stamp)).all()) == 1


def test_a_newer_schema_is_refused(db, database_url):
    with db.write() as connection:
        connection.execute(sa.text("UPDATE alembic_version SET version_num = '9999'"))
    run = cutline("serve", "--port", 0, database_url=database_url)
    assert run.returncode == 1
    assert "schema 9999, which is newer" in run.stderr


@pytest.mark.parametrize("table", ["publications", "outcomes", "audit"])
def test_history_cannot_be_rewritten_even_by_sql(db, table):
    lender = Lender(db)
    lender.create(initial_cutoff=600)
    lender.post("2020-12", 660)
    for statement in (f"UPDATE {table} SET scorecard = 'cards'", f"DELETE FROM {table}"):
        with pytest.raises(sa.exc.DBAPIError, match="append-only"), db.write() as connection:
            connection.execute(sa.text(statement))
