from contextlib import closing, contextmanager

import pytest

from cutline.store.database import Database
from cutline.store.migrate import migrate
from tests.support.books import Clock
from tests.support.postgres import Cluster, running_server, throwaway_database
from tests.support.servers import Server
from tests.support.tools import find_program, lacking


@pytest.fixture(scope="session")
def postgres():
    """The URL of a Postgres server: one that is running, or else one started for these tests."""
    if url := running_server():
        yield url
        return
    if not find_program("initdb"):
        lacking("Postgres was not found, so only SQLite is tested")
    with Cluster() as cluster:
        yield cluster.url


@pytest.fixture(scope="session")
def new_database(request, tmp_path_factory):
    @contextmanager
    def create(kind):
        if kind == "sqlite":
            yield f"sqlite:///{tmp_path_factory.mktemp('sqlite') / 'cutline.db'}"
        else:
            with throwaway_database(request.getfixturevalue("postgres")) as url:
                yield url

    return create


@pytest.fixture(params=["sqlite", "postgres"])
def database_url(request, new_database):
    with new_database(request.param) as url:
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
        migrate(database)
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
