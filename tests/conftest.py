import os
import shutil
from contextlib import ExitStack, closing, contextmanager
from functools import cache

import pytest

from cutline.store.database import Database
from cutline.store.migrate import migrate
from tests.support.books import Clock
from tests.support.postgres import NOT_DURABLE, Cluster, running_server, throwaway_database
from tests.support.servers import Server
from tests.support.tools import find_program, lacking

pytest_plugins = ["tests.support.scheduling"]


@pytest.fixture(scope="session")
def postgres():
    """The URL of a Postgres server: for speed, one that never waits for the disk."""
    if "CUTLINE_TEST_POSTGRES_URL" not in os.environ and find_program("initdb"):
        with Cluster(*NOT_DURABLE) as cluster:
            yield cluster.url
    else:
        yield running_server() or lacking("Postgres was not found, so only SQLite is tested")


@pytest.fixture(scope="session")
def new_database(request, tmp_path_factory):
    @contextmanager
    def create(kind, copy_of=None):
        if kind == "sqlite":
            path = tmp_path_factory.mktemp("sqlite") / "cutline.db"
            if copy_of:
                shutil.copy(copy_of.removeprefix("sqlite:///"), path)
            yield f"sqlite:///{path}"
        else:
            with throwaway_database(request.getfixturevalue("postgres"), copy_of) as url:
                yield url

    return create


@pytest.fixture(scope="session")
def migrated(request, new_database):
    """A database of each kind to copy, which is quicker than migrating for every test."""

    @cache
    def of_kind(kind):
        stack = ExitStack()
        url = stack.enter_context(new_database(kind))
        # Registered now, so that it is dropped before a Postgres started for the tests is stopped.
        request.session.addfinalizer(stack.close)
        with closing(Database(url)) as database:
            migrate(database)
        return url

    return of_kind


@pytest.fixture(params=["sqlite", "postgres"])
def database_url(request, new_database, migrated):
    """Empty, unless the test also asks for `db`."""
    copy_of = migrated(request.param) if "db" in request.fixturenames else None
    with new_database(request.param, copy_of) as url:
        yield url


@pytest.fixture
def postgres_url(new_database):
    with new_database("postgres") as url:
        yield url


@pytest.fixture
def clock():
    return Clock("2022-01-15")


@pytest.fixture
def db(database_url, clock):
    with closing(Database(database_url, clock)) as database:
        yield database


@pytest.fixture(scope="session")
def sqlite_server(new_database):
    with new_database("sqlite") as url, Server(url) as running:
        yield running


@pytest.fixture(scope="session")
def postgres_server(new_database):
    with new_database("postgres") as url, Server(url) as running:
        yield running


@pytest.fixture(params=["sqlite", "postgres"])
def server(request):
    """Shared between tests, so each makes scorecards of its own."""
    return request.getfixturevalue(f"{request.param}_server")


@pytest.fixture
def http(server):
    return server.http
