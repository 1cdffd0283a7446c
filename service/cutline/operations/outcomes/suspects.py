"""An admin's answer to suspect cohorts: vouch for them, or take them out of use."""

from collections.abc import Callable
from dataclasses import replace

from pydantic import Field

from cutline import limits
from cutline.errors import ConflictError, NotFoundError
from cutline.operations.live import advice, waiting
from cutline.operations.live.calibration import recalibrate
from cutline.operations.outcomes.checking import check_book
from cutline.operations.outcomes.revisions import add_revisions
from cutline.operations.periods import MonthRange
from cutline.operations.transaction import Transaction, changing
from cutline.policy.book.cohorts import Cohort, cohort_name
from cutline.policy.fields import MonthCount, MonthText, Reason, Record
from cutline.policy.months import format_month, parse_month
from cutline.store import outcome_checks
from cutline.store.database import Database


class NamedCohort(Record):
    month: MonthText
    horizon_months: MonthCount
    revision: int | None = Field(
        None, strict=True, ge=1, description="If given, a cohort revised since is refused."
    )


class CohortChoice(MonthRange):
    """The cohorts that meet all that is given. With only a reason, every suspect cohort."""

    reason: Reason = Field(examples=["Checked against the ledger"])
    horizon_months: MonthCount | None = None
    cohorts: list[NamedCohort] | None = Field(None, min_length=1, max_length=limits.PAGE_ITEMS)


class Settled(Record):
    cohorts: list[NamedCohort] = Field(description="Those confirmed or withdrawn.")
    still_suspect: int


def confirm(db: Database, name: str, actor: str, choice: CohortChoice) -> Settled:
    """Vouches for suspect cohorts. A move that waited only for that goes live."""
    with changing(db, name, actor) as tx:
        cohorts = [cohort for cohort in chosen(tx, choice) if cohort.key in tx.suspects]
        if not cohorts:
            raise ConflictError("none of these cohorts is suspect")
        reasons = {cohort.revision_key: choice.reason for cohort in cohorts}
        outcome_checks.add(tx.connection, name, "confirmed", reasons)
        return _settle(tx, "outcomes_confirmed", cohorts, choice, advice.follow)


def withdraw(db: Database, name: str, actor: str, choice: CohortChoice) -> Settled:
    """Takes cohorts out of use, each by a new revision with no accounts."""
    with changing(db, name, actor) as tx:
        cohorts = [
            replace(c, goods=0 * c.goods, bads=0 * c.bads, revision=c.revision + 1)
            for c in chosen(tx, choice)
        ]
        add_revisions(tx, cohorts, withdrawn=choice.reason)
        return _settle(tx, "outcomes_withdrawn", cohorts, choice, waiting.reprice)


def chosen(tx: Transaction, choice: CohortChoice) -> list[Cohort]:
    if not (choice.first or choice.last or choice.horizon_months or choice.cohorts):
        if not tx.suspects:
            raise ConflictError("no cohort is suspect: give from and to, or cohorts")
        return [cohort for cohort in tx.book if cohort.key in tx.suspects]
    listed = {_find(tx, named).key for named in choice.cohorts or ()}
    cohorts = [
        cohort
        for cohort in tx.book
        if (choice.first or "") <= format_month(cohort.month) <= (choice.last or "9999")
        and choice.horizon_months in (None, cohort.horizon_months)
        and (cohort.key in listed or not listed)
    ]
    if not cohorts:
        raise NotFoundError(f"{tx.name} has no such cohorts in use")
    return cohorts


def _find(tx: Transaction, named: NamedCohort) -> Cohort:
    key = (parse_month(named.month), named.horizon_months)
    cohort = tx.book.cohort(*key)
    if cohort is None:
        raise NotFoundError(f"{tx.name} has no {cohort_name(key)} in use")
    if named.revision not in (None, cohort.revision):
        raise ConflictError(f"{cohort} is now at revision {cohort.revision}: look at it again")
    return cohort


def _settle(
    tx: Transaction,
    action: str,
    cohorts: list[Cohort],
    choice: CohortChoice,
    then: Callable[[Transaction], object],
) -> Settled:
    """Records the action and checks the book again. `then` is given the book as it now stands."""
    named = [
        NamedCohort(
            month=format_month(c.month), horizon_months=c.horizon_months, revision=c.revision
        )
        for c in cohorts
    ]
    tx.record(action, reason=choice.reason, cohorts=named)
    suspects = check_book(tx.afresh())
    checked = tx.afresh()
    recalibrate(checked)
    then(checked)
    return Settled(cohorts=named, still_suspect=len(suspects))
