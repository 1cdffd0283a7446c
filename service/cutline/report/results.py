"""What a report holds. Money is in the units of the costs, for the lender's yearly volume."""

from typing import Any

from pydantic import Field

from cutline.policy.appraisal.results import Advice, Verdict
from cutline.policy.backtest.results import Backtest
from cutline.policy.costs.typical import TypicalLoan
from cutline.policy.fields import Record
from cutline.policy.fitting.outlook import CutoffFields, Interval, Position
from cutline.policy.health.findings import CohortHealth, SlopeTrend, Stability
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
    what_if: list[WhatIf]
    vintages: list[Vintage]
    drift: Drift
    backtest: Backtest | None
    no_backtest_because: str | None


class PastAdvice(Record):
    """The advice at the end of a past month, from what was known then, and what followed."""

    month: str
    verdict: Verdict
    recommended: Position
    saving_per_year: float = Field(description="What it promised.")
    saving_per_year_interval: tuple[float, float] | None
    months_followed: int = Field(description="Of the next 12, those in which the file has loans.")
    made_so_far: float = Field(description="By those months' loans, at the report's own cutoff.")
    gained_so_far: float = Field(description="What the advised cutoff would have added to that.")
    share_settled: float = Field(description="Of those loans: closed, or with given costs, mature.")


class SourceFile(Record):
    name: str
    sha256: str
    is_dated: bool
    left_out: dict[str, int] = Field(description="Rows not counted at the horizon, by reason.")
    reading: dict[str, Any] = Field(description="How it was read, as in an upload's receipt.")
    choices: list[str] = Field(description="What was picked because it was not given.")
    cautions: list[str] = Field([], description="Doubts about it that could change the advice.")
    warnings: list[str]


class Segment(Advice):
    name: str
    loans: int = Field(description="In the file.")
    share: float = Field(description="Of the recent loans.")
    relative_risk: float | None = Field(description="Against the whole book's at the same scores.")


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

    @property
    def aims(self) -> dict[str, NewCutoff]:
        """The new cutoffs that exist, by their names in words."""
        names = ("Same approvals", "Same bad rate", "Most profitable")
        cutoffs = (self.same_approvals, self.same_bad_rate, self.best)
        return {name: at for name, at in zip(names, cutoffs, strict=True) if at}


class Report(Findings):
    title: str
    scorecard: str | None = None
    file: SourceFile | None = None
    track_record: list[PastAdvice] = Field([], description="Only in the report on a file.")
    segments: list[Segment] = Field([], description="With the option `by`.")
    split: Split | None = None
    challenger: Challenger | None = Field(None, description="With `challenger_column`.")
    command: str | None = Field(None, description="Makes a scorecard from the same file.")
    outcomes_sha256: str | None = Field(None, description="Of a scorecard's counts in use.")
