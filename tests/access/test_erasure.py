"""Erasing an applicant, and the database's refusal of any other change to a decision."""

import json
from datetime import UTC, datetime
from uuid import uuid4

import pytest
import sqlalchemy as sa

from cutline.client import ApiError, Client
from cutline.errors import NotFoundError
from cutline.files.options import RowOptions
from cutline.operations import analysis, applicants
from cutline.operations.decisions import commit
from cutline.operations.decisions.commit import Entry, idempotency_of
from cutline.operations.decisions.deciding import decide
from cutline.operations.decisions.erasing import Erasure, erase
from cutline.operations.live import overrides
from cutline.operations.outcomes.recording import record_json
from cutline.operations.transaction import reading
from cutline.store import applicants as stored_applicants
from cutline.store import tables
from tests.store.released import dump
from tests.support.books import every_item, new_scorecard, ok, refused
from tests.support.lender import Lender
from tests.support.servers import cutline
from tests.web import visitors
from tests.web.visitors import form_in, signed_in, words

ZOE = "zoe-0'Neil_77%"


def apply(lender, applications, key=None):
    made = decide(lender.in_force, applications, lender.db.now())
    return commit.commit_batch(lender.db, Entry(made, "los", idempotency_of(key, {"a": key})))


def forget(db, application_id=ZOE, reason="request 17"):
    return erase(db, "dpo", Erasure(application_id=application_id, reason=reason))


@pytest.fixture
def lender(db):
    lender = Lender(db)
    lender.create(initial_cutoff=600)
    return lender


def test_a_dump_taken_after_an_erasure_holds_nothing_of_the_applicant(server):
    http, who = server.http, f"zoe-{uuid4().hex}"
    cards, loans = (new_scorecard(http, initial_cutoff=600) for _ in range(2))
    hers = {"score": 590, "application_id": who, "reason_codes": [f"see file {who}"]}
    neighbour = {"score": 700, "application_id": f"bo-{cards}"}
    for path, key, body in (
        ("/decision", f"first-{who}", {"scorecard": cards, **hers}),
        ("/decision", f"other-{who}", {"scorecard": loans, **hers}),
        (
            "/decision/batch",
            f"batch-{who}",
            {"scorecard": cards, "applications": [neighbour, hers]},
        ),
    ):
        ok(http.post(path, json=body, headers={"Idempotency-Key": key}))
    loan = {"application_id": who, "month": "2020-01", "score": 590, "months_to_default": 5}
    ok(http.post(f"/scorecards/{cards}/outcomes?as_of=2021-06", json={"rows": [loan]}))
    assert who in http.get("/decisions.csv", params={"application_id": who}).text
    before = every_item(http, "/decisions", scorecard=cards)
    request_hash = idempotency_of("", {"scorecard": cards, **hers, "score": 590.0}).request_hash
    assert request_hash in dump(server.database_url)

    asked = {"application_id": who, "reason": f"{who.upper()} wrote on 3 May"}
    assert ok(http.post("/decisions/erase", json=asked)) == {"decisions": 3, "warnings": []}

    after = dump(server.database_url).lower() + server.log_path.read_text()
    assert [trace for trace in (who, request_hash) if trace in after] == []
    assert every_item(http, "/decisions", scorecard=cards) == [
        d | {"application_id": None, "reason_codes": []} if d["application_id"] == who else d
        for d in before
    ]
    entry = every_item(http, "/audit", scorecard=cards)[-1]
    assert entry["action"] == "applicant_erased"
    assert entry["details"] == {"decisions": 2, "reason": "[erased] wrote on 3 May"}
    assert "erased or pruned already" in refused(http.post("/decisions/erase", json=asked), 404)


