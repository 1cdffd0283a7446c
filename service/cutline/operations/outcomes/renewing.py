"""Renewing a scorecard's costs from the terms of the loans in an upload."""

from statistics import median

from cutline.errors import InputError
from cutline.operations.costs import NewCosts, measured, set_by_hand
from cutline.operations.transaction import Transaction
from cutline.policy.book.cohorts import Cohort
from cutline.policy.book.rows import OutcomeRows
from cutline.policy.costs.basis import CostBasis, NoCosts
from cutline.policy.costs.measuring import Measuring
from cutline.policy.scorecard.settings import Pricing
from cutline.store import scorecards

# Hazards at every age need most of the book, and today's prices need its newest loans.
_LEAST_SHARE = 0.5
_LEAP = 2


class NotRenewedError(Exception):
    """The upload cannot give costs."""


def renewed_costs(
    tx: Transaction, pricing: Pricing, rows: OutcomeRows, posted: list[Cohort]
) -> NewCosts:
    """The costs that the upload gives. Any move that they cause meets the guardrails."""
    if gap := _gap(tx, posted):
        raise NotRenewedError(gap)
    now = min(max(c.month + c.horizon_months for c in posted), tx.month) + 1
    try:
        basis = Measuring(tx.card, rows, tx.book, tx.suspects).costs(now)
    except InputError as lack:
        raise NotRenewedError(lack) from None
    if isinstance(basis, NoCosts):
        raise NotRenewedError(basis.reason)
    old = measured(tx)
    # An admin who has since set a cost by hand has answered for a leap.
    is_answered = set_by_hand(tx) and scorecards.costs_were_last_set_by_hand(tx.connection, tx.name)
    if not is_answered and (leap := _leap(old, basis, pricing)):
        raise NotRenewedError(leap)
    is_same_book = (old.used.source, old.used.as_of) == (basis.used.source, basis.used.as_of)
    return NewCosts.on(tx, basis, corrects=is_same_book)


def _gap(tx: Transaction, posted: list[Cohort]) -> str | None:
    """What the upload lacks, against the book that it is now part of."""
    months = {cohort.month for cohort in posted}
    loans = {c.month: float(tx.book.vintage(c.month)[0].accounts.sum()) for c in tx.book}
    share = sum(loans[month] for month in months & loans.keys()) / sum(loans.values())
    if any(cohort.key in tx.suspects for cohort in posted):
        return "some of its outcomes are suspect. Correct them, or confirm them and upload again"
    if max(months) < max(loans):
        return "the upload lacks the newest loans"
    if share < _LEAST_SHARE:
        return f"the upload holds {share:.0%} of the loans, and hazards need most of them"
    return None


def _leap(old: CostBasis, new: CostBasis, pricing: Pricing) -> str | None:
    """Says so if the costs have changed as a wrong unit or a lost column would change them."""
    was, now = old.used, new.used
    if was.source != "terms":
        return None
    before, changes = {value.band: value for value in was.by_band}, []
    for name in ("amount", "rate"):
        pairs = [(getattr(before.get(v.band), name, None), getattr(v, name)) for v in now.by_band]
        ratio = median([figure / earlier for earlier, figure in pairs if earlier] or [1])
        if not 1 / _LEAP < ratio < _LEAP:
            changes.append(f"the loans' {name}s are {ratio:.3g} times what they were")
    severity = (now.loss_given_default or 0) / (was.loss_given_default or 1)
    if pricing.loss_given_default is None and not 1 / _LEAP < severity < _LEAP:
        changes.append(f"a default's losses are {severity:.3g} times what they were")
    if sum(new.later_losses) < sum(old.later_losses) / _LEAP**2:
        changes.append("hardly any loan now defaults after the horizon")
    if was.early_repayment and not now.early_repayment:
        changes.append("no loan is now shown as repaid")
    remedy = "If that is true, have an admin set the costs by hand, upload again, and release them"
    return f"{changes[0]}. {remedy}" if changes else None
