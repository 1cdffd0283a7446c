import socket
from contextlib import closing
from uuid import uuid4

import pytest

from cutline.operations import keys
from cutline.store.database import Database
from cutline.store.scorecards import NamedScorecard
from cutline.web.app import PAGES
from cutline.web.settings_form import texts_of, version_of
from tests.support.books import cohort, every_item, ok
from tests.support.postgres import Cluster
from tests.support.servers import Server
from tests.support.tools import eventually, program
from tests.web.visitors import (
    COUNTS,
    DEMO,
    as_csv,
    decide,
    link_for,
    live,
    reviewed_scorecard,
    sign_in,
    signed_in,
    submit,
    token_in,
    words,
)

EVERYONE = {"decide", "report", "read", "admin"}
READERS, REPORTERS, ADMINS = {"read", "admin"}, {"report", "admin"}, {"admin"}
CARD = "/scorecards/{name}"
# Who may use each route, as in the API, and the status that they get. In an order that works.
ROUTES = {
    ("GET", "/sign-in"): (EVERYONE, 200),
    ("GET", ""): (READERS, 200),
    ("GET", CARD): (READERS, 200),
    ("GET", CARD + "/fits"): (READERS, 200),
    ("GET", CARD + "/stability"): (READERS, 200),
    ("GET", CARD + "/backtest"): (READERS, 200),
    ("GET", CARD + "/changes"): (READERS, 200),
    ("GET", CARD + "/publications/{id}"): (READERS, 200),
    ("GET", CARD + "/day"): (READERS, 200),
    ("GET", CARD + "/outcomes"): (READERS, 200),
    ("GET", CARD + "/settings"): (READERS, 200),
    ("GET", CARD + "/report"): (READERS, 200),
    ("GET", "/audit"): (READERS, 200),
    ("GET", "/glossary"): (EVERYONE, 200),
    ("GET", "/report"): (READERS, 200),
    ("POST", "/report"): (READERS, 303),
    # Only someone with the role gets far enough to learn that there is no such result.
    ("GET", "/results/{page_id}"): (READERS, 404),
    ("POST", "/results/{page_id}"): (ADMINS, 404),
    ("GET", "/new"): (ADMINS, 200),
    ("POST", "/new"): (ADMINS, 303),
    ("GET", "/decisions"): (READERS, 200),
    ("GET", "/decisions/{decision_id}"): (READERS, 200),
    ("GET", "/decisions.csv"): (READERS, 200),
    # There is no such applicant, which only an admin gets far enough to learn.
    ("POST", "/decisions/erase"): (ADMINS, 404),
    ("GET", "/study"): (READERS, 200),
    ("POST", "/study"): (READERS, 303),
    ("GET", "/upload"): (REPORTERS, 200),
    ("POST", "/upload"): (REPORTERS, 200),
    ("POST", CARD + "/refit"): (ADMINS, 303),
    ("POST", CARD + "/proposals/{id}/approve"): (ADMINS, 303),
    ("POST", CARD + "/proposals/{id}/reject"): (ADMINS, 303),
    ("POST", CARD + "/adopt"): (ADMINS, 303),
    ("POST", CARD + "/override"): (ADMINS, 303),
    ("POST", CARD + "/override/lift"): (ADMINS, 303),
    ("POST", CARD + "/publications/{id}/rollback"): (ADMINS, 303),
    ("POST", CARD + "/review"): (ADMINS, 303),
    ("POST", CARD + "/settings"): (ADMINS, 303),
    # There is nothing suspect to confirm, which only an admin gets far enough to learn.
    ("POST", CARD + "/outcomes/confirm"): (ADMINS, 409),
    ("POST", CARD + "/outcomes/withdraw"): (ADMINS, 303),
    ("POST", CARD + "/outcomes/undo"): (ADMINS, 303),
    ("POST", "/sign-out"): (EVERYONE, 303),
}
POSTS = [path for method, path in ROUTES if method == "POST"]


