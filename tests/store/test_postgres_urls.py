import shutil
from contextlib import closing
from urllib.parse import quote

import pytest

from cutline.errors import InputError
from cutline.store.database import Database
from cutline.store.postgres_urls import connection_options
from tests.support.postgres import Cluster, unprivileged_folder
from tests.support.tools import free_port


@pytest.fixture(scope="module")
def places():
    folder = unprivileged_folder()
    with Cluster(f"unix_socket_directories={folder}") as cluster:
        yield {"up": cluster.port, "down": free_port(), "folder": quote(str(folder), safe="")}
    shutil.rmtree(folder)


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://postgres@127.0.0.1:{down},127.0.0.1:{up}/postgres",
        "postgresql://postgres@/postgres?host=/no/such/folder,127.0.0.1&port={up}",
        "postgresql://postgres@{folder}:{up}/postgres",
        "postgresql://postgres@/postgres?host=/no/such/folder,127.0.0.1",
        "postgres://postgres@%2Fno%2Fsuch,127.0.0.1/postgres",
        "postgresql+psycopg://postgres@/postgres?host=127.0.0.1:{down}&host=127.0.0.1:{up}",
    ],
)
def test_a_url_reaches_the_server_that_it_names(places, monkeypatch, url):
    monkeypatch.setenv("PGPORT", str(places["down" if "{up}" in url else "up"]))
    with closing(Database(url.format(**places))) as db, db.read() as connection:
        assert connection.exec_driver_sql("SHOW port").scalar() == str(places["up"])


@pytest.mark.parametrize(
    ("written", "password"),
    [("se%40cret", "se@cret"), *((p, p) for p in ("se/cret", "12/cret", "100%cret", "se?cret"))],
)
def test_a_password_is_read_whole_and_never_printed(written, password):
    url = f"postgresql://cutline:{written}@127.0.0.1/loans"
    assert connection_options(url)["password"] == password
    assert Database(url).address == "postgresql://cutline@127.0.0.1/loans"


@pytest.mark.parametrize(
    "url",
    ["mysql://root:secret@127.0.0.1/x", "secret", "sqlite://", "postgres://a:secret@/x?colour=red"],
)
def test_any_other_url_is_refused_without_being_repeated(url):
    with pytest.raises(InputError, match="CUTLINE_DATABASE_URL") as refusal:
        Database(url)
    assert "secret" not in str(refusal.value)
