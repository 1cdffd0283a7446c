"""Keys that expire, are rotated, and show when they were last used."""

import json
from contextlib import closing
from datetime import UTC, datetime, timedelta
from uuid import uuid4

import pytest

from cutline.errors import ConflictError, InputError
from cutline.operations import keys, sign_ins
from cutline.operations.alerts import raising
from cutline.operations.decisions import snapshot
from cutline.settings import Settings
from cutline.store import alerts
from cutline.store.database import Database
from tests.support.books import every_item, new_scorecard, ok, refused
from tests.support.receivers import webhook
from tests.support.servers import Server, cutline
from tests.support.tools import eventually
from tests.web.visitors import sign_in, signed_in, words

HOUR, DAY = timedelta(hours=1), timedelta(days=1)


def command(server, *arguments):
    run = cutline("keys", *arguments, database_url=server.database_url)
    assert run.returncode == 0, run.stderr
    return run.stdout.strip()


def ends(db, secret):
    """When a worker stops taking this secret."""
    return snapshot.load(db, None).keys[keys.fingerprint(secret)].expires_at


def test_the_list_shows_scope_expiry_and_the_day_of_last_use(postgres_server):
    server, name = postgres_server, f"los-{uuid4().hex[:8]}"
    card = new_scorecard(server.http, initial_cutoff=600)
    limits = ("--scorecard", card, "--scorecard", "tpyo", "--expires", "2099-01-31")
    made = cutline(
        "keys", "create", name, "--role", "decide", *limits, database_url=server.database_url
    )
    assert made.stderr == "warning: there is no scorecard named 'tpyo' yet\n"

    with closing(Database(server.database_url)) as db:

        def last_used():
            return next(key.last_used_on for key in keys.every_key(db) if key.name == name)

        assert last_used() is None
        body = {"scorecard": card, "score": 700}
        decision = ok(server.client(made.stdout.strip()).post("/decision", json=body))
        day = str(eventually(last_used))
    assert day >= decision["decided_at"][:10]
    (row,) = [line.split() for line in command(server, "list").splitlines() if name in line]
    assert row[3:] == ["-", "2099-01-31", day, f"{card},", "tpyo"]
    (listed,) = [
        k for k in json.loads(command(server, "list", "--json"))["items"] if k["name"] == name
    ]
    assert listed["expires_at"] == "2099-01-31T23:59:59.999999Z"


def test_an_expired_key_opens_neither_the_api_nor_the_dashboard(postgres_server):
    server, now = postgres_server, datetime.now(UTC)
    with closing(Database(server.database_url, lambda: now - DAY)) as db:
        key = keys.create(db, f"old-{uuid4().hex[:8]}", "admin", expires_at=now)
    assert "expired at" in refused(server.client(key).get("/scorecards"), 401)
    assert "expired at" in words(sign_in(server.client(None), key), 401)


def test_a_retry_across_a_rotation_returns_the_first_answer(postgres_server):
    server, name = postgres_server, f"los-{uuid4().hex[:8]}"
    card, first_secret = (
        new_scorecard(server.http, initial_cutoff=600),
        server.new_key("admin", name),
    )

    def ask(secret):
        body = {"scorecard": card, "score": 700}
        return server.client(secret).post("/decision", json=body, headers={"Idempotency-Key": "a"})

    first, second_secret = ok(ask(first_secret)), command(server, "rotate", name)
    assert ok(ask(second_secret)) == ok(ask(first_secret)) == first
    session = signed_in(server, first_secret)

    third_secret = command(server, "rotate", name, "--overlap-hours", 0)
    assert ok(ask(third_secret)) == first
    assert [ask(secret).status_code for secret in (first_secret, second_secret)] == [401, 401]
    assert session.get("/dashboard/study").status_code == 303
    assert every_item(server.http, "/decisions", scorecard=card) == [first]


def test_a_later_rotation_never_lengthens_an_old_secrets_life(db, clock):
    start = clock.time
    first = keys.create(db, "los", "decide", ["cards"], start + 2 * DAY)
    second = keys.rotate(db, "los", HOUR)
    third = keys.rotate(db, "los", 5 * DAY, start + 90 * DAY)
    assert [ends(db, secret) - start for secret in (first, second, third)] == [
        HOUR,
        2 * DAY,
        90 * DAY,
    ]
    assert {tuple(key.scorecards) for key in snapshot.load(db, None).keys.values()} == {("cards",)}
    keys.revoke(db, "los")
    assert snapshot.load(db, None).keys == {}
    with pytest.raises(ConflictError, match="revoked"):
        keys.rotate(db, "los", HOUR)


def test_an_expired_key_is_renewed_only_with_a_new_date(db, clock):
    with pytest.raises(InputError, match="has passed"):
        keys.create(db, "los", "decide", expires_at=clock.time)
    old = keys.create(db, "los", "decide", expires_at=clock.time + DAY)
    clock.time += 2 * DAY
    with pytest.raises(InputError, match="give a later --expires"):
        keys.rotate(db, "los", DAY)
    new = keys.rotate(db, "los", DAY, clock.time + DAY)
    assert ends(db, old) < clock.time < ends(db, new)


def test_a_sign_in_ends_with_its_key_or_its_secret(db, clock):
    keys.create(db, "ann", "read", expires_at=clock.time + 2 * HOUR)
    tokens = sign_ins.start(db, "ann", until=clock.time + HOUR), sign_ins.start(db, "ann")
    for expected in ([True, True], [False, True], [False, False]):
        assert [bool(sign_ins.user_of(db, Settings(), token)) for token in tokens] == expected
        clock.time += HOUR


def test_each_expiry_raises_one_alert_two_weeks_before(db, clock):
    def titles_on(day):
        clock.set(day)
        raising.watch_keys(db)
        with db.read() as connection:
            return [row.message["title"] for row in connection.execute(alerts.alerts.select())]

    for name in ("los", "gone"):
        keys.create(db, name, "decide", expires_at=datetime(2022, 3, 15, tzinfo=UTC))
    keys.revoke(db, "gone")
    assert titles_on("2022-02-28") == []
    assert (
        titles_on("2022-03-01") == titles_on("2022-03-10") == ["the key los expires on 2022-03-15"]
    )
    keys.rotate(db, "los", DAY, datetime(2022, 9, 15, tzinfo=UTC))
    assert len(titles_on("2022-03-16")) == 1
    assert titles_on("2022-09-02")[1:] == ["the key los expires on 2022-09-15"]


def test_a_server_sends_the_alert_of_an_expiry(new_database, migrated):
    with new_database("sqlite", migrated("sqlite")) as url, webhook() as hook:
        with closing(Database(url)) as db:
            keys.create(db, "los", "decide", ["cards"], db.now() + 13 * DAY)
        with Server(url, notify_urls=f"json://{hook.address}"):
            (alert,) = eventually(lambda: hook.received)
    assert alert["title"].startswith("[Cutline] the key los expires on")
    assert "cutline keys rotate los --expires" in alert["message"]
