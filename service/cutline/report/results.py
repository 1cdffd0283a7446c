"""What a report holds. Money is in the units of the costs, for the lender's yearly volume."""

from typing import Any

from pydantic import Field

from cutline.policy.appraisal.results import Advice, Verdict
from cutline.policy.appraisal.scenarios import ScenarioResult
from cutline.policy.backtest.results import Backtest
from cutline.policy.costs.typical import TypicalLoan
from cutline.policy.fields import Record
from cutline.policy.fitting.outlook import CutoffFields, Interval, Position
from cutline.policy.health.findings import CohortHealth, Finding, SlopeTrend, Stability
from cutline.policy.hindsight.moves import MoveResult
from cutline.policy.hindsight.track_record import PastAdvice
from cutline.policy.scorecard.settings import Pricing
from cutline.stats.types import Direction


class WhatIf(Record):
    """The advice if bad loans cost more, or less, than was taken."""

    loss_multiple: float
    cost_ratio: float | None = Field(
        description="D/L. Null where L is not positive, or changes too."
    )
    verdict: Verdict
    recommended: Position
    saving_per_year: float
    saving_of_this_reports_cutoff: float


class Vintage(Record):
    first_month: str
    last_month: str
    accounts: float
    bad_rates: list[tuple[int, float]] = Field(description="Months on book, and the share bad.")


class BandCheck(Record):
    band: str
    position: float
    accounts: float
    bads: float
    predicted_bads: float
    p_value: float = Field(
        description="Jeffreys: near 0 if risk was understated, and near 1 if it was overstated."
    )


class PredictionCheck(Record):
    first_month: str
    last_month: str
    out_of_sample: bool = Field(description="Each cohort is predicted as of its own month.")
    bands: list[BandCheck]
    months_left_out: list[str] = Field([], description="Between those: suspect, or not predicted.")
    bads_left_out: float = 0


class AgeCheck(Record):
    """The risk model's fit over some months on book."""

    first_age: int
    last_age: int
    loan_months: float
    defaults: float
    fitted_defaults: float
    prepayments: float | None = Field(description="Null where repayments are not dated.")
    fitted_prepayments: float | None


class Drift(Record):
    stability_baseline: tuple[str, str] | None
    stability: list[Stability]
    cohorts: list[CohortHealth]
    slope_trend: SlopeTrend | None
    prediction: PredictionCheck | None


class Findings(Advice):
    month: str = Field(description="The month for which the advice is given.")
    direction: Direction
    band_edges: tuple[float, ...]
    grades: tuple[str, ...] | None = Field(None, description="Safest first.")
    horizon_months: int
    pricing: Pricing | None = Field(None, description="Where loans are valued from their terms.")
    typical_loan: TypicalLoan | None = Field(None, description="Likewise.")
    loans: float = Field(description="In the cohorts that have reached the horizon.")
    bads: float
    curve: list[Position] = Field(description="Each cutoff that treats someone differently.")
    scenarios: list[ScenarioResult] = []
    break_even_multiple: float | None = Field(
        None, description="Of the expected defaults, at which `current` makes nothing."
    )
    what_if: list[WhatIf]
    gini: float | None = Field(None, description="Of the loans that have reached the horizon.")
    ks: float | None = None
    by_age: list[AgeCheck] = []
    vintages: list[Vintage]
    findings: list[Finding] = Field([], description="As in a scorecard's health.")
    drift: Drift
    backtest: Backtest | None
    no_backtest_because: str | None


class SourceFile(Record):
    name: str
    sha256: str
    is_dated: bool
    left_out: dict[str, int] = Field(description="Rows not counted at the horizon, by reason.")
    reading: dict[str, Any] = Field(description="How it was read, as in an upload's receipt.")
    choices: list[str] = Field(description="What was picked because it was not given.")
    cautions: list[str] = Field([], description="Doubts about it that could change the advice.")
    warnings: list[str]


class PastYear(Record):
    """The last 12 months' loans that have reached the horizon, against today's forecast."""

    first_month: str
    last_month: str
    months: int = Field(description="Of those, the ones whose loans are counted.")
    loans: float
    bads: float = Field(description="So far, at the ages reached.")
    forecast_bads: float
    losses: float | None = Field(description="Null unless loans are valued from their terms.")
    forecast_losses: float | None


