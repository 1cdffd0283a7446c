"""Recording outcomes: an upload is stored whole or not at all."""

from pydantic import Field

from cutline.errors import ConflictError, InputError
from cutline.files.options import Reading
from cutline.operations.outcomes.revisions import CohortReceipt, storage_warnings, store_cohorts
from cutline.operations.transaction import changing, reading
from cutline.policy.book.rows import OutcomeRows
from cutline.policy.book.tally import LeftOut, tally
from cutline.policy.fields import MonthText, Record
from cutline.policy.months import parse_month
from cutline.store.database import Database


class OutcomeOptions(Record):
    as_of: MonthText | None = Field(
        None, description="The last month that the extract covers. It replaces months_observed."
    )


class Receipt(Record):
    rows: int
    new: int = Field(description="Cohorts, counting each horizon as one.")
    revised: int
    unchanged: int
    left_out: LeftOut
    warnings: list[str]
    reading: Reading | None = Field(description="How the file was read. Null for JSON.")
    cohorts: list[CohortReceipt]


def record(
    db: Database,
    name: str,
    actor: str,
    rows: OutcomeRows,
    *,
    as_of: str | None = None,
    how_read: Reading | None = None,
) -> Receipt:
    # Counting can take seconds, so it is done before the scorecard is locked.
    with reading(db, name) as tx:
        card, this_month = tx.card, tx.month
    extract_month = None if as_of is None else parse_month(as_of)
    if extract_month is not None and extract_month > this_month:
        raise InputError(f"as_of: {as_of} is in the future")
    counted = tally(card.bands, card.horizon_months, rows, extract_month)

    with changing(db, name, actor) as tx:
        if (tx.card.bands, tx.card.horizon_months) != (card.bands, card.horizon_months):
            raise ConflictError("the scorecard changed during the upload: post it again")
        cohorts = store_cohorts(tx, counted.cohorts)
        warnings = counted.warnings + storage_warnings(tx, counted.cohorts, cohorts)
    statuses = [cohort.status for cohort in cohorts]
    return Receipt(
        rows=len(rows.month),
        new=statuses.count("new"),
        revised=statuses.count("revised"),
        unchanged=statuses.count("unchanged"),
        left_out=counted.left_out,
        warnings=warnings,
        reading=how_read,
        cohorts=cohorts,
    )
