"""A large batch is parsed, decided and stored in another process, so single decisions flow on."""

from typing import NamedTuple

from pydantic import TypeAdapter, ValidationError
from pydantic_core import to_json

from cutline import limits
from cutline.errors import ConflictError, InputError, NotFoundError, UnreadableError
from cutline.json_bodies import json_text
from cutline.operations.decisions import commit, snapshot
from cutline.operations.decisions.commit import Entry
from cutline.operations.decisions.deciding import BatchRequest, decide
from cutline.operations.decisions.snapshot import Snapshot
from cutline.store.database import Database
from cutline.validation import refusal

# About 300 applications with a score each, which take the worker a few milliseconds.
LARGE_BYTES = 16 * 1024

_BATCH = TypeAdapter(BatchRequest)
_snapshots: dict[Database, Snapshot] = {}


class BatchAnswer(NamedTuple):
    scorecard: str
    # None if an override has expired. The worker ends it, so that no process waits for its lock.
    body: bytes | None
    # Empty for a replay.
    new_verdicts: dict[str, int]


def parse_batch(body: bytes) -> BatchRequest:
    try:
        return _BATCH.validate_json(json_text(body, limits.BATCH_JSON))
    except ValidationError as error:
        raise refusal(error) from None


def answer_batch(db: Database, body: bytes, caller: str, key: str | None) -> BatchAnswer:
    batch = parse_batch(body)
    scorecard, claim = batch["scorecard"], commit.idempotency_of(key, batch)
    current = _snapshots[db] = snapshot.load(db, _snapshots.get(db))
    try:
        live, now = current.live_cutoff(scorecard), db.now()
        if live.has_expired(now):
            return BatchAnswer(scorecard, None, {})
        entry = Entry(decide(live, batch["applications"], now, batch=True), caller, claim)
    except (InputError, NotFoundError, ConflictError, UnreadableError):
        # A retry is owed its first answer, even if the model has changed since.
        if not (decisions := commit.first_answer(db, caller, claim)):
            raise
        verdicts: dict[str, int] = {}
    else:
        decisions = commit.commit_batch(db, entry)
        verdicts = entry.new_verdicts(decisions)
    return BatchAnswer(scorecard, to_json({"items": decisions, "next": None}), verdicts)
