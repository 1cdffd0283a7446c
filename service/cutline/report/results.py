"""What a report holds. Money is in the units of the costs, for the lender's yearly volume."""

from typing import Any, Literal, TypeAlias

from pydantic import Field

from cutline.policy.backtest.results import Backtest
from cutline.policy.book.applicants import Mix
from cutline.policy.fields import Record
from cutline.policy.fitting.evidence import BreakEven, CutoffFields
from cutline.policy.health.findings import CohortHealth, SlopeTrend, Stability
from cutline.policy.live.guardrails import SwapSet
from cutline.stats.types import Direction

Interval: TypeAlias = tuple[float, float]
Verdict: TypeAlias = Literal["keep", "move", "too_little_data"]


class Position(CutoffFields):
    """What a cutoff is expected to do. The figures are null without a usable fit."""

    acceptance_rate: float | None = None
    bad_rate: float | None = Field(None, description="Among those accepted, within the horizon.")
    profit_per_year: float | None = None


class Advice(Record):
    verdict: Verdict
    headline: str
    reason: str
    current: Position
    recommended: Position = Field(description="The current cutoff, unless the verdict is `move`.")
    cheapest: Position | None = Field(
        None, description="Among the scores that are known, whether or not it is worth a move."
    )
    saving_per_year: float = Field(0, description="Of `recommended` over `current`.")
    saving_per_year_interval: Interval | None = Field(None, description="95%.")
    yearly_volume: float | None = Field(None, description="Applicants, or else booked loans.")
    mix: Mix | None = Field(None, description="The scores that the rates and the volume are of.")
    swap_set: SwapSet | None = Field(None, description="From `current` to `cheapest`.")
    break_even: BreakEven | None = None
    cautions: list[str] = []


class BandCosts(Record):
    band: str
    lost_profit: float
    default_loss: float
    lost_profit_interval: Interval | None = None
    default_loss_interval: Interval | None = None
    closed_loans: float | None = None
    realised_profit: float | None = Field(None, description="The closed loans' own mean.")


class CostsUsed(Record):
    lost_profit: float
    default_loss: float
    lost_profit_interval: Interval | None = None
    default_loss_interval: Interval | None = None
    source: Literal["given", "profit_column"] = "given"
    months: list[str] = Field([], description="The closed cohorts that gave them.")
    closed_loans: float | None = None
    by_band: list[BandCosts] = []


class WhatIf(Record):
    """The advice if bad loans cost more, or less, than was taken."""

    loss_multiple: float
    cost_ratio: float | None = Field(description="D/L. Null where good loans make no money.")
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
    horizon_months: int
    costs: CostsUsed | None = Field(description="Null where too few loans have closed.")
    loans: float = Field(description="In the cohorts that have reached the horizon.")
    bads: float
    curve: list[Position] = Field(description="Each cutoff that treats someone differently.")
    what_if: list[WhatIf]
    vintages: list[Vintage]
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
    warnings: list[str]


class Report(Findings):
    title: str
    scorecard: str | None = None
    file: SourceFile | None = None
    command: str | None = Field(None, description="Makes a scorecard from the same file.")
    outcomes_sha256: str | None = Field(None, description="Of a scorecard's counts in use.")