def test_an_applicant_who_applied_twice_still_counts_once(lender, clock):
    def counts():
        applicants.count(lender.db, "cards")
        with reading(lender.db, "cards") as tx:
            by_month = stored_applicants.load(tx.connection, "cards").by_month(tx.card.bands)
        return [(d.applicants.sum(), d.accepted.sum()) for _, d in sorted(by_month.items())]

    apply(lender, [{"score": None, "application_id": ZOE}, {"score": 590, "application_id": ZOE}])
    clock.set("2022-02-10")
    apply(lender, [{"score": 640, "application_id": id} for id in (ZOE, "bo", "cy")])
    assert counts() == [(1, 0), (2, 2)]
    for id in (ZOE, "bo"):
        forget(lender.db, id)
    assert counts() == [(1, 0), (2, 2)]
    # New bands have the whole log counted again.
    lender.put(band_edges=[500, 600, 700, 800])
    assert counts() == [(1, 0), (2, 2)]


def test_later_uploads_and_reviews_are_as_if_nobody_had_been_erased(db, clock):
    """Twin scorecards get the same loans by id, and one has a good and a bad loan erased."""
    twins = [Lender(db, name) for name in ("kept", "erased")]
    scores = [505 + 7 * n % 290 for n in range(600)]

    def post(lender, as_of, late_default=None):
        rows = [{"application_id": f"{lender.name}-{n}"} for n in range(600)]
        for n, row in enumerate(rows):
            is_bad = n % (3 + (scores[n] - 500) // 10) == 0 or n == late_default
            row["default_date"] = "2022-06-03" if is_bad else None
        return record_json(db, lender.name, "feed", rows, RowOptions(as_of=as_of))

    def figures(lender):
        lender.review_now()
        with reading(db, lender.name) as tx:
            book = [(c.key, c.revision, c.goods.tolist(), c.bads.tolist()) for c in tx.book]
            curve = analysis.cost_curve(tx, None, None)
        return book, curve.model_dump(exclude={"scorecard"}), lender.live, lender.suspects

    for lender in twins:
        lender.create(initial_cutoff=500, live_strategy="annual")
        made = [{"score": s, "application_id": f"{lender.name}-{n}"} for n, s in enumerate(scores)]
        apply(lender, made)
    clock.set("2022-09-01")
    for lender in twins:
        post(lender, "2022-08")
    for n in (0, 1):
        forget(db, f"erased-{n}")
    # The loans go on to reach the scorecard's horizon.
    clock.set("2023-03-01")
    for lender in twins:
        assert post(lender, "2023-02").new > 0
    assert figures(twins[0]) == figures(twins[1])

    clock.set("2023-04-01")
    receipt = post(twins[1], "2023-03")
    assert (receipt.left_out.not_found, receipt.revised) == (2, 0)
    # Another loan's correction still goes through.
    assert [post(lender, "2023-03", late_default=41).revised > 0 for lender in twins] == [True] * 2
    assert figures(twins[0]) == figures(twins[1])


def test_an_erasure_says_where_staff_have_typed_the_id(lender):
    apply(lender, [{"score": 590, "application_id": ZOE}])
    for reason in (f"complaint by {ZOE}", "zoe-0'Neil-77 is someone else"):
        overrides.override(lender.db, "cards", "ann", 580 + len(reason), reason, None)
    (typed,) = [entry.id for entry in lender.audit() if ZOE in str(entry.details.get("reason"))]
    (warning,) = forget(lender.db).warnings
    assert f"audit entry {typed} " in warning
    with pytest.raises(NotFoundError):
        forget(lender.db)


def test_the_client_the_command_line_and_the_dashboard_can_erase(postgres_server):
    server = postgres_server
    card = new_scorecard(server.http, initial_cutoff=600)
    made = [visitors.decide(server, card, 650, application_id=f" {card} {n}") for n in range(4)]
    ids = [decision["application_id"] for decision in made]
    with Client(server.url, server.key) as client:
        assert client.erase(ids[0], "asked")["decisions"] == 1
        with pytest.raises(ApiError, match="no decision has"):
            client.erase(ids[0], "asked")
    for id, place in zip(
        ids[1:3],
        [{"database_url": server.database_url}, {"url": server.url, "key": server.key}],
        strict=True,
    ):
        run = cutline("erase", id, "--reason", "asked", "--json", **place)
        assert json.loads(run.stdout)["decisions"] == 1, run.stderr

    page, admin = f"/dashboard/decisions/{made[3]['id']}", signed_in(server, server.key)
    assert "/erase" not in signed_in(server, server.new_key("read")).get(page).text
    form = form_in(admin.get(page), "/decisions/erase") | {"reason": "asked"}
    assert "gone from 1 decision." in words(admin.post("/dashboard/decisions/erase", data=form))
    assert "/erase" not in admin.get(page).text
    left = every_item(server.http, "/decisions", scorecard=card)
    assert [decision["application_id"] for decision in left] == [None] * 4


def test_an_export_of_the_log_is_audited_without_the_applicants_id(postgres_server):
    server, name = postgres_server, f"auditor-{uuid4().hex[:8]}"
    card, key = new_scorecard(server.http, initial_cutoff=600), server.new_key("read", name)
    query = {"scorecard": card, "application_id": ZOE, "decision": "decline", "from": "2024-01"}
    assert server.client(key).get("/decisions.csv", params=query).status_code == 200
    assert signed_in(server, key).get("/dashboard/decisions.csv").status_code == 200
    refused(server.client(key).get("/decisions.csv?scorecard=mistyped"), 404)
    entries = [e for e in every_item(server.http, "/audit") if e["actor"] == name]
    filters = {"from": "2024-01-01T00:00:00Z", "decision": "decline", "one_applicant": True}
    assert [(e["action"], e["scorecard"], e["details"]) for e in entries] == [
        ("decisions_exported", card, filters),
        ("decisions_exported", None, {}),
    ]


def another_value(column, value):
    if column.name == "id":
        return str(uuid4())
    if isinstance(column.type, sa.Boolean):
        return not value
    if isinstance(column.type, sa.Integer | sa.Double):
        return (value or 0) + 1
    if isinstance(column.type, tables.UtcTime):
        return datetime(2020, 1, 1, tzinfo=UTC)
    return ["other"] if isinstance(column.type, sa.JSON) else "other"


def test_the_database_refuses_a_change_to_any_column_of_a_decision(lender):
    log, db = tables.decisions, lender.db
    apply(lender, [{"score": 590, "application_id": ZOE, "reason_codes": ["thin file"]}], "a-key")

    def refuses(**values):
        with pytest.raises(sa.exc.DBAPIError, match="only be erased") as error, db.write() as link:
            link.execute(log.update().values(values))
        assert ZOE not in str(error.value.orig)

    as_erased = dict.fromkeys(["idempotency_key", "batch_position", "request_hash"])
    refuses(**as_erased, application_id=None, reason_codes=[])
    refuses(**as_erased, application_id="\x7fx", reason_codes=[], decision="accept")
    refuses(idempotency_key=None)
    for _ in ("before the erasure", "after it"):
        with db.read() as connection:
            row = connection.execute(sa.select(log)).mappings().one()
        for column in log.columns:
            refuses(**{column.name: another_value(column, row[column])})
        if row["application_id"] == ZOE:
            forget(db)
    refuses(application_id="\x7fanother stand-in")


def test_the_database_refuses_to_delete_a_decision_but_for_prune(lender, clock, database_url):
    db, statements = lender.db, ["DELETE FROM decisions WHERE score = 650"]
    apply(lender, [{"score": 600}])
    clock.time = datetime.now(UTC)
    apply(lender, [{"score": 650}])
    if database_url.startswith("postgres"):
        statements += ["DELETE FROM decisions WHERE score = 600", "TRUNCATE decisions"]
    for statement in statements:
        with pytest.raises(sa.exc.DBAPIError, match=r"or pruned|append-only"), db.write() as link:
            link.exec_driver_sql(statement)
    assert list(commit.prune(db, commit.prune_before(db.now(), 0))) == [1]
    # That prune's audit entry does not cover a later decision.
    with pytest.raises(sa.exc.DBAPIError, match="or pruned"), db.write() as link:
        link.exec_driver_sql(statements[0])