class Segment(Advice):
    name: str
    loans: int = Field(description="In the file.")
    share: float = Field(description="Of the recent loans.")
    relative_risk: float | None = Field(description="Against the whole book's at the same scores.")
    past_year: PastYear | None = None


class Split(Record):
    """Whether a cutoff for each segment beats one for all."""

    column: str
    is_advised: bool
    headline: str
    reason: str
    p_value: float | None = Field(None, description="Of the segments being alike.")
    one_cutoff: CutoffFields | None = Field(None, description="The best one for all.")
    adds_per_year: float = Field(0, description="What separate cutoffs add over `one_cutoff`.")
    adds_per_year_interval: Interval | None = None
    acceptance_rate: float | None = Field(None, description="Of all segments, as recommended.")
    bad_rate: float | None = None
    saving_per_year: float = Field(0, description="Of all segments, against today's cutoff.")
    saving_per_year_interval: Interval | None = None
    limited_by: list[str] = Field([], description="The shared limits that bind.")


class Swapped(Record):
    """The loans that only one of two scores accepts."""

    share: float = Field(description="Of the recent loans.")
    loans_per_year: float
    bad_rate: float | None = Field(description="Expected of new loans, at today's risk.")
    mature_loans: float
    observed_bad_rate: float | None = Field(description="Of the mature loans.")


class NewCutoff(CutoffFields):
    """A cutoff on the new score, in place of today's on the old."""

    acceptance_rate: float
    bad_rate: float | None
    saving_per_year: float | None
    saving_per_year_interval: Interval | None = Field(description="95%, from the swapped loans.")
    swap_in: Swapped
    swap_out: Swapped


class AtApprovals(Record):
    """The bad rates of the mature loans that each score ranks safest."""

    acceptance_rate: float
    old_bad_rate: float
    new_bad_rate: float


class Challenger(Record):
    column: str
    direction: Direction
    grades: tuple[str, ...] | None
    is_better: bool = Field(description="The whole interval of `adds_per_year` is a gain.")
    headline: str
    reason: str
    loans: int = Field(description="With both scores. Only these are compared.")
    only_old_score: int
    only_new_score: int
    current: Position = Field(description="Today's cutoff on the old score, for those loans.")
    same_approvals: NewCutoff
    same_bad_rate: NewCutoff | None = Field(description="Null if no cutoff keeps it.")
    best: NewCutoff | None = Field(description="The most profitable inside the limits.")
    adds_per_year: float | None = Field(description="Of `best`, beyond moving the old cutoff.")
    adds_per_year_interval: Interval | None
    cautions: list[str]
    gini: float | None = Field(None, description="On the mature loans with both scores.")
    ks: float | None = None
    old_gini: float | None = Field(None, description="The old score's, on the same loans.")
    old_ks: float | None = None
    by_approvals: list[AtApprovals] = []

    @property
    def aims(self) -> dict[str, NewCutoff]:
        """The new cutoffs that exist, by their names in words."""
        names = ("Same approvals", "Same bad rate", "Most profitable")
        cutoffs = (self.same_approvals, self.same_bad_rate, self.best)
        return {name: at for name, at in zip(names, cutoffs, strict=True) if at}


class GroupRate(Record):
    acceptance_rate: float
    ratio: float | None = Field(description="To the highest group's rate. Null if that is 0.")


class Group(Record):
    """A screen of approval rates, and not a legal finding."""

    name: str
    applicants: float = Field(description="In the months of `mix`. Loans, if none are known.")
    is_small: bool = Field(description="Chance alone moves its rate by several points.")
    current: GroupRate
    recommended: GroupRate
    split: GroupRate | None = Field(description="At each segment's cutoff, where that is advised.")


class Report(Findings):
    title: str
    scorecard: str | None = None
    file: SourceFile | None = None
    track_record: list[PastAdvice] = []
    moves: list[MoveResult] = Field([], description="A scorecard's, oldest first.")
    groups: list[Group] = Field([], description="With `group_column`.")
    segments: list[Segment] = Field([], description="With the option `by`.")
    split: Split | None = None
    challenger: Challenger | None = Field(None, description="With `challenger_column`.")
    command: str | None = Field(None, description="Makes a scorecard from the same file.")
    outcomes_sha256: str | None = Field(None, description="Of a scorecard's counts in use.")

    @property
    def has_questions(self) -> bool:
        """Whether segments or a new score were asked about, whose answers then come first."""
        return bool(self.split or self.challenger)
