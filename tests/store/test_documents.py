"""What this release makes of JSON that a newer one has stored."""

from contextlib import closing

import pytest
import sqlalchemy as sa

from cutline.errors import InputError, UnreadableError
from cutline.store import alerts, cache_version, tables
from cutline.store.database import Database
from tests.store.released import contents, populate
from tests.support.books import every_item, new_scorecard, ok, refused
from tests.support.lender import Lender
from tests.support.servers import Server

# Objects whose keys are the lender's own names, or that are shown as they were stored.
FREE_KEYS = {"coefficients", "reference_values", "custom_strategies", "reading"}


@pytest.fixture(scope="module")
def own_server(new_database):
    """Not the shared one, since these tests leave scorecards that cannot be read."""
    with new_database("sqlite") as url, Server(url) as running:
        yield running


def with_new_fields(value, name=""):
    """A field from the future in every object, at every depth."""
    if isinstance(value, list):
        return [with_new_fields(item) for item in value]
    if not isinstance(value, dict):
        return value
    inner = {key: with_new_fields(item, key) for key, item in value.items()}
    return inner if name in FREE_KEYS else inner | {"later": [1]}


def rewrite(db, column, change, **where):
    """As a newer release would have stored it in the first place."""
    table, (key,) = column.table, column.table.primary_key
    with db.write() as connection:
        rows = connection.execute(sa.select(table).filter_by(**where).order_by(key)).mappings()
        for row in rows.all():
            if row[column] is None:
                continue
            changed = {column.name: change(row[column])}
            if table is not tables.publications:
                connection.execute(table.update().where(key == row[key]).values(changed))
            else:
                # Publications are append-only.
                connection.execute(table.insert(), {**row, **changed, "id": 10**6 + row["id"]})
        cache_version.renew(connection)


def stored_settings(db):
    with db.read() as connection:
        return connection.scalar(sa.select(tables.scorecards.c.settings))


def test_unknown_fields_outside_the_live_terms_are_passed_over(db, clock):
    populate(db, clock)
    lender, cards, proposals = Lender(db), tables.scorecards.c, tables.proposals.c
    before, answer = contents(db), lender.decide(700)
    for column in (cards.settings, cards.calibration, proposals.move, proposals.appraised):
        rewrite(db, column, with_new_fields)
    rewrite(db, alerts.alerts.c.message, with_new_fields)
    assert contents(db) == before
    rewrite(db, cards.settings, lambda stored: stored | {"reading": {"later": [{"any": 1.5}]}})

    rewrite(db, tables.publications.c.evidence, with_new_fields, strategy="live")
    for field in ("decision", "cutoff", "probability_of_default"):
        assert lender.decide(700)[field] == answer[field]
    copies = [p.evidence for p in lender.publications("live") if p.id > 10**6]
    assert copies == [p.evidence for p in lender.publications("live") if p.id < 10**6]
    with db.read() as connection:
        assert alerts.waiting(connection, "a-target", 100)
    assert lender.refit().status == "succeeded"


def test_a_change_keeps_unknown_settings_and_a_caller_still_cannot_send_one(db):
    lender = Lender(db)
    lender.create(initial_cutoff=600, test_share={"rate": 0.1, "points": 5})
    rewrite(db, tables.scorecards.c.settings, with_new_fields)
    lender.put(costs={"default_loss": 30}, test_share=None)
    stored = stored_settings(db)
    assert (stored["later"], stored["test_share"]) == ([1], None)
    assert stored["costs"] == {"lost_profit": 1, "default_loss": 30, "later": [1]}
    with pytest.raises(InputError, match="later: is not a known field"):
        lender.put(later=[1])


def test_a_move_waits_while_a_guardrail_is_unknown(db):
    lender = Lender(db)
    lender.create(initial_cutoff=600)
    rewrite(db, tables.scorecards.c.settings, with_new_fields)
    assert "cannot check the guardrail later" in lender.override(640).waits_because[0]
    assert lender.live == 600


def test_a_proposal_of_unknown_settings_is_not_half_approved(db):
    lender = Lender(db)
    lender.create(initial_cutoff=600, require_approval=True)
    proposal = lender.put(refer_margin=10)
    rewrite(db, tables.proposals.c.settings, with_new_fields)
    with pytest.raises(UnreadableError, match="later"):
        lender.approve(proposal)
    assert lender.card.refer_margin == 0


@pytest.mark.parametrize(
    ("column", "change", "cause"),
    [
        (tables.publications.c.terms, lambda terms: terms | {"later": 1}, "later"),
        (tables.publications.c.terms, lambda terms: terms | {"direction": "up"}, "direction"),
        (tables.scorecards.c.settings, lambda card: card | {"score_scale": "z"}, "score_scale"),
        (tables.scorecards.c.settings, lambda card: ["damaged"], "settings"),
    ],
)
def test_what_cannot_be_obeyed_stops_that_scorecard_alone(own_server, column, change, cause):
    http = own_server.http
    newer, other = (new_scorecard(http, initial_cutoff=600) for _ in range(2))

    def ask(card, key):
        body = {"scorecard": card, "score": 700}
        return http.post("/decision", json=body, headers={"Idempotency-Key": card + key})

    first = ok(ask(newer, "a"))
    is_card = column.table is tables.scorecards
    with closing(Database(own_server.database_url)) as db:
        where = {"name": newer} if is_card else {"scorecard": newer, "strategy": "live"}
        rewrite(db, column, change, **where)
    ok(http.get("/readyz"))

    assert cause in refused(ask(newer, "b"), 503)
    large = {"scorecard": newer, "applications": [{"score": 700}] * 2000}
    assert cause in refused(http.post("/decision/batch", json=large), 503)
    # A new live cutoff would drop what this release does not know.
    override = {"cutoff": 640, "reason": "test"}
    assert cause in refused(http.post(f"/scorecards/{newer}/override", json=override), 503)
    assert ok(ask(newer, "a")) == first
    assert every_item(http, "/decisions", scorecard=newer) == [first]

    assert ok(ask(other, "a"))["decision"] == "accept"
    assert other in [card["name"] for card in every_item(http, "/scorecards")]
    assert f'cutline_live_cutoff{{scorecard="{other}"}} 600' in http.get("/metrics").text


def test_a_key_with_an_unknown_role_is_refused_alone(own_server):
    key = own_server.new_key("read", "auditor-of-the-future")
    with closing(Database(own_server.database_url)) as db:
        rewrite(db, tables.api_keys.c.role, lambda _: "audit", name="auditor-of-the-future")
    ok(own_server.http.get("/readyz"))
    refused(own_server.client(key).get("/scorecards"), 401)
