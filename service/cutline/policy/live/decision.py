"""The decision rule: accept, decline or refer."""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, Self, TypeAlias

from cutline.policy.fields import Record
from cutline.policy.fitting.evidence import Evidence
from cutline.policy.scorecard.score_model import ScoreModel
from cutline.policy.scorecard.settings import Labels, Scorecard
from cutline.stats.types import Direction, safer_sign

Verdict: TypeAlias = Literal["accept", "decline", "refer"]
Referral: TypeAlias = Literal["no_score", "out_of_range", "within_margin"]


class Terms(Record):
    """The settings that shape a decision, stored with each live cutoff so that it can be redone."""

    direction: Direction
    score_range: tuple[float, float]
    refer_margin: float
    labels: Labels
    model: ScoreModel | None

    @classmethod
    def of(cls, card: Scorecard) -> Self:
        return cls(
            direction=card.direction,
            score_range=(card.band_edges[0], card.band_edges[-1]),
            refer_margin=card.refer_margin,
            labels=card.labels,
            model=card.model,
        )


class DecisionRule:
    """A cutoff of None declines every valid score."""

    def __init__(self, terms: Terms, cutoff: float | None) -> None:
        self._lowest, self._highest = terms.score_range
        self._sign = safer_sign(terms.direction)
        self._accept_from = self._refer_from = math.inf
        if cutoff is not None:
            self._accept_from = self._sign * cutoff
            # In decimal, since 0.4 - 0.1 in binary would leave 0.3 outside the margin.
            margin = Decimal(repr(terms.refer_margin))
            self._refer_from = float(Decimal(repr(self._accept_from)) - margin)

    def judge(self, score: float | None) -> tuple[Verdict, Referral | None]:
        if score is None:
            return "refer", "no_score"
        if not self._lowest <= score <= self._highest:
            return "refer", "out_of_range"
        safety = self._sign * score
        if safety >= self._accept_from:
            return "accept", None
        if safety >= self._refer_from:
            return "refer", "within_margin"
        return "decline", None


@dataclass(frozen=True)
class Calibration:
    """A log-odds line, and the power that carries it to the full horizon."""

    intercept: float
    slope: float
    conversion: float

    @classmethod
    def of(cls, evidence: Evidence) -> Self | None:
        fit = evidence.fit
        if not fit or fit.intercept is None or fit.slope is None or evidence.conversion is None:
            return None
        return cls(fit.intercept, fit.slope, evidence.conversion)

    def probability_of_default(self, score: float) -> float:
        log_odds = self.intercept + self.slope * score
        log_p_good = min(log_odds, 0) - math.log1p(math.exp(-abs(log_odds)))
        return -math.expm1(self.conversion * log_p_good)
