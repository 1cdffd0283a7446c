"""A scorecard's settings."""

from functools import cached_property
from itertools import pairwise
from typing import Annotated, Literal, Self, TypeAlias

from pydantic import Field, model_validator

from cutline import limits
from cutline.policy.fields import (
    Flag,
    MonthCount,
    MonthText,
    Name,
    NonNegative,
    Number,
    Positive,
    Record,
    Share,
    ShortText,
)
from cutline.policy.scorecard.bands import Bands
from cutline.policy.scorecard.score_model import ScoreModel
from cutline.stats.types import Direction

BUILT_IN_STRATEGIES = ("static", "annual", "semiannual", "annual_6m", "semiannual_6m", "adaptive")
RESERVED_NAMES = (*BUILT_IN_STRATEGIES, "live", "hindsight", "override")

ConversionRule: TypeAlias = Literal["constant_rate", "learned"]


class Costs(Record):
    lost_profit: Positive = Field(description="L: the cost of declining a good account.")
    default_loss: Positive = Field(description="D: the cost of accepting a bad one.")


class FitSettings(Record):
    method: Literal["logistic", "ols"] = "logistic"
    band_position: Literal["mean", "midpoint", "lower"] = "mean"
    window_months: MonthCount = 1
    min_bads: NonNegative = 10


class CustomStrategy(Record):
    every_months: MonthCount
    horizon_months: MonthCount
    fit: FitSettings | None = Field(None, description="Null uses the scorecard's.")
    conversion: ConversionRule = Field(
        "constant_rate",
        description="How a short horizon is carried to the full one: by assuming a constant "
        "default rate, or as learned from the book's mature cohorts.",
    )


class Guardrails(Record):
    """A change of the live cutoff that breaks one of these waits as a proposal."""

    floor: Number | None = None
    ceiling: Number | None = None
    max_step: NonNegative | None = None
    min_acceptance_rate: Share | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.floor is not None and self.ceiling is not None and self.floor > self.ceiling:
            raise ValueError("floor is above ceiling")
        return self


class Labels(Record):
    """The lender's own word for each decision, such as prime and subprime."""

    accept: ShortText | None = None
    decline: ShortText | None = None
    refer: ShortText | None = None


class Scorecard(Record):
    direction: Direction
    band_edges: Annotated[tuple[Number, ...], Field(min_length=3, max_length=limits.BANDS + 1)]
    start_month: MonthText
    costs: Costs
    initial_cutoff: Number | None = None
    live_strategy: Name = "static"
    population: Positive = 1_000_000
    horizon_months: MonthCount = 12
    reporting_lag_months: Annotated[int, Field(strict=True, ge=0, le=120)] = 1
    fit: FitSettings = FitSettings()
    custom_strategies: Annotated[
        dict[Name, CustomStrategy], Field(max_length=limits.CUSTOM_STRATEGIES)
    ] = {}
    change_cost: NonNegative | None = Field(
        None,
        description="What a change must save, on `population` accounts, for `adaptive` to make "
        "it. Null is 0.1% of the expected cost.",
    )
    guardrails: Guardrails = Guardrails()
    require_approval: Flag = Field(False, description="Every change needs a second admin key.")
    refer_margin: NonNegative = Field(0, description="Scores this close to passing are referred.")
    labels: Labels = Labels()
    model: ScoreModel | None = None

    @cached_property
    def bands(self) -> Bands:
        return Bands(self.band_edges, self.direction)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for low, high in pairwise(self.band_edges):
            if high - low < 1 / limits.MAGNITUDE:
                raise ValueError(f"band_edges must ascend, but {high:.15g} follows {low:.15g}")
        if self.initial_cutoff is not None and not self.bands.covers(self.initial_cutoff):
            raise ValueError(f"initial_cutoff {self.initial_cutoff:.15g} is outside band_edges")
        for name, custom in self.custom_strategies.items():
            if name.lower() in RESERVED_NAMES:
                raise ValueError(f"custom_strategies: the name {name!r} is reserved")
            if custom.horizon_months > self.horizon_months:
                raise ValueError(
                    f"custom_strategies.{name}.horizon_months is longer than the scorecard's "
                    f"horizon_months, {self.horizon_months}"
                )
        if self.model and self.model.direction != self.direction:
            raise ValueError(
                f"model: its scores are {self.model.direction} (points rise with safety, "
                f"1000 x probability with risk), but the scorecard is {self.direction}"
            )
        known = [*BUILT_IN_STRATEGIES, *self.custom_strategies]
        if self.live_strategy not in known:
            raise ValueError(
                f"live_strategy {self.live_strategy!r} is not one of {', '.join(known)}"
            )
        return self
