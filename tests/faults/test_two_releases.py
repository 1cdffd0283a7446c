"""The last release and this one on one Postgres, upgraded as docs/upgrading.md says.

A failure here usually means that something new is stored although nobody turned it on. See "Two
releases on one database" in docs/architecture.md.
"""

import subprocess
import sys
from contextlib import ExitStack, closing
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import psycopg
import pytest

from cutline.operations import keys, sign_ins
from cutline.operations.decisions.commit import Entry, commit_batch
from cutline.operations.sign_ins import Person
from cutline.policy.live.decision import Calibration
from cutline.settings import Settings
from cutline.store.database import Database
from cutline.web.cookies import SESSION
from tests.shared_data import ROOT
from tests.support.books import Clock, cohort, every_item, new_scorecard, ok
from tests.support.lender import Lender
from tests.support.load import Load
from tests.support.postgres import query
from tests.support.receivers import webhook
from tests.support.servers import Server, cutline, environment
from tests.support.sign_on import SIGN_ON
from tests.support.tools import eventually, lacking, program

# Each release moves this on.
LAST_RELEASE = "e4ba880"

WITH_THE_JOB = {"refit_cron": "0 2 * * *"}
LOANS = ROOT / "examples/simulated-loans.csv"
TAPE = ROOT / "examples/simulated-tape.csv"
MODEL = {
    "intercept": -3,
    "coefficients": {"debt": 0.1},
    "points": {"base": 600, "base_odds": 20, "pdo": 40},
}
EVERY_SETTING = {
    "live_strategy": "adaptive",
    "guardrails": {"floor": 520, "ceiling": 780, "max_step": 200, "min_acceptance_rate": 0.05},
    "custom_strategies": {"quarterly": {"every_months": 3, "horizon_months": 12}},
    "labels": {"accept": "prime"},
    "refer_margin": 5,
    "test_share": {"rate": 0.01, "points": 20},
    "model": MODEL,
}


def unpack_last_release(folder):
    """The command that runs it, on the dependencies that are installed."""
    archive = [program("git"), "archive", LAST_RELEASE, "service", "migrations"]
    packed = subprocess.run(archive, cwd=ROOT, capture_output=True)
    if packed.returncode:
        lacking(f"this checkout's history lacks {LAST_RELEASE}")
    subprocess.run([program("tar"), "-x"], input=packed.stdout, cwd=folder, check=True)
    python = ("env", f"PYTHONPATH={folder / 'service'}", sys.executable)
    found = subprocess.check_output([*python, "-c", "import cutline; print(cutline.__file__)"])
    assert found.decode().startswith(str(folder))
    return (*python, "-m", "cutline")


def post_months(http, card, year, break_even):
    rows = [row for month in range(1, 13) for row in cohort(f"{year}-{month:02}", break_even)]
    ok(http.post(f"/scorecards/{card}/outcomes", json={"rows": rows}))


def rows_of(url, statement):
    with psycopg.connect(url) as connection:
        return connection.execute(statement).fetchall()


def runs(http, card):
    return every_item(http, f"/scorecards/{card}/runs")


def use_every_feature(server, card):
    http, path, why = server.http, f"/scorecards/{card}", {"reason": "test"}
    post_months(http, card, 2021, 640)
    ok(http.post(f"{path}/refit"))
    ok(http.post(f"{path}/outcomes", json={"rows": cohort("2021-12", 650)}))
    ok(http.put(path, json={"costs": {"default_loss": 25}, "refer_margin": 8}))
    ok(http.post(f"{path}/review", json=why))
    first = ok(http.post(f"{path}/override", json={"cutoff": 660, **why}))
    ok(http.post(f"{path}/override/lift", json=why))
    ok(http.post(f"{path}/rollback", json={"publication_id": first["id"], **why}))
    ends = (datetime.now(UTC) + timedelta(seconds=2)).isoformat()
    ok(http.post(f"{path}/override", json={"cutoff": 600, "expires_at": ends, **why}))
    eventually(lambda: ok(http.get(f"{path}/cutoffs"))["live"]["cutoff"] == 660)
    for verdict in ("reject", "approve"):
        proposal = ok(http.post(f"{path}/override", json={"cutoff": 510, **why}), 202)
        ok(http.post(f"{path}/proposals/{proposal['id']}/{verdict}", json=why))
    ok(http.post(f"{path}/outcomes", json={"rows": cohort("2021-12", 400)}))
    ok(http.post(f"{path}/outcomes/undo", json=why))
    ok(http.post(f"{path}/outcomes/withdraw", json={"to": "2020-01", **why}))
    ok(http.post("/decision", json={"scorecard": card, "features": {"debt": 9}}))

    guarded = new_scorecard(http, initial_cutoff=600, require_approval=True)
    ok(http.put(f"/scorecards/{guarded}", json={"guardrails": {"max_step": 40}}), 202)
    made = cutline("create", "tape", LOANS, "--cutoff", 620, database_url=server.database_url)
    assert made.returncode == 0, made.stderr
    ok(http.post("/scorecards/tape/outcomes", content=LOANS.read_bytes()))
    ok(http.post("/scorecards/tape/refit"))
    terms = {"cutoff": 600, "funding_rate": 0.04}
    ok(http.post("/scorecards/priced/create", params=terms, content=TAPE.read_bytes()))
    ok(http.put("/scorecards/priced", json={"pricing": {"unpaid_months": 3}}))


