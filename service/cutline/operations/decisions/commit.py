"""Committing decisions, once each, and pruning old ones."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from hashlib import sha256
from typing import Any, TypeAlias

from cutline.errors import ConflictError, UnavailableError
from cutline.policy.months import month_of
from cutline.store import audit, decisions, dialects
from cutline.store.database import Database
from cutline.store.decisions import Answered, Decision

_PRUNED_AT_ONCE = 20_000
# Enough to need a new page in the table and in each of its indexes.
_REHEARSED = 500


@dataclass(frozen=True, slots=True)
class Idempotency:
    key: str
    request_hash: str


@dataclass(frozen=True, slots=True)
class Entry:
    """The decisions of one request."""

    decisions: list[Decision]
    caller: str
    idempotency: Idempotency | None

    def rows(self) -> list[dict[str, Any]]:
        if self.idempotency is None:
            return [{**decision, "requested_by": self.caller} for decision in self.decisions]
        shared = {"requested_by": self.caller, "idempotency_key": self.idempotency.key}
        return [
            {**decision, **shared, "batch_position": position}
            | {"request_hash": None if position else self.idempotency.request_hash}
            for position, decision in enumerate(self.decisions)
        ]

    def new_verdicts(self, answer: list[Decision]) -> dict[str, int]:
        """Counts the accepts, declines and referrals. A replayed answer counts for none."""
        counts: dict[str, int] = {}
        if answer[0]["id"] == self.decisions[0]["id"]:
            for decision in answer:
                counts[decision["decision"]] = counts.get(decision["decision"], 0) + 1
        return counts


# What to answer: an entry's own decisions, or those first given for its idempotency key.
Result: TypeAlias = list[Decision] | Exception


def idempotency_of(key: str | None, request: Mapping[str, object]) -> Idempotency | None:
    """The key and the request's hash, which ignores spacing, field order and 700 or 700.0."""
    if key is None:
        return None
    return Idempotency(key, sha256(json.dumps(request, sort_keys=True).encode()).hexdigest())


def commit_together(db: Database, entries: Sequence[Entry]) -> list[Result]:
    """Store single decisions in one commit. An entry that cannot be stored fails alone."""
    try:
        return _commit(db, entries)
    except UnavailableError:
        # Pooled connections may predate a restart, and a read clears them out.
        with db.read():
            pass
        # Ids make a second attempt harmless.
        return _commit(db, entries)


def commit_batch(db: Database, entry: Entry) -> list[Decision]:
    with db.write() as connection:
        if dialects.insert_batch(connection, entry.rows()):
            return entry.decisions
    first = first_answer(db, entry.caller, entry.idempotency)
    if first is None:
        raise UnavailableError("the database failed over while the batch was being stored")
    return first


def first_answer(db: Database, caller: str, claim: Idempotency | None) -> list[Decision] | None:
    if claim is None:
        return None
    with db.read() as connection:
        if (caller, claim.key) not in decisions.answered(connection, [claim.key]):
            return None
    # Again as a write, whose commit waits until the standby has the first answer too.
    with db.write() as connection:
        first = decisions.answered(connection, [claim.key]).get((caller, claim.key))
    result = _replay(first, claim) if first else None
    if isinstance(result, Exception):
        raise result
    return result


def rehearse(db: Database) -> None:
    """Raises unless the database has room for decisions. It stores none."""
    blank = dict.fromkeys(("scorecard", "decision", "strategy", "requested_by"), "")
    blank |= {"decided_at": "1970-01-01T00:00:00Z"}
    rows = [
        {**blank, "publication_id": 0, "reason_codes": []}
        | dict.fromkeys(("id", "application_id", "idempotency_key"), each)
        for each in decisions.new_ids(db.now(), _REHEARSED)
    ]
    with db.write() as connection:
        dialects.rehearse(connection, rows)


def prune_before(now: datetime, keep_months: int) -> datetime:
    """The start of the month `keep_months` ago, so that no decision goes a day early."""
    year, index = divmod(month_of(now.year, now.month) - keep_months, 12)
    return datetime(year, index + 1, 1, tzinfo=now.tzinfo)


def prune(db: Database, before: datetime) -> Iterator[int]:
    """Delete in short transactions, so that decisions keep flowing. Yields each one's count."""
    start, end = decisions.FIRST_ID, decisions.first_id_at(before)
    while start != end:
        with db.write() as connection:
            count, start = decisions.delete_oldest(connection, start, end, most=_PRUNED_AT_ONCE)
            if not count:
                continue
            details = {"before": before, "count": count}
            audit.record(connection, db.now(), audit.COMMAND_LINE, "decisions_pruned", **details)
        yield count


def _commit(db: Database, entries: Sequence[Entry]) -> list[Result]:
    try:
        # In key order, so that two replicas with the same keys cannot deadlock.
        ordered = sorted(
            entries, key=lambda e: (e.idempotency.key if e.idempotency else "", e.caller)
        )
        with db.connect() as connection:
            inserted = dialects.commit_group(connection, [r for e in ordered for r in e.rows()])
    except UnavailableError:
        raise
    except Exception as error:
        if len(entries) == 1:
            return [error]
        half = len(entries) // 2
        return _commit(db, entries[:half]) + _commit(db, entries[half:])
    if inserted == sum(len(entry.decisions) for entry in entries):
        return [entry.decisions for entry in entries]

    with db.read() as connection:
        first = decisions.answered(
            connection, {e.idempotency.key for e in entries if e.idempotency}
        )
    return [
        _replay(first.get((entry.caller, entry.idempotency.key)), entry.idempotency)
        if entry.idempotency
        else entry.decisions
        for entry in entries
    ]


def _replay(first: Answered | None, claim: Idempotency) -> Result:
    if first is None:
        return UnavailableError("the database failed over while the decision was being stored")
    if first.request_hash != claim.request_hash:
        return ConflictError("Idempotency-Key: this key was first used with a different request")
    return first.decisions
