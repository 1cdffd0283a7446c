import csv
from datetime import UTC, datetime, timedelta
from functools import partial
from uuid import UUID

import pytest

from cutline.errors import ConflictError
from cutline.operations import exports
from cutline.operations.decisions import commit, snapshot
from cutline.operations.decisions.commit import Entry, commit_batch, commit_together, idempotency_of
from cutline.operations.decisions.deciding import decide
from cutline.operations.decisions.search import DecisionFilter
from cutline.store import decisions
from cutline.store.decisions import Selection
from tests.support.lender import ALL


@pytest.fixture
def entry(lender):
    lender.create(initial_cutoff=600)
    live = snapshot.load(lender.db, None).live_cutoff(lender.name)

    def make(count=1, key=None, **application):
        application = {"score": 700} | application
        made = decide(live, [application] * count, lender.db.now())
        return Entry(made, "los", idempotency_of(key, application | {"count": count}))

    return make


def logged(db, **selection):
    with db.read() as connection:
        return decisions.page(connection, Selection(**selection), ALL).items


def test_one_unstorable_decision_does_not_fail_the_others_in_its_commit(db, entry):
    entries = [entry() for _ in range(9)]
    entries[6].decisions[0]["strategy"] = None
    results = commit_together(db, entries)
    assert isinstance(results.pop(6), Exception)
    del entries[6]
    assert results == [e.decisions for e in entries]
    assert {d["id"] for d in logged(db)} == {e.decisions[0]["id"] for e in entries}


def test_one_key_twice_in_a_commit_gives_one_decision(db, entry):
    first, again, other = commit_together(
        db, [entry(key="k"), entry(key="k"), entry(key="k", score=1)]
    )
    assert first == again == logged(db)
    assert isinstance(other, ConflictError)


def test_a_longer_batch_under_a_used_key_stores_none_of_its_rows(db, entry):
    first = commit_batch(db, entry(2, key="k"))
    with pytest.raises(ConflictError):
        commit_batch(db, entry(5, key="k"))
    assert commit_batch(db, entry(2, key="k")) == first == logged(db)


def test_ids_are_version_7_and_time_filters_are_exact_to_the_microsecond(db, entry, clock):
    start = clock.time
    for step in range(995, 1005):
        clock.time = start + timedelta(microseconds=step)
        commit_together(db, [entry(score=step)])
    first, last = (start + timedelta(microseconds=step) for step in (998, 1001))
    found = logged(db, first=first, last=last)
    assert [decision["score"] for decision in found] == [998, 999, 1000, 1001]
    assert UUID(found[0]["id"]).version == 7
    assert UUID(found[0]["id"]).int >> 80 == start.timestamp() * 1000


def test_pruning_keeps_25_whole_months_and_is_recorded(db, entry, clock):
    for time in ("2022-01-31T23:59:59.999999", "2022-02-01"):
        clock.set(time)
        commit_batch(db, entry(3))
    clock.set("2024-03-31")
    before = commit.prune_before(db.now(), 25)
    assert before == datetime(2022, 2, 1, tzinfo=UTC)
    assert sum(commit.prune(db, before)) == 3
    assert {d["decided_at"] for d in logged(db)} == {"2022-02-01T00:00:00.000000Z"}


def test_an_export_has_every_decision_and_no_formula(db, entry):
    hostile = ['=HYPERLINK("x")', "+1", "-2", "@SUM(A1)", " =1", 'a;=1,"b"']
    commit_together(db, [entry(application_id=text, score=-9) for text in hostile])
    commit_batch(db, entry(2_100))
    part_after = partial(exports.decisions_csv, db, chosen=DecisionFilter(), actor="ann")
    parts = [part_after(None)]
    while parts[-1].next:
        parts.append(part_after(parts[-1].next))
    rows = list(csv.DictReader(b"".join(part.text for part in parts).decode().splitlines()))
    assert len({row["id"] for row in rows}) == len(rows) == 2_106
    texts = {row["application_id"] for row in rows if row["score"] == "-9.0"}
    assert texts == {f"'{text}" for text in hostile[:-1]} | {hostile[-1]}