class Walk:
    """A valid request for each route, on a scorecard of its own."""

    def __init__(self, site):
        self.site = site
        self.name = reviewed_scorecard(site, guardrails={"ceiling": 700})
        self.decision = decide(site, self.name, 650)

    def request(self, client, method, route, headers=None, **token):
        record, fields, file = self.decision["publication_id"], {"reason": "agreed"}, None
        if "proposals" in route:
            body = {"cutoff": 720 + 20 * route.endswith("reject"), "reason": "over the ceiling"}
            record = ok(self.site.http.post(f"/scorecards/{self.name}/override", json=body), 202)
            record = record["id"]
        elif route.endswith(("/override", "/adopt")):
            fields["cutoff"] = 620
        elif route in ("/report", "/new"):
            fields = {"cutoff": 600, "lost_profit": 1, "default_loss": 20}
            fields |= {"name": f"new-{uuid4().hex[:8]}"} if route == "/new" else {}
            file = as_csv(cohort("2021-01", 660))
        elif route.endswith("/settings"):
            stored = NamedScorecard(**ok(self.site.http.get(f"/scorecards/{self.name}")))
            version = version_of("decisions", texts_of(stored))
            fields = {"group": "decisions", "version": version, "refer_margin": 5}
        elif route.endswith(("/confirm", "/withdraw")):
            fields |= {"from": "2020-12", "to": "2020-12"}
        elif route == "/decisions/erase":
            fields["application_id"] = "nobody"
        elif route == "/study":
            fields, file = {}, COUNTS
        elif route == "/upload":
            fields, file = {"scorecard": self.name}, as_csv(cohort("2021-01", 660))
        path = route.format(name=self.name, id=record, decision_id=self.decision["id"], page_id=1)
        if method == "GET":
            return client.get(f"/dashboard{path}")
        files = file and {"file": ("a.csv", file)}
        return client.post(f"/dashboard{path}", data=fields | token, files=files, headers=headers)

    def changes(self):
        entries = every_item(self.site.http, "/audit", scorecard=self.name)
        runs = every_item(self.site.http, f"/scorecards/{self.name}/runs")
        # The walk itself makes proposals, and each drops the last.
        return [
            entry for entry in entries if entry["action"] not in ("proposed", "superseded")
        ], runs


def visitor(site, role):
    """By link, which lets in even a key that the form turns away."""
    name, client = f"{role}-{uuid4().hex[:8]}", site.client(None)
    site.new_key(role, name)
    assert client.get(link_for(site, name)).status_code == 303
    return name, client


def test_the_walk_covers_every_route():
    assert {(page.method, page.path) for page in PAGES} == {*ROUTES, ("POST", "/sign-in")}


@pytest.mark.parametrize("role", sorted(EVERYONE))
def test_every_route_applies_the_keys_role(site, role):
    walk, (_, client) = Walk(site), visitor(site, role)
    token, before = token_in(client.get("/dashboard/sign-in")), walk.changes()
    for (method, route), (allowed, status) in ROUTES.items():
        response = walk.request(client, method, route, csrf_token=token)
        assert response.status_code == (status if role in allowed else 403), (route, response.text)
        if role not in allowed:
            assert f"has {role}" in words(response, 403)
        assert response.headers["cache-control"] == "no-store"
        policy = response.headers["content-security-policy"]
        assert "default-src 'none'; script-src 'self';" in policy
        assert "unsafe" not in policy
    assert (walk.changes() != before) == (role in REPORTERS)


def test_no_route_serves_someone_who_is_signed_out_even_with_an_api_key(site):
    walk = Walk(site)
    before = walk.changes()
    for method, route in ROUTES.keys() - {("GET", "/sign-in"), ("GET", "/glossary")}:
        response = walk.request(site.client(site.key), method, route)
        if method == "GET":
            assert response.status_code == 303
            assert response.headers["location"].startswith("/dashboard/sign-in")
        else:
            assert "signed out" in words(response, 401)
    assert walk.changes() == before


def test_every_post_needs_its_own_sessions_token_and_site(site, admin):
    walk, client = Walk(site), signed_in(site, site.key)
    own, other = (token_in(c.get("/dashboard/study")) for c in (client, admin))
    before = walk.changes()
    forgeries = [
        {},
        {"csrf_token": other},
        {"csrf_token": "é"},
        {"csrf_token": own, "headers": {"Sec-Fetch-Site": "cross-site"}},
        {"csrf_token": own, "headers": {"Sec-Fetch-Site": "same-site"}},
    ]
    for route in POSTS:
        for forgery in forgeries:
            response = walk.request(client, "POST", route, **forgery)
            assert "another site" in words(response, 403), route
    assert walk.changes() == before
    assert client.get("/dashboard/study").status_code == 200


def test_signing_in_needs_the_token_of_the_sign_in_page(site):
    client, other = site.client(None), token_in(site.client(None).get("/dashboard/sign-in"))
    for form in ({}, {"csrf_token": ""}, {"csrf_token": other}):
        assert client.post("/dashboard/sign-in", data=form | {"key": site.key}).status_code == 403
        client.get("/dashboard/sign-in")
    assert "cutline_session" not in client.cookies


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_the_cookie_is_hidden_from_scripts_and_secure_over_https(site, scheme):
    response = sign_in(site.client(None), site.key, {"X-Forwarded-Proto": scheme})
    value, *attributes = response.headers["set-cookie"].split("; ")
    assert {"HttpOnly", "SameSite=lax", "Path=/dashboard"} <= set(attributes)
    assert ("Secure" in attributes) == (scheme == "https")
    assert site.key not in value


