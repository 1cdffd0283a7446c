"""What the report would have advised at past dates, and what the loans that followed have made."""

import numpy as np

from cutline.policy.appraisal.appraisal import appraise
from cutline.policy.book.rows import LoanRows
from cutline.policy.costs.basis import CostBasis, NoCosts
from cutline.policy.months import Month, format_month, parse_month
from cutline.report.draft import Draft
from cutline.report.results import PastAdvice

_DATES = 5


def track_record(draft: Draft) -> list[PastAdvice]:
    """The advice at the last few half-years by which a loan had matured, oldest first."""
    if isinstance(draft.basis, NoCosts):
        return []
    booked_in = draft.measuring.rows.month
    first, last = int(booked_in.min()), min(int(booked_in.max()), draft.now - 1)
    # The ends of half-years, after which at least a quarter's loans were booked.
    dates = [m for m in range(first + draft.card.horizon_months, last - 2) if (m + 1) % 6 == 0]
    made, booked, settled = draft.measuring.to_date(draft.basis)
    found = []
    for month in dates[-_DATES:]:
        basis = _costs_then(draft, draft.basis, month)
        costs = draft.card.costs if isinstance(basis, NoCosts) else basis.costs
        card = draft.card.model_copy(update={"costs": costs})
        suspects = {key: why for key, why in draft.measuring.suspects.items() if sum(key) <= month}
        then = appraise(card, draft.book, month + 1, suspects, basis).yearly
        choice = then.choice(draft.current)
        to = choice.recommended if choice else draft.current
        gain = then.gain(draft.current, to)
        following = slice(month + 1 - first, min(month + 12, last) + 1 - first)
        stayed, advised = (
            float(made[following].sum(axis=0) @ card.bands.accepted(cutoff))
            for cutoff in (draft.current, to)
        )
        found.append(
            PastAdvice(
                month=format_month(month),
                verdict=then.verdict(choice, draft.current),
                recommended=then.position(to),
                saving_per_year=gain.amount if gain else 0,
                saving_per_year_interval=gain.interval if gain else None,
                months_followed=len(made[following]),
                made_so_far=stayed,
                gained_so_far=advised - stayed,
                share_settled=settled[following].sum() / (booked[following].sum() or 1),
            )
        )
    return found


def _costs_then(draft: Draft, today: CostBasis, month: Month) -> CostBasis | NoCosts:
    """The costs as they could have been measured at the end of `month`.

    The appraisal reads a tape's history as it stood then. A profit column does not say when a
    loan closed, so each is given the longest life seen.
    """
    rows = draft.measuring.rows
    if today.used.source != "profit_column" or today.used.as_of is None:
        return today
    life = draft.now - 1 - parse_month(today.used.as_of)
    if isinstance(rows, LoanRows) and life > 0:
        life = min(life, int(np.fmax.reduce(rows.months_to_default, initial=0)))
    return draft.measuring.costs(month + 1, closed_by=month - life)
