"""What risk staff do from month to month, without a terminal."""

import re
from contextlib import closing
from datetime import UTC, datetime, timedelta
from uuid import uuid4

import httpx
import psutil
import pytest

from cutline.operations import job
from cutline.operations.live import overrides
from cutline.operations.live.settings import put
from cutline.store.database import Database
from cutline.web.settings_form import GROUPS
from tests.support.books import SETTINGS, Clock, cohort, every_item, new_scorecard, ok
from tests.support.servers import Server
from tests.web.visitors import (
    at,
    decide,
    faults,
    form_in,
    go_ahead,
    link_in,
    live,
    reviewed_scorecard,
    save,
    settings_of,
    steady_scorecard,
    submit,
    token_in,
    words,
)


def test_the_first_screen_gives_the_reports_recommendation_in_the_lenders_own_money(site, admin):
    name = steady_scorecard(site)
    swapped = [
        row for row in cohort("2020-01", 640, accounts=1000) if row["band_lower"] in (600, 620)
    ]
    lost = 12 * sum(20 * row["bads"] - row["goods"] for row in swapped)
    saving = ok(site.http.get(f"/scorecards/{name}/report"))["saving_per_year"]
    assert saving == pytest.approx(lost, rel=0.03)
    for page in (admin.get(at(name)), admin.get(at(name, "/report"))):
        said = words(page)
        assert "Move the cutoff from 600 to 640" in said
        assert f"Worth a year {float(f'{saving:.3g}'):,.0f} 95% interval" in said
        assert (
            "Approvals as advised 53.3% Of recent loans booked, at 640. Now 66.7%, at 600" in said
        )
        assert "Fewer loans a year 24,000 Against 120,000 now" in said
    assert "13.3% of the loans booked (24,000 a year)" in words(
        admin.get(at(name, "/changes?cutoff=640"))
    )


def test_a_form_that_is_sent_back_untouched_changes_nothing(site, admin):
    guardrails = {"min_acceptance_rate": 0.07, "floor": 500.1}
    name = new_scorecard(site.http, guardrails=guardrails, labels={"accept": "prime"})
    before = settings_of(site, name)
    for group in GROUPS.keys() - {"archive"}:
        assert "Nothing was saved" in words(save(admin, name, group)), group
    assert settings_of(site, name) == before


def test_guardrails_are_set_and_cleared_and_hold_a_new_strategys_move(site, admin):
    name = reviewed_scorecard(site, guardrails={"floor": 520})
    typed = {"guardrails__max_step": "20", "guardrails__min_acceptance_rate": "35"}
    save(admin, name, "guardrails", guardrails__floor="", **typed)
    expected = {"floor": None, "ceiling": None, "max_step": 20, "min_acceptance_rate": 0.35}
    assert settings_of(site, name)["guardrails"] == expected
    said = words(save(admin, name, "strategy", live_strategy="annual"))
    assert "The move that they ask for waits below as a proposal. The live cutoff is 600" in said
    assert "Largest step: not set → 20" in words(admin.get(f"/dashboard/audit?scorecard={name}"))


def test_new_costs_reach_the_cutoff_when_a_review_is_asked_for(site, admin):
    name = reviewed_scorecard(site, live_strategy="annual")
    save(admin, name, "costs", costs__default_loss="40")
    assert submit(admin, at(name, "/review"), reason="new costs").status_code == 303
    assert live(site, name)["cutoff"] == 680


def test_a_test_share_shows_its_cost_before_it_is_turned_on(site, admin):
    name = steady_scorecard(site, initial_cutoff=640)
    priced = save(admin, name, "test_share", test_share__rate="10", test_share__points="20")
    [band] = [row for row in cohort("2020-01", 640, accounts=1000) if row["band_lower"] == 620]
    route = f"/scorecards/{name}/test-share?rate=0.1&points=20"
    cost = ok(site.http.get(route))["cost_per_year"]
    # The band is near break-even, so an error of 0.2% in its bad rate is one of 1.3% in this.
    assert cost == pytest.approx(0.1 * 12 * (20 * band["bads"] - band["goods"]), rel=0.013)
    assert f"should cost {cost:.0f} a year. It accepts 1,200 more loans a year" in words(priced)
    assert settings_of(site, name)["test_share"] is None
    go_ahead(admin, priced)
    assert settings_of(site, name)["test_share"] == {"rate": 0.1, "points": 20}
    save(admin, name, "test_share", test_share__rate="")
    assert settings_of(site, name)["test_share"] is None


