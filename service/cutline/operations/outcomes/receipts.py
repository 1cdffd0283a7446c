"""What an upload changed, before and after."""

from collections.abc import Sized
from typing import Literal, Self

from pydantic import Field

from cutline.files.options import Reading
from cutline.operations.outcomes.revisions import Revision
from cutline.operations.transaction import Transaction
from cutline.policy.book.cohorts import Cohort
from cutline.policy.book.tally import LeftOut
from cutline.policy.checks.suspects import suspect_warnings
from cutline.policy.fields import Record
from cutline.policy.months import format_month


class CohortReceipt(Record):
    month: str
    horizon_months: int
    revision: int
    status: Literal["new", "revised", "unchanged"]
    goods: float
    bads: float
    accounts_before: float | None = Field(description="In the revision that was stored before.")
    bads_before: float | None = None
    suspect: str | None = Field(description="Why it looks wrong. It is stored all the same.")


class Totals(Record):
    """The upload at the scorecard's horizon, or else at the nearest that it reaches."""

    horizon_months: int
    goods: float
    bads: float
    bad_rate: float | None


class Holdings(Record):
    """All that a scorecard holds. Each month counts at the longest horizon that it has."""

    months: int
    loans: float
    bads: float
    suspect_cohorts: int
    lost_profit: float
    default_loss: float

    @classmethod
    def of(cls, tx: Transaction) -> Self:
        longest = {cohort.month: cohort for cohort in tx.book}.values()
        return cls(
            months=len(longest),
            loans=sum(float(cohort.accounts.sum()) for cohort in longest),
            bads=sum(float(cohort.bads.sum()) for cohort in longest),
            suspect_cohorts=len(tx.suspects),
            **tx.card.costs.model_dump(exclude={"by_band"}),
        )


class Receipt(Record):
    dry_run: bool = Field(description="If true, nothing was stored.")
    changed: bool = Field(description="Outcomes, doubts or costs did. The upload can be undone.")
    before: Holdings
    after: Holdings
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


def cohort_receipts(revision: Revision, posted: list[Cohort]) -> list[CohortReceipt]:
    keys = {cohort.key for cohort in posted}
    return [
        CohortReceipt(
            month=format_month(cohort.month),
            horizon_months=cohort.horizon_months,
            revision=cohort.revision,
            status="unchanged" if old is cohort else "revised" if old else "new",
            goods=float(cohort.goods.sum()),
            bads=float(cohort.bads.sum()),
            accounts_before=float(old.accounts.sum()) if old else None,
            bads_before=float(old.bads.sum()) if old else None,
            suspect=revision.after.suspects.get(cohort.key),
        )
        for cohort in revision.after.book
        if cohort.key in keys
        for old in [revision.before.book.cohort(*cohort.key)]
    ]


def totals_of(cohorts: list[CohortReceipt], full: int) -> Totals | None:
    if not cohorts:
        return None
    horizon = min({cohort.horizon_months for cohort in cohorts}, key=lambda h: (abs(h - full), h))
    goods = sum(cohort.goods for cohort in cohorts if cohort.horizon_months == horizon)
    bads = sum(cohort.bads for cohort in cohorts if cohort.horizon_months == horizon)
    rate = bads / (goods + bads) if goods + bads else None
    return Totals(horizon_months=horizon, goods=goods, bads=bads, bad_rate=rate)


def storage_warnings(
    revision: Revision, cohorts: list[Cohort], stored: list[CohortReceipt]
) -> list[str]:
    if not cohorts:
        return ["nothing was stored: every row was left out"]
    tx, warnings = revision.after, []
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
    doubts = suspect_warnings(tx.suspects, undo=bool(revision.new_suspects))
    return warnings + _replacements(stored) + doubts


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
