"""Score bands, and the cutoffs that lie on or inside them."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np

from cutline.errors import InputError
from cutline.policy.scorecard.grades import grade_at, listed, score_name, score_of
from cutline.policy.scorecard.scale import ScoreScale
from cutline.stats.tables.counting import blocks
from cutline.stats.types import CutoffStatus, Direction, Floats, Ints, Mask, safer_sign, score_text

# Edges that came through arithmetic, such as 0.6000000000000001, still name their band.
_EDGE_TOLERANCE = 1e-9
_FEW_BANDS = 128


@dataclass(frozen=True)
class Cutoff:
    """The riskiest score accepted. No score declines everyone; no level means inside a band."""

    score: float | None
    level: int | None
    # Its name, where the scores are grades.
    grade: str | None = field(default=None, compare=False)

    @property
    def status(self) -> CutoffStatus:
        return "decline_all" if self.score is None else "cutoff"

    def __str__(self) -> str:
        return "decline all" if self.score is None else self.grade or score_text(self.score)


@dataclass(frozen=True)
class Bands:
    """A scorecard's score bands. Per-band arrays ascend by score, whatever the direction."""

    edges: tuple[float, ...]
    direction: Direction
    # Counts by band mean the same on any scale, so it takes no part in equality.
    scale: ScoreScale = field(default="points", compare=False)
    # Safest first, where each band is a grade.
    grades: tuple[str, ...] | None = None

    def __len__(self) -> int:
        return len(self.edges) - 1

    @cached_property
    def sign(self) -> int:
        return safer_sign(self.direction)

    @cached_property
    def lower(self) -> Floats:
        return np.array(self.edges[:-1], dtype=float)

    @cached_property
    def upper(self) -> Floats:
        return np.array(self.edges[1:], dtype=float)

    @cached_property
    def midpoints(self) -> Floats:
        return (self.lower + self.upper) / 2

    @cached_property
    def tolerance(self) -> float:
        """How close two numbers must be to name the same edge."""
        return _EDGE_TOLERANCE * float((self.upper - self.lower).min())

    @property
    def riskier_edges(self) -> Floats:
        return self.lower if self.sign > 0 else self.upper

    @property
    def levels(self) -> range:
        return range(1, len(self) + 2)

    @cached_property
    def every_level(self) -> list[Cutoff]:
        """From accepting all to accepting none."""
        return [self.at_level(level) for level in self.levels]

    @property
    def decline_all(self) -> Cutoff:
        return Cutoff(None, len(self) + 1)

    def strictness(self, cutoff: Cutoff) -> float:
        """A number that rises as a cutoff accepts fewer scores."""
        return math.inf if cutoff.score is None else self.sign * cutoff.score

    def between(self, one: Cutoff, other: Cutoff) -> tuple[float, float]:
        """The lowest and highest score that the two cutoffs treat differently."""
        safest = self.edges[-1 if self.sign > 0 else 0]
        low, high = sorted(safest if c.score is None else c.score for c in (one, other))
        return low, high

    def covers(self, score: float) -> bool:
        return self.edges[0] <= score <= self.edges[-1]

    def in_range(self, scores: Floats) -> Mask:
        return (scores >= self.edges[0]) & (scores <= self.edges[-1])

    def index_of(self, scores: Floats) -> Ints:
        """The band of each score in range. A score on an edge belongs to the safer band."""
        if len(self) > _FEW_BANDS:
            return np.searchsorted(self.lower[1:], scores, "right" if self.sign > 0 else "left")
        # Counting the edges passed has no branch to mispredict, and is several times as fast.
        passes = np.greater_equal if self.sign > 0 else np.greater
        bands = np.empty(len(scores), np.int64)
        for rows in blocks(len(scores)):
            bands[rows] = passes(scores[rows], self.lower[1:, None]).view(np.uint8).sum(0, np.uint8)
        return bands

    def name(self, score: float) -> str:
        return score_name(score, self.grades)

    def label(self, index: int) -> str:
        return self._labels[index]

    @cached_property
    def _labels(self) -> list[str]:
        if self.grades:
            return [self.name(edge) for edge in self.edges[:-1]]
        return [
            f"{'[' if self.sign > 0 or index == 0 else '('}{low}, {high}"
            f"{']' if self.sign < 0 or index == len(self) - 1 else ')'}"
            for index, (low, high) in enumerate(pairwise(map(score_text, self.edges)))
        ]

    def at_level(self, level: int) -> Cutoff:
        if level == len(self) + 1:
            return self.decline_all
        score = float(self.riskier_edges[:: self.sign][level - 1])
        return Cutoff(score, level, grade_at(score, self.grades))

    def at_cutoff(self, score: float | None) -> Cutoff:
        """A stored cutoff, in which None declines everyone."""
        return self.decline_all if score is None else self.at_score(score)

    def at_score(self, score: float) -> Cutoff:
        on_edge = np.flatnonzero(self.riskier_edges[:: self.sign] == score)
        level = int(on_edge[0]) + 1 if len(on_edge) else None
        return Cutoff(score, level, grade_at(score, self.grades))

    def checked(self, given: float | str, field: str = "cutoff") -> Cutoff:
        """The cutoff at a score or a grade that a person gave, which must be in range."""
        score = score_of(given, self.grades, field)
        if self.grades and score not in self.lower:
            raise InputError(f"{field}: give one of the grades, {listed(self.grades)}")
        if not self.covers(score):
            low, high = score_text(self.edges[0]), score_text(self.edges[-1])
            raise InputError(
                f"{field}: {score_text(score)} is outside the scorecard's scores, {low} to {high}"
            )
        return self.at_score(score)

    def accepted(self, cutoff: Cutoff) -> Floats:
        """The share of each band that the cutoff accepts, pro rata for a band that it splits."""
        if cutoff.score is None:
            return np.zeros(len(self))
        beyond = self.upper - cutoff.score if self.sign > 0 else cutoff.score - self.lower
        return np.minimum(np.maximum(beyond / (self.upper - self.lower), 0), 1)
