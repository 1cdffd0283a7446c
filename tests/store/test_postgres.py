"""What a server's settings, and a replica's silence, may not do."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import psycopg
import pytest
import sqlalchemy as sa

from cutline.errors import UnavailableError
from cutline.operations import keys
from cutline.operations.decisions import snapshot
from cutline.operations.decisions.commit import Entry, commit_batch, commit_together, idempotency_of
from cutline.operations.decisions.deciding import decide
from cutline.operations.transaction import changing
from cutline.store import dialects, postgres
from cutline.store.database import Database
from cutline.store.decisions import new_ids
from cutline.store.migrate import migrate
from tests.support.forwarder import Forwarder
from tests.support.lender import Lender
from tests.support.postgres import Cluster, lock_waiters, query
from tests.support.tools import eventually

UNUSUAL = {
    "DateStyle": "SQL, DMY",
    "TimeZone": "Asia/Kolkata",
    "extra_float_digits": "0",
    "default_transaction_isolation": "repeatable read",
}


def configure(url, **settings):
    for name, value in settings.items():
        query(url, f"ALTER DATABASE {sa.make_url(url).database} SET {name} = '{value}'")


@pytest.fixture
def lender(postgres_url, clock):
    configure(postgres_url, **UNUSUAL)
    with closing(Database(postgres_url, clock)) as db:
        migrate(db)
        lender = Lender(db)
        lender.create(initial_cutoff=680)
        yield lender


def entry(lender, score, **application):
    live = snapshot.load(lender.db, None).live_cutoff(lender.name)
    made = decide(live, [{"score": score, **application}], lender.db.now())
    return Entry(made, "los", idempotency_of("key", {}))


def test_times_scores_and_text_come_back_as_they_went_in(lender, clock):
    clock.set("2022-02-03T04:05:06")
    keys.create(lender.db, "ann", "read")
    assert keys.every_key(lender.db)[0].created_at == clock.time
    first = entry(lender, 679.9999999999999, application_id="O'Neil \\' 100%s; --")
    assert commit_together(lender.db, [first]) == [first.decisions]
    assert commit_together(lender.db, [entry(lender, 1)]) == [first.decisions]


def test_migrations_take_turns_under_repeatable_read(postgres_url):
    configure(postgres_url, **UNUSUAL)

    def start(_):
        with closing(Database(postgres_url)) as db:
            return migrate(db)

    with closing(Database(postgres_url)) as db, ThreadPoolExecutor() as threads:
        with suppress(KeyboardInterrupt), db.write(lock="migrations"):
            revisions = threads.map(start, range(2))
            eventually(lambda: lock_waiters(postgres_url) == 2)
            raise KeyboardInterrupt
        assert len(set(revisions)) == 1


def test_an_idle_transaction_that_the_server_ends_is_an_outage(postgres_url):
    configure(postgres_url, idle_in_transaction_session_timeout="200ms")

    def dawdle(connection):
        pid = connection.scalar(sa.func.pg_backend_pid())
        eventually(lambda: not query(postgres_url, f"SELECT pid FROM pg_stat_get_activity({pid})"))
        connection.exec_driver_sql("SELECT 1")

    with closing(Database(postgres_url)) as db:  # noqa: SIM117
        with pytest.raises(UnavailableError), db.read() as connection:
            dawdle(connection)


def test_a_slow_holder_keeps_its_lock_and_one_that_vanishes_loses_it(
    lender, postgres_url, monkeypatch
):
    monkeypatch.setattr(postgres, "_BOUND_SILENCE", postgres._BOUND_SILENCE.replace("30s", "2s"))
    monkeypatch.setattr(postgres, "_PULSE_SECONDS", 0.1)
    url = sa.make_url(postgres_url)

    def hold_then_vanish(replica):
        with changing(replica, lender.name, "ann"):
            override = threads.submit(lender.override, 700)
            time.sleep(3)
            assert not override.done()
            network.is_silent = True
            try:
                assert override.result(30).cutoff == 700
            finally:
                network.lead_to()

    with ThreadPoolExecutor() as threads, Forwarder(url.port or 5432) as network:
        far = url.set(host="127.0.0.1", port=network.port).render_as_string(hide_password=False)
        with closing(Database(far)) as replica, pytest.raises(UnavailableError):
            hold_then_vanish(replica)


def test_a_key_that_another_replica_is_committing_gives_that_replicas_answer(lender, postgres_url):
    first = entry(lender, 700)
    commit_together(lender.db, [first])
    with ThreadPoolExecutor() as threads, psycopg.connect(postgres_url) as other:
        other.execute("UPDATE decisions SET label = NULL")
        again = threads.submit(commit_together, lender.db, [entry(lender, 700)])
        eventually(lambda: lock_waiters(postgres_url))
    assert again.result() == [first.decisions]


@pytest.fixture(scope="module")
def logged():
    """A Postgres with its default logging, and a scorecard on it."""
    with Cluster() as cluster, closing(Database(cluster.url)) as db:
        migrate(db)
        Lender(db).create(initial_cutoff=600)
        yield cluster


def private_entry(db, key, count):
    live = snapshot.load(db, None).live_cutoff("cards")
    application = {"score": 612.345, "application_id": "private-id", "reason_codes": ["private"]}
    made = decide(live, [application] * count, db.now())
    return Entry(made, "los", idempotency_of(f"private-{key}", {}))


def store_singly(db, entry):
    return commit_together(db, [entry])[0]


@pytest.mark.parametrize("store", [store_singly, commit_batch])
@pytest.mark.parametrize("trouble", ["replay", "locked table", "locked key"])
def test_no_applicants_data_reaches_the_log_of_postgres(logged, store, trouble):
    key, start = f"{store.__name__} {trouble}", logged.log_path.stat().st_size
    impatient = Database(f"{logged.url}?options=-clock_timeout%3D50")
    with closing(impatient) as db, psycopg.connect(logged.url) as other:
        first, again = (private_entry(db, key, 1 if store is store_singly else 3) for _ in range(2))
        assert store(db, first) == first.decisions
        if trouble == "replay":
            assert store(db, again) == first.decisions
        else:
            other.execute(
                "LOCK decisions" if trouble == "locked table" else "DELETE FROM decisions"
            )
            with pytest.raises(UnavailableError):
                store(db, again)
            other.rollback()
    log = logged.log_path.read_bytes()[start:].decode()
    assert ("lock timeout" in log) == (trouble != "replay")
    assert "private" not in log
    assert "612.345" not in log


def test_a_batch_that_fails_at_a_later_row_leaves_no_applicants_data_in_the_log(logged):
    start = logged.log_path.stat().st_size
    impatient = Database(f"{logged.url}?options=-clock_timeout%3D50")
    with closing(impatient) as db, psycopg.connect(logged.url) as other:
        first, second = private_entry(db, "first", 3), private_entry(db, "second", 3)
        commit_batch(db, first)
        second.decisions[2]["id"] = first.decisions[2]["id"]
        other.execute("DELETE FROM decisions")
        with pytest.raises(UnavailableError):
            commit_batch(db, second)
        other.rollback()
    log = logged.log_path.read_bytes()[start:].decode()
    assert "COPY decisions, line" in log
    assert "private" not in log


def test_every_row_of_a_batch_is_stored_as_a_single_decision_is(lender, postgres_url):
    (made,) = entry(lender, 679.9999999999999, application_id="Zoë", reason_codes=['"é"']).decisions
    empty = {field: "x" for field, value in made.items() if value is None}
    row = made | empty | {"probability_of_default": 0.1, "requested_by": "los", "request_hash": "x"}
    rows = [row | {"id": each} for each in new_ids(lender.db.now(), 3)]
    with lender.db.write() as connection:
        assert dialects.insert_batch(connection, rows)
    stored = query(postgres_url, "SELECT to_jsonb(decisions) - 'id' FROM decisions ORDER BY id")
    assert stored == [stored[0]] * 3
    assert query(postgres_url, "SELECT id::text FROM decisions ORDER BY id") == [
        r["id"] for r in rows
    ]
