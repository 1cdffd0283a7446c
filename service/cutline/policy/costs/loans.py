"""A tape's loans with their terms, and the sums of them that a scorecard keeps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from cutline import limits
from cutline.errors import InputError
from cutline.policy.book.offers import Lending
from cutline.policy.book.rows import LoanRows, LoanTerms
from cutline.policy.book.schedule import Schedule
from cutline.policy.book.tally import months_followed
from cutline.policy.costs.cash_flows import cash_at
from cutline.policy.costs.lgd import Lgd, lgd_of
from cutline.policy.months import LAST_MONTH
from cutline.policy.risk.at_risk import AtRisk
from cutline.policy.risk.history import LoanHistory, Losses, ToDate, last_ages
from cutline.policy.scorecard.settings import Pricing, Scorecard
from cutline.stats.types import Floats, Ints, Mask

# Terms are pooled into at most so many groups: for the hazards, and for the cash flows.
_RISK_GROUPS, _CASH_GROUPS = 3, 8


@dataclass(frozen=True, eq=False)
class Loans:
    """The loans that have a score in range. Ages are in whole months."""

    month: Ints
    band: Ints
    weight: Floats
    # One that lacks an amount, a rate or a term counts for risk, at the usual term, and lends 0.
    schedule: Schedule
    term: Floats
    # The age at which it stopped being at risk, or was last seen.
    age: Ints
    defaulted: Mask
    prepaid: Mask
    # NaN where the tape does not say.
    loss: Floats
    has_closing_dates: bool
    cautions: Sequence[str]

    @classmethod
    def of(cls, card: Scorecard, rows: LoanRows) -> Self:
        terms, used = rows.terms or LoanTerms(), card.bands.in_range(rows.score)
        kept = slice(None) if used.all() else used

        def column(values: Floats | None, otherwise: float) -> Floats:
            return np.full(np.count_nonzero(used), otherwise) if values is None else values[kept]

        schedule, weight = terms.schedule()[kept], column(rows.weight, 1.0)
        is_priced = (schedule.amount * schedule.term * weight > 0) & (schedule.rate >= 0)
        if not is_priced.any():
            raise InputError("no loan has a score in range, an amount, a rate and a term")
        if not is_priced.all():
            usual = {"payments": np.round(np.median(schedule.whole_months[is_priced])), "period": 1}
            filled = {n: np.where(is_priced, x, usual.get(n, 0)) for n, x in vars(schedule).items()}
            schedule = replace(schedule, **filled)
        term = schedule.whole_months
        seen = np.floor(months_followed(rows, card.horizon_months)[0][kept])
        default = np.maximum(np.ceil(rows.months_to_default[kept]), 1)
        closed = np.maximum(np.ceil(column(terms.months_to_close, np.nan)), 1)
        prepaid = (closed <= seen) & (closed < term) & ~(default <= seen)
        last = np.minimum(seen, last_ages(term, card.horizon_months))
        return cls(
            month=rows.month[kept],
            band=card.bands.index_of(rows.score[kept]),
            weight=weight,
            schedule=schedule,
            term=term,
            age=np.where(prepaid, closed, np.fmin(default, last)).astype(np.int64),
            defaulted=default <= seen,
            prepaid=prepaid,
            loss=column(terms.loss, np.nan),
            has_closing_dates=not np.isnan(closed).all(),
            cautions=rows.cautions,
        )

    def history(self, card: Scorecard, pricing: Pricing) -> LoanHistory:
        bands, horizon = len(card.bands), card.horizon_months
        parts = self._at_risk(bands), self._lending(bands), self._losses(bands)
        history = LoanHistory(horizon, self.has_closing_dates, *parts, self.cautions)
        lgd = lgd_of(history, pricing, LAST_MONTH)
        # Too few losses give no share, and then a default with no loss is taken to lose all.
        lgd = lgd if isinstance(lgd, Lgd) else Lgd.pooled(bands, 1)
        return replace(history, to_date=self.to_date(pricing.unpaid_months, lgd))

    def to_date(self, unpaid_months: int, lgd: Lgd) -> ToDate:
        """On scheduled balances. A loss that is not all in is taken at the usual share."""
        # At 100% a year, the cost of funding is the balance summed over the years.
        at_par = Pricing.model_construct(funding_rate=1, unpaid_months=unpaid_months)
        cash, bad = cash_at(self.age, self.schedule, at_par), self.defaulted
        is_known = ~np.isnan(self.loss) & (self.month + self.age <= lgd.settled_by)
        figures = (
            np.where(bad, cash.if_default.income, cash.if_repaid.income),
            np.where(bad, cash.if_default.costs, cash.if_repaid.costs),
            np.where(is_known, self.loss, lgd.by_band[self.band] * cash.owed)
            * (bad & (self.schedule.amount > 0)),
            bad | self.prepaid | (self.age >= self.term),
        )
        vintage = self.month - self.month.min()
        shape = (int(vintage.max()) + 1, len(lgd.by_band))
        return ToDate(*_sums((vintage, self.band), shape, *(self.weight * x for x in figures)))

    def _groups(self, lengths: Floats, most: int) -> Ints:
        """Each loan's group of terms: its own term, or else a share of the loans by term."""
        term = np.round(lengths).astype(np.int64)
        loans = np.bincount(term, self.weight)
        group = np.maximum(np.cumsum(loans > 0) - 1, 0)
        if group[-1] >= most:
            middle = (np.cumsum(loans) - loans / 2) / loans.sum()
            group = np.minimum(middle * most, most - 1).astype(np.int64)
        groups: Ints = group[term]
        return groups

    def _lending(self, bands: int) -> Lending:
        first, each = int(self.month.min()), self.schedule
        booked, lent = self.weight * (each.amount > 0), self.weight * each.amount
        # In days, since loans of a week and of a month are far from alike.
        cells = (self.month - first, self.band, self._groups(each.term * 365 / 12, _CASH_GROUPS))
        shape = (int(cells[0].max()) + 1, bands, int(cells[2].max()) + 1)
        months = lent * each.term
        more = (lent * figure for figure in (each.payments, each.fee, each.balloon))
        loans, lent, earning, months, *rest = _sums(
            cells, shape, booked, lent, months * each.rate, months, *more
        )
        # A rate counts for as long as it runs, since the shortest loans often have the highest.
        return Lending(
            first, loans, lent, lent * earning / np.maximum(months, 1e-300), months, *rest
        )

    def _at_risk(self, bands: int) -> AtRisk:
        first, weight = int(self.month.min()), self.weight
        group = self._groups(self.term, _RISK_GROUPS)
        sizes = np.maximum(np.bincount(group, weight), 1e-300)
        terms = np.round(np.exp(np.bincount(group, weight * np.log(self.term)) / sizes)).astype(
            float
        )
        shape = (int(self.month.max()) - first + 1, len(terms), int(self.age.max()) + 2, bands)
        ends = (self.month - first, group, self.age, self.band)
        ended, defaults, prepayments = _sums(
            ends, shape, weight, weight * self.defaulted, weight * self.prepaid
        )
        # The last payment is no prepayment.
        free_until = np.minimum(self.age - self.defaulted, self.term - 1).astype(np.int64)
        (stopped,) = _sums(
            (*ends[:2], free_until, self.band), shape, weight * self.has_closing_dates
        )
        loans, could_prepay = (
            np.cumsum(x[:, :, ::-1], axis=2)[:, :, ::-1] for x in (ended, stopped)
        )
        # Nothing happens in the month of booking itself.
        loans[:, :, 0] = 0
        rows = vintage, kind, age = np.nonzero(loans.any(axis=3))
        counts = (each[rows] for each in (loans, defaults, could_prepay, prepayments))
        return AtRisk(vintage + first, age - 1, age, terms[kind], *counts)

    def _losses(self, bands: int) -> Losses:
        at = np.flatnonzero(self.defaulted & ~np.isnan(self.loss) & (self.schedule.amount > 0))
        age, each, weight = self.age[at], self.schedule[at], self.weight[at]
        rows, place = np.unique((self.month[at] + age) * bands + self.band[at], return_inverse=True)
        lost, lent = weight * self.loss[at], weight * each.amount
        owed = [
            lent * each.owed_after(each.paid_before_default(age, unpaid))
            for unpaid in range(limits.UNPAID_MONTHS + 1)
        ]
        products = (lost**2, lost * owed[0], owed[0] ** 2)
        count, total, *sums = _sums(
            (place,), (len(rows),), np.ones(len(at)), lost, *products, *owed
        )
        month, band = np.divmod(rows, bands)
        return Losses(month, count, total, np.transpose(sums[3:]), np.transpose(sums[:3]), band)


def _sums(cells: tuple[Ints, ...], shape: tuple[int, ...], *columns: Floats) -> list[Floats]:
    """Each column, summed over the loans in each cell."""
    size = int(np.prod(shape))
    cell = np.ravel_multi_index(cells, shape) if size else cells[0]
    return [np.bincount(cell, values, size).astype(float).reshape(shape) for values in columns]