def assert_reads_and_decides(old, new):
    """The old replica opens all that is stored, and decides as the new one does."""
    ok(old.http.get("/readyz"))
    ok(new.http.get("/readyz"))
    curves = dict(rows_of(old.database_url, "SELECT name, calibration FROM scorecards"))
    for card in [card["name"] for card in every_item(old.http, "/scorecards")]:
        for path in ("", "/cutoffs"):
            ok(old.http.get(f"/scorecards/{card}{path}"))
        for listed in ("cutoffs/history", "proposals", "reviews", "runs", "outcomes"):
            every_item(old.http, f"/scorecards/{card}/{listed}")
        body = {"scorecard": card, "score": 705, "application_id": "A-1"}
        before, after = (ok(server.http.post("/decision", json=body)) for server in (old, new))
        for field in before.keys() - {"id", "decided_at", "probability_of_default"}:
            assert before[field] == after[field], field
        risks = [answer["probability_of_default"] for answer in (before, after)]
        if curve := curves[card]:
            # The old release takes the straight line through the risk model's curve.
            lines = Calibration(**curve | {"bends": None}), Calibration(**curve)
            assert risks == [line.probability_of_default(705) for line in lines]
        else:
            assert risks[0] == risks[1]
    assert ok(old.http.get("/scorecards/priced/appraisal"))["costs"]["source"] == "terms"
    assert every_item(old.http, "/audit")
    assert old.http.get("/metrics").status_code == 200


@pytest.fixture(scope="module")
def upgraded(new_database, tmp_path_factory):
    """Both releases, after the new one has started and been used with each under load."""
    command = unpack_last_release(tmp_path_factory.mktemp("release"))
    with new_database("postgres") as url, webhook() as hook, ExitStack() as servers:
        create = [*command, "keys", "create", "ann", "--role", "admin"]
        key = subprocess.check_output(create, env=environment(url), text=True).strip()
        as_old = {"command": command, "key": key, "notify_urls": f"json://{hook.address}"}
        old = servers.enter_context(Server(url, **as_old))
        card = new_scorecard(old.http, initial_cutoff=600, **EVERY_SETTING)
        post_months(old.http, card, 2020, 660)
        ok(old.http.post(f"/scorecards/{card}/refit"))

        with Load(old, card, callers=3, pause=0.1) as old_load:
            with psycopg.connect(url) as backup:
                backup.execute("LOCK decisions IN ACCESS SHARE MODE")
                new = Server(url, key=key, **WITH_THE_JOB)
                servers.callback(new.kill)
                # It waits for the backup only if it has `decisions` to alter.
                eventually(lambda: any(w in new.log_path.read_text() for w in ("waits", "Started")))
                old_load.wait_for(40)
            servers.enter_context(new)
            eventually(lambda: len(runs(new.http, card)) == 2)
            with Load(new, card, callers=3, pause=0.1) as new_load:
                use_every_feature(new, card)
                for load in (old_load, new_load):
                    eventually(lambda its=load: its.refusals or its.answered[-1]["cutoff"] == 510)
        yield SimpleNamespace(
            old=old, new=new, card=card, loads=(old_load, new_load), hook=hook, as_old=as_old
        )


def test_no_decision_fails_or_is_lost_on_either_release(upgraded):
    logged = {d["id"] for d in every_item(upgraded.old.http, "/decisions", scorecard=upgraded.card)}
    for load in upgraded.loads:
        assert [refusal.text for refusal in load.refusals] == []
        assert load.unanswered == 0
        assert {answer["id"] for answer in load.answered} <= logged
        assert len({answer["cutoff"] for answer in load.answered}) > 1


def test_the_old_release_reads_all_that_the_new_one_stored(upgraded):
    assert_reads_and_decides(upgraded.old, upgraded.new)
    # Only the old replica has a target, so it has to read every alert.
    (raised,) = query(upgraded.old.database_url, "SELECT count(*) FROM alerts")
    eventually(lambda: len(upgraded.hook.received) >= raised > 10)


def test_the_old_release_restarts_and_runs_its_job_on_the_new_schema(upgraded):
    new, before = upgraded.new, len(runs(upgraded.new.http, "tape"))
    with Server(new.database_url, **upgraded.as_old, **WITH_THE_JOB) as again:
        # Scorecards are run in order of name, so this one is the last.
        eventually(lambda: len(runs(new.http, "tape")) > before)
        assert query(new.database_url, "SELECT DISTINCT status FROM job_runs") == ["succeeded"]
        ok(again.http.put(f"/scorecards/{upgraded.card}", json={"refer_margin": 9}))
        assert_reads_and_decides(again, new)


