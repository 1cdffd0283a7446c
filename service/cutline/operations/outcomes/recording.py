"""Recording outcomes: an upload is stored whole or not at all."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from pydantic import Field

from cutline.errors import InputError
from cutline.files.headings.layout import Wanted
from cutline.files.headings.shapes import outcome_shapes
from cutline.files.options import Reading, ReadOptions, RowOptions, kept_options, with_grades
from cutline.files.outcomes import outcomes_from_json, outcomes_in
from cutline.files.records.by_application import Decided
from cutline.files.remembering import Seen, read_as_before, refuse_new_statuses
from cutline.files.soundness import check_book
from cutline.files.table import Table, read_table
from cutline.operations.costs import NewCosts, measured, set_by_hand
from cutline.operations.live import steps
from cutline.operations.live.settings import put
from cutline.operations.outcomes import receipts
from cutline.operations.outcomes.applications import Applied
from cutline.operations.outcomes.erased_loans import with_erased_loans
from cutline.operations.outcomes.receipts import Holdings, Receipt
from cutline.operations.outcomes.renewing import NotRenewedError, renewed_costs
from cutline.operations.outcomes.revisions import Revision
from cutline.operations.transaction import Changes, Transaction, Write, changing, reading
from cutline.policy.book.rows import LoanRows, OutcomeRows
from cutline.policy.book.tally import mostly_bad, tally
from cutline.policy.control.state import Outcomes
from cutline.policy.costs.basis import PAIR, CostBasis
from cutline.policy.fields import Record
from cutline.policy.months import Month, format_month, month_of, parse_month
from cutline.store import applications, scorecards, uploads
from cutline.store.database import Database
from cutline.store.proposals import Proposal

# The share of its loans that a lender may well book against the decision.
_USUAL_EXCEPTIONS = 0.05


class DryRun(Record):
    dry_run: bool = Field(False, description="Give the receipt, and store nothing.")


class OutcomeOptions(DryRun):
    remember: bool = Field(False, description="Read later files as this one is read.")


def record_file(
    db: Database,
    name: str,
    actor: str,
    path: Path,
    given: ReadOptions,
    *,
    dry_run: bool = False,
    remember: bool = False,
) -> Receipt:
    with reading(db, name) as tx:
        card, seen = (
            tx.card,
            Seen.model_validate(scorecards.seen(tx.connection, name), extra="ignore"),
        )
    terms, kept = card.pricing is not None, kept_options(card.reading)

    def read(options: ReadOptions) -> Table:
        shapes = outcome_shapes(to_store=True, terms=terms)
        return read_table(path, Wanted(shapes, with_grades(options, card.grades)))

    table = read_as_before(read, given, kept, seen)
    refuse_new_statuses(table, given, seen)
    rows, how_read = outcomes_in(table, partial(_look_up, db, name), terms=terms)
    check_book(table.records, how_read.statuses, card.pricing, card.bands)
    receipt = record(db, name, actor, rows, how_read=how_read, dry_run=dry_run)
    if dry_run or not (remember or (card.reading and seen == Seen())):
        return receipt
    with changing(db, name, actor) as tx:
        scorecards.save_seen(tx.connection, name, seen.with_those_of(how_read).model_dump())
    used = table.wanted.options.model_copy(update={"grades": given.grades or kept.grades})
    change = {"reading": used.model_dump(mode="json", exclude={"as_of"})}
    if remember and isinstance(waiting := put(db, name, change, actor), Proposal):
        said = f"the new reading waits for approval, as proposal {waiting.id}"
        return receipt.model_copy(update={"warnings": [*receipt.warnings, said]})
    return receipt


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
        options = with_grades(options, tx.card.grades)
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
    def plan(tx: Transaction) -> Write[tuple[Receipt, bool]]:
        receipt, revision, costs, applied = _read(
            tx, rows, None if as_of is None else parse_month(as_of)
        )
        rows_read = how_read.rows_read if how_read else receipt.rows
        update = {"dry_run": dry_run, "reading": how_read, "rows": rows_read}

        def write(locked: Transaction) -> tuple[Receipt, bool]:
            if receipt.changed and not dry_run:
                _store(locked, revision, costs, applied)
            return receipt.model_copy(update=update), bool(costs and costs.card != tx.card)

        return write

    changes = Changes(db, name, actor)
    receipt, new_costs = changes.make(plan, of_figures=True)
    if receipt.changed and not dry_run:
        changes.make(lambda tx: steps.plan(tx, Outcomes(new_costs=new_costs)))
    return receipt


def _read(
    tx: Transaction, rows: OutcomeRows, as_of: Month | None
) -> tuple[Receipt, Revision, NewCosts | None, Applied]:
    """Works out all that the upload would change."""
    card, costs, by_hand = tx.card, None, []
    if rows.grades not in (None, card.grades):
        raise InputError(f"the file's scores are grades, but those of {tx.name} are numbers")
    refuse_future(rows, tx.month, as_of)
    counted = tally(card.bands, card.horizon_months, rows, as_of)
    uses_log = rows.booked_though_declined is not None
    posted = with_erased_loans(tx, counted.cohorts) if uses_log else counted.cohorts
    revision = Revision.of_upload(tx, posted, whole_extract=is_whole_extract(rows))
    cohorts, after = receipts.cohort_receipts(revision, posted), revision.after
    warnings = [*rows.cautions, *counted.warnings]
    warnings += receipts.storage_warnings(revision, posted, cohorts)
    warnings += _many_declined(rows)
    if card.pricing and posted:
        try:
            costs = renewed_costs(after, card.pricing, rows, counted.cohorts)
            after = replace(after, card=costs.card).with_figures_of(after)
            by_hand = set_by_hand(tx)
            warnings += [_stays(costs, name) for name in by_hand]
        except NotRenewedError as lack:
            warnings.append(f"the costs were not renewed, and stay as they are: {lack}")
    is_renewed = costs is not None and len(by_hand) < len(PAIR)
    costs = costs if costs and _differs(costs.basis, measured(tx)) else None
    applied = Applied.of(after, rows.applicants)
    is_changed = revision.changed or costs or applied.replaced
    statuses = [cohort.status for cohort in cohorts]
    totals = receipts.totals_of(cohorts, card.horizon_months)
    receipt = Receipt(
        dry_run=False,
        changed=bool(is_changed or after.suspects.keys() != tx.suspects.keys()),
        before=Holdings.of(tx),
        after=Holdings.of(after),
        rows=len(rows.month),
        new=statuses.count("new"),
        revised=statuses.count("revised"),
        unchanged=statuses.count("unchanged"),
        totals=totals,
        left_out=counted.left_out,
        booked_though_declined=rows.booked_though_declined or 0,
        warnings=warnings + (mostly_bad(totals.bads, totals.goods + totals.bads) if totals else []),
        costs_renewed=is_renewed,
        reading=None,
        cohorts=cohorts,
    )
    return receipt, revision, costs, applied


def _differs(new: CostBasis, old: CostBasis) -> bool:
    now, was = ((b.costs, b.used.as_of, b.history and [*b.history.cautions]) for b in (new, old))
    return now != was


def _stays(costs: NewCosts, name: str) -> str:
    held, found = (getattr(each.costs, name) for each in (costs.card, costs.basis))
    return (
        f"{name} was set by hand, so it stays at {held:,.6g} where these loans give {found:,.6g}: "
        "set it to null to release it"
    )


def _store(tx: Transaction, revision: Revision, costs: NewCosts | None, applied: Applied) -> None:
    replaced = uploads.Replaced(
        revisions=[cohort.revision_key for cohort in revision.changed],
        checks=[(*key, kinds) for key, kinds in revision.before.checks.items()],
        basis=measured(tx) if costs else None,
        applied=applied.replaced,
    )
    upload_id = uploads.add(tx.connection, tx.name, tx.actor, tx.now, replaced)
    store_outcomes(tx, revision, upload_id)
    applied.write(tx, upload_id)
    if costs:
        costs.write(tx)
        # Each publication keeps the bands' costs that it used.
        before, after = (
            {"costs": card.costs.model_dump(exclude={"by_band"})} for card in (tx.card, costs.card)
        )
        as_of = costs.basis.used.as_of
        tx.record("costs_renewed", before=before, after=after, as_of=as_of, upload_id=upload_id)


def store_outcomes(tx: Transaction, revision: Revision, upload_id: int | None = None) -> None:
    months = [format_month(cohort.month) for cohort in revision.changed]
    revised = sum(revision.before.book.cohort(*c.key) is not None for c in revision.changed)
    tx.record(
        "outcomes_posted",
        first_month=min(months, default=None),
        last_month=max(months, default=None),
        new=len(months) - revised,
        revised=revised,
        upload_id=upload_id,
    )
    revision.write(tx, upload_id)


def refuse_future(rows: OutcomeRows, this_month: Month, as_of: Month | None = None) -> None:
    last_month = as_of or (rows.as_of if isinstance(rows, LoanRows) else None)
    if last_month is not None and last_month > this_month:
        raise InputError(f"as_of: {format_month(last_month)} is in the future")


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


def _look_up(db: Database, name: str, ids: Sequence[str]) -> Decided:
    with reading(db, name) as tx:
        month, score, declined = applications.bookings(tx.connection, name, ids)
        # Asked last, in case decisions were being pruned meanwhile.
        pruned = applications.pruned_before(tx.connection)
    return Decided(month, score, declined, month_of(pruned.year, pruned.month) if pruned else None)
