"""Recording outcomes: an upload is stored whole or not at all."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TypeVar

from pydantic import Field

from cutline.errors import ConflictError, InputError
from cutline.files.options import Reading, ReadOptions, RowOptions
from cutline.files.outcomes import outcomes_from_json, read_outcomes
from cutline.files.records.by_application import Decided
from cutline.operations.live import waiting
from cutline.operations.outcomes.erased_loans import with_erased_loans
from cutline.operations.outcomes.renewing import renew_costs
from cutline.operations.outcomes.revisions import CohortReceipt, storage_warnings, store_cohorts
from cutline.operations.transaction import changing, reading
from cutline.policy.book.rows import LoanRows, OutcomeRows
from cutline.policy.book.tally import LeftOut, mostly_bad, tally
from cutline.policy.fields import Record
from cutline.policy.months import Month, format_month, month_of, parse_month
from cutline.policy.scorecard.settings import Scorecard
from cutline.store import applications
from cutline.store.database import Database

Options = TypeVar("Options", bound=RowOptions)

# The share of its loans that a lender may well book against the decision.
_USUAL_EXCEPTIONS = 0.05


class OutcomeOptions(Record):
    dry_run: bool = Field(False, description="Give the receipt, and store nothing.")


class Totals(Record):
    """The upload at the scorecard's horizon, or else at the nearest that it reaches."""

    horizon_months: int
    goods: float
    bads: float
    bad_rate: float | None


class Receipt(Record):
    dry_run: bool = Field(description="If true, nothing was stored.")
    rows: int
    new: int = Field(description="Cohorts, counting each horizon as one.")
    revised: int
    unchanged: int
    totals: Totals | None = Field(description="Null if every row was left out.")
    left_out: LeftOut
    booked_though_declined: int = Field(
        description="Loans that the decision log shows only as declined. They are counted."
    )
    costs_renewed: bool = Field(description="From these loans' terms, under `pricing`.")
    warnings: list[str]
    reading: Reading | None = Field(description="How the file was read. Null for JSON.")
    cohorts: list[CohortReceipt]


class _DryRunError(Exception):
    """Rolls the transaction back."""


def record_file(
    db: Database, name: str, actor: str, path: Path, options: ReadOptions, *, dry_run: bool = False
) -> Receipt:
    with reading(db, name) as tx:
        terms, options = tx.card.pricing is not None, _with_grades(options, tx.card)
    rows, how_read = read_outcomes(path, options, partial(_look_up, db, name), terms=terms)
    return record(db, name, actor, rows, how_read=how_read, dry_run=dry_run)


def record_json(
    db: Database,
    name: str,
    actor: str,
    rows: list[object],
    options: RowOptions,
    *,
    dry_run: bool = False,
) -> Receipt:
    with reading(db, name) as tx:
        options = _with_grades(options, tx.card)
    outcomes = outcomes_from_json(rows, options, partial(_look_up, db, name))
    return record(db, name, actor, outcomes, dry_run=dry_run).model_copy(update={"rows": len(rows)})


def record(
    db: Database,
    name: str,
    actor: str,
    rows: OutcomeRows,
    *,
    as_of: str | None = None,
    how_read: Reading | None = None,
    dry_run: bool = False,
) -> Receipt:
    # Counting can take seconds, so it is done before the scorecard is locked.
    with reading(db, name) as tx:
        card, this_month = tx.card, tx.month
    if rows.grades not in (None, card.grades):
        raise InputError(f"the file's scores are grades, but those of {name} are numbers")
    extract_month = None if as_of is None else parse_month(as_of)
    refuse_future(rows, this_month, extract_month)
    counted = tally(card.bands, card.horizon_months, rows, extract_month)

    # A dry run takes every step of a real one, so that its receipt is the same.
    with suppress(_DryRunError), changing(db, name, actor) as tx:
        if (tx.card.bands, tx.card.horizon_months) != (card.bands, card.horizon_months):
            raise ConflictError("the scorecard changed during the upload: post it again")
        uses_log = rows.booked_though_declined is not None
        posted = with_erased_loans(tx.afresh(), counted.cohorts) if uses_log else counted.cohorts
        cohorts = store_cohorts(tx, posted, whole_extract=is_whole_extract(rows))
        warnings = counted.warnings + storage_warnings(tx, posted, cohorts)
        corrects = all(cohort.status != "new" for cohort in cohorts)
        not_renewed = renew_costs(tx.afresh(), rows, counted.cohorts, corrects=corrects)
        warnings += _many_declined(rows) + not_renewed
        waiting.reprice(tx.afresh())
        if dry_run:
            raise _DryRunError
    statuses, totals = [cohort.status for cohort in cohorts], _totals(cohorts, card.horizon_months)
    return Receipt(
        dry_run=dry_run,
        rows=how_read.rows_read if how_read else len(rows.month),
        new=statuses.count("new"),
        revised=statuses.count("revised"),
        unchanged=statuses.count("unchanged"),
        totals=totals,
        left_out=counted.left_out,
        booked_though_declined=rows.booked_though_declined or 0,
        warnings=warnings + (mostly_bad(totals.bads, totals.goods + totals.bads) if totals else []),
        costs_renewed=bool(tx.card.pricing and counted.cohorts and not not_renewed),
        reading=how_read,
        cohorts=cohorts,
    )


def refuse_future(rows: OutcomeRows, this_month: Month, as_of: Month | None = None) -> None:
    last_month = as_of or (rows.as_of if isinstance(rows, LoanRows) else None)
    if last_month is not None and last_month > this_month:
        raise InputError(f"as_of: {format_month(last_month)} is in the future")


def _with_grades(options: Options, card: Scorecard) -> Options:
    if options.grades not in (None, card.grades):
        raise InputError("grades: they differ from the scorecard's own, so leave them out")
    return options.model_copy(update={"grades": card.grades})


def _many_declined(rows: OutcomeRows) -> list[str]:
    declined = rows.booked_though_declined or 0
    if declined <= _USUAL_EXCEPTIONS * len(rows.month):
        return []
    return [
        f"{declined:,} of these {len(rows.month):,} loans were declined. If they were never "
        "booked, leave them out: they count as good loans"
    ]


def is_whole_extract(rows: OutcomeRows) -> bool:
    """Whether the upload speaks for every age of its months. The log may have lost some loans."""
    return isinstance(rows, LoanRows) and not rows.horizons and rows.booked_though_declined is None


def _totals(cohorts: list[CohortReceipt], full: int) -> Totals | None:
    if not cohorts:
        return None
    horizon = min({cohort.horizon_months for cohort in cohorts}, key=lambda h: (abs(h - full), h))
    goods = sum(cohort.goods for cohort in cohorts if cohort.horizon_months == horizon)
    bads = sum(cohort.bads for cohort in cohorts if cohort.horizon_months == horizon)
    rate = bads / (goods + bads) if goods + bads else None
    return Totals(horizon_months=horizon, goods=goods, bads=bads, bad_rate=rate)


def _look_up(db: Database, name: str, ids: Sequence[str]) -> Decided:
    with reading(db, name) as tx:
        month, score, declined = applications.bookings(tx.connection, name, ids)
        # Asked last, in case decisions were being pruned meanwhile.
        pruned = applications.pruned_before(tx.connection)
    return Decided(month, score, declined, month_of(pruned.year, pruned.month) if pruned else None)
