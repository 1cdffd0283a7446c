"""Storing cohorts. A change is always a new revision."""

from collections.abc import Sized
from dataclasses import replace
from typing import Literal

from pydantic import Field

from cutline.operations.transaction import Transaction
from cutline.policy.book.cohorts import Cohort
from cutline.policy.fields import Record
from cutline.policy.months import format_month
from cutline.store import outcomes

# A restatement seldom loses this much of a cohort; a file with only part of the month does.
_SHRUNK = 0.9


class CohortReceipt(Record):
    month: str
    horizon_months: int
    revision: int
    status: Literal["new", "revised", "unchanged"]
    goods: float
    bads: float
    accounts_before: float | None = Field(description="In the revision that was stored before.")


def store_cohorts(tx: Transaction, cohorts: list[Cohort]) -> list[CohortReceipt]:
    """Each cohort whose counts differ from the stored ones becomes a new revision."""
    if not cohorts:
        return []
    cohorts = sorted(cohorts, key=lambda cohort: (cohort.month, cohort.horizon_months))
    span = outcomes.Selection(format_month(cohorts[0].month), format_month(cohorts[-1].month))
    stored = {
        (cohort.month, cohort.horizon_months): cohort
        for cohort in outcomes.current(tx.connection, tx.name, span)
    }
    changed, receipts = [], []
    for cohort in cohorts:
        old = stored.get((cohort.month, cohort.horizon_months))
        same = old is not None and old.same_counts(cohort)
        revision = (old.revision if old else 0) + (not same)
        if not same:
            changed.append(replace(cohort, revision=revision))
        receipts.append(
            CohortReceipt(
                month=format_month(cohort.month),
                horizon_months=cohort.horizon_months,
                revision=revision,
                status="unchanged" if same else "revised" if old else "new",
                goods=float(cohort.goods.sum()),
                bads=float(cohort.bads.sum()),
                accounts_before=float(old.accounts.sum()) if old else None,
            )
        )
    if changed:
        outcomes.add(tx.connection, tx.name, changed, tx.actor, tx.now)
        tx.record(
            "outcomes_posted",
            first_month=format_month(changed[0].month),
            last_month=format_month(changed[-1].month),
            new=sum(cohort.revision == 1 for cohort in changed),
            revised=sum(cohort.revision > 1 for cohort in changed),
        )
    return receipts


def storage_warnings(
    tx: Transaction, cohorts: list[Cohort], stored: list[CohortReceipt]
) -> list[str]:
    if not cohorts:
        return ["nothing was stored: every row was left out"]
    warnings = []
    if early := [c for c in cohorts if c.month + c.horizon_months > tx.month]:
        warnings.append(
            f"cohort {format_month(early[0].month)} cannot yet have outcomes at "
            f"{early[0].horizon_months} months{_and_more(early)}. It is stored, but not used "
            "before it matures"
        )
    if longer := {c.horizon_months for c in cohorts if c.horizon_months > tx.card.horizon_months}:
        warnings.append(
            f"no strategy uses outcomes at {min(longer)} months, which is beyond the scorecard's "
            f"horizon_months, {tx.card.horizon_months}"
        )
    if short := [c for c in cohorts if (c.applications < c.accounts * (1 - 1e-9)).any()]:
        warnings.append(
            f"cohort {format_month(short[0].month)} has a band with fewer applications than "
            f"accounts{_and_more(short)}, and costs take each band's share from its applications"
        )
    return warnings + _shrinkage(stored)


def _shrinkage(cohorts: list[CohortReceipt]) -> list[str]:
    shrunk = [c for c in cohorts if c.goods + c.bads < _SHRUNK * (c.accounts_before or 0)]
    return [
        f"cohort {c.month} at {c.horizon_months} months had {c.accounts_before:,.0f} accounts and "
        f"now has {c.goods + c.bads:,.0f}{_and_more(shrunk)}: a repost replaces the whole cohort"
        for c in shrunk[:1]
    ]


def _and_more(cohorts: Sized) -> str:
    return f" (and {len(cohorts) - 1:,} more like it)" if len(cohorts) > 1 else ""
