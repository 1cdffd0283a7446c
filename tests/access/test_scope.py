"""A key for one scorecard finds no trace of another. The walks are driven by the route tables."""

import re
from contextlib import closing
from types import SimpleNamespace
from uuid import uuid4

import pytest
import sqlalchemy as sa

from cutline.operations import keys
from cutline.store import kept_pages
from cutline.store.database import Database
from cutline.web.app import PAGES
from tests.support.books import SETTINGS, cohort, every_item, ok
from tests.support.servers import Server
from tests.web.visitors import as_csv, signed_in, submit, token_in

MINE, HIDDEN, ABSENT = "mine", "hush-hush", "never-was"
# Each is found only in the hidden scorecard's records.
TRACES = (HIDDEN, "their-applicant", "their-reason", "their-key")
# Routes that neither have a scorecard in their path nor can be walked with a GET. Each either has a
# test below, or reads nothing that is stored. A new one fails the walk until it is put here.
NAMED_IN_THE_BODY = (
    r"/decision(/batch)?|/decisions/erase|/dashboard/(upload|new|decisions/erase|results/.*)"
)
READS_NO_SCORECARD = r"/cutpoints/.*|/models/fit|/dashboard/(report|study|sign-in|sign-out)"


def fill(http, name, who):
    path = f"/scorecards/{name}"
    ok(http.put(path, json=SETTINGS | {"initial_cutoff": 600, "guardrails": {"ceiling": 700}}))
    ok(http.post(f"{path}/outcomes", json={"rows": cohort("2020-12", 640)}))
    ok(http.post(f"{path}/refit"))
    proposal = http.post(f"{path}/override", json={"cutoff": 720, "reason": f"{who}-reason"})
    body = {"scorecard": name, "score": 650, "application_id": f"{who}-applicant"}
    return SimpleNamespace(
        proposal=ok(proposal, 202), decision=ok(http.post("/decision", json=body))
    )


@pytest.fixture(scope="module", params=[pytest.param("sqlite", marks=pytest.mark.slow), "postgres"])
def site(request, new_database):
    with new_database(request.param) as url, Server(url) as server:
        server.theirs = fill(server.client(server.new_key("admin", "their-key")), HIDDEN, "their")
        server.ours = fill(server.http, MINE, "our")
        with closing(Database(url)) as db:
            key = keys.create(db, "narrow", "admin", [MINE, "to-come"])
            for records, owner in ((server.ours, "narrow"), (server.theirs, "their-key")):
                page = {"title": owner, "section": "study", "body": ""}
                records.page_id = kept_pages.add(db, owner, page)
        server.narrow = signed_in(server, key)
        server.token = token_in(server.narrow.get("/dashboard/study"))
        server.narrow.headers["Authorization"] = f"Bearer {key}"
        yield server


def routes(site):
    """Each route of the API and the dashboard: its method, its path and its query's options."""
    paths = ok(site.anonymous.get("/openapi.json"))["paths"]
    for path, methods in paths.items():
        for method, operation in methods.items():
            options = {p["name"] for p in operation.get("parameters", ()) if p["in"] == "query"}
            yield method.upper(), path, options
    for page in PAGES:
        yield page.method, f"/dashboard{page.path}", {"scorecard", "application_id"}


def address(path, name, records):
    own_id = records.proposal["id"] if "proposals" in path else records.decision["publication_id"]
    decision_id = records.decision["id"]
    record = decision_id if "/decisions/" in path else own_id
    return path.format(name=name, id=record, decision_id=decision_id, page_id=records.page_id)


def seen(response, *names):
    """All that a caller can tell from an answer, without what they themselves sent."""
    text = re.sub(r"\b[0-9a-f]{24}\b", "REQUEST", response.text)
    for name in names:
        text = text.replace(name, "NAME")
    return response.status_code, response.headers.get("content-type"), text


def assert_as_if_absent(ask, hidden=HIDDEN, absent=ABSENT):
    answer = seen(ask(hidden), hidden)
    assert answer == seen(ask(absent), absent)
    return answer[0]


def stored(site):
    with closing(Database(site.database_url)) as db, db.read() as connection:
        names = set(sa.inspect(connection).get_table_names()) - {"api_keys"}
        return {n: connection.exec_driver_sql(f"SELECT * FROM {n}").all() for n in names}


def test_every_route_with_a_scorecard_in_its_path_answers_as_if_there_were_none(site):
    walked, before = [route for route in routes(site) if "{name}" in route[1]], stored(site)
    assert len(walked) > 40
    for method, path, _ in walked:

        def ask(name, method=method, path=path):
            form = {"csrf_token": site.token, "reason": "test"}
            body = {"data": form} if "/dashboard" in path else {"json": {"reason": "test"}}
            return site.narrow.request(method, address(path, name, site.theirs), **body)

        assert assert_as_if_absent(ask) == 404, (method, path)
    assert stored(site) == before


