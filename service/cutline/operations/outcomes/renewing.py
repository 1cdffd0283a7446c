"""Renewing a scorecard's costs from the terms of the loans in an upload."""

from statistics import median

from cutline.errors import InputError
from cutline.operations.live import moves
from cutline.operations.outcomes.revisions import note_restated
from cutline.operations.transaction import Transaction
from cutline.policy.book.cohorts import Cohort, CohortKey
from cutline.policy.book.rows import OutcomeRows
from cutline.policy.costs.basis import CostBasis, NoCosts
from cutline.policy.costs.measuring import Measuring
from cutline.policy.months import parse_month
from cutline.policy.scorecard.settings import Pricing
from cutline.policy.strategies.definitions import strategies_of
from cutline.store import scorecards

# Hazards at every age need most of the book, and today's prices need its newest loans.
_LEAST_SHARE = 0.5
_LEAP = 2


def renew_costs(
    tx: Transaction, rows: OutcomeRows, posted: list[Cohort], *, corrects: bool
) -> list[str]:
    """Measures and stores new costs, or returns a warning if the upload cannot give them.

    Like outcomes, they need no approval: any move that they cause meets the guardrails. If the
    upload only `corrects` stored months, the job makes again the reviews that used the old costs.
    """
    if tx.card.pricing is None or not posted:
        return []
    now = min(max(c.month + c.horizon_months for c in posted), tx.month) + 1
    try:
        basis = _gap(tx, posted) or Measuring(tx.card, rows, tx.book, tx.suspects).costs(now)
    except InputError as lack:
        basis = str(lack)
    if isinstance(basis, NoCosts):
        basis = basis.reason
    if isinstance(basis, CostBasis):
        old = scorecards.cost_basis(tx.connection, tx.card)
        basis = _leap(old, basis, tx.card.pricing) or basis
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
        for proposal in moves.pending(tx):
            if "costs" in (proposal.settings or {}):
                moves.supersede(tx, proposal, "the costs have been renewed from an upload")
        if corrects:
            note_restated(tx, _behind_advice_on_these_costs(tx))
    return []


def _behind_advice_on_these_costs(tx: Transaction) -> set[CohortKey]:
    """The newest cohort behind each strategy's advice, if that advice used the card's costs."""
    advice = filter(None, map(tx.current, strategies_of(tx.card)))
    priced = (each.evidence for each in advice if each.evidence.costs == tx.card.costs)
    newest = (used for evidence in priced for used in evidence.outcome_revisions[-1:])
    return {(parse_month(used.month), used.horizon_months) for used in newest}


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
    if was.source != "terms" or was.set_by_hand:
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
    remedy = "If that is true, have an admin set the costs by hand, and upload the loans again"
    return f"{changes[0]}. {remedy}" if changes else None
