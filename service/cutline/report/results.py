"""What a report holds. Money is in the units of the costs, for the lender's yearly volume."""

from typing import Any

from pydantic import Field

from cutline.policy.appraisal.results import Advice, Verdict
from cutline.policy.backtest.results import Backtest
from cutline.policy.fields import Record
from cutline.policy.fitting.outlook import Position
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
    warnings: list[str]


class Report(Findings):
    title: str
    scorecard: str | None = None
    file: SourceFile | None = None
    track_record: list[PastAdvice] = Field([], description="Only in the report on a file.")
    command: str | None = Field(None, description="Makes a scorecard from the same file.")
    outcomes_sha256: str | None = Field(None, description="Of a scorecard's counts in use.")