def test_no_list_export_page_or_metric_shows_another_scorecard(site):
    everything = signed_in(site, site.key)
    everything.headers["Authorization"] = f"Bearer {site.key}"
    would_show = set()
    for method, path, options in routes(site):
        if method != "GET":
            assert "{name}" in path or re.fullmatch(
                f"{NAMED_IN_THE_BODY}|{READS_NO_SCORECARD}", path
            ), f"say how {path} keeps to a key's scorecards"
            continue
        # Their records' ids are also tried under our own scorecard.
        for records in (site.ours, site.theirs) if "id}" in path else (site.ours,):
            url = address(path, MINE, records)
            response = site.narrow.get(url)
            assert not [trace for trace in TRACES if trace in response.text], url
            assert response.status_code < 500, url
            assert (response.status_code == 404) == (records is site.theirs), url
            if "{name}" not in path and HIDDEN in everything.get(url).text:
                would_show.add(path)
        if "scorecard" in options and "{" not in path:
            assert_as_if_absent(lambda name, path=path: site.narrow.get(f"{path}?scorecard={name}"))
        if "application_id" in options and "{" not in path:
            assert_as_if_absent(
                lambda id, path=path: site.narrow.get(f"{path}?application_id={id}"),
                *("their-applicant", "never-applied"),
            )
    assert would_show >= {"/scorecards", "/audit", "/metrics", "/decisions.csv", "/dashboard"}


def test_the_key_still_has_all_of_its_own_scorecard(site):
    for path in ("/scorecards", "/audit", "/metrics", "/decisions.csv", "/dashboard/decisions"):
        assert MINE in site.narrow.get(path).text, path
    # A large page is read in another process.
    found = ok(site.narrow.get("/decisions?limit=1000"))["items"]
    assert {decision["scorecard"] for decision in found} == {MINE}
    ok(site.narrow.put("/scorecards/to-come", json=SETTINGS))
    assert [card["name"] for card in every_item(site.narrow, "/scorecards")] == [MINE, "to-come"]


def test_a_streamed_export_keeps_to_the_key_past_its_first_page(site):
    for name in (MINE, HIDDEN):
        batch = {"scorecard": name, "applications": [{"score": 700}] * 1100}
        ok(site.http.post("/decision/batch", json=batch))
    exports = [path for _, path, _ in routes(site) if path.endswith("/decisions.csv")]
    for path in exports:
        rows = site.narrow.get(path).text.splitlines()[1:]
        assert len(rows) > 1100
        assert {row.split(",")[1] for row in rows} == {f'"{MINE}"'}, path
    assert exports


def test_another_scorecards_decision_is_as_absent_as_one_never_made(site):
    for path in ("/decisions", "/dashboard/decisions"):
        status = assert_as_if_absent(
            lambda id, path=path: site.narrow.get(f"{path}/{id}"),
            *(site.theirs.decision["id"], str(uuid4())),
        )
        assert status == 404


def test_a_scorecard_named_in_a_body_is_as_absent(site):
    one, file = {"score": 700}, as_csv(cohort("2021-01", 660))
    costs = {"cutoff": 600, "lost_profit": 1, "default_loss": 20}
    post = site.narrow.post
    report = submit(site.narrow, "/dashboard/report", file, **costs).url.path
    asks = [
        lambda name: post("/decision", json={"scorecard": name, **one}),
        lambda name: post("/decision/batch", json={"scorecard": name, "applications": [one]}),
        lambda name: post(
            "/decision/batch", json={"scorecard": name, "applications": [one] * 2000}
        ),
        lambda name: submit(site.narrow, "/dashboard/upload", file, scorecard=name),
        lambda name: submit(site.narrow, "/dashboard/new", file, name=name, **costs),
        lambda name: submit(
            site.narrow,
            report,
            name=name,
            live_strategy="static",
            require_approval="false",
        ),
    ]
    before = stored(site)
    assert [assert_as_if_absent(ask) for ask in asks] == [404] * len(asks)
    assert stored(site) == before


def test_an_erasure_reaches_only_the_keys_own_scorecards(site):
    def in_api(id):
        return site.narrow.post("/decisions/erase", json={"application_id": id, "reason": "asked"})

    def in_dashboard(id):
        return submit(site.narrow, "/dashboard/decisions/erase", application_id=id, reason="asked")

    for ask in (in_api, in_dashboard):
        assert assert_as_if_absent(ask, "their-applicant", "never-applied") == 404
    for name in (MINE, HIDDEN):
        ok(site.http.post("/decision", json={"scorecard": name, "score": 1, "application_id": "B"}))
    assert ok(in_api("B"))["decisions"] == 1
    left = every_item(site.http, "/decisions", application_id="B")
    assert [decision["scorecard"] for decision in left] == [HIDDEN]


def test_a_narrow_request_narrows_nobody_else(site):
    """It fills the memory, the threads and the processes that the next request uses."""
    ok(site.narrow.put(f"/scorecards/{MINE}", json={"refer_margin": 1}))
    for http, name in ((site.narrow, MINE), (site.http, HIDDEN)):
        for count in (1, 2000):
            batch = {"scorecard": name, "applications": [{"score": 700}] * count}
            ok(http.post("/decision/batch", json=batch))
        ok(http.get(f"/scorecards/{name}/fits"))


def test_a_narrow_keys_metrics_do_not_count_others_requests(site):
    assert "cutline_request_seconds" in site.http.get("/metrics").text
    samples = re.findall("^[^#].*", site.narrow.get("/metrics").text, re.M)
    assert f'cutline_live_cutoff{{scorecard="{MINE}"}} 600.0' in samples
    assert all(re.search('scorecard="(mine|to-come)"', sample) for sample in samples)
