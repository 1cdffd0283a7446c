"""What a backtest is asked, and what it answers."""

from typing import Annotated, Literal, Self, TypeAlias

from pydantic import ConfigDict, Field, model_validator

from cutline.policy.fields import Flag, MonthText, Positive, Record
from cutline.policy.fitting.outlook import CutoffFields

MOST_COST_RATIOS = 20

Accounting: TypeAlias = Literal["realised", "paper"]
Feedback: TypeAlias = Literal["all", "booked"]
Finding: TypeAlias = Literal[
    "baseline", "saves", "loses", "within_noise", "no_difference", "unknown", "yardstick"
]


class _Period(Record):
    """`from` is a Python keyword, so the months go by other names in code."""

    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)


class BacktestOptions(_Period):
    from_month: MonthText | None = Field(
        None,
        alias="from",
        description="The first month costed. Null is `start_month`, or, if no cohort has matured "
        "since then, the first month in which a review could have been made.",
    )
    to_month: MonthText | None = Field(
        None, alias="to", description="The last month costed. Null is the newest mature cohort."
    )
    cost_ratios: (
        Annotated[tuple[Positive, ...], Field(min_length=1, max_length=MOST_COST_RATIOS)] | None
    ) = Field(None, description="Values of D/L, with the scorecard's L. Null is its own ratio.")
    accounting: Accounting = "realised"
    use_initial_cutoff: Flag = Field(
        True, description="False lets `static` derive its own start at each cost ratio."
    )
    behavioural: Flag = Field(
        False, description="The same accounts recur every month, which widens realised intervals."
    )
    feedback: Feedback = Field(
        "all", description="`booked` shows a strategy only the outcomes of those it would accept."
    )
    guardrails: Flag = Field(False, description="A move that would wait for a person is not made.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.from_month and self.to_month and self.from_month > self.to_month:
            raise ValueError(f"from, {self.from_month}, is after to, {self.to_month}")
        if self.cost_ratios and len(set(self.cost_ratios)) < len(self.cost_ratios):
            raise ValueError("cost_ratios lists a ratio twice")
        if self.behavioural and self.accounting == "paper":
            raise ValueError("behavioural applies only to realised accounting")
        return self


class YearCost(_Period):
    from_month: str = Field(alias="from")
    to_month: str = Field(alias="to")
    cost: float | None = Field(description="Null when no month of the year could be costed.")


class CutoffUsed(CutoffFields):
    effective_month: str


class StrategyResult(Record):
    cost_ratio: float
    strategy: str
    total_cost: float
    saving: float | None = Field(description="As a share of static's cost. Null if that is zero.")
    saving_interval: tuple[float, float] | None = Field(description="95%.")
    saving_range: tuple[float, float] | None = Field(
        description="The least and the most, had it started in this month or the next eleven."
    )
    mending: float | None = Field(
        description="The part of the saving that comes of resetting static once, to the optimum "
        "of the year before the start."
    )
    moving: float | None = Field(description="The rest: what moving adds to that fixed cutoff.")
    moving_range: tuple[float, float] | None = Field(description="Over the same start months.")
    finding: Finding
    label: str = Field("", description="The finding in a few words, with what qualifies it.")
    verdict: str = Field(description="The finding in a sentence.")
    acceptance_rate: float = Field(description="Of applicants where known, and else of accounts.")
    lowest_acceptance_rate: float
    lowest_acceptance_month: str
    bad_rate: float | None = Field(description="Among the accounts that it accepted.")
    cost_by_year: list[YearCost]
    cutoffs: list[CutoffUsed] = Field(description="The first in force, and each change.")
    changes: int
    held_reviews: int = Field(description="Reviews that were made and kept the cutoff.")
    missed_reviews: int = Field(description="Reviews whose cohort has not been posted.")
    unseen_months: int = Field(
        description="Months in which it differs from static on scores riskier than any booked."
    )


class Choice(Record):
    cost_ratio: float
    strategy: str
    reason: str


class Backtest(_Period):
    from_month: str = Field(alias="from")
    to_month: str = Field(alias="to")
    accounting: Accounting
    feedback: Feedback
    months_costed: int
    choices: list[Choice] = Field([], description="The strategy to follow, at each cost ratio.")
    results: list[StrategyResult]
    notes: list[str] = Field(description="What the figures can and cannot show.")