def test_both_releases_admit_the_keys_and_sign_ins_that_the_new_one_made(upgraded):
    old, new, hour = upgraded.old, upgraded.new, timedelta(hours=1)
    with closing(Database(new.database_url)) as db:
        secrets = {
            "plain": keys.create(db, "plain", "admin"),
            "scoped": keys.create(db, "scoped", "admin", [upgraded.card]),
            "expiring": keys.create(db, "expiring", "admin", expires_at=db.now() + 1000 * hour),
            "replaced": keys.create(db, "rotated", "admin"),
            "given an expiry": keys.rotate(db, "rotated", hour, db.now() + 1000 * hour),
        }
        sessions = {name: sign_ins.start(db, name) for name in ("plain", "scoped", "expiring")}
        settings = Settings(**SIGN_ON)
        person = Person(settings.oidc_issuer, "1", "ann@bank.example", ["risk"])
        sessions["person"] = sign_ins.start_for_person(db, settings, person)

    def admitted(server):
        def opens(path, **headers):
            return server.client(None).get(path, headers=headers).status_code == 200

        return (
            {n for n, key in secrets.items() if opens("/audit", Authorization=f"Bearer {key}")},
            {n for n, t in sessions.items() if opens("/dashboard/study", Cookie=f"{SESSION}={t}")},
        )

    assert admitted(old) == admitted(new) == (set(secrets), {"plain", "scoped", "expiring"})


def test_each_release_carries_on_from_what_the_other_published_and_proposed(upgraded):
    old, new, why = upgraded.old.http, upgraded.new.http, {"reason": "agreed"}
    card = new_scorecard(old, initial_cutoff=600, live_strategy="annual")
    path = f"/scorecards/{card}"

    def after_both_jobs():
        for http in (old, new, old):
            ran = ok(http.post(f"{path}/refit"))
        return ran["live"]["cutoff"], [p["move"]["cutoff"] for p in ran["pending_proposals"]]

    post_months(old, card, 2020, 660)
    assert after_both_jobs() == (660, [])
    ok(new.put(path, json={"live_strategy": "static", "guardrails": {"max_step": 20}}))
    assert after_both_jobs() == (660, [])

    adopted = ok(old.post(f"{path}/adopt", json={"cutoff": 680, **why}))
    asked = ok(old.post(f"{path}/override", json={"cutoff": 740, **why}), 202)
    ok(new.put(path, json={"refer_margin": 5}))
    assert ok(new.get(f"{path}/cutoffs"))["live"]["set_by_id"] == adopted["id"]
    assert after_both_jobs() == (680, [740])
    ok(new.post(f"{path}/proposals/{asked['id']}/approve"))
    ok(
        old.post(
            f"{path}/proposals/{ok(new.post(f'{path}/override/lift', json=why), 202)['id']}/approve"
        )
    )
    assert after_both_jobs() == (680, [])

    # The old release keeps no record of what an upload replaced, so none before it is undone.
    for http, break_even in ((new, 665), (old, 670)):
        ok(http.post(f"{path}/outcomes", json={"rows": cohort("2020-12", break_even)}))
    ok(new.post(f"{path}/outcomes/undo", json=why), 409)


def test_the_old_release_replays_and_prunes_beside_an_erasure(upgraded):
    old, new, url = upgraded.old, upgraded.new, upgraded.new.database_url
    one = {"score": 700, "application_id": "to-erase"}
    for path, body in (("/decision", one), ("/decision/batch", {"applications": [one, one]})):
        request = {
            "json": {"scorecard": upgraded.card, **body},
            "headers": {"Idempotency-Key": path},
        }
        first, *replays = (ok(server.http.post(path, **request)) for server in (old, new, old))
        assert (
            len({str(answer.get("items", [answer])[0]["id"]) for answer in (first, *replays)}) == 1
        )
    erasure = {"application_id": "to-erase", "reason": "asked"}
    assert ok(new.http.post("/decisions/erase", json=erasure))["decisions"] == 3
    assert every_item(old.http, "/decisions", application_id="to-erase") == []

    with closing(Database(url, Clock("2020-01-15"))) as db:
        commit_batch(db, Entry([Lender(db, upgraded.card).decide(700)], "los", None))
    prune = [*upgraded.as_old["command"], "prune"]
    assert subprocess.check_output(prune, env=environment(url)).startswith(b"deleted 1 ")


def test_these_checks_fail_once_a_new_value_is_stored(upgraded):
    """The last of this module, since it leaves the old replica broken."""
    with closing(Database(upgraded.new.database_url)) as db, db.write() as connection:
        connection.exec_driver_sql("UPDATE proposals SET status = 'lapsed'")
    with pytest.raises(AssertionError):
        assert_reads_and_decides(upgraded.old, upgraded.new)
