"""Where a scorecard's costs came from, how old they are, and how far they may be out."""

from dataclasses import dataclass
from typing import Any, Literal, Self, TypeVar

import numpy as np
from pydantic import Field

from cutline.policy.fields import Record
from cutline.policy.fitting.line import Z_95
from cutline.policy.fitting.outlook import Interval
from cutline.policy.months import Month
from cutline.policy.risk.history import StoredHistory
from cutline.policy.scorecard.bands import Bands
from cutline.policy.scorecard.settings import BandCosts, Costs, Pricing, Scorecard
from cutline.stats.types import Floats

PAIR = ("lost_profit", "default_loss")


@dataclass(frozen=True)
class NoCosts:
    """Stands in for costs that the loans cannot give."""

    reason: str


class BandValue(Record):
    band: str
    lost_profit: float
    default_loss: float
    lost_profit_interval: Interval | None = None
    default_loss_interval: Interval | None = None
    closed_loans: float | None = None
    realised_profit: float | None = Field(None, description="The closed loans' own mean.")
    amount: float | None = Field(None, description="From terms: the mean sum lent.")
    rate: float | None = Field(None, description="The yearly rate charged now.")
    break_even_rate: float | None = Field(None, description="The rate that would make nothing.")
    loss_given_default: float | None = Field(None, description="Of the scheduled balance.")
    lifetime_loss: float | None = Field(None, description="As a share of the sum lent.")
    profit_per_100: float | None = Field(None, description="Over the loans' life, for 100 lent.")


class CostsUsed(Record):
    lost_profit: float
    default_loss: float
    lost_profit_interval: Interval | None = None
    default_loss_interval: Interval | None = None
    source: Literal["given", "profit_column", "terms"] = "given"
    months: list[str] = Field([], description="The cohorts whose loans gave them.")
    as_of: str | None = Field(None, description="The last of those, or when they were given.")
    age_months: int | None = Field(None, description="Since `as_of`.")
    closed_loans: float | None = None
    closed_bads: float | None = None
    loss_given_default: float | None = Field(None, description="Of the scheduled balance.")
    losses_settled_by: str | None = Field(
        None, description="The losses of later defaults are not all in, and were left out."
    )
    months_seen: int | None = Field(None, description="Hazards at later ages are carried on.")
    longest_term: int | None = None
    early_repayment: bool | None = Field(None, description="Whether the loans' closing is dated.")
    by_band: list[BandValue] = []
    set_by_hand: list[str] = Field([], description="`lost_profit` or `default_loss`, if so.")


_Shown = TypeVar("_Shown", BandValue, CostsUsed)


class Priced(Record):
    """The settings at which a tape's loans were valued, and the month of the review."""

    pricing: Pricing
    horizon_months: int
    month: Month


