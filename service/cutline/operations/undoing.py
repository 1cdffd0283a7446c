"""Undoing an upload. What it replaced comes back as new revisions, so nothing is deleted."""

from dataclasses import replace
from datetime import datetime

from pydantic import Field

from cutline.errors import ConflictError
from cutline.operations import job
from cutline.operations.costs import restored_costs
from cutline.operations.live import steps
from cutline.operations.outcomes.receipts import Holdings
from cutline.operations.outcomes.revisions import Revision, history_of
from cutline.operations.transaction import Changes, Transaction, Write, reading
from cutline.policy.checks.judging import Checks, doubts_in
from cutline.policy.control.state import Outcomes
from cutline.policy.fields import Reason, Record
from cutline.store import applied, proposals, uploads
from cutline.store.database import Database
from cutline.store.proposals import Proposal
from cutline.store.publications import LIVE, Publication
from cutline.store.uploads import Upload


class Undo(Record):
    reason: Reason = Field(examples=["The extract had lost its defaults"])
    upload_id: int | None = Field(
        None, ge=1, lt=2**31, description="If given, any other upload is refused.", examples=[None]
    )


class Undone(Record):
    upload_id: int
    posted_at: datetime
    posted_by: str
    restored: int = Field(description="Cohorts that are again as they were before it.")
    withdrawn: int = Field(description="Cohorts that it had added.")
    before: Holdings
    after: Holdings
    live: Publication | None = None
    pending_proposals: list[Proposal] = []


def undo(db: Database, name: str, actor: str, asked: Undo) -> Undone:
    """Undoes the newest upload that stands, and refits, so that what came of it is undone too."""
    changes = Changes(db, name, actor)
    undone, new_costs = changes.make(lambda tx: _plan(tx, asked), of_figures=True)
    changes.make(lambda tx: steps.plan(tx, Outcomes(new_costs=new_costs)))
    with reading(db, name) as tx:
        is_archived = tx.card.archived
    if not is_archived:
        job.refit(db, name, actor)
    with reading(db, name) as tx:
        now = {
            "live": tx.current(LIVE),
            "pending_proposals": proposals.pending(tx.connection, name),
        }
    return undone.model_copy(update=now)


def _plan(tx: Transaction, asked: Undo) -> Write[tuple[Undone, bool]]:
    upload = uploads.to_undo(tx.connection, tx.name)
    if upload is None:
        raise ConflictError(
            f"{tx.name} has no upload to undo. The file that made a scorecard cannot be undone, "
            "nor can one that an earlier release stored: post the right figures, or withdraw"
        )
    if asked.upload_id not in (None, upload.id):
        raise ConflictError(f"upload_id: the upload to undo is now {upload.id}: look at it again")
    revision, costs = _restoring(tx, upload, asked.reason), None
    after = revision.after
    if upload.replaced.basis:
        costs = restored_costs(tx, upload.replaced.basis, after)
        after = replace(after, card=costs.card).with_figures_of(after)
    undone = Undone(
        upload_id=upload.id,
        posted_at=upload.posted_at,
        posted_by=upload.posted_by,
        restored=len(revision.changed),
        withdrawn=len(revision.withdrawn),
        before=Holdings.of(tx),
        after=Holdings.of(after),
    )

    def write(locked: Transaction) -> tuple[Undone, bool]:
        details = undone.model_dump(
            include={"upload_id", "restored", "withdrawn", "before", "after"}
        )
        locked.record("upload_undone", reason=asked.reason, **details)
        uploads.mark_undone(locked.connection, tx.name, upload.id)
        revision.write(locked)
        applied.save(locked.connection, tx.card, upload.replaced.applied)
        if costs:
            costs.write(locked)
        return undone, after.card.costs != tx.card.costs

    return write


def _restoring(tx: Transaction, upload: Upload, reason: str) -> Revision:
    history, restored, added = history_of(tx), [], []
    before = {(month, horizon): kinds for month, horizon, kinds in upload.replaced.checks}
    replaced = {
        (month, horizon): number - 1 for month, horizon, number in upload.replaced.revisions
    }
    # A sound cohort that was withdrawn because the upload cast doubt on it comes back too.
    for key in before.keys() - doubts_in(before).keys() - tx.checks.keys() - replaced.keys():
        last, kinds = next(pair for pair in reversed(history[key]) if pair[0])
        if last and doubts_in({key: kinds}):
            replaced[key] = last.revision
    for key, number in replaced.items():
        if number and (old := history[key][number - 1][0]):
            restored.append(replace(old, revision=len(history[key]) + 1))
        elif now := tx.book.cohort(*key):
            added.append(now)
    # A confirmation given since still stands, where it was of figures that stay.
    kept = {
        k: kinds for k, kinds in tx.checks.items() if "confirmed" in kinds and k not in replaced
    }
    checks = {key: Checks() for key in tx.checks} | before | kept
    return Revision.judged(tx, checks, restored, added, f"upload {upload.id} was undone: {reason}")
