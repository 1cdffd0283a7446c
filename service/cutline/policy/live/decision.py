"""The decision rule: accept, decline or refer."""

import math
from bisect import bisect
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, Self, TypeAlias

from cutline.policy.fields import Record, added
from cutline.policy.fitting.evidence import Evidence
from cutline.policy.scorecard.grades import grade_key, scores_by_key
from cutline.policy.scorecard.scale import ScoreScale, one_to_axis
from cutline.policy.scorecard.score_model import ScoreModel
from cutline.policy.scorecard.settings import Labels, Scorecard, TestShare
from cutline.policy.scorecard.tiers import PriceTier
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
    test_share: TestShare | None = None
    grades: tuple[str, ...] | None = added("Safest first.")
    tiers: tuple[PriceTier, ...] | None = added("Safest first.")

    @classmethod
    def of(cls, card: Scorecard) -> Self:
        return cls(
            direction=card.direction,
            score_range=(card.band_edges[0], card.band_edges[-2 if card.grades else -1]),
            refer_margin=card.refer_margin,
            labels=card.labels,
            model=card.model,
            test_share=card.test_share,
            grades=card.grades,
            tiers=card.tiers,
        )


class DecisionRule:
    """Accepts, declines or refers a score. A cutoff of None declines every valid score."""

    def __init__(self, terms: Terms, cutoff: float | None) -> None:
        self._lowest, self._highest = terms.score_range
        self._sign = safer_sign(terms.direction)
        self._accept_from = self._refer_from = self._test_from = math.inf
        self._tiers = [
            (-math.inf if tier.cutoff is None else self._sign * tier.cutoff, tier.name)
            for tier in terms.tiers or ()
        ]
        self._scores = scores_by_key(terms.grades or ())
        self._grades = dict(zip(self._scores.values(), terms.grades or (), strict=True))
        if cutoff is not None:
            self._accept_from = self._sign * cutoff
            self._refer_from = _short_by(self._accept_from, terms.refer_margin)
            if terms.test_share:
                self._test_from = _short_by(self._accept_from, terms.test_share.points)

    def score_of(self, grade: str) -> float | None:
        """The grade's score. None for a grade that the scorecard does not have."""
        return self._scores.get(grade_key(grade))

    def grade_of(self, score: float | None) -> str | None:
        return None if score is None else self._grades.get(score)

    def tier_of(self, score: float) -> str | None:
        """The tier of an accepted score. The last tier takes whatever the others leave."""
        for least, name in self._tiers:
            if self._sign * score >= least:
                return name
        return None

    def is_near_miss(self, score: float) -> bool:
        """Whether the test share may draw this score."""
        near = self._test_from <= self._sign * score < self._accept_from
        return near and self._lowest <= score <= self._highest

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


def _short_by(cutoff: float, margin: float) -> float:
    """`cutoff` less `margin`, in decimal: in binary, 0.4 - 0.1 would leave 0.3 outside."""
    return float(Decimal(repr(cutoff)) - Decimal(repr(margin)))


@dataclass(frozen=True)
class Calibration:
    """A log-odds line, and the power that carries it to the full horizon."""

    intercept: float
    slope: float
    conversion: float
    scale: ScoreScale = "points"
    # None where the release that stored it did not say.
    horizon_months: int | None = None
    # For the risk model: places on the axis, and how far its log odds there lie above the line.
    bends: list[list[float]] | None = None

    @classmethod
    def of(cls, evidence: Evidence) -> Self | None:
        fit = evidence.fit
        if not fit or fit.intercept is None or fit.slope is None or evidence.conversion is None:
            return None
        horizon = evidence.horizon_months or round(fit.horizon_months * evidence.conversion)
        return cls(fit.intercept, fit.slope, evidence.conversion, fit.score_scale, horizon)

    def suits(self, card: Scorecard) -> bool:
        """Whether the line is still for the scorecard's scale and horizon."""
        return self.scale == card.bands.scale and self.horizon_months in (None, card.horizon_months)

    def probability_of_default(self, score: float) -> float:
        place = one_to_axis(self.scale, score)
        log_odds = self.intercept + self.slope * place
        if self.bends:
            log_odds += _between(place, *self.bends)
        log_p_good = min(log_odds, 0) - math.log1p(math.exp(-abs(log_odds)))
        return -math.expm1(self.conversion * log_p_good)


def _between(place: float, places: list[float], values: list[float]) -> float:
    """Interpolates without NumPy, which would slow a decision."""
    after = bisect(places, place)
    if after in (0, len(places)):
        return values[max(after - 1, 0)]
    share = (place - places[after - 1]) / (places[after] - places[after - 1])
    return values[after - 1] + share * (values[after] - values[after - 1])
