"""The options of each study. They are flat, so that a query string or flags can carry them."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from cutline import limits
from cutline.policy.fields import Flag, Number, Positive, Record, Share
from cutline.stats import Constraints
from cutline.stats.comparison import Method, RankBy
from cutline.stats.learners.learning import Algorithm, ClassWeight
from cutline.stats.searches.tiers import MOST_TIERS
from cutline.stats.types import Direction

Proportion = Annotated[float, Field(strict=True, ge=1e-9, le=1 - 1e-9)]
Runs = Annotated[int, Field(strict=True, ge=0, le=limits.BOOTSTRAP_RUNS)]
Seed = Annotated[
    int, Field(strict=True, ge=0, lt=2**63, description="The same seed gives the same answer.")
]
Balance = Annotated[
    ClassWeight,
    Field(description="balanced gives goods and bads equal weight in all; none is as in Weka."),
]


class StudyOptions(Record):
    population_bad_rate: Proportion | None = Field(
        None, description="The true bad rate, where the sample holds too many bads or too few."
    )
    confidence: Proportion = Field(0.95, description="The level of every interval.")

    def _refuse_unused(self, names: tuple[str, ...], needs: str) -> None:
        for name in names:
            if getattr(self, name) != type(self).model_fields[name].default:
                raise ValueError(f"{name} has no effect without {needs}")


class SampleOptions(StudyOptions):
    direction: Direction | None = Field(None, description="Null takes it from the data.")
    special_codes: list[Number] = Field(
        [], max_length=100, description="Values that are not scores, such as -9 or 9999."
    )


class SearchOptions(SampleOptions):
    min_acceptance_rate: Share | None = Field(None, description="Accept at least this share.")
    max_acceptance_rate: Share | None = Field(None, description="Accept at most this share.")
    max_bad_rate: Share | None = Field(None, description="The most bad rate among those accepted.")
    bootstrap_runs: Runs = Field(0, description="Resamples behind an interval for the cutoff.")
    seed: Seed = 0

    @property
    def constraints(self) -> Constraints:
        return Constraints(
            min_acceptance_rate=self.min_acceptance_rate,
            max_acceptance_rate=self.max_acceptance_rate,
            max_bad_rate=self.max_bad_rate,
        )

    @model_validator(mode="after")
    def _constraints_agree(self) -> Self:
        _ = self.constraints
        return self


class KsOptions(SearchOptions):
    pass


class ChiSquareOptions(SearchOptions):
    trim: float = Field(
        0.05, strict=True, ge=0, lt=0.5, description="The least share of weight on each side."
    )
    round_to: Positive | None = Field(
        None, description="A step, such as 1 or 0.1. It rounds the candidates, never the data."
    )
    fisher: Flag = Field(True, description="Use Fisher's test where an expected count is under 5.")


class TreeOptions(SearchOptions):
    algorithm: Algorithm = Field("c45", description="Three trees, then two rule learners.")
    class_weight: Balance = "balanced"


class CostOptions(SearchOptions):
    lost_profit: Positive | None = Field(
        None, description="The cost of declining a good account. Required without a profit column."
    )
    default_loss: Positive | None = Field(None, description="The cost of accepting a bad one.")


class TiersOptions(CostOptions):
    """The acceptance rate and the bad rate are those of all but the riskiest tier."""

    count: int = Field(3, strict=True, ge=2, le=MOST_TIERS, description="How many tiers.")
    min_share: Share = Field(0.05, description="The least share of the loans in each tier.")
    holdout_share: Proportion | None = Field(
        None, description="The share to hold out, where no holdout is given. Null is none."
    )
    lost_profit: Positive | None = Field(None, description="With default_loss, prices each tier.")


class EvaluateOptions(SampleOptions):
    cutoffs: list[Number] = Field(
        min_length=1, max_length=limits.PAGE_ITEMS, description="A score on a cutoff is accepted."
    )


class CompareOptions(ChiSquareOptions):
    methods: list[Method] | None = Field(
        None, min_length=1, max_length=8, description="Null runs all; cost needs both costs."
    )
    cutoffs: list[Number] = Field(
        [], max_length=100, description="Cutoffs of your own, to judge beside those found."
    )
    holdout_share: Proportion | None = Field(
        None, description="The share to hold out, where no holdout is given. Null is 0.3."
    )
    class_weight: Balance = "balanced"
    lost_profit: Positive | None = Field(None, description="With default_loss, prices all.")
    default_loss: Positive | None = Field(None, description="With lost_profit, prices all.")
    rank_by: RankBy = Field("phi", description="cost puts the cheapest first, and needs costs.")
    bootstrap_runs: Runs = Field(1000, description="Resamples behind the comparisons.")

    @model_validator(mode="after")
    def _options_have_methods(self) -> Self:
        if self.methods is None:
            return self
        if "chi_square" not in self.methods:
            self._refuse_unused(("trim", "round_to", "fisher"), "chi_square in methods")
        if set(self.methods) <= {"ks", "chi_square", "cost"}:
            self._refuse_unused(("class_weight",), "a tree or rule learner in methods")
        return self


class ModelOptions(StudyOptions):
    selection: Literal["none", "backward"] = Field(
        "none", description="backward drops the weakest feature until all meet stay_p_value."
    )
    stay_p_value: Proportion = Field(0.05, description="The largest p-value that a feature keeps.")
    holdout_share: Proportion | None = Field(
        None, description="The share of rows to hold out, where no holdout is given. Null is none."
    )
    seed: Seed = 0
    base: Number | None = Field(
        None, description="With base_odds and pdo, scales the model as points: the base score."
    )
    base_odds: Positive | None = Field(None, description="The good:bad odds at the base score.")
    pdo: Positive | None = Field(None, description="The points that double the odds.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.selection == "none":
            self._refuse_unused(("stay_p_value",), "selection backward")
        if None in (self.base, self.base_odds, self.pdo):
            self._refuse_unused(("base", "base_odds", "pdo"), "all of base, base_odds and pdo")
        return self
