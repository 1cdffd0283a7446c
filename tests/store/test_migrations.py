import sqlite3
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psycopg
import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from cutline.errors import ConflictError
from cutline.operations.decisions.commit import Entry, commit_together
from cutline.store import tables
from cutline.store.database import Database
from cutline.store.migrate import migrate
from tests.store.released import DUMPS, restore
from tests.support.lender import Lender
from tests.support.postgres import query
from tests.support.servers import CUTLINE, cutline, environment
from tests.support.tools import eventually


def test_the_migrations_build_the_schema_that_the_queries_expect(db):
    with db.read() as connection:
        assert compare_metadata(MigrationContext.configure(connection), tables.metadata) == []


def test_processes_that_start_together_migrate_once(database_url):
    env = environment(database_url)
    starts = [subprocess.Popen([*CUTLINE, "migrate"], env=env) for _ in range(3)]
    assert [process.wait(120) for process in starts] == [0, 0, 0]
    with closing(Database(database_url)) as db, db.read() as connection:
        assert len(connection.execute(sa.select(tables.change_stamp)).all()) == 1


def become_newer(db, *statements):
    with db.write() as connection:
        for statement in (*statements, "UPDATE schema_revision SET revision = '9999'"):
            connection.exec_driver_sql(statement)


def test_a_newer_schema_that_only_added_is_used_as_it_is(db):
    become_newer(
        db,
        "CREATE TABLE later (id integer NOT NULL)",
        "ALTER TABLE decisions ADD COLUMN channel text",
        "ALTER TABLE decisions ADD COLUMN flagged boolean NOT NULL DEFAULT false",
    )
    assert migrate(db) == "9999"
    lender = Lender(db)
    lender.create(initial_cutoff=600)
    entry = Entry([lender.decide(700)], "los", None)
    assert commit_together(db, [entry]) == [entry.decisions]


def test_a_newer_schema_that_took_something_away_is_refused(db, database_url):
    become_newer(db, "ALTER TABLE decisions RENAME COLUMN label TO wording")
    run = cutline("serve", "--port", 0, database_url=database_url)
    assert run.returncode == 1
    assert "schema 9999, which is newer" in run.stderr
    assert "lacks decisions.label" in run.stderr


def test_a_newer_schema_that_requires_a_new_column_is_refused(postgres_url):
    with closing(Database(postgres_url)) as db:
        migrate(db)
        become_newer(db, "ALTER TABLE decisions ADD COLUMN channel text NOT NULL")
        with pytest.raises(ConflictError, match=r"requires decisions\.channel"):
            migrate(db)


def test_decisions_are_stored_while_a_migration_waits_for_a_backup(postgres_url, caplog):
    # The second migration alters `decisions`.
    restore(DUMPS / "0001", postgres_url)
    store_a_decision = """
        SET lock_timeout = '2s';
        INSERT INTO decisions (id, scorecard, decision, strategy, publication_id, reason_codes,
                               decided_at, requested_by)
        VALUES (gen_random_uuid(), 'cards', 'accept', 'static', 1, '[]', now(), 'los')
    """

    def has_given_way():
        query(postgres_url, store_a_decision)
        return "the migration waits" in caplog.text

    with closing(Database(postgres_url)) as db, ThreadPoolExecutor() as threads:
        with psycopg.connect(postgres_url) as backup:
            backup.execute("LOCK decisions IN ACCESS SHARE MODE")
            migration = threads.submit(migrate, db)
            eventually(has_given_way)
            assert not migration.done()
        assert migration.result(60) == migrate(db)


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