def test_an_archived_scorecard_leaves_the_list_and_can_be_restored(site, admin):
    name = reviewed_scorecard(site)

    def is_listed(**query):
        return name in words(admin.get("/dashboard", params={"after": name[:-1], **query}))

    assert "is archived" in words(go_ahead(admin, save(admin, name, "archive")))
    assert (is_listed(), is_listed(archived=True)) == (False, True)
    save(admin, name, "archive")
    assert decide(site, name, 650)["cutoff"] == 600


@pytest.mark.parametrize("answer", ["confirm", "withdraw"])
def test_a_suspect_month_is_explained_and_then_settled(site, admin, answer):
    name = steady_scorecard(site)

    def post(share):
        rows = [
            row | {"bads": share * row["bads"]} for row in cohort("2021-01", 640, accounts=1000)
        ]
        return ok(site.http.post(f"/scorecards/{name}/outcomes", json={"rows": rows}))["cohorts"]

    def settle(page):
        form = form_in(page, 'name="version"') | {"reason": "checked"}
        return admin.post(at(name, f"/outcomes/{answer}"), data=form)

    post(0)
    said = words(admin.get(at(name)))
    assert "Needs attention Cohort 2021-01 at 12 months is suspect" in said
    assert "Move the cutoff from 600 to 640" in said
    assert "One month looks wrong, and is left out of these figures" in said
    stale = admin.get(at(name, "/outcomes"))
    [broken] = post(0.1)
    assert "look at them again" in words(settle(stale), 409)
    page = admin.get(at(name, "/outcomes"))
    assert broken["suspect"][1:] in words(page)
    assert settle(page).status_code == 303
    in_use = every_item(site.http, f"/scorecards/{name}/outcomes")
    assert (len(in_use), any(c["suspect"] for c in in_use)) == (24 + (answer == "confirm"), False)


def test_an_override_names_its_author_and_then_its_approver(site, admin):
    name, author = reviewed_scorecard(site, guardrails={"ceiling": 700}), f"ann-{uuid4().hex[:8]}"
    body = {"cutoff": 720, "reason": "winter"}
    client = site.client(site.new_key("admin", author))
    proposal = ok(client.post(f"/scorecards/{name}/override", json=body), 202)
    approver = ok(site.http.post(f"/scorecards/{name}/proposals/{proposal['id']}/approve"))[
        "resolved_by"
    ]
    said = words(admin.get(at(name, "/changes")))
    assert re.search(
        f"holds the cutoff at 720 By {author}, .* UTC, put in force by {approver}", said
    )


def test_a_job_that_has_stopped_is_the_first_thing_said(site, admin):
    name = steady_scorecard(site)
    with closing(Database(site.database_url, lambda: datetime.now(UTC) - timedelta(95))) as db:
        job.refit(db, name, "ann")
    said = words(admin.get(at(name)))
    assert "Needs attention The job that reviews the cutoff has not run for 95 days" in said
    submit(admin, at(name, "/refit"))
    assert "has not run" not in words(admin.get(at(name)))


def test_referrals_can_be_listed_in_the_api_the_export_and_the_dashboard(site, admin):
    name = reviewed_scorecard(site, refer_margin=10)
    for score in (700, 595, 520, None):
        decide(site, name, score, application_id=f"scored-{score}")
    query, referred = {"scorecard": name, "decision": "refer"}, ["scored-595", "scored-None"]
    assert [d["application_id"] for d in every_item(site.http, "/decisions", **query)] == referred
    assert re.findall(r"scored-\w+", site.http.get("/decisions.csv", params=query).text) == referred
    said = words(admin.get("/dashboard/decisions", params=query))
    assert re.findall(r"scored-\w+", said) == referred[::-1]
    assert site.http.get("/decisions", params={"decision": "referred"}).status_code == 422


def test_the_log_counts_and_exports_what_is_filtered(site, admin):
    name = reviewed_scorecard(site)
    applications = [{"score": score} for score in [550] * 70 + [700] * 5]
    ok(site.http.post("/decision/batch", json={"scorecard": name, "applications": applications}))
    query = {"scorecard": name, "decision": "decline", "from": "2020-01-01"}
    first = admin.get("/dashboard/decisions", params=query)
    last = admin.get("/dashboard/decisions" + link_in(first, "Earlier decisions"))
    assert "70 decisions Export as CSV Decided (UTC)" in words(last)
    exported = admin.get(link_in(last, "Export as CSV")).text
    assert exported == site.http.get("/decisions.csv", params=query).text
    assert len(exported.splitlines()) == 71


