"""What a new loan in each band is expected to make, and how far that may be out."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cutline.errors import InputError
from cutline.policy.costs.basis import CostBasis, NoCosts
from cutline.policy.costs.scenario import EXPECTED, Scenario
from cutline.policy.costs.terms import LoanValues, value_terms
from cutline.policy.fitting.line import Z_95
from cutline.policy.fitting.outlook import Interval, Outlook
from cutline.policy.months import Month
from cutline.policy.scorecard.settings import Scorecard
from cutline.stats.types import Floats


@dataclass(frozen=True, eq=False)
class Gain:
    """What a move adds to a year's profit."""

    amount: float
    # One standard error of each of the risk model's sources, which all parts of a book share.
    model_errors: Floats
    own_variance: float

    @property
    def error(self) -> float:
        return math.sqrt(self.model_errors @ self.model_errors + self.own_variance)

    @property
    def interval(self) -> Interval:
        """95%."""
        return self.amount - Z_95 * self.error, self.amount + Z_95 * self.error


def total(gains: Sequence[Gain]) -> Gain:
    """The combined gain of moves in separate parts of one book."""
    return Gain(
        sum(gain.amount for gain in gains),
        np.sum([gain.model_errors for gain in gains] or [np.zeros(0)], axis=0),
        sum(gain.own_variance for gain in gains),
    )


@dataclass(frozen=True, eq=False)
class Valuation:
    """The outlook at the costs in use. The rest is for one loan of each band."""

    outlook: Outlook
    # [source, band]: the risk model's errors, and those of these loans alone.
    model_errors: Floats
    own_errors: Floats
    # What it loses for each unit that the log of every default hazard rises.
    exposure: Floats
    # Called late, since from terms it takes longer than all the rest.
    basis: Callable[[], CostBasis]
    # None unless they are valued from their terms.
    loans: LoanValues | None = None

    def gain(self, more: Floats) -> Gain:
        """Of booking so many more loans of each band in a year."""
        own = self.own_errors @ more
        return Gain(float(more @ self.outlook.profit), self.model_errors @ more, float(own @ own))


def value(
    card: Scorecard, outlook: Outlook, basis: CostBasis, month: Month, scenario: Scenario = EXPECTED
) -> Valuation | NoCosts:
    """Values each band from its terms where the scorecard keeps them, and else from its L and D.

    The `outlook` already has the scenario's defaults.
    """
    if basis.history and card.pricing and not basis.used.set_by_hand:
        loans = value_terms(card, basis.history, outlook.forecast, month, scenario)
        if isinstance(loans, NoCosts):
            return loans
        priced = replace(outlook, costs=loans.costs)
        errors = loans.model_errors, loans.loss_errors
        return Valuation(priced, *errors, loans.exposure, lambda: loans.basis, loans)

    for name in ("funding_change", "rate_change"):
        if getattr(scenario, name):
            raise InputError(
                f"{name}: it needs loans that are valued from their amount, rate and term, with a "
                "funding_rate and no cost set by hand"
            )
    if scenario.loss_multiple != 1:
        basis = basis.with_losses_times(scenario.loss_multiple)
    if scenario.default_multiple != 1 and basis.later_losses:
        more = (1 - scenario.default_multiple) * np.array(basis.later_losses)
        basis = basis.with_profits_added(card.bands, more)
    priced, p_bad = replace(outlook, costs=basis.costs), outlook.p_bad
    hazard, later = -np.log1p(-p_bad), (1 - p_bad) * np.array(basis.later_losses or 0.0)
    exposure = np.add(*priced.band_costs) * (1 - p_bad) * hazard + later
    in_p_bad = outlook.forecast.errors if outlook.forecast else np.zeros((0, len(p_bad)))
    # L still bears the later defaults of the closed loans, though risk has moved since.
    outdated = later * (risk_change(outlook, basis) - scenario.default_multiple) / Z_95
    own_errors = np.vstack([basis.profit_errors(p_bad), outdated])
    model_errors = -exposure * in_p_bad / ((1 - p_bad) * hazard)
    return Valuation(priced, model_errors, own_errors, exposure, lambda: basis)


def risk_change(outlook: Outlook, basis: CostBasis) -> float:
    """Today's risk as a multiple of that of the closed loans behind the costs, if any are."""
    if not basis.used.closed_bads:
        return 1
    return float(basis.closed_by_band(outlook.bands)[0] @ outlook.p_bad) / basis.used.closed_bads
