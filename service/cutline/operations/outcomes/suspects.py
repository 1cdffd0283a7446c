"""An admin's answer to suspect cohorts: vouch for them, or take them out of use."""

from collections.abc import Sequence
from typing import Self

from pydantic import Field

from cutline import limits
from cutline.errors import ConflictError, NotFoundError
from cutline.operations.live import steps
from cutline.operations.live.calibration import recalibrate
from cutline.operations.outcomes.revisions import Revision
from cutline.operations.periods import MonthRange
from cutline.operations.transaction import Changes, Transaction, Write
from cutline.policy.book.cohorts import Cohort, cohort_name
from cutline.policy.control.state import Outcomes
from cutline.policy.fields import MonthCount, MonthText, Reason, Record
from cutline.policy.months import format_month, parse_month
from cutline.store.database import Database


class NamedCohort(Record):
    month: MonthText
    horizon_months: MonthCount
    revision: int | None = Field(
        None, strict=True, ge=1, description="If given, a cohort revised since is refused."
    )

    @classmethod
    def of(cls, cohort: Cohort) -> Self:
        month = format_month(cohort.month)
        return cls(month=month, horizon_months=cohort.horizon_months, revision=cohort.revision)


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

    def plan(tx: Transaction) -> Write[Settled]:
        cohorts = [cohort for cohort in chosen(tx, choice) if cohort.key in tx.suspects]
        if not cohorts:
            raise ConflictError("none of these cohorts is suspect")
        vouched = {c.key: tx.checks[c.key] | {"confirmed": choice.reason} for c in cohorts}
        revision = Revision.judged(tx, vouched)
        # Stored with the confirmation, since nothing else would release a person's move.
        follow = steps.plan(revision.after, Outcomes(confirmed=True))
        return _settle(revision, "outcomes_confirmed", cohorts, choice, follow)

    return Changes(db, name, actor).make(plan)


def withdraw(db: Database, name: str, actor: str, choice: CohortChoice) -> Settled:
    """Takes cohorts out of use, each by a new revision with no accounts."""

    def plan(tx: Transaction) -> Write[Settled]:
        revision = Revision.judged(tx, withdrawn=chosen(tx, choice), reason=choice.reason)
        return _settle(revision, "outcomes_withdrawn", revision.withdrawn, choice)

    changes = Changes(db, name, actor)
    settled = changes.make(plan, of_figures=True)
    changes.make(lambda tx: steps.plan(tx, Outcomes()))
    return settled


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
    revision: Revision,
    action: str,
    cohorts: Sequence[Cohort],
    choice: CohortChoice,
    follow: Write[object] | None = None,
) -> Write[Settled]:
    revision.after.fit()
    named = [NamedCohort.of(cohort) for cohort in cohorts]

    def write(tx: Transaction) -> Settled:
        tx.record(action, reason=choice.reason, cohorts=named)
        revision.write(tx)
        recalibrate(tx.supposing(appraisal=revision.after.appraisal))
        if follow:
            follow(tx)
        return Settled(cohorts=named, still_suspect=len(revision.after.suspects))

    return write