def test_a_day_shows_each_cutoff_that_was_live_in_it_and_why(site, admin):
    name, clock = f"card-{uuid4().hex[:8]}", Clock("2023-03-01T09:00")
    with closing(Database(site.database_url, clock)) as db:
        put(db, name, SETTINGS | {"initial_cutoff": 600}, "ann")
        for time, cutoff in [("2023-03-05T23:59", 640), ("2023-03-09T00:00", 660)]:
            clock.set(time)
            overrides.override(db, name, "bob", cutoff, f"reason {cutoff}", None)

    def on(day):
        return admin.get(at(name, "/day"), params={"day": day})

    assert "On 2023-02-28 there was no live cutoff" in words(on("2023-02-28"))
    assert "the cutoff was 600, and then 640 ." in words(on("2023-03-05"))
    said = words(on("2023-03-08"))
    assert "the cutoff was 640 ." in said
    assert "from 2023-03-05 23:59 UTC reason 640 Override. By bob." in said
    assert faults(on("2199-01-01")) == {"day": "This day has not come yet."}


def test_this_months_approval_rate_comes_from_the_decisions_made(site, admin):
    name = steady_scorecard(site)
    applications = [{"score": score} for score in [550] * 90 + [700] * 60]
    ok(site.http.post("/decision/batch", json={"scorecard": name, "applications": applications}))
    with closing(Database(site.database_url, lambda: datetime.now(UTC) + timedelta(hours=1))) as db:
        job.refit(db, name, "ann")
    assert "Approval rate 40.0% Applicants 150" in words(admin.get(at(name, "/stability")))


class StripsPrefix(httpx.HTTPTransport):
    """As a proxy that serves the service under /risk, and nothing else."""

    def handle_request(self, request):
        assert request.url.path.startswith("/risk/")
        url = request.url.copy_with(raw_path=request.url.raw_path.removeprefix(b"/risk"))
        sent = httpx.Request(request.method, url, headers=request.headers, stream=request.stream)
        return super().handle_request(sent)


@pytest.fixture(scope="module")
def behind_proxy(new_database):
    settings = {"public_url": "http://127.0.0.1/risk", "task_processes": 1}
    with new_database("sqlite") as url, Server(url, **settings) as server:
        options = {"transport": StripsPrefix(), "follow_redirects": True, "timeout": 60}
        with httpx.Client(base_url=server.url, **options) as browser:
            form = form_in(browser.get("/risk/dashboard/audit"), 'name="next"')
            landed = browser.post("/risk/dashboard/sign-in", data=form | {"key": server.key})
            assert landed.url.path == "/risk/dashboard/audit"
            yield server, browser


def test_under_a_path_prefix_every_link_stays_under_it_and_works(behind_proxy):
    server, browser = behind_proxy
    reviewed_scorecard(server)
    waiting, seen = {"/risk/", "/risk/docs"}, set()
    while waiting:
        seen.add(path := waiting.pop())
        page = browser.get(path)
        assert page.status_code == 200, path
        if "text/html" in page.headers["content-type"]:
            assert all(a.startswith("/risk/") for a in re.findall('action="(/[^"]*)', page.text))
            waiting |= set(re.findall('(?:href|src)="(/[^"#?]*)', page.text)) - seen
    assert len(seen) > 20


def test_staff_can_look_and_override_while_the_task_processes_are_stuck(behind_proxy):
    server, browser = behind_proxy
    name = reviewed_scorecard(server)
    children = psutil.Process(server.process.pid).children(recursive=True)
    lowest = max(child.nice() for child in children)
    tasks = [child for child in children if child.nice() == lowest]
    for task in tasks:
        task.suspend()
    try:
        with pytest.raises(httpx.ReadTimeout):
            server.http.post(f"/scorecards/{name}/refit", timeout=0.5)
        page = browser.get(f"/risk{at(name)}")
        form = {"csrf_token": token_in(page), "cutoff": 660, "reason": "now"}
        assert "The live cutoff is 660" in words(
            browser.post(f"/risk{at(name, '/override')}", data=form)
        )
    finally:
        for task in tasks:
            task.resume()


def test_every_page_with_a_sum_of_money_names_its_currency(site, admin):
    name = steady_scorecard(site, currency="CHF")
    for page in ("", "/changes?cutoff=640", "/backtest", "/settings", "/report"):
        assert " CHF" in words(admin.get(at(name, page))), page
    assert "The costs were given in" in words(admin.get(at(name)))
