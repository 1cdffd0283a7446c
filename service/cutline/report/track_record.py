"""What the report would have advised at past dates, and what the loans that followed have made."""

import numpy as np

from cutline.policy.appraisal.appraisal import appraise
from cutline.policy.book.rows import LoanRows
from cutline.policy.costs.basis import CostBasis
from cutline.policy.months import Month, format_month, parse_month
from cutline.report.draft import Draft
from cutline.report.results import PastAdvice
from cutline.stats.types import Floats

_DATES = 5


def track_record(draft: Draft) -> list[PastAdvice]:
    """The advice at the last few half-years by which a loan had matured, oldest first."""
    if isinstance(draft.basis, str):
        return []
    booked_in = draft.measuring.rows.month
    first, last = int(booked_in.min()), min(int(booked_in.max()), draft.now - 1)
    # The ends of half-years, after which at least a quarter's loans were booked.
    dates = [m for m in range(first + draft.card.horizon_months, last - 2) if (m + 1) % 6 == 0]
    made, settled = _made(draft, draft.basis, first, last)
    found = []
    for month in dates[-_DATES:]:
        basis = _costs_then(draft, draft.basis, month)
        costs = draft.card.costs if isinstance(basis, str) else basis.costs
        card = draft.card.model_copy(update={"costs": costs})
        suspects = {key: why for key, why in draft.measuring.suspects.items() if sum(key) <= month}
        advice = appraise(card, draft.book, month + 1, suspects, basis).advice(draft.current)
        following = slice(month + 1 - first, month + 13 - first)
        stayed, advised = (
            float(made[following].sum(axis=0) @ card.bands.accepted(position.as_cutoff))
            for position in (advice.current, advice.recommended)
        )
        booked, ended = settled[following].sum(axis=0)
        found.append(
            PastAdvice(
                month=format_month(month),
                verdict=advice.verdict,
                recommended=advice.recommended,
                saving_per_year=advice.saving_per_year,
                saving_per_year_interval=advice.saving_per_year_interval,
                months_followed=len(made[following]),
                made_so_far=stayed,
                gained_so_far=advised - stayed,
                share_settled=ended / booked if booked else 0,
            )
        )
    return found


def _costs_then(draft: Draft, today: CostBasis, month: Month) -> CostBasis | str:
    """The costs as they could have been measured at the end of `month`.

    A profit column does not say when a loan closed, so each is given the longest life seen.
    """
    rows = draft.measuring.rows
    if today.used.source == "given" or today.used.as_of is None:
        return today
    life = draft.now - 1 - parse_month(today.used.as_of)
    if isinstance(rows, LoanRows) and life > 0:
        life = min(life, int(np.nanmax(rows.months_to_default, initial=0)))
    return draft.measuring.costs(month + 1, closed_by=month - life)


def _made(draft: Draft, basis: CostBasis, first: Month, last: Month) -> tuple[Floats, Floats]:
    """By cohort: what each band has made to date, and the loans booked and those now settled."""
    card, shape = draft.card, (last - first + 1, len(draft.card.bands))
    made, settled = np.zeros(shape), np.zeros((shape[0], 2))
    if basis.used.source == "given":
        lost_profit, default_loss = card.costs.in_bands(shape[1])
        for month in range(first, last + 1):
            settled[month - first, 0] = max(
                (c.accounts.sum() for c in draft.book.vintage(month)), default=0
            )
        for cohort in draft.book.mature(card, draft.now):
            made[cohort.month - first] = lost_profit * cohort.goods - default_loss * cohort.bads
            settled[cohort.month - first, 1] = cohort.accounts.sum()
        return made, settled
    months, band, weight, cash, ended = draft.measuring.cash_to_date(basis)
    known = (months >= first) & (months <= last)
    row, band, weight = months[known] - first, band[known], weight[known]
    made += np.bincount(row * shape[1] + band, weight * cash[known], made.size).reshape(shape)
    for column, counted in enumerate((weight, weight * ended[known])):
        settled[:, column] = np.bincount(row, counted, shape[0])
    return made, settled
