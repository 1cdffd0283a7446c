import re
import socket

import pytest
import sqlalchemy as sa

from cutline.store.database import Database
from tests.support.books import new_scorecard, ok, refused
from tests.support.servers import cutline
from tests.support.tools import eventually, sqlite_when_slow

PUBLIC = {"GET /healthz", "GET /readyz"}
# Stated here, apart from the routes, so that a route with the wrong role fails the walk.
DECIDE = {"POST /decision", "POST /decision/batch"}
REPORT = {"POST /scorecards/{name}/outcomes", "POST /scorecards/{name}/applications"}
READ = r"GET .*|POST (/cutpoints/.*|/models/fit|/scorecards/\{name\}/backtest)"


def operations(server):
    paths = ok(server.anonymous.get("/openapi.json"))["paths"]
    return [f"{method.upper()} {path}" for path, methods in paths.items() for method in methods]


def may(role, operation):
    allowed = {
        "decide": operation in DECIDE,
        "report": operation in REPORT,
        "read": re.fullmatch(READ, operation),
        "admin": True,
    }
    return operation in PUBLIC or bool(allowed.get(role))


@sqlite_when_slow("server")
@pytest.mark.parametrize("role", [None, "unknown", "decide", "report", "read", "admin"])
def test_every_route_with_every_role(server, role):
    key = role if role in (None, "unknown") else server.new_key(role)
    http, walked = server.client(key), operations(server)
    assert len(walked) > 30
    for operation in walked:
        method, path = operation.split()
        status = http.request(method, path.format(name="nothing", id=1)).status_code
        if may(role, operation):
            assert status in (200, 404, 422), operation
        else:
            assert status == (401 if role in (None, "unknown") else 403), operation


def test_a_caller_with_no_key_is_refused_before_the_body_is_sent(sqlite_server):
    for operation in operations(sqlite_server):
        if operation.startswith("GET"):
            continue
        head = operation.format(name="cards", id=1) + " HTTP/1.1\r\nHost: x\r\n"
        with socket.create_connection(("127.0.0.1", sqlite_server.port), timeout=30) as connection:
            connection.sendall(f"{head}Content-Length: 1000\r\n\r\n".encode())
            assert connection.recv(100).startswith(b"HTTP/1.1 401"), operation


def test_a_key_is_stored_only_as_a_hash_and_can_be_revoked(server):
    name = f"brief-{server.port}"
    key = cutline("keys", "create", name, "--role", "read", database_url=server.database_url).stdout
    http = server.client(key.removesuffix("\n"))
    ok(http.get("/scorecards"))

    db = Database(server.database_url)
    with db.read() as connection:
        stored = [
            connection.execute(sa.text(f"SELECT * FROM {t}")).all() for t in ("api_keys", "audit")
        ]
    db.close()
    assert name in str(stored)
    assert key.strip().removeprefix("cutline_") not in str(stored)

    assert cutline("keys", "revoke", name, database_url=server.database_url).returncode == 0
    eventually(lambda: http.get("/scorecards").status_code == 401)
    assert "revoked" in refused(http.get("/scorecards"), 401)


def test_keys_and_features_never_reach_the_log(server):
    model = {"intercept": 0, "coefficients": {"income": 1e-9}}
    scale = {"direction": "higher_is_riskier", "initial_cutoff": 600}
    card, http = new_scorecard(server.http, model=model, **scale), server.http
    for features in ({"income": 48151623}, {"income": "48151623"}, {"wage": 48151623}):
        response = http.post("/decision", json={"scorecard": card, "features": features})
        assert "48151623" not in response.text
    http.get(f"/{server.key}?key={server.key}", headers={"X-Request-ID": server.key})
    last = http.get("/scorecards", headers={"X-Request-ID": f"trace-{card}"})

    assert last.headers["X-Request-ID"] == f"trace-{card}"
    (line,) = eventually(
        lambda: [e for e in server.log() if e.get("request_id") == f"trace-{card}"]
    )
    assert (line["route"], line["status"]) == ("/scorecards", 200)
    assert not re.search(f"48151623|{server.key}", server.log_path.read_text())
