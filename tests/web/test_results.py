"""A file's report has an address, and makes its scorecard without the file."""

import html
import json
import re
from contextlib import closing
from datetime import UTC, datetime, timedelta
from uuid import uuid4

import pytest
import sqlalchemy as sa

from cutline.errors import BusyError, NotFoundError
from cutline.files.options import ReadOptions
from cutline.report.options import ReportOptions
from cutline.store import kept_pages, tables
from cutline.store.database import Database
from examples.simulate_tape import Lender
from tests.shared_data import ROOT, shared
from tests.support.books import cohort, every_item, ok
from tests.support.servers import Server
from tests.web.visitors import (
    as_csv,
    decide,
    faults,
    form_in,
    link_in,
    live,
    settings_of,
    signed_in,
    submit,
    words,
)

COUNTS = as_csv(cohort("2021-01", 660))
PRICED = {"cutoff": 620, "lost_profit": 1, "default_loss": 20}


def new_name():
    return f"loans-{uuid4().hex[:8]}"


def create(client, report, **typed):
    return client.post(report.url.path, data=form_in(report, 'name="live_strategy"') | typed)


def test_a_scorecard_made_from_a_report_is_the_one_that_its_file_makes(site, admin):
    tape = (ROOT / "examples/simulated-loans.csv").read_bytes()
    options = {"cutoff": 620, "yearly_volume": 60_000, "currency": "gbp"}
    limits = {"guardrails.max_bad_rate": 7, "guardrails.max_step": 30}
    report = submit(admin, "/dashboard/report", tape, **options, **limits)
    kept, direct = new_name(), new_name()
    assert create(admin, report, name=kept).status_code == 303
    submit(admin, "/dashboard/new", tape, name=direct, **options, **limits)

    assert settings_of(site, kept) == settings_of(site, direct) | {"name": kept}
    assert settings_of(site, kept)["guardrails"]["max_bad_rate"] == 0.07
    assert settings_of(site, kept)["currency"] == "GBP"
    made, other = (ok(site.http.get(f"/scorecards/{name}/report")) for name in (kept, direct))
    assert made == other | {"title": kept, "scorecard": kept}
    saving = float(f"{made['saving_per_year']:.3g}")
    assert f"{saving:,.0f}" in words(report).partition("Worth a year")[2][:20]


def test_a_report_opens_on_any_replica_and_only_for_whoever_made_it(site, admin):
    report = submit(admin, "/dashboard/report", COUNTS, **PRICED)
    colleague = signed_in(site, site.new_key("admin"))
    for refusal in (
        colleague.get(report.url.path),
        colleague.get(link_in(report, "Change the options")),
        submit(colleague, report.url.path, name=new_name()),
    ):
        assert "no such result" in words(refusal, 404)
    with Server(site.database_url) as replica:
        assert words(signed_in(replica, site.key).get(report.url.path)) == words(report)


def test_one_result_too_many_is_refused_and_drops_none(db, monkeypatch):
    monkeypatch.setattr(kept_pages, "MOST_EACH", 2)
    ids = {kept_pages.add(db, "ann", {}) for _ in range(2)}
    with pytest.raises(BusyError):
        kept_pages.add(db, "ann", {})
    assert {page["id"] for page in kept_pages.listed(db, "ann")} == ids


def test_the_cutoff_that_a_strategy_sets_is_shown_before_the_scorecard_is_made(site, admin):
    tape, name = (ROOT / "examples/simulated-loans.csv").read_bytes(), new_name()
    fields = {"name": name, "cutoff": 620, "live_strategy": "adaptive"}
    asking = submit(admin, "/dashboard/new", tape, **fields)
    shown = re.search(r"moves the live cutoff at once, from 620 to (\d+)", words(asking))[1]
    assert site.http.get(f"/scorecards/{name}").status_code == 404
    confirmed = re.search(r'name="confirmed" value="(\w+)"', asking.text)[1]
    assert submit(admin, "/dashboard/new", tape, confirmed=confirmed, **fields).status_code == 303
    assert live(site, name)["cutoff"] == int(shown)


def test_no_loan_is_kept_with_a_report(site, admin):
    header, *loans = (ROOT / "examples/simulated-loans.csv").read_text().splitlines()
    rows = [f"{loan},applicant-{number}" for number, loan in enumerate(loans)]
    tape = "\n".join([f"{header},customer", *rows]).encode()
    report = submit(admin, "/dashboard/report", tape, cutoff=620)
    query = sa.select(tables.kept_pages.c.content).filter_by(id=report.url.path.split("/")[-1])
    with closing(Database(site.database_url)) as db, db.read() as connection:
        content = connection.scalar(query)
    assert "applicant-" not in content
    bands = len(json.loads(content)["blueprint"]["settings"]["band_edges"]) - 1
    assert {len(c["goods"]) for c in json.loads(content)["blueprint"]["cohorts"]} == {bands}


