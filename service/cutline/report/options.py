"""What a report on a file is told. It picks the rest."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from cutline import limits
from cutline.policy.fields import Currency, NonNegative, Number, Positive, ShortText
from cutline.policy.scorecard.scale import ScoreScale
from cutline.policy.scorecard.settings import Guardrails
from cutline.stats.types import Direction

_Numbers = Annotated[tuple[Number, ...], Field(max_length=limits.BANDS + 1)]


class ReportOptions(Guardrails):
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

    @model_validator(mode="after")
    def _both_costs(self) -> Self:
        if (self.lost_profit is None) != (self.default_loss is None):
            raise ValueError("give both lost_profit and default_loss, or neither")
        return self
