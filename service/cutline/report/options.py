"""What a report on a file is told. It picks the rest."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from cutline import limits
from cutline.policy.costs.scenario import ScenarioOptions
from cutline.policy.fields import (
    Currency,
    LossShare,
    NonNegative,
    Number,
    Positive,
    Record,
    ShortText,
    TypedShare,
    UnpaidMonths,
    YearlyRate,
    added,
)
from cutline.policy.scorecard.scale import ScoreScale
from cutline.policy.scorecard.settings import Guardrails, Pricing
from cutline.stats.types import Direction

_Numbers = Annotated[tuple[Number, ...], Field(max_length=limits.BANDS + 1)]
# A scorecard has no use for these.
REPORT_ONLY = ("title", "challenger_column", "group_column", *ScenarioOptions.model_fields)


class PricingOptions(Record):
    """What lending costs, for valuing each loan from its terms."""

    min_acceptance_rate: TypedShare | None = None
    max_bad_rate: TypedShare | None = added("Of those accepted, at the horizon.")
    funding_rate: YearlyRate | None = Field(
        None, description="A yearly share of the balance. It turns valuation from terms on."
    )
    servicing_rate: YearlyRate | None = Field(None, description="Running costs, likewise.")
    cost_per_loan: NonNegative | None = Field(None, description="Paid once for each loan booked.")
    loss_given_default: LossShare | None = Field(
        None, description="The share of the balance that a default loses, in place of loss_column."
    )
    unpaid_months: UnpaidMonths | None = Field(
        None, description="The instalments that a loan has missed before its date of default."
    )

    @model_validator(mode="after")
    def _has_funding(self) -> Self:
        if self.pricing and self.funding_rate is None:
            raise ValueError(f"{next(iter(self.pricing))} needs funding_rate, which may be 0")
        return self

    @property
    def pricing(self) -> dict[str, Any]:
        return self.model_dump(include=set(Pricing.model_fields), exclude_none=True)


class ReportOptions(PricingOptions, Guardrails, ScenarioOptions):
    cutoff: Number = Field(description="The cutoff in use today.")
    lost_profit: Positive | None = None
    default_loss: Positive | None = None
    direction: Direction | None = None
    score_scale: ScoreScale | None = None
    band_edges: _Numbers | None = None
    special_codes: _Numbers | None = None
    yearly_volume: Positive | None = Field(None, description="Loans a year, for a sample's sake.")
    change_cost: NonNegative | None = Field(None, description="What a move must save in a year.")
    currency: Currency | None = None
    title: ShortText | None = None
    by: ShortText | None = Field(
        None,
        description="Column of segments, such as product or term, that may each have a cutoff. "
        "Never a protected characteristic, or a stand-in for one.",
    )
    challenger_column: ShortText | None = Field(
        None, description="Column of a new score or grade, to compare with the one in use."
    )
    group_column: ShortText | None = Field(
        None,
        description="Column of groups, such as sex, whose approval rates are compared. It never "
        "enters the model or a decision, and is not stored.",
    )

    @model_validator(mode="after")
    def _both_costs(self) -> Self:
        if (self.lost_profit is None) != (self.default_loss is None):
            raise ValueError("give both lost_profit and default_loss, or neither")
        if self.pricing and self.lost_profit is not None:
            raise ValueError("give funding_rate, or lost_profit and default_loss, but not both")
        return self
