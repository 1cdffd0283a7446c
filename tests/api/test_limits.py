import gzip
import socket
from contextlib import ExitStack

import pytest

from cutline import limits
from tests.support.books import SETTINGS, new_scorecard, ok, refused
from tests.support.tools import eventually

SAMPLE = {"score": [1, 2, 3, 4], "bad": [1, 0, 1, 0]}
ZIPPED = {"Content-Encoding": "gzip"}


@pytest.fixture
def http(sqlite_server):
    return sqlite_server.http


def announce(server, path, length, extra=""):
    """A connection that has sent a request's head, and none of its body."""
    connection = socket.create_connection(("127.0.0.1", server.port), timeout=30)
    connection.sendall(
        f"POST {path} HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {server.key}\r\n{extra}"
        f"Content-Length: {length}\r\n\r\n".encode()
    )
    return connection


@pytest.mark.parametrize(
    ("path", "limit", "extra"),
    [
        ("/decision", limits.JSON.size, ""),
        ("/scorecards/x/backtest", limits.JSON.size, ""),
        ("/decision/batch", limits.BATCH_JSON.size, ""),
        ("/cutpoints/ks", limits.BULK_JSON.size, "Content-Type: application/json\r\n"),
        ("/scorecards/x/outcomes", limits.FILE_BYTES, ""),
    ],
)
def test_a_body_announced_as_too_large_is_not_waited_for(sqlite_server, path, limit, extra):
    with announce(sqlite_server, path, limit + 1, extra) as connection:
        assert connection.recv(100).startswith(b"HTTP/1.1 413")


@pytest.mark.parametrize("path", ["/decision", "/scorecards/x/override"])
def test_the_limit_holds_for_chunked_and_zipped_bodies(http, path):
    chunks = (b" " * 65_536 for _ in range(limits.JSON.size // 65_536 + 1))
    assert "1 MiB" in refused(http.post(path, content=chunks), 413)
    bomb = gzip.compress(b" " * 16 * limits.MIB) * 50
    assert len(bomb) < limits.JSON.size
    refused(http.post(path, content=bomb, headers=ZIPPED), 413)


def test_a_body_that_is_not_as_its_encoding_says_is_refused(http):
    assert "not" in refused(http.post("/decision", content=b"{}", headers=ZIPPED), 422)
    cut = gzip.compress(b"score,bad\n1,0\n2,1\n")[:-4]
    assert "cut short" in refused(http.post("/cutpoints/ks", content=cut, headers=ZIPPED), 422)
    refused(http.post("/decision", content=b"{}", headers={"Content-Encoding": "br"}), 415)


@pytest.mark.parametrize("path", ["/decision", "/scorecards/x/override", "/cutpoints/ks"])
def test_deep_nesting_is_refused(http, path):
    refused(http.post(path, content=b'{"score":' + b"[" * 5_000 + b"]" * 5_000 + b"}"), 422)


@pytest.mark.parametrize(
    ("path", "limit"),
    [("/decision/batch", limits.BATCH_JSON), ("/scorecards/x/override", limits.JSON)],
)
def test_a_small_body_that_would_parse_into_a_huge_one_is_not_parsed(http, path, limit):
    body = b'{"applications": [' + b"{}," * (limit.values // 2) + b"{}]}"
    assert len(body) < limit.size
    assert "values" in refused(http.post(path, content=body), 413)


def test_a_full_batch_is_decided_and_one_more_is_refused(http):
    body = {"scorecard": new_scorecard(http, initial_cutoff=600)}
    full = [{"score": 700}] * limits.BATCH_APPLICATIONS
    assert (
        len(ok(http.post("/decision/batch", json=body | {"applications": full}))["items"]) == 10_000
    )
    over = body | {"applications": [*full, {"score": 1}]}
    assert "10000" in refused(http.post("/decision/batch", json=over), 422)


def test_bands_and_bootstrap_runs_are_limited(http):
    edges = list(range(limits.BANDS + 2))
    assert "band_edges" in refused(
        http.put("/scorecards/x", json=SETTINGS | {"band_edges": edges}), 422
    )
    runs = SAMPLE | {"bootstrap_runs": limits.BOOTSTRAP_RUNS + 1}
    assert "bootstrap_runs" in refused(http.post("/cutpoints/ks", json=runs), 422)


@pytest.mark.parametrize(
    ("path", "places"),
    [("/cutpoints/ks", limits.QUEUED_TASKS), ("/decision/batch", limits.QUEUED_BATCHES)],
)
def test_work_beyond_the_queue_gets_429_while_decisions_go_on(sqlite_server, http, path, places):
    card = new_scorecard(http, initial_cutoff=600)
    with ExitStack() as held:
        for _ in range(places):
            connection = held.enter_context(
                announce(sqlite_server, path, 99, "Expect: 100-continue\r\n")
            )
            assert connection.recv(100).startswith(b"HTTP/1.1 100")
        response = http.post(path, json=SAMPLE)
        refused(response, 429)
        assert response.headers["Retry-After"]
        health = http.get(f"/scorecards/{card}/health")
        assert health.status_code == (429 if path == "/cutpoints/ks" else 200)
        ok(http.post("/decision", json={"scorecard": card, "score": 700}))
    eventually(lambda: http.post(path, json=SAMPLE).status_code != 429)


def answer_to(server, request):
    with socket.create_connection(("127.0.0.1", server.port), timeout=30) as connection:
        connection.sendall(request)
        return b"".join(iter(lambda: connection.recv(65_536), b""))


def head(filling):
    return b"GET /healthz%s\r\nHost: x\r\nConnection: close\r\n\r\n" % filling


@pytest.mark.parametrize(
    "filling",
    [
        b" HTTP/1.1\r\nX: " + b"a" * 8 * 2**20,
        b" HTTP/1.1" + b"\r\nX: a" * 20_000,
        b"?" + b"a" * 2**20 + b" HTTP/1.1",
    ],
    ids=["one header", "many headers", "address"],
)
def test_headers_over_64_kib_are_refused_without_a_key(sqlite_server, filling):
    answer = answer_to(sqlite_server, head(filling))
    assert answer.startswith(b"HTTP/1.1 431")
    assert b"over 64 KiB" in answer


def test_the_limit_on_headers_is_exact_and_is_for_each_request(sqlite_server):
    line = b" HTTP/1.1\r\nX: "
    room = 65_536 - len(head(line))
    assert answer_to(sqlite_server, head(line + b"a" * room)).startswith(b"HTTP/1.1 200")
    assert answer_to(sqlite_server, head(line + b"a" * (room + 1))).startswith(b"HTTP/1.1 431")
    for _ in range(3):
        ok(sqlite_server.http.get("/healthz", headers={"X": "a" * 60_000}))


def test_endless_trailers_are_cut_off(sqlite_server):
    start = b"POST /decision HTTP/1.1\r\nHost: x\r\nTransfer-Encoding: chunked\r\n\r\n0\r\nX: "
    with socket.create_connection(("127.0.0.1", sqlite_server.port), timeout=30) as connection:
        connection.sendall(start)
        assert connection.recv(65_536).startswith(b"HTTP/1.1 401")
        connection.sendall(b"a" * 2**20)
        assert b"HTTP/1.1 431" in b"".join(iter(lambda: connection.recv(65_536), b""))
