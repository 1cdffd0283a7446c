"""The costs of some of a book's loans: their own, with the whole book's where they are too few."""

from collections.abc import Iterator
from contextlib import suppress
from copy import copy
from dataclasses import replace

import numpy as np

from cutline.errors import InputError
from cutline.policy.costs.basis import CostBasis
from cutline.policy.costs.loan_history import Exposure, LoanHistory
from cutline.policy.costs.measuring import Measuring
from cutline.policy.costs.terms import RECENT_LOANS, costs_from_terms
from cutline.policy.fitting.outlook import Outlook
from cutline.policy.months import Month
from cutline.stats.types import Floats

# With so many losses, a part has a loss given default of its own.
_OWN_SEVERITY = 30
# What the whole suggests of a part's later defaults, or its repayments, counts as so many of them.
_PRIOR_EVENTS = 50
# A part's own L or D counts once its squared distance from the whole's is this many times chance's.
_BEYOND_CHANCE = 2


def costs_of_part(
    part: Measuring, whole: Measuring, basis: CostBasis, now: Month, risk: Outlook, usual: Outlook
) -> CostBasis:
    """A part's costs, given its outlook `risk` and the whole's `basis` and `usual` outlook."""
    card = part.card
    relative = np.log1p(-risk.p_bad.clip(1e-9, 0.99)) / np.log1p(-usual.p_bad.clip(1e-9, 0.99))
    with suppress(InputError):
        if card.pricing:
            lives, doubt = _lives(part.history, whole.history, relative, card.horizon_months)
            own = costs_from_terms(card, card.pricing, lives, now - 1, risk, part.history)
            if isinstance(own, str):
                return basis
            later = [[doubt * loss for loss in own.later_losses], [0.0] * len(card.bands)]
            errors = [*own.errors, later, *_price_errors(own, part.history, risk)]
            return own.model_copy(update={"errors": errors})
        if basis.used.source != "given" and not isinstance(own := part.costs(now), str):
            return _credible(own, basis, risk, relative)
    return basis


def _lives(
    own: LoanHistory, whole: LoanHistory, relative: Floats, horizon: int
) -> tuple[LoanHistory, float]:
    """The whole's hazards brought to the part's level, and the relative error of the later ones.

    `relative` is the part's hazard within the horizon, by band. Hazards fitted to the part alone
    would each have their own idea of the economy, and the parts would not add up to the whole.
    """
    lives, defaults, repayments = copy(whole), whole.defaults, whole.repayments
    expected, is_late = _expected(own.defaults, defaults), own.defaults.age > horizon
    # The whole's hazards already allow for the part's terms.
    one_term = (replace(each, log_term=0 * each.log_term) for each in (own.defaults, defaults))
    relative = (
        relative * (_expected(*one_term)[~is_late].sum() + 1) / (expected[~is_late].sum() + 1)
    )
    late = float(own.defaults.events[is_late].sum()) + _PRIOR_EVENTS
    lasting = late / ((expected[is_late] @ relative).sum() + _PRIOR_EVENTS)
    by_age = np.where(defaults.age > horizon, lasting, 1)
    lives.defaults = replace(defaults, at_risk=defaults.at_risk / np.outer(by_age, relative))
    repaid, due = own.repayments.events.sum(), _expected(own.repayments, repayments).sum()
    sooner = (repaid + _PRIOR_EVENTS) / (due + _PRIOR_EVENTS)
    lives.repayments = replace(repayments, at_risk=repayments.at_risk / sooner)
    if len(own.losses) >= _OWN_SEVERITY:
        lives.loss_months, lives.losses, lives.owed = own.loss_months, own.losses, own.owed
    return lives, late**-0.5


def _expected(own: Exposure, whole: Exposure) -> Floats:
    """[row, band]: its events at the whole's rate for the same cohort, age, term and band."""
    terms = np.unique(whole.log_term)
    keys = [
        np.c_[each.cohort, each.age, np.searchsorted((terms[1:] + terms[:-1]) / 2, each.log_term)]
        for each in (whole, own)
    ]
    cell = np.unique(np.concatenate(keys), axis=0, return_inverse=True)[1]
    sums = np.zeros((len(cell), 2, whole.events.shape[1]))
    np.add.at(sums, cell[: len(whole.age)], np.stack([whole.events, whole.at_risk], axis=1))
    events, at_risk = sums[cell[len(whole.age) :]].transpose(1, 0, 2)
    expected: Floats = own.at_risk * events / np.maximum(at_risk, 1e-300)
    return expected


def _price_errors(basis: CostBasis, own: LoanHistory, risk: Outlook) -> Iterator[list[list[float]]]:
    """The error in each band's L from knowing only a sample of the rates that it pays."""
    loans, bands = own.loans, risk.bands
    count = np.bincount(loans.band, minlength=len(bands))
    means = np.bincount(loans.band, loans.rate, len(bands)) / np.maximum(count, 1)
    spread = np.std(loans.rate - means[loans.band])
    priced = np.maximum(count.clip(1, RECENT_LOANS), risk.mix.counts if risk.mix else 0)
    values = {value.band: value for value in basis.used.by_band}
    for band in np.flatnonzero(risk.shares).tolist():
        value, error = values.get(bands.label(band)), np.zeros((2, len(bands)))
        if value and value.amount and (margin := (value.rate or 0) - (value.break_even_rate or 0)):
            per_unit_of_rate = (value.profit_per_100 or 0) * value.amount / 100 / margin
            error[0, band] = per_unit_of_rate * spread / np.sqrt(priced[band])
            yield error.tolist()


def _credible(own: CostBasis, whole: CostBasis, risk: Outlook, relative: Floats) -> CostBasis:
    """The part's own L and D, each drawn to the whole's by James and Stein's rule."""
    bands, shares = risk.bands, risk.shares
    mine, usual = (np.array(basis.costs.in_bands(len(bands))) for basis in (own, whole))
    # Riskier loans also default more after the horizon, which comes out of L.
    usual[0] -= (relative - 1) * whole.later_losses
    errors = np.reshape(own.errors, (-1, 2, len(bands)))
    distance, chance = (mine - usual) ** 2 @ shares, (errors**2).sum(axis=0) @ shares
    trust = np.maximum(1 - _BEYOND_CHANCE * chance / np.maximum(distance, 1e-300), 0)
    shown = {"band", "closed_loans", "realised_profit"}
    values = {value.band: value.model_dump(include=shown) for value in own.used.by_band}
    means = {
        name: getattr(whole.used, name) * (1 - share) + getattr(own.used, name) * share
        for name, share in zip(("lost_profit", "default_loss"), trust, strict=True)
    }
    return CostBasis.measured(
        usual + trust[:, None] * (mine - usual),
        errors,
        np.array(own.later_losses),
        {at: values[bands.label(at)] for at in range(len(bands)) if bands.label(at) in values},
        **own.used.model_dump(include={"source", "months", "closed_loans", "closed_bads"}),
        **means,
    )