def test_the_cookie_does_not_authorise_the_api(site, admin):
    session = admin.cookies["cutline_session"]
    for headers in (
        {"Cookie": f"cutline_session={session}"},
        {"Authorization": f"Bearer {session}"},
    ):
        assert site.anonymous.get("/scorecards", headers=headers).status_code == 401


def test_a_key_that_is_unknown_or_only_decides_is_turned_away_and_not_echoed(site):
    for key, status in (("cutline_wrong", 401), (site.new_key("decide"), 403)):
        client = site.client(None)
        response = sign_in(client, key)
        assert response.status_code == status
        assert key not in response.text
        assert "cutline_session" not in client.cookies


def test_a_reporter_lands_on_the_upload_page_and_sees_no_scorecards_name(site):
    client = site.client(None)
    target = sign_in(client, site.new_key("report")).headers["location"]
    assert target == "/dashboard/upload"
    assert "simulated-cards" not in words(client.get(target))


def test_a_revoked_key_is_signed_out_at_once(site):
    name, client = visitor(site, "admin")
    unused = link_for(site, name)
    assert client.get("/dashboard/study").status_code == 200
    with closing(Database(site.database_url)) as db:
        keys.revoke(db, name)
    assert client.get("/dashboard/study").status_code == 303
    assert client.get(unused).status_code == 410


def test_signing_out_ends_the_session_and_not_only_the_cookie(site):
    client = signed_in(site, site.key)
    cookie = {"Cookie": f"cutline_session={client.cookies['cutline_session']}"}
    submit(client, "/dashboard/sign-out")
    assert "cutline_session" not in client.cookies
    assert site.client(None).get("/dashboard", headers=cookie).status_code == 303


def test_a_link_works_once_and_a_link_checker_does_not_use_it(site):
    link = link_for(site, visitor(site, "read")[0])
    assert site.client(None).head(link).status_code == 200
    assert site.client(None).get(link).headers["location"] == "/dashboard"
    assert "already been used" in words(site.client(None).get(link), 410)


@pytest.mark.parametrize(
    ("asked", "target"),
    [
        (f"{DEMO}/fits?horizon_months=6", f"{DEMO}/fits?horizon_months=6"),
        ("//example.invalid/dashboard/", "/dashboard"),
        ("/dashboard/\r\nx", "/dashboard"),
    ],
)
def test_signing_in_returns_only_to_the_dashboard(site, asked, target):
    assert sign_in(site.client(None), site.key, next=asked).headers["location"] == target


@pytest.mark.parametrize(
    ("role", "path", "status"),
    [
        (None, "/dashboard/upload", 401),
        (None, f"{DEMO}/override", 401),
        (None, "/dashboard/sign-in", 413),
        ("read", "/dashboard/upload", 403),
        ("admin", f"{DEMO}/override", 413),
    ],
)
def test_a_refusal_comes_before_the_body(site, role, path, status):
    session = visitor(site, role)[1].cookies["cutline_session"] if role else ""
    head = (
        f"POST {path} HTTP/1.1\r\nHost: 127.0.0.1\r\nCookie: cutline_session={session}\r\n"
        "Content-Length: 40000\r\n\r\n"
    )
    with socket.create_connection(("127.0.0.1", site.port), timeout=20) as connection:
        connection.sendall(head.encode())
        assert int(connection.recv(100).split()[1]) == status


def test_the_log_names_the_key_and_the_route_and_holds_no_secret(site):
    name, client = visitor(site, "read")
    client.get(f"{DEMO}/changes")
    entry = ("/dashboard/scorecards/{name}/changes", name)
    eventually(lambda: entry in [(line.get("route"), line.get("caller")) for line in site.log()])
    assert client.cookies["cutline_session"] not in site.log_path.read_text()
    assert "link=" not in site.log_path.read_text()


def test_the_root_leads_to_a_dashboard_that_is_not_in_the_api_document(site):
    assert site.anonymous.get("/").headers["location"] == "/dashboard"
    paths = ok(site.anonymous.get("/openapi.json"))["paths"]
    assert not [path for path in paths if path == "/" or "dashboard" in path]


def test_on_postgres_pages_work_and_a_frozen_database_gives_503():
    program("initdb")
    with Cluster() as cluster, Server(cluster.url, database_timeout_seconds=1) as server:
        name, client = reviewed_scorecard(server), signed_in(server, server.key)
        evidence = f"/dashboard/scorecards/{name}/publications/{live(server, name)['id']}"
        assert "600" in words(client.get(evidence))
        assert client.get("/dashboard/decisions?application_id=%00").status_code == 422
        cluster.freeze()
        assert "did not answer" in words(client.get("/dashboard"), 503)
        assert sign_in(server.client(None), server.key).status_code == 503
        cluster.thaw()
        eventually(lambda: name in client.get("/dashboard").text)
