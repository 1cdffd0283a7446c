"""Populated databases of each released schema. Those in dumps/ are never edited or remade.

To add the current schema's: python -m tests.store.released
"""

import json
import re
import sqlite3
import subprocess
from contextlib import closing
from datetime import UTC, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl
import psycopg
import sqlalchemy as sa
from pydantic_core import to_jsonable_python

from cutline.operations import keys, sign_ins
from cutline.operations.alerts import delivery
from cutline.operations.decisions import snapshot
from cutline.operations.decisions.commit import Entry, commit_batch, idempotency_of
from cutline.operations.decisions.deciding import decide
from cutline.operations.decisions.erasing import Erasure, erase
from cutline.operations.live import overrides
from cutline.operations.transaction import reading
from cutline.report.creating import create_from_file
from cutline.settings import Settings
from cutline.store import audit, decisions, outcomes, proposals, publications, reviews, scorecards
from cutline.store.database import Database
from cutline.store.migrate import migrate
from examples import simulate_tape
from tests.support.books import Clock
from tests.support.lender import ALL, Lender
from tests.support.postgres import running_server, throwaway_database
from tests.support.sign_on import SIGN_ON
from tests.support.tools import program

DUMPS = Path(__file__).parent / "dumps"
DUMPED_AT = "2022-02-10"
APPLICATIONS = [{"features": {"debt": 9.0}, "application_id": "Zoë's 1st"}, {"score": None}]
CLAIM = idempotency_of("first-batch", {"scorecard": "cards", "applications": APPLICATIONS})


def populate(db, clock):
    """A row in every table, and each kind of stored document."""
    for name in ("ann", "gone"):
        keys.create(db, name, "admin")
    keys.revoke(db, "gone")
    sign_ins.start(db, "ann")
    keys.create(db, "los", "decide", ["cards"], db.now() + timedelta(days=365))
    keys.rotate(db, "los", timedelta(hours=24))
    person = sign_ins.Person(SIGN_ON["oidc_issuer"], "1", "bob@bank.example", ["risk"])
    sign_ins.start_for_person(db, Settings(**SIGN_ON), person)
    lender = Lender(db)
    points = {"base": 600, "base_odds": 20, "pdo": 40}
    lender.create(
        initial_cutoff=600,
        live_strategy="annual",
        guardrails={"max_step": 40},
        test_share={"rate": 1e-9, "points": 5},
        labels={"decline": "sub'prime"},
        model={"intercept": -3, "coefficients": {"debt": 0.1}, "points": points},
        custom_strategies={"quarterly": {"every_months": 3, "horizon_months": 3}},
    )
    for break_even in (640, 660):
        lender.post("2020-12", break_even)
    lender.refit()
    lender.approve(lender.pending[0])
    clock.set(DUMPED_AT)
    lender.override(670, datetime(2022, 6, 1, tzinfo=UTC))
    lender.put(require_approval=True)
    lender.put(refer_margin=10)
    lender.refit()
    live = snapshot.load(db, None).live_cutoff("cards")
    commit_batch(db, Entry(decide(live, APPLICATIONS, db.now()), "ann", CLAIM))
    lender.refit()
    for month in ("2020-08", "2020-09", "2020-10"):
        lender.post(month, 660)
    for month in ("2020-06", "2020-07", "2020-11"):
        lender.post(month, 480)
    lender.withdraw(**{"to": "2020-06"})
    lender.confirm(**{"to": "2020-07"})
    lender.post("2020-10", 500)
    lender.undo()
    delivery.add_targets(db, ["a-target"])
    delivery.deliver_next(db, "a-target", lambda alert: True)
    populate_graded(db)


def populate_graded(db):
    """Grades, tiers, costs from terms, applicants, an adopted cutoff and an erased applicant."""
    loans = simulate_tape.Lender(loans=1500, months=5, risk=2).tape()
    graded = loans.with_columns(
        ((pl.col("score") - 600) // 50).clip(0, 3).replace_strict(dict(enumerate("DCBA"))),
        pl.col("month", "default_date", "closed_date").str.replace("2025", "2021"),
    )
    options = {"cutoff": "D", "funding_rate": "0.04", "horizon_months": "2", "currency": "EUR"}
    options |= {"rate_basis": "yearly"}
    with TemporaryDirectory() as scratch:
        graded.write_csv(path := Path(scratch, "loans.csv"))
        create_from_file(db, "graded", "ann", path, list(options.items()), applications=path)
    tiers = [{"name": "prime", "cutoff": "A"}, {"name": "other"}]
    Lender(db, "graded").put(tiers=tiers, guardrails={"max_step": 1, "max_bad_rate": 0.5})
    for cutoff in (2, 4):
        overrides.adopt(db, "graded", "ann", cutoff, "agreed")
    live = snapshot.load(db, None).live_cutoff("graded")
    applications = [{"grade": "A", "application_id": name} for name in ("kept", "erased")]
    commit_batch(db, Entry(decide(live, applications, db.now()), "ann", None))
    erase(db, "ann", Erasure(application_id="erased", reason="asked"))


def contents(db):
    """All that users can read back."""
    with reading(db, "cards") as tx:
        connection, everything = tx.connection, outcomes.EVERYTHING
        pages = {
            "outcomes": outcomes.page(
                connection, "cards", tx.card.bands, everything, ALL, all_revisions=True
            ),
            "publications": publications.page(connection, "cards", ALL),
            "reviews": reviews.page(connection, "cards", ALL),
            "runs": reviews.run_page(connection, "cards", ALL),
            "proposals": proposals.page(connection, "cards", ALL),
            "audit": audit.page(connection, ALL),
            "decisions": decisions.page(connection, decisions.Selection(), ALL),
        }
        records = {name: page.items for name, page in pages.items()}
        if graded := scorecards.find(connection, "graded"):
            records["graded"] = [
                graded,
                scorecards.cost_basis(connection, graded),
                publications.page(connection, "graded", ALL).items,
                proposals.page(connection, "graded", ALL).items,
            ]
    return to_jsonable_python(records | {"scorecards": [tx.card], "keys": keys.every_key(db)})


def restore(folder, url):
    if url.startswith("sqlite"):
        with closing(sqlite3.connect(sa.make_url(url).database)) as connection:
            connection.executescript((folder / "sqlite.sql").read_text(encoding="utf-8"))
    else:
        with psycopg.connect(url) as connection:
            connection.execute((folder / "postgres.sql").read_text(encoding="utf-8"))


def dump(url):
    if url.startswith("sqlite"):
        with closing(sqlite3.connect(sa.make_url(url).database)) as connection:
            return "\n".join(connection.iterdump()) + "\n"
    command = [program("pg_dump"), "--inserts", "--no-owner", "--no-privileges", url]
    # Without comments, and the backslash commands that only psql reads.
    return re.sub(r"(?m)^(--.*|\\.*|)\n", "", subprocess.check_output(command, text=True))


def main():
    with TemporaryDirectory() as scratch, throwaway_database(running_server()) as postgres:
        urls = {"sqlite": f"sqlite:///{scratch}/cutline.db", "postgres": postgres}
        files = {}
        for kind, url in urls.items():
            with closing(Database(url, clock := Clock("2022-01-15"))) as db:
                folder = DUMPS / migrate(db)
                populate(db, clock)
                files[f"{kind}.json"] = json.dumps(contents(db), ensure_ascii=False) + "\n"
            files[f"{kind}.sql"] = dump(url)
    folder.mkdir(parents=True)
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