class CostBasis(Record):
    """The source and the error of `costs`. It is stored beside the settings."""

    costs: Costs
    used: CostsUsed
    # [source of error, L or D, band]: what one standard error of each independent source adds.
    errors: list[list[list[float]]] = []
    # By band, how much of a good loan's profit goes to defaults after the horizon.
    later_losses: list[float] = []
    # From terms: the tape's counts, from which the loans are valued afresh.
    history: StoredHistory | None = None
    priced: Priced | None = None

    @classmethod
    def given(cls, card: Scorecard, month: str | None = None) -> Self:
        costs, pairs = card.costs, enumerate(card.costs.by_band or ())
        by_band = [BandValue(band=card.bands.label(band), **dict(pair)) for band, pair in pairs]
        used = CostsUsed(**dict(costs) | {"by_band": by_band}, as_of=month)
        return cls(costs=costs, used=used)

    @classmethod
    def measured(
        cls,
        by_band: Floats,
        errors: Floats,
        later_losses: Floats,
        shown: dict[int, dict[str, Any]],
        **used: Any,
    ) -> Self:
        """Costs that were measured from loans.

        `by_band` is [L or D, band]. `shown` has the other figures of each band that has loans.
        """
        reach = Z_95 * np.sqrt((errors**2).sum(axis=0))
        low, high = by_band - reach, by_band + reach
        values = [
            BandValue(
                lost_profit=by_band[0, band],
                default_loss=by_band[1, band],
                lost_profit_interval=(low[0, band], high[0, band]),
                default_loss_interval=(low[1, band], high[1, band]),
                **figures,
            )
            for band, figures in shown.items()
        ]
        found = CostsUsed(**used, as_of=used["months"][-1], by_band=values)
        costs = rounded_costs(by_band, found.lost_profit, found.default_loss)
        return cls(
            costs=costs, used=found, errors=errors.tolist(), later_losses=later_losses.tolist()
        )

    def with_losses_times(self, multiple: float) -> Self:
        """The costs if each loan that is bad at the horizon lost `multiple` times as much."""
        return self._at(
            self.costs.scaled_to(self.costs.lost_profit, multiple * self.costs.default_loss)
        )

    def with_profits_added(self, bands: Bands, more: Floats) -> Self:
        """With so much `more` in each band's L. Costs that were given stay as they are."""
        if self.used.source == "given":
            return self
        lost_profit, default_loss = self.costs.in_bands(len(bands))
        pairs = zip((lost_profit + more).tolist(), default_loss.tolist(), strict=True)
        by_band = tuple(BandCosts(lost_profit=a, default_loss=b) for a, b in pairs)
        own = {bands.label(band): pair.lost_profit for band, pair in enumerate(by_band)}
        shown = [v.model_copy(update={"lost_profit": own[v.band]}) for v in self.used.by_band]
        costs, used = (
            record.model_copy(update={"by_band": values})
            for record, values in ((self.costs, by_band), (self.used, shown))
        )
        return self.model_copy(update={"costs": costs, "used": used})

    def behind(self, card: Scorecard) -> Self | None:
        """The basis of the card's costs, in which a person may since have set one of L and D.

        None if they have set both, or the bands' own figures.
        """
        costs, count = card.costs, len(card.bands)
        if costs == self.costs:
            return self
        by_hand = [name for name in PAIR if getattr(costs, name) != getattr(self.costs, name)]
        scaled = self.costs.scaled_to(costs.lost_profit, costs.default_loss).in_bands(count)
        if len(by_hand) == len(PAIR) or not costs.by_band or len(scaled[0]) != count:
            return None
        if not np.allclose(scaled, costs.in_bands(count), 1e-9, 0):
            return None

        def shown(record: _Shown, own: Costs | BandCosts) -> _Shown:
            unsure = {f"{name}_interval": None for name in by_hand}
            return record.model_copy(update=own.model_dump(include=set(by_hand)) | unsure)

        pairs = dict(zip(map(card.bands.label, range(count)), costs.by_band, strict=True))
        by_band = [shown(value, pairs.get(value.band, costs)) for value in self.used.by_band]
        used = shown(self.used, costs).model_copy(
            update={"by_band": by_band, "set_by_hand": by_hand}
        )
        return self._at(costs).model_copy(update={"used": used})

    def _at(self, costs: Costs) -> Self:
        """With these costs, and the errors of D scaled as D is."""
        multiple = costs.default_loss / self.costs.default_loss
        errors = [[profit, [multiple * each for each in loss]] for profit, loss in self.errors]
        return self.model_copy(update={"costs": costs, "errors": errors})

    def closed_by_band(self, bands: Bands) -> tuple[Floats, Floats]:
        """The closed loans behind a profit column's costs, and what each made."""
        closed = {value.band: value for value in self.used.by_band if value.closed_loans}
        found = (closed.get(bands.label(band)) for band in range(len(bands)))
        loans, each = np.array(
            [(v.closed_loans, v.realised_profit) if v else (0, 0) for v in found]
        ).T
        return loans, each

    def profit_errors(self, p_bad: Floats) -> Floats:
        """[source, band]: what the costs' error adds to that of a loan's expected profit."""
        errors = np.reshape(self.errors, (-1, 2, len(p_bad)))
        in_profit: Floats = errors[:, 0] * (1 - p_bad) - errors[:, 1] * p_bad
        return in_profit


def rounded_costs(by_band: Floats, lost_profit: float, default_loss: float) -> Costs:
    """Measured costs as a scorecard's setting. `by_band` is [L or D, band]."""
    pairs = (BandCosts(lost_profit=_six(a), default_loss=_six(b)) for a, b in by_band.T)
    # The pairs by band decide everything. The overall one has only to be positive.
    least = max(abs(lost_profit), abs(default_loss), 1e-6) / 10_000
    return Costs(
        lost_profit=_six(max(lost_profit, least)),
        default_loss=_six(max(default_loss, least)),
        by_band=tuple(pairs),
    )


def independent_errors(covariance: Floats) -> Floats:
    """[source, band]: independent errors that add up to this covariance."""
    sizes, ways = np.linalg.eigh(covariance)
    kept = sizes > 1e-6 * sizes.max()
    errors: Floats = (ways[:, kept] * np.sqrt(sizes[kept])).T
    return errors


def _six(amount: float) -> float:
    return float(f"{amount:.6g}")
