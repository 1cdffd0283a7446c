"""What each study answers."""

from typing import Literal

from pydantic import Field

from cutline.policy.fields import Record
from cutline.policy.scorecard.score_model import ScoreModel
from cutline.stats.holdouts.judging import Candidate, MethodCutoff
from cutline.stats.holdouts.resampling import Bootstrap
from cutline.stats.inference.effects import Effect, Interval
from cutline.stats.inference.regression import Term
from cutline.stats.learners.learning import Algorithm, Rule
from cutline.stats.searches.williams import ChiSquareMaximum, ChiSquareRow
from cutline.stats.types import CutoffStatus, Direction

_GROUPS = "How many groups the learners saw the scores as. Null when they saw every score."
_TIES = "Up to 100 other cutoffs that are just as good. Null stands for declining everyone."


class Counts(Record):
    """Weights as they were sent, before population_bad_rate."""

    goods: float = Field(description="Used.")
    bads: float = Field(description="Used.")
    missing: float = Field(description="Set aside for a missing score or feature.")
    special: float = Field(description="Set aside for a special code.")


class Answer(Record):
    direction: Direction
    counts: Counts
    warnings: list[str]


class CutoffAnswer(Answer):
    cutoff: float | None = Field(description="The riskiest score accepted. If null, see status.")
    status: CutoffStatus
    grade: str | None = Field(description="The cutoff as a grade, where the scores are grades.")


class SearchAnswer(CutoffAnswer):
    effect: Effect | None = Field(description="On the loans searched, which flatters the cutoff.")
    bootstrap: Bootstrap | None = Field(description="Null unless bootstrap_runs is set.")


class CostsUsed(Record):
    lost_profit: float
    default_loss: float
    source: Literal["given", "profit_column"]
    lost_profit_interval: tuple[float, float] | None = Field(None, description="95%, if estimated.")
    default_loss_interval: tuple[float, float] | None = None
    closed_loans: float | None = Field(None, description="How many the estimates rest on.")
    months: list[str] = Field([], description="The cohorts of those loans, nearly all closed.")


class KsPoint(Record):
    cutoff: float
    edf_good: float
    edf_bad: float


class KsAnswer(SearchAnswer):
    statistic: float = Field(description="D, the largest gap, whatever the constraints.")
    ks: float
    ksa: float
    p_value: float
    log10_p: float
    edf_good: float = Field(description="The share of goods that the cutoff accepts.")
    edf_bad: float = Field(description="The share of bads that the cutoff accepts.")
    auc: float
    ties: list[float | None] = Field(description=_TIES)
    curve: list[KsPoint] = Field(description="Up to 200 points, ascending, with the KS point.")


class ChiSquarePoint(Record):
    cutoff: float
    statistic: float


class ChiSquareAnswer(SearchAnswer):
    maximum: ChiSquareMaximum
    top: list[ChiSquareRow]
    curve: list[ChiSquarePoint] = Field(description="Up to 200 points, ascending, with the peak.")


class TreeAnswer(SearchAnswer):
    algorithm: Algorithm
    candidates: list[float] = Field(description="Every threshold learned, the cutoff first.")
    rules: list[Rule]
    score_groups: int | None = Field(description=_GROUPS)


class CostAnswer(SearchAnswer):
    costs: CostsUsed
    cost: float
    accept_all_cost: float
    decline_all_cost: float
    ties: list[float | None] = Field(description=_TIES)


class EvaluateAnswer(Answer):
    results: list[Effect]


class CompareAnswer(CutoffAnswer):
    """`cutoff` is the best candidate's, by `rank_by`. `counts` are of the training set."""

    candidates: list[Candidate] = Field(description="Each distinct cutoff, best first.")
    costs: CostsUsed | None = Field(description="Null without costs or a profit column.")
    cheapest_cutoff: float | None = Field(description="On the holdout. See cheapest_status.")
    cheapest_status: CutoffStatus | None = Field(description="Null without costs.")
    methods: list[MethodCutoff]
    holdout_counts: Counts
    score_groups: int | None = Field(description=_GROUPS)


class Tier(Record):
    cutoff: float | None = Field(description="Its riskiest score. Null for the last tier.")
    grade: str | None = Field(description="The cutoff as a grade, where the scores are grades.")
    cutoff_interval: tuple[float, float] | None = Field(description="With bootstrap_runs.")
    scores: tuple[float, float] = Field(description="The safest and the riskiest seen in it.")
    goods: float
    bads: float
    share: float
    bad_rate: float
    holdout_share: float | None
    holdout_bad_rate: float | None
    profit_per_loan: float | None = Field(description="At the one pair of `costs`.")
    rate: float | None = Field(None, description="From terms: the yearly rate charged now.")
    break_even_rate: float | None = Field(None, description="The rate that would make nothing.")


class Neighbours(Record):
    """Two tiers that meet at a cutoff. Relative risk is the riskier's bad rate over the safer's."""

    cutoff: float
    relative_risk: float | None
    relative_risk_interval: Interval | None
    phi: float | None
    phi_interval: Interval | None
    holdout_relative_risk: float | None
    holdout_phi: float | None


class OneMoreTier(Record):
    cutoffs: list[float]
    log_likelihood_gain: float
    gain_share: float = Field(description="Of what the tiers asked for gain over a single one.")
    holdout_gain: float | None = Field(description="In log likelihood, at the rates found.")


class TiersAnswer(Answer):
    """Every list is safest first. `counts` are of the loans searched."""

    cutoffs: list[float]
    tiers: list[Tier]
    neighbours: list[Neighbours]
    log_likelihood: float
    one_more_tier: OneMoreTier | None = Field(description="Null if the loans allow no more.")
    score_groups: int | None = Field(description="How many cutoffs were tried. Null if all were.")
    shortfall_bound: float = Field(
        description="The most that any other cutoffs could add to the log likelihood."
    )
    costs: CostsUsed | None = Field(description="Null without costs or a profit column.")
    holdout_counts: Counts | None
    grades: list[str] | None = Field(description="Null unless the scores are grades.")


class ModelAnswer(Answer):
    """`direction` is that of the model's scores. `counts` are of the training set."""

    model: ScoreModel = Field(description="Ready for a scorecard. Reference values are means.")
    estimates: list[Term] = Field(description="The intercept, then each feature.")
    removed: list[Term] = Field(description="What backward selection dropped, in order.")
    log_likelihood: float
    c_statistic: float = Field(description="On the training set.")
    holdout_c_statistic: float | None
    holdout_counts: Counts | None
