import shutil
import socket
from contextlib import closing
from itertools import product
from urllib.parse import quote

import pytest

from cutline.errors import InputError, UnavailableError
from cutline.store.database import Database, outage_cause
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
    [("se%40cret", "se@cret")]
    + [(p, p) for p in ("se/cret", "12/cret", "100%cret", "se?cret", "se@cret", "s/e@c:r@et@")],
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


def test_no_mix_of_bare_marks_in_a_password_lets_a_part_of_it_be_printed():
    for marks in product("@/?:#%=&,", repeat=3):
        password = "zq{}zq{}zq{}zq".format(*marks)
        try:
            options = connection_options(f"postgresql://ann:{password}@127.0.0.1/loans")
        except InputError as refusal:
            options = {"password": password, "refusal": str(refusal)}
        assert options.pop("password") == password
        assert "zq" not in str(options), password


def test_an_at_sign_in_a_user_or_an_option_is_kept():
    options = connection_options("postgresql://ann@corp:pw@127.0.0.1/x?application_name=a@b")
    assert (options["user"], options["application_name"]) == ("ann@corp", "a@b")


def test_silent_hosts_are_not_waited_out(places):
    """With no time-out to speak of, only trying the next host meanwhile can end the wait."""
    with socket.create_server(("127.0.0.1", free_port())) as silent:
        quiet = f"127.0.0.1:{silent.getsockname()[1]}"
        hosts = f"{quiet},{quiet},127.0.0.1:{places['up']}"
        url = f"postgresql://postgres@{hosts}/postgres?connect_timeout=90"
        with closing(Database(url)) as db, db.read() as connection:
            assert connection.exec_driver_sql("SHOW port").scalar() == str(places["up"])
        # The first attempt has not given up: it has sent its greeting, and has not hung up.
        with silent.accept()[0] as first:
            first.setblocking(False)
            assert first.recv(1000)
            with pytest.raises(BlockingIOError):
                first.recv(1)


def test_when_every_host_fails_each_cause_is_given(places):
    hosts = f"127.0.0.1:{places['down']},127.0.0.1:{places['up']}"
    db = Database(f"postgresql://postgres@{hosts}/missing")
    with closing(db), pytest.raises(UnavailableError) as failure, db.read():
        pass
    assert all(cause in outage_cause(failure.value) for cause in ("refused", "does not exist"))