def test_a_kept_page_is_listed_until_its_time_is_up_however_many_follow(db, clock):
    clock.time = datetime.now(UTC)
    ids = []
    for number in range(21):
        clock.time += timedelta(minutes=1)
        ids.append(kept_pages.add(db, "ann", {"number": number}))
    assert [page["id"] for page in kept_pages.listed(db, "ann")] == ids[::-1]
    assert (kept_pages.get(db, "ann", ids[0]), kept_pages.listed(db, "bob")) == ({"number": 0}, [])
    clock.time += timedelta(hours=4, minutes=-1)
    with pytest.raises(NotFoundError):
        kept_pages.get(db, "ann", ids[19])
    kept_pages.drop_expired(db)
    with db.read() as connection:
        assert connection.scalars(sa.select(tables.kept_pages.c.id)).all() == ids[20:]
    assert kept_pages.get(db, "ann", ids[20]) == {"number": 20}


def test_a_floor_above_the_cutoff_is_refused_by_both_forms(site, admin):
    typed = {"name": new_name(), "guardrails.floor": "650"}
    report = submit(admin, "/dashboard/report", COUNTS, **PRICED)
    for refusal in (
        create(admin, report, **typed),
        submit(admin, "/dashboard/new", COUNTS, **PRICED, **typed),
    ):
        assert "could not go live" in faults(refusal)["guardrails.floor"]
        assert form_in(refusal, 'name="name"').items() >= typed.items()
    assert typed["name"] not in [card["name"] for card in every_item(site.http, "/scorecards")]


def test_a_files_form_has_one_field_for_each_option_and_refuses_in_its_own_units(admin):
    page = submit(admin, "/dashboard/report", COUNTS, **PRICED, **{"guardrails.max_bad_rate": 150})
    assert faults(page) == {"guardrails.max_bad_rate": "Give 100 or less."}
    names = [name.removeprefix("guardrails.") for name in form_in(page, 'name="cutoff"')]
    options = {*ReportOptions.model_fields, *ReadOptions.model_fields}
    assert options - set(names) == {"holdout_column", "holdout_value"}
    assert all(page.text.count(f' id="{name}"') <= 1 for name in names)


def test_prospers_raw_tape_becomes_a_scorecard_once_its_bad_statuses_are_ticked(site, admin):
    tape, name = shared("data/prosper_tape.csv").read_bytes(), new_name()
    misspelt = {"cutoff": 640, "bad_value": "Charged Off|Defaulted"}
    guessed = form_in(submit(admin, "/dashboard/report", tape, **misspelt), 'name="cutoff"')
    refusal = submit(admin, "/dashboard/report", tape, **guessed)
    assert "is 'Charged Off'. Tick each status below." in words(refusal, 422)
    ticked = form_in(refusal, 'name="cutoff"')
    assert {"bad_value:Chargedoff", "bad_value:Defaulted"} <= set(ticked.values())
    # Long arrears sound bad, so they are left for the user to tick.
    arrears = re.findall(r'name="(status_\d+)" value="(good_value:[^"]*)" required>', refusal.text)
    left = {name: html.unescape(text) for name, text in arrears if name not in ticked}
    assert {text.partition(" (")[0] for text in left.values()} == {"good_value:Past Due"}
    report = submit(admin, "/dashboard/report", tape, **ticked, **left)
    assert "of which 147 went bad" in words(report)
    create(admin, report, name=name)
    assert settings_of(site, name)["guardrails"]["max_step"] == 40
    verdicts = [decide(site, name, score)["decision"] for score in (640, 620, 300, 0)]
    assert verdicts == ["accept", "decline", "decline", "refer"]


def test_the_forms_take_segments_and_a_new_score_as_the_api_does(site, admin):
    tape = Lender(loans=3000, months=15).tape().write_csv().encode()
    name, options = new_name(), PRICED | {"by": "term"}
    report = words(submit(admin, "/dashboard/report", tape, **options, challenger_column="rate"))
    assert "must not be a protected characteristic" in report
    assert "Applicants whom the old score declined" in report

    made = submit(admin, "/dashboard/new", tape, name=name, **options)
    assert link_in(made, f"{name}-60").endswith(f"/scorecards/{name}-60")
    direct = ok(site.http.post(f"/scorecards/{name}b/create", params=options, files={"file": tape}))
    assert [card["name"] for card in direct["scorecards"]] == [f"{name}b-36", f"{name}b-60"]
    ours, theirs = (settings_of(site, f"{prefix}-60") for prefix in (name, f"{name}b"))
    assert ours == theirs | {"name": f"{name}-60"}
