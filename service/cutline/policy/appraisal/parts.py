"""The appraisal of some of a book's loans, such as a segment, which leans on that of the whole."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cutline.policy.appraisal.appraisal import Appraisal
from cutline.policy.appraisal.valuation import Valuation, value
from cutline.policy.book.applicants import Mix
from cutline.policy.book.book import Book
from cutline.policy.book.rows import selected
from cutline.policy.book.tally import Tally, tally
from cutline.policy.costs.basis import CostBasis
from cutline.policy.costs.measuring import Measuring
from cutline.policy.costs.parts import costs_of_part, history_of_part
from cutline.policy.fitting.tracking import with_forecast
from cutline.policy.months import Month, parse_month
from cutline.policy.risk.at_risk import AtRisk
from cutline.policy.risk.history import LoanHistory
from cutline.policy.risk.model import counts_of, forecast_of
from cutline.policy.risk.segments import PartModel, part_models
from cutline.stats.types import Floats, Mask


@dataclass(frozen=True, eq=False)
class Part:
    """The `loans` of those that `whole` appraises and `measuring` holds."""

    whole: Appraisal
    measuring: Measuring
    loans: Mask
    # Its own applicants, where the whole has any.
    applied: Mapping[Month, Floats] | None = None

    @cached_property
    def counted(self) -> Tally:
        card, rows = self.whole.card, selected(self.measuring.rows, self.loans)
        return tally(card.bands, card.horizon_months, rows) if self.loans.any() else Tally([])

    @cached_property
    def book(self) -> Book:
        whole = self.whole.book
        cohorts = (cohort for cohort in self.counted.cohorts if whole.cohort(*cohort.key))
        return Book(whole.bands, cohorts, applied=self.applied)

    @cached_property
    def own(self) -> Measuring:
        rows = selected(self.measuring.rows, self.loans)
        return replace(self.measuring, rows=rows, book=self.book)

    @cached_property
    def history(self) -> LoanHistory | None:
        usual = self.whole.history
        return history_of_part(self.own, usual) if usual else None

    @property
    def counts(self) -> AtRisk:
        card = self.whole.card
        through = self.whole.month - card.reporting_lag_months
        return counts_of(self.book, card.horizon_months, through, self.history)

    @cached_property
    def recent(self) -> Floats:
        """Its loans by band, in the months of the whole's mix."""
        counts = np.zeros(len(self.book.bands))
        if mix := self.whole.mix:
            for month in range(parse_month(mix.first_month), parse_month(mix.last_month) + 1):
                booked = self.book.population(month, self.whole.month)
                counts += booked.counts if booked else 0
        return counts

    def appraised(self, counts: Floats, fitted: PartModel | None) -> Appraisal:
        """With these of the whole's recent loans, at its own risk and costs if it is `fitted`."""
        whole, mix = self.whole, self._mix(counts)
        card, usual, basis = whole.card, whole.outlook, whole.stored_basis
        own = replace(whole, book=self.book, mix=mix, valuation=None)
        if not (mix and usual and fitted and isinstance(basis, CostBasis)):
            return own
        offer = self.history.lending.offer(whole.month - 1) if self.history else None
        forecast = forecast_of(fitted.model, offer, card.horizon_months)
        outlook = replace(with_forecast(usual, forecast), shares=mix.loan_shares, mix=mix)
        basis = costs_of_part(self.own, basis, whole.month, outlook, usual)
        basis = basis.model_copy(update={"history": self.history if offer else None})
        found = value(card, outlook, basis, whole.month, whole.scenario)
        if not isinstance(found, Valuation):
            return own
        own_errors = np.vstack([found.own_errors, -fitted.errors * found.exposure])
        return replace(own, stored_basis=basis, valuation=replace(found, own_errors=own_errors))

    def _mix(self, counts: Floats) -> Mix | None:
        if (usual := self.whole.mix) is None or not counts.any():
            return None
        per_year = usual.per_year * float(counts.sum()) / sum(usual.counts)
        own = usual.model_copy(update={"counts": counts.tolist(), "per_year": per_year})
        share = counts / np.maximum(usual.counts, 1e-300)
        return own.bringing(share * usual.loans_if_accepted) if usual.loan_mix else own


def models_of(parts: Sequence[Part], *, picked: bool) -> Sequence[PartModel | None]:
    """Each part's risk model, where the whole book can advise."""
    whole = parts[0].whole
    if whole.lack or whole.outlook is None or whole.outlook.forecast is None:
        return [None] * len(parts)
    return part_models(whole.outlook.forecast.model, [p.counts for p in parts], picked=picked)


def segment_appraisals(
    parts: Sequence[Part], models: Sequence[PartModel | None]
) -> list[Appraisal]:
    """Appraises parts that make up the whole, so that in each band they add up to it."""
    whole = parts[0].whole
    counts = np.array([_offered(part) for part in parts])
    counts = np.where(counts.any(axis=0), counts, [part.recent for part in parts])
    shares = counts / np.maximum(counts.sum(axis=0), 1e-300)
    counts = shares * (whole.mix.counts if whole.mix else 0)
    own = [*map(Part.appraised, parts, counts, models)]
    valued = {at: each.valuation for at, each in enumerate(own) if each.valuation}
    if not (valued and whole.outlook):
        return own
    # They are near it already. What is left comes of their own prices being read from more months.
    shares, outlooks = shares[[*valued]], [each.outlook for each in valued.values()]
    p_bad, lost_profit, default_loss = np.array(
        [(o.p_bad, *o.band_costs) for o in outlooks]
    ).transpose(1, 0, 2)
    is_lent = shares.any(axis=0)
    mean = np.where(is_lent, (shares * p_bad).sum(axis=0), whole.outlook.p_bad)
    p_bad = np.minimum(p_bad * whole.outlook.p_bad / mean, 1 - 1e-9)
    made = (shares * (lost_profit * (1 - p_bad) - default_loss * p_bad)).sum(axis=0)
    # In proportion to the size of their loans.
    size = np.abs(default_loss) + 1e-9
    added = (
        is_lent
        * (whole.outlook.profit - made)
        * size
        / np.maximum((shares * size).sum(axis=0), 1e-300)
    )
    for at, risk, more in zip(valued, p_bad, added / (1 - p_bad), strict=True):
        own[at] = _adjusted(own[at], valued[at], risk, more)
    return own


def _offered(part: Part) -> Floats:
    """Its loans by band among those that give the whole's prices, or else the whole's mix."""
    outlook = part.whole.outlook
    offer = outlook.forecast.offer if outlook and outlook.forecast else None
    if offer is None:
        return part.recent
    if part.history is None or not part.recent.any():
        return 0 * offer.booked
    lending = part.history.lending
    loans = lending.loans.sum(axis=2)[: max(offer.months[-1] - lending.first + 1, 0)]
    sources = offer.sources[lending.first - offer.first :][: len(loans)]
    counts: Floats = (sources * loans).sum(axis=0)
    return counts


def _adjusted(own: Appraisal, valuation: Valuation, p_bad: Floats, more: Floats) -> Appraisal:
    """With this risk, and with so much `more` made on each good loan."""
    basis, outlook = valuation.basis().with_profits_added(own.card.bands, more), valuation.outlook
    if outlook.forecast:
        outlook = with_forecast(outlook, replace(outlook.forecast, p_bad=p_bad))
    adjusted = replace(valuation, outlook=replace(outlook, costs=basis.costs), basis=lambda: basis)
    return replace(own, card=own.card.model_copy(update={"costs": basis.costs}), valuation=adjusted)
