"""Recording applications, which give a scorecard its true mix of scores."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
from pydantic import Field

from cutline.errors import InputError
from cutline.files.applications import read_applications
from cutline.files.options import Reading, ReadOptions, kept_options, with_grades
from cutline.operations.live import steps
from cutline.operations.transaction import Changes, Transaction, Write, reading
from cutline.policy.book.applicants import count_applicants, refuse_too_few
from cutline.policy.book.rows import Applicants
from cutline.policy.control.state import Outcomes
from cutline.policy.fields import Record
from cutline.policy.months import Month, format_month
from cutline.stats.types import Floats
from cutline.store import applied, uploads
from cutline.store.database import Database


class ApplicationsReceipt(Record):
    dry_run: bool = Field(description="If true, nothing was stored.")
    changed: bool = Field(description="If true, the upload can be undone.")
    rows: int
    applicants: float = Field(description="With a score inside the bands.")
    first_month: str
    last_month: str
    new: int = Field(description="Months.")
    revised: int
    unchanged: int
    reading: Reading


@dataclass(frozen=True)
class Applied:
    """An upload's applications, and what each month that they change held before."""

    counts: dict[Month, Floats]
    replaced: dict[Month, list[float] | None]

    @classmethod
    def of(cls, tx: Transaction, rows: Applicants | None) -> Self:
        if rows is None:
            return cls({}, {})
        counts, stored = count_applicants(tx.card.bands, rows), tx.book.applied
        refuse_too_few(counts, tx.book.booked, tx.card.bands.sign)
        if (last := max(counts)) > tx.month:
            raise InputError(f"applications: {format_month(last)} is in the future")
        changed = [m for m in counts if not np.array_equal(counts[m], stored.get(m, ()))]
        return cls(counts, {m: stored[m].tolist() if m in stored else None for m in changed})

    def write(self, tx: Transaction, upload_id: int | None) -> None:
        if not self.replaced:
            return
        applied.save(tx.connection, tx.card, {m: self.counts[m].tolist() for m in self.replaced})
        first, last = format_month(min(self.replaced)), format_month(max(self.replaced))
        tx.record("applications_posted", first_month=first, last_month=last, upload_id=upload_id)


def record_applications(
    db: Database, name: str, actor: str, path: Path, given: ReadOptions, *, dry_run: bool = False
) -> ApplicationsReceipt:
    with reading(db, name) as tx:
        card = tx.card
    rows, how_read = read_applications(
        path, with_grades(given, card.grades), kept_options(card.reading)
    )
    if how_read.grades and not card.grades:
        raise InputError(f"the file's scores are grades, but those of {name} are numbers")

    def plan(tx: Transaction) -> Write[Applied]:
        posted, checks = Applied.of(tx, rows), [(*key, kinds) for key, kinds in tx.checks.items()]

        def write(locked: Transaction) -> Applied:
            if posted.replaced and not dry_run:
                old = uploads.Replaced(
                    revisions=[], checks=checks, basis=None, applied=posted.replaced
                )
                posted.write(locked, uploads.add(locked.connection, name, actor, locked.now, old))
            return posted

        return write

    changes = Changes(db, name, actor)
    posted = changes.make(plan, of_figures=True)
    if posted.replaced and not dry_run:
        changes.make(lambda tx: steps.plan(tx, Outcomes(new_costs=False)))
    new = sum(old is None for old in posted.replaced.values())
    return ApplicationsReceipt(
        dry_run=dry_run,
        changed=bool(posted.replaced),
        rows=how_read.rows_read,
        applicants=sum(float(month.sum()) for month in posted.counts.values()),
        first_month=format_month(min(posted.counts)),
        last_month=format_month(max(posted.counts)),
        new=new,
        revised=len(posted.replaced) - new,
        unchanged=len(posted.counts) - len(posted.replaced),
        reading=how_read,
    )
