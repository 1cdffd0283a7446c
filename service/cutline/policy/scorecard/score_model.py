"""A logistic model on a scorecard: from an applicant's features to a score and reason codes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Self

from pydantic import Field, model_validator
from scipy.special import expit

from cutline import limits
from cutline.errors import InputError
from cutline.policy.fields import Number, Positive, Record, ShortText
from cutline.stats.types import Direction

MAX_REASON_CODES = 4

Features = Annotated[dict[ShortText, Number], Field(min_length=1, max_length=limits.FEATURES)]


class Points(Record):
    """score = base + pdo * log2(odds / base_odds), with odds as good:bad."""

    base: Number
    base_odds: Positive
    pdo: Positive = Field(description="The points that double the odds.")


@dataclass(frozen=True)
class Assessment:
    score: float
    probability_of_default: float
    reason_codes: list[str]


class ScoreModel(Record):
    """ln(odds of bad) = intercept + coefficients . features."""

    intercept: Number
    coefficients: Features
    reference_values: Features | None = Field(
        None, description="What reason codes compare an applicant with. Null compares with zero."
    )
    points: Points | None = Field(None, description="Null scores as 1000 x probability of bad.")

    @model_validator(mode="after")
    def _same_features(self) -> Self:
        if self.reference_values and (odd := set(self.reference_values) ^ set(self.coefficients)):
            raise ValueError(f"reference_values and coefficients differ in {sorted(odd)}")
        return self

    @property
    def direction(self) -> Direction:
        return "higher_is_safer" if self.points else "higher_is_riskier"

    def probability_at(self, score: float) -> float:
        """The probability of default that this score stands for."""
        if self.points is None:
            return score / 1000
        doublings = (score - self.points.base) / self.points.pdo
        return float(expit(-doublings * math.log(2) - math.log(self.points.base_odds)))

    def assess(self, features: Mapping[str, float]) -> Assessment:
        if missing := [name for name in self.coefficients if name not in features]:
            raise InputError(f"features: missing {', '.join(missing)}")
        if unknown := [name for name in features if name not in self.coefficients]:
            raise InputError(f"features: the model does not know {', '.join(unknown)}")
        for name, value in features.items():
            if not abs(value) <= limits.MAGNITUDE:
                raise InputError(
                    f"features.{name}: must be a finite number no larger than {limits.MAGNITUDE:g}"
                )

        terms = (weight * features[name] for name, weight in self.coefficients.items())
        log_odds_bad = math.fsum([self.intercept, *terms])
        probability = float(expit(log_odds_bad))
        if self.points:
            doublings = -log_odds_bad / math.log(2) - math.log2(self.points.base_odds)
            score = self.points.base + self.points.pdo * doublings
        else:
            score = 1000 * probability

        reference = self.reference_values or {}
        harm = {
            name: weight * (features[name] - reference.get(name, 0))
            for name, weight in self.coefficients.items()
        }
        worst = sorted((name for name in harm if harm[name] > 0), key=lambda n: (-harm[n], n))
        return Assessment(score, probability, worst[:MAX_REASON_CODES])
