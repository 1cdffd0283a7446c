import sqlite3
import subprocess
from contextlib import closing

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from cutline.errors import ConflictError
from cutline.store import tables
from cutline.store.database import Database
from cutline.store.migrate import migrate
from tests.support.lender import Lender
from tests.support.postgres import query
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


@pytest.mark.parametrize(
    ("table", "versions"),
    [*(("alembic_version", v) for v in (["ae10"], ["0001"], ["a", "b"])), ("audit", [])],
)
def test_another_applications_database_is_named_as_such(database_url, table, versions):
    with closing(Database(database_url)) as db:
        with db.connect() as connection:
            connection.exec_driver_sql(f"CREATE TABLE {table} (version_num text)")
            for version in versions:
                connection.exec_driver_sql(f"INSERT INTO {table} VALUES ('{version}')")
            connection.commit()
        with pytest.raises(ConflictError, match=f"{table} belongs to another application"):
            migrate(db)


def test_a_role_that_cannot_create_tables_is_told_what_it_needs(postgres_url):
    query(postgres_url, "REVOKE CREATE ON SCHEMA public FROM PUBLIC")
    run = cutline("migrate", database_url=f"{postgres_url}?options=-crole%3Dpg_monitor")
    assert run.returncode == 1
    assert run.stderr.startswith("error: this database role may not create")
    assert "Traceback" not in run.stderr


def test_an_old_sqlite_and_a_file_of_another_kind_are_refused_plainly(tmp_path, monkeypatch):
    (tmp_path / "loans.csv").write_text("month,score\n" * 100)
    url = f"sqlite:///{tmp_path}/loans.csv"
    with closing(Database(url)) as db, pytest.raises(ConflictError, match="not a database"):
        migrate(db)
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    with pytest.raises(ConflictError, match=r"needs 3\.35 or later"):
        Database(url)


@pytest.mark.parametrize("table", ["publications", "outcomes", "audit"])
def test_history_cannot_be_rewritten_even_by_sql(db, table):
    lender = Lender(db)
    lender.create(initial_cutoff=600)
    lender.post("2020-12", 660)
    for statement in (f"UPDATE {table} SET scorecard = 'cards'", f"DELETE FROM {table}"):
        with pytest.raises(sa.exc.DBAPIError, match="append-only"), db.write() as connection:
            connection.execute(sa.text(statement))
