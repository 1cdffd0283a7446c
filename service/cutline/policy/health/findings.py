"""What a scorecard's health report holds. Null means that the book cannot yet tell."""

from typing import Literal

from pydantic import Field

from cutline.policy.book.applicants import Mix, Source
from cutline.policy.fields import Record
from cutline.policy.fitting.outlook import CutoffFields


class Finding(Record):
    """One thing that is worth saying of a book. Every page and the report show this same list."""

    kind: str = Field(description="A steady name.")
    tone: Literal["bad", "warn", "info"] = Field(description="`info` needs no attention.")
    text: str


class Stability(Record):
    month: str
    psi: float = Field(description="The population stability index against the baseline.")
    noise: float = Field(description="What chance alone stays under, 19 times in 20.")
    source: Source = Field(description="What was counted in this month.")
    by_band: list[float] = Field(description="Each band's part in the index.")
    baseline: tuple[str, str] = Field(description="The first and last months it is set against.")
    shift: Literal["within_chance", "small", "moderate", "large"] = Field(
        "within_chance", description="Beyond chance, under 0.1 is small and over 0.25 is large."
    )
    towards: Literal["riskier", "safer"] = Field("safer", description="Where the mean score went.")
    share_changes: list[float] = Field([], description="Each band's share, less the baseline's.")

    @property
    def counted(self) -> str:
        return "loans booked" if self.source == "accounts" else "applicants"


class Approvals(Record):
    """From the decision log: applications with a valid score, each at its first decision."""

    month: str
    applicants: float
    accepted: float
    acceptance_rate: float
    test_accepts: float


class Suspect(Record):
    month: str
    horizon_months: int
    reason: str


class CohortHealth(Record):
    """One cohort at the full horizon."""

    month: str
    accounts: float
    bads: float
    predicted_bads: float | None = Field(
        description="By the risk model as it stood in the cohort's own month."
    )
    gini: float | None
    ks: float | None = Field(description="The largest gap between goods' and bads' distributions.")
    slope: float | None
    slope_se: float | None


class SlopeTrend(Record):
    cohorts: int
    slope: float = Field(description="On the trend, at the newest cohort.")
    change_per_year: float
    interval: tuple[float, float] = Field(description="95%, of the change per year.")
    ageing: bool = Field(description="The line is clearly flattening.")


class Calibration(Record):
    """The newest mature cohorts that had a prediction, together."""

    cohorts: int
    predicted_bads: float
    bads: float
    ratio: float = Field(description="Actual over predicted.")
    off: bool = Field(description="The gap is large, and more than chance.")


class ConstantRate(Record):
    """The conversion from a short horizon that a constant default rate implies, and the book's."""

    horizon_months: int
    assumed: float
    learned: float | None = Field(description="Null when there are no early bads to learn from.")
    interval: tuple[float, float] | None = Field(description="95%, of the learned conversion.")
    early_share: float = Field(description="Of the full horizon's bads, those seen by this one.")
    cohorts: int
    holds: bool = Field(description="False when the two differ by much, and by more than chance.")


class Overdue(Record):
    """Cohorts after the newest posted that a review could have used before this month."""

    horizon_months: int
    first_month: str
    last_month: str
    cohorts: int


class EvidenceAge(Record):
    series: str
    cohort_month: str | None = Field(description="Null for a cutoff that rests on no fit.")
    age_months: int | None


class LiveCost(Record):
    """The live cutoff against the risk model's cheapest. Costs are for `population` accounts."""

    basis: Literal["tracked_line", "latest_cohort"]
    cohort_month: str = Field(description="The newest mature cohort behind the line.")
    live: CutoffFields
    optimum: CutoffFields
    live_cost: float
    optimum_cost: float
    excess_cost: float
    excess_share: float = Field(description="Of the live cutoff's cost.")
    outside_observed_range: bool = Field(description="One of the two rests on extrapolation.")
    misfit: str | None = Field(description="How the line fails to fit near that optimum.")
    recommended: CutoffFields = Field(description="The appraisal's, inside the limits.")
    saving_per_year: float = Field(description="Of moving to `recommended`.")


class TierGap(Record):
    """Two neighbouring price tiers, the safer first, in the newest mature cohorts."""

    names: tuple[str, str]
    months: tuple[str, str] = Field(description="The first and last cohort.")
    bad_rates: tuple[float, float]
    relative_risk: float = Field(description="The riskier tier's bad rate over the safer's.")
    interval: tuple[float, float] = Field(description="95%, of the relative risk.")
    alike: bool = Field(description="The loans show that the two no longer differ much in risk.")


class Health(Record):
    month: str
    findings: list[Finding] = Field([], description="The most urgent first.")
    warnings: list[str] = Field(description="The text of each finding.")
    warning_kinds: list[str] = Field(description="The kind of each.")
    suspects: list[Suspect]
    approvals: list[Approvals]
    mix: Mix | None = Field(description="The recent applicants, and the yearly volume.")
    stability_baseline: tuple[str, str] | None = Field(description="Its first and last months.")
    stability: list[Stability]
    cohorts: list[CohortHealth]
    slope_trend: SlopeTrend | None
    calibration: Calibration | None
    constant_rate: list[ConstantRate]
    overdue: list[Overdue]
    evidence_ages: list[EvidenceAge]
    live_cost: LiveCost | None
    tiers: list[TierGap]
