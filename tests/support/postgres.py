"""Throwaway Postgres databases and clusters."""

import os
import shutil
import signal
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

import psutil
import psycopg
import sqlalchemy as sa

from tests.support.tools import eventually, free_port, program

# Postgres and PgBouncer refuse to run as root.
UNPRIVILEGED = {"user": "nobody"} if hasattr(os, "geteuid") and os.geteuid() == 0 else {}

# For a cluster that no test crashes.
NOT_DURABLE = ("fsync=off", "full_page_writes=off", "wal_level=minimal", "max_wal_senders=0")


def answers(url):
    try:
        psycopg.connect(url, connect_timeout=3).close()
    except psycopg.OperationalError:
        return False
    return True


def query(url, statement):
    """The first column."""
    with psycopg.connect(url, autocommit=True) as connection:
        cursor = connection.execute(statement)
        return [row[0] for row in cursor] if cursor.description else []


def lock_waiters(url):
    waiting = "FROM pg_stat_activity WHERE wait_event_type = 'Lock'"
    return query(url, f"SELECT count(*) {waiting} AND datname = current_database()")[0]


def running_server():
    """The URL of a server on which the tests may create databases, or None."""
    if given := os.environ.get("CUTLINE_TEST_POSTGRES_URL"):
        return given
    local = "postgresql://postgres@127.0.0.1:5432/postgres"
    return local if answers(local) else None


@contextmanager
def throwaway_database(server_url, copy_of=None, *, encoding=None):
    name = f"cutline_test_{uuid4().hex}"
    template = sa.make_url(copy_of).database if copy_of else "template1"
    if encoding:
        template = f"template0 ENCODING '{encoding}' LOCALE 'C'"
    with psycopg.connect(server_url, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
    try:
        yield sa.make_url(server_url).set(database=name).render_as_string(hide_password=False)
    finally:
        with psycopg.connect(server_url, autocommit=True) as connection:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


def unprivileged_folder():
    folder = Path(tempfile.mkdtemp(prefix="cutline-test-"))
    if UNPRIVILEGED:
        shutil.chown(folder, **UNPRIVILEGED)
    return folder


class Cluster:
    """A Postgres of the test's own, which it may kill or freeze."""

    def __init__(self, *settings, standby_of=None):
        if standby_of:
            create = [program("pg_basebackup"), "-R", "-c", "fast", "-d", standby_of.url]
        else:
            create = [
                program("initdb"),
                "-U",
                "postgres",
                "-A",
                "trust",
                "-E",
                "UTF8",
                "--locale=C",
            ]
        self._postgres = program("postgres")
        self._folder, self._settings, self.port = unprivileged_folder(), settings, free_port()
        self.url = f"postgresql://postgres@127.0.0.1:{self.port}/postgres"
        self.log_path = self._folder / "postgres.log"
        subprocess.run(
            [*create, "-D", "data", "--no-sync"],
            cwd=self._folder,
            check=True,
            capture_output=True,
            **UNPRIVILEGED,
        )

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.thaw()
        self._process.send_signal(signal.SIGQUIT)
        self._process.wait()
        shutil.rmtree(self._folder)

    def start(self):
        settings = ["listen_addresses=127.0.0.1", "unix_socket_directories=", *self._settings]
        command = [self._postgres, "-D", "data", "-p", str(self.port)]
        with self.log_path.open("ab") as log:
            self._process = subprocess.Popen(
                command + [f"--{setting}" for setting in settings],
                cwd=self._folder,
                stderr=log,
                **UNPRIVILEGED,
            )
        eventually(lambda: answers(self.url))

    def kill(self):
        killed = self._signal(signal.SIGKILL)
        self._process.wait()
        eventually(lambda: not any(map(is_alive, killed)))

    def freeze(self):
        self._signal(signal.SIGSTOP)

    def thaw(self):
        self._signal(signal.SIGCONT)

    def _signal(self, number):
        if self._process.poll() is not None:
            return []
        # Stopped first, so that it starts no backend that the signal would miss.
        self._process.send_signal(signal.SIGSTOP)
        postmaster = psutil.Process(self._process.pid)
        processes = [*postmaster.children(), postmaster]
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.send_signal(number)
        return processes


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
