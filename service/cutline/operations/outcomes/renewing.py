"""Renewing a scorecard's costs from the terms of the loans in an upload."""

from statistics import median

from cutline.errors import InputError
from cutline.operations.transaction import Transaction
from cutline.policy.book.cohorts import Cohort
from cutline.policy.book.rows import OutcomeRows
from cutline.policy.costs.basis import CostBasis
from cutline.policy.costs.measuring import Measuring
from cutline.store import scorecards

# Hazards at every age need most of the book, and today's prices need its newest loans.
_LEAST_SHARE = 0.5
_LEAP = 2


def renew_costs(tx: Transaction, rows: OutcomeRows, posted: list[Cohort]) -> list[str]:
    """Measures and stores new costs, or returns a warning if the upload cannot give them.

    Like outcomes, they need no approval: any move that they cause meets the guardrails.
    """
    if tx.card.pricing is None or not posted:
        return []
    now = min(max(c.month + c.horizon_months for c in posted), tx.month) + 1
    try:
        basis = _gap(tx, posted) or Measuring(tx.card, rows, tx.book, tx.suspects).costs(now)
    except InputError as lack:
        basis = str(lack)
    if isinstance(basis, CostBasis):
        basis = _leap(scorecards.cost_basis(tx.connection, tx.card), basis) or basis
    if isinstance(basis, str):
        return [f"the costs were not renewed, and stay as they are: {basis}"]
    scorecards.save_cost_basis(tx.connection, tx.name, basis)
    if basis.costs != tx.card.costs:
        scorecards.save(tx.connection, tx.card.model_copy(update={"costs": basis.costs}))
        # Each publication keeps the bands' costs that it used.
        before, after = (
            {"costs": costs.model_dump(exclude={"by_band"})}
            for costs in (tx.card.costs, basis.costs)
        )
        tx.record("costs_renewed", before=before, after=after, as_of=basis.used.as_of)
    return []


def _gap(tx: Transaction, posted: list[Cohort]) -> str | None:
    """What the upload lacks, against the book that it is now part of."""
    months = {cohort.month for cohort in posted}
    loans = {c.month: float(tx.book.vintage(c.month)[0].accounts.sum()) for c in tx.book}
    share = sum(loans[month] for month in months & loans.keys()) / sum(loans.values())
    if max(months) < max(loans):
        return "the upload lacks the newest loans"
    if share < _LEAST_SHARE:
        return f"the upload holds {share:.0%} of the loans, and hazards need most of them"
    return None


def _leap(old: CostBasis, new: CostBasis) -> str | None:
    """Says so if amounts or rates have changed as a wrong unit would change them."""
    before = {value.band: value for value in old.used.by_band if not old.used.set_by_hand}
    for name in ("amount", "rate"):
        pairs = [
            (getattr(before.get(v.band), name, None), getattr(v, name)) for v in new.used.by_band
        ]
        ratio = median([now / was for was, now in pairs if was] or [1])
        if not 1 / _LEAP < ratio < _LEAP:
            return (
                f"the loans' {name}s are {ratio:.3g} times what they were. If that is true, have "
                "an admin set the costs by hand, and upload the loans again"
            )
    return None
