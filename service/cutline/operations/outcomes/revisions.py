"""Storing cohorts. A change is always a new revision."""

from collections.abc import Sized
from dataclasses import replace
from typing import Literal

from pydantic import Field

from cutline.operations.outcomes.checking import check_upload
from cutline.operations.transaction import Transaction
from cutline.policy.book.cohorts import Cohort, CohortKey
from cutline.policy.checks.suspects import suspect_warnings
from cutline.policy.fields import Record
from cutline.policy.months import format_month
from cutline.store import outcomes, scorecards


class CohortReceipt(Record):
    month: str
    horizon_months: int
    revision: int
    status: Literal["new", "revised", "unchanged"]
    goods: float
    bads: float
    accounts_before: float | None = Field(description="In the revision that was stored before.")
    suspect: str | None = Field(description="Why it looks wrong. It is stored all the same.")


def store_cohorts(
    tx: Transaction, cohorts: list[Cohort], *, whole_extract: bool = False
) -> list[CohortReceipt]:
    """Each cohort whose counts differ from the stored ones becomes a new revision.

    A `whole_extract` of loans followed over time speaks for every horizon of its months.
    """
    if not cohorts:
        return []
    cohorts = sorted(cohorts, key=lambda cohort: cohort.key)
    span = outcomes.Selection(format_month(cohorts[0].month), format_month(cohorts[-1].month))
    history = outcomes.revisions(tx.connection, tx.name, span)
    changed = []
    for cohort in cohorts:
        past = history.get(cohort.key, [])
        if not (past and past[-1] and past[-1].same_counts(cohort)):
            changed.append(replace(cohort, revision=len(past) + 1, from_loans=whole_extract))
    before = {key: past[-1] for key, past in history.items()}
    if changed:
        add_revisions(tx, changed)
        tx.record(
            "outcomes_posted",
            first_month=format_month(changed[0].month),
            last_month=format_month(changed[-1].month),
            new=sum(not before.get(cohort.key) for cohort in changed),
            revised=sum(bool(before.get(cohort.key)) for cohort in changed),
        )
    posted = {cohort.key for cohort in cohorts}
    suspects = check_upload(tx.afresh(), posted, changed, history, whole_extract=whole_extract)
    revised = {cohort.key: cohort.revision for cohort in changed}
    return [
        CohortReceipt(
            month=format_month(cohort.month),
            horizon_months=cohort.horizon_months,
            revision=revised.get(cohort.key) or len(history[cohort.key]),
            status="unchanged" if cohort.key not in revised else "revised" if old else "new",
            goods=float(cohort.goods.sum()),
            bads=float(cohort.bads.sum()),
            accounts_before=float(old.accounts.sum()) if old else None,
            suspect=suspects.get(cohort.key),
        )
        for cohort in cohorts
        for old in [before.get(cohort.key)]
    ]


def add_revisions(tx: Transaction, cohorts: list[Cohort], withdrawn: str | None = None) -> None:
    """Stores revisions, and notes them so that the job redoes the reviews they bear on."""
    outcomes.add(tx.connection, tx.name, cohorts, tx.actor, tx.now, withdrawn)
    note_restated(tx, {cohort.key for cohort in cohorts})


def note_restated(tx: Transaction, keys: set[CohortKey]) -> None:
    restated = scorecards.restated(tx.connection, tx.name) | keys
    scorecards.save_restated(tx.connection, tx.name, restated)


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
    return warnings + _replacements(stored) + suspect_warnings(tx.afresh().suspects)


def _replacements(stored: list[CohortReceipt]) -> list[str]:
    """Warns if a file only resized stored cohorts: it may have been meant to add to them."""
    replaced = [c for c in stored if c.status == "revised" and not c.suspect]
    resized = [c for c in replaced if abs(c.goods + c.bads - (c.accounts_before or 0)) >= 0.5]
    if not resized or any(c.status == "new" for c in stored):
        return []
    c = resized[0]
    return [
        f"cohort {c.month} at {c.horizon_months} months had {c.accounts_before:,.0f} accounts and "
        f"now has {c.goods + c.bads:,.0f}{_and_more(resized)}: a repost replaces the whole cohort"
    ]


def _and_more(cohorts: Sized) -> str:
    return f" (and {len(cohorts) - 1:,} more like it)" if len(cohorts) > 1 else ""
