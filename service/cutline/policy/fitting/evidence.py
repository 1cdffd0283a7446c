"""The figures behind a cutoff, in the form in which they are stored and shown."""

from typing import Self

from pydantic import Field

from cutline.policy.book.applicants import Mix
from cutline.policy.book.cohorts import Cohort, CohortKey
from cutline.policy.fields import Record
from cutline.policy.fitting import conversion
from cutline.policy.fitting.explanation import Tracking, explain
from cutline.policy.fitting.line import Fit
from cutline.policy.fitting.misfit import misfit_warning
from cutline.policy.fitting.outlook import Outlook
from cutline.policy.months import format_month, parse_month
from cutline.policy.scorecard.bands import Cutoff
from cutline.policy.scorecard.scale import ScoreScale, one_to_axis
from cutline.policy.scorecard.settings import Costs


class FitSummary(Record):
    month: str
    horizon_months: int
    method: str
    goods: float
    bads: float
    intercept: float | None
    slope: float | None
    intercept_se: float | None
    slope_se: float | None
    usable: bool
    reason: str | None = Field(description="Why the fit is unusable.")
    observed_range: tuple[float, float] | None = Field(
        description="The outer edges of the bands that had accounts."
    )
    warnings: list[str]
    score_scale: ScoreScale = Field(
        "points", description="Unless `points`, the slope multiplies the score's own log odds."
    )

    @property
    def is_tracked(self) -> bool:
        return self.method not in ("logistic", "ols")

    @property
    def basis(self) -> str:
        cohort = f"cohort {self.month} at {self.horizon_months} months"
        return f"the risk model through {cohort}" if self.is_tracked else f"the fit of {cohort}"

    def intercept_shift(self, old: float | None, new: float | None) -> float | None:
        """What added to the intercept would do the work of moving from `old` to `new`."""
        if old is None or new is None or self.slope is None:
            return None
        return self.slope * (
            one_to_axis(self.score_scale, new) - one_to_axis(self.score_scale, old)
        )


class RevisionUsed(Record):
    month: str
    horizon_months: int
    revision: int

    @classmethod
    def of(cls, cohort: Cohort) -> Self:
        month = format_month(cohort.month)
        return cls(month=month, horizon_months=cohort.horizon_months, revision=cohort.revision)


class BreakEven(Record):
    """The score at which good:bad odds equal D/L, with Fieller's 95% interval.

    The limits are null when the slope is not clearly different from zero.
    """

    score: float
    lower: float | None
    upper: float | None


class Evidence(Record):
    """What a cutoff rests on. It is empty for one with no fit, such as an initial cutoff."""

    fit: FitSummary | None = None
    outcome_revisions: list[RevisionUsed] = []
    costs: Costs | None = None
    population: float | None = None
    conversion: float | None = Field(
        None, description="The power that takes P(good) from the fit's horizon to the full one."
    )
    shares: list[float] = Field([], description="Each band's share of the population.")
    expected_cost: float | None = None
    acceptance_rate: float | None = None
    bad_rate: float | None = None
    break_even: BreakEven | None = None
    intercept_shift: float | None = Field(
        None, description="slope x (this cutoff - the one before): the same change, as a shift."
    )
    outside_observed_range: bool = False
    warnings: list[str] = []
    mix: Mix | None = Field(None, description="The months and counts that give `shares`.")
    horizon_months: int | None = Field(None, description="The full horizon of its bad rates.")
    tracking: Tracking | None = Field(None, description="The months that moved a tracked line.")


def summarise_fit(fit: Fit) -> FitSummary:
    newest, line = fit.cohorts[-1], fit.line
    return FitSummary(
        month=format_month(newest.month),
        horizon_months=newest.horizon_months,
        method=fit.method,
        goods=float(fit.goods.sum()),
        bads=float(fit.bads.sum()),
        intercept=line.intercept if line else None,
        slope=line.slope if line else None,
        intercept_se=line.intercept_se if line else None,
        slope_se=line.slope_se if line else None,
        usable=fit.usable,
        reason=fit.problem,
        observed_range=fit.observed_range,
        warnings=list(fit.warnings),
        score_scale=line.scale if line else "points",
    )


def revisions_used(outlook: Outlook) -> list[RevisionUsed]:
    return [RevisionUsed.of(cohort) for cohort in (*outlook.fit.cohorts, *outlook.immature)]


def behind_conversion(evidence: Evidence) -> set[CohortKey]:
    """The cohorts from which its conversion may have been learned, if it was."""
    fit, full = evidence.fit, evidence.horizon_months
    if fit is None or full is None or evidence.conversion == full / fit.horizon_months:
        return set()
    newest = parse_month(fit.month) + fit.horizon_months - full
    months = range(newest - conversion.COHORTS + 1, newest + 1)
    return {(month, horizon) for month in months for horizon in (fit.horizon_months, full)}


def break_even_of(outlook: Outlook) -> BreakEven:
    lower, upper = outlook.straight.score_interval(outlook.break_even_log_odds) or (None, None)
    return BreakEven(score=outlook.break_even_score, lower=lower, upper=upper)


def evidence_for(cutoff: Cutoff, outlook: Outlook, previous: Cutoff | None = None) -> Evidence:
    fit, expected = outlook.fit, outlook.position(cutoff)
    warnings = list(fit.warnings)
    outside = fit.extrapolates(cutoff)
    if outside and fit.observed_range:
        low, high = fit.observed_range
        # A grade's band ends where the next grade begins.
        known = " to ".join(map(outlook.bands.name, (low, high - bool(outlook.bands.grades))))
        warnings.append(
            f"the cutoff lies outside the scores with known outcomes, {known}: the risk there is "
            "extrapolated"
        )
    if cutoff.score is not None and cutoff.level is None:
        warnings.append("the cutoff lies inside a band, which its costs split pro rata")
    if not outlook.line.slope_is_clear:
        warnings.append("the slope is not clearly different from zero")
    if outlook.forecast is None and (misfit := misfit_warning(outlook)):
        warnings.append(misfit)
    summary = summarise_fit(fit)
    return Evidence(
        fit=summary,
        outcome_revisions=revisions_used(outlook),
        costs=outlook.costs,
        population=outlook.population,
        conversion=outlook.conversion,
        shares=outlook.shares.tolist(),
        expected_cost=expected.expected_cost,
        acceptance_rate=expected.acceptance_rate,
        bad_rate=expected.bad_rate,
        break_even=break_even_of(outlook),
        intercept_shift=summary.intercept_shift(previous.score if previous else None, cutoff.score),
        outside_observed_range=outside,
        warnings=warnings,
        mix=outlook.mix,
        tracking=explain(outlook),
        horizon_months=outlook.horizon_months,
    )
