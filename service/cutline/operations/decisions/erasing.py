"""Erasing one applicant, so that no count, fit or cutoff changes."""

import re

from pydantic import Field

from cutline.errors import NotFoundError
from cutline.policy.fields import Reason, Record, ShortText
from cutline.store import audit, erasures
from cutline.store.database import Database

_ENTRIES_NAMED = 10


class Erasure(Record):
    application_id: ShortText = Field(examples=["A-1001"])
    reason: Reason = Field(description="For the audit record.", examples=["Request 2024-117"])


class Erased(Record):
    decisions: int = Field(description="How many decisions no longer name the applicant.")
    warnings: list[str]


def erase(db: Database, actor: str, asked: Erasure) -> Erased:
    """Erases an applicant from the decisions of every scorecard that the caller reaches."""
    reason = re.sub(re.escape(asked.application_id), "[erased]", asked.reason, flags=re.IGNORECASE)
    with db.write(lock="erasures") as connection:
        counts = erasures.erase(connection, asked.application_id)
        if not counts:
            # A mistyped id must not read as an erasure.
            raise NotFoundError(
                "no decision has this application id: it may have been erased or pruned already"
            )
        for scorecard, count in sorted(counts.items()):
            details = {"decisions": count, "reason": reason}
            audit.record(connection, db.now(), actor, "applicant_erased", scorecard, **details)
    with db.read() as connection:
        entries = erasures.quoting(connection, asked.application_id)
    warnings = [
        f"the reason typed for audit entry {entry} seems to quote this id, and cannot be edited"
        for entry in entries[:_ENTRIES_NAMED]
    ]
    return Erased(decisions=counts.total(), warnings=warnings)
