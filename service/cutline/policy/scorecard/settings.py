"""A scorecard's settings."""

from collections.abc import Callable, Mapping
from functools import cached_property
from itertools import pairwise
from typing import Annotated, Any, Literal, Self, TypeAlias

import numpy as np
from pydantic import Field, model_validator

from cutline import limits
from cutline.policy.fields import (
    Currency,
    Flag,
    LossShare,
    MonthCount,
    MonthText,
    Name,
    NonNegative,
    Number,
    Positive,
    Record,
    Share,
    ShortText,
    UnpaidMonths,
    YearlyRate,
    added,
)
from cutline.policy.scorecard.bands import Bands
from cutline.policy.scorecard.grades import GradeList, edges_of, score_of
from cutline.policy.scorecard.scale import CERTAINTY, ScoreScale
from cutline.policy.scorecard.score_model import ScoreModel
from cutline.policy.scorecard.tiers import PriceTiers, check_tiers
from cutline.stats.types import Direction, Floats

BUILT_IN_STRATEGIES = ("static", "annual", "semiannual", "annual_6m", "semiannual_6m", "adaptive")
RESERVED_NAMES = (*BUILT_IN_STRATEGIES, "live", "hindsight", "override")

ConversionRule: TypeAlias = Literal["constant_rate", "learned"]


class BandCosts(Record):
    """Either may be negative, as where even good loans in a band lose money."""

    lost_profit: Number
    default_loss: Number


class Costs(Record):
    lost_profit: Positive = Field(description="L: the cost of declining a good account.")
    default_loss: Positive = Field(description="D: the cost of accepting a bad one.")
    by_band: Annotated[tuple[BandCosts, ...], Field(max_length=limits.BANDS)] | None = added(
        "A pair for each band, in ascending score order, in place of the one above."
    )

    def in_bands(self, count: int) -> tuple[Floats, Floats]:
        """Each band's L and D."""
        pairs = self.by_band or [self] * count
        return np.array([p.lost_profit for p in pairs]), np.array([p.default_loss for p in pairs])

    def at_ratio(self, ratio: float) -> Self:
        """With every D scaled so that the overall D/L is `ratio`."""
        return self.scaled_to(self.lost_profit, ratio * self.lost_profit)

    def scaled_to(self, lost_profit: float, default_loss: float) -> Self:
        """With this overall pair, and each band's own changed in proportion."""
        pairs = self.by_band or ()
        profits = _scaled([pair.lost_profit for pair in pairs], self.lost_profit, lost_profit)
        losses = [pair.default_loss * (default_loss / self.default_loss) for pair in pairs]
        by_band = tuple(
            BandCosts.model_construct(lost_profit=profit, default_loss=loss)
            for profit, loss in zip(profits, losses, strict=True)
        )
        pair = {"lost_profit": lost_profit, "default_loss": default_loss}
        return self.model_copy(update=pair | {"by_band": by_band or None})


def _scaled(profits: list[float], old: float, new: float) -> list[float]:
    """Each band's L once the overall L goes from `old` to `new`.

    Where a band loses money a multiple would move it the wrong way, so all are shifted.
    """
    loses = min(profits, default=1) <= 0
    return [profit + (new - old) if loses else profit * (new / old) for profit in profits]


class Pricing(Record):
    """What lending costs, for valuing each loan from its amount, rate and term."""

    funding_rate: YearlyRate = Field(description="A yearly share of the balance, such as 0.04.")
    servicing_rate: YearlyRate = Field(0, description="Running costs, likewise.")
    cost_per_loan: NonNegative = Field(0, description="Paid once for each loan booked.")
    loss_given_default: LossShare | None = Field(
        None, description="The share of the balance that a default loses. Null is the loans' own."
    )
    unpaid_months: UnpaidMonths = Field(
        0,
        exclude_if=lambda months: months == 0,
        description="The instalments that a loan has missed before its date of default.",
    )

    @property
    def carrying_rate(self) -> float:
        return self.funding_rate + self.servicing_rate


class TestShare(Record):
    """A random share of near misses is accepted, to learn the risk below the cutoff."""

    rate: Annotated[float, Field(strict=True, gt=0, le=1, examples=[0.02])]
    points: Positive = Field(description="The most by which they miss the cutoff.", examples=[30])


class FitSettings(Record):
    method: Literal["logistic", "ols"] = "logistic"
    band_position: Literal["mean", "midpoint", "lower"] = "mean"
    window_months: MonthCount = 1
    min_bads: NonNegative = 10


class CustomStrategy(Record):
    every_months: MonthCount
    horizon_months: MonthCount
    fit: FitSettings | None = Field(None, description="Null uses the scorecard's.")
    conversion: ConversionRule = Field(
        "constant_rate",
        description="How a short horizon is carried to the full one: by assuming a constant "
        "default rate, or as learned from the book's mature cohorts.",
    )


class Guardrails(Record):
    """A change of the live cutoff that breaks one of these waits as a proposal."""

    floor: Number | None = None
    ceiling: Number | None = None
    max_step: NonNegative | None = None
    min_acceptance_rate: Share | None = None
    max_bad_rate: Share | None = added("Of those accepted, at the scorecard's horizon.")

    @property
    def limit_the_cutoff(self) -> bool:
        """Whether any says where the cutoff may stand, and not only how far it may step."""
        limits = (self.floor, self.ceiling, self.min_acceptance_rate, self.max_bad_rate)
        return any(limit is not None for limit in limits)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.floor is not None and self.ceiling is not None and self.floor > self.ceiling:
            raise ValueError("floor is above ceiling")
        return self


class Labels(Record):
    """The lender's own word for each decision, such as prime and subprime."""

    accept: ShortText | None = None
    decline: ShortText | None = None
    refer: ShortText | None = None


def with_cutoffs(
    settings: Mapping[str, Any], change: Callable[[Any, str], object]
) -> dict[str, Any]:
    """Settings as JSON, with `change` made to each score that may be a grade, given its field."""

    def within(group: Any, prefix: str, *fields: str) -> Any:
        if not isinstance(group, dict):
            return group
        given = [field for field in fields if group.get(field) is not None]
        return group | {field: change(group[field], prefix + field) for field in given}

    changed: dict[str, Any] = within(dict(settings), "", "initial_cutoff")
    if "guardrails" in changed:
        changed["guardrails"] = within(changed["guardrails"], "guardrails.", "floor", "ceiling")
    if isinstance(changed.get("tiers"), list | tuple):
        changed["tiers"] = [within(tier, "tiers: ", "cutoff") for tier in changed["tiers"]]
    return changed


class Scorecard(Record):
    direction: Direction
    band_edges: Annotated[tuple[Number, ...], Field(min_length=3, max_length=limits.BANDS + 1)]
    start_month: MonthText
    costs: Costs
    initial_cutoff: Number | None = None
    live_strategy: Name = "static"
    population: Positive = 1_000_000
    horizon_months: MonthCount = 12
    reporting_lag_months: Annotated[int, Field(strict=True, ge=0, le=120)] = 1
    fit: FitSettings = FitSettings()
    custom_strategies: Annotated[
        dict[Name, CustomStrategy], Field(max_length=limits.CUSTOM_STRATEGIES)
    ] = {}
    change_cost: NonNegative | None = Field(
        None,
        description="What a move must surely save in a year to be advised. "
        "Null is 0.1% of the expected cost.",
    )
    yearly_volume: Positive | None = added("Loans a year, where the outcomes are only a sample.")
    pricing: Pricing | None = added("With this, each upload of loans with terms renews `costs`.")
    reading: dict[str, Any] | None = added(
        "The file options with which each upload is read, unless it gives others."
    )
    currency: Currency | None = added("The ISO 4217 code of every amount.")
    guardrails: Guardrails = Guardrails()
    require_approval: Flag = Field(False, description="Every change needs a second admin key.")
    refer_margin: NonNegative = Field(0, description="Scores this close to passing are referred.")
    labels: Labels = Labels()
    model: ScoreModel | None = None
    score_scale: ScoreScale | None = Field(
        None,
        description="For a score that is a probability, the line runs through its log odds. "
        "Null works it out from the model, direction and edges.",
    )
    test_share: TestShare | None = None
    grades: GradeList | None = added(
        "Letter grades, safest first. They give direction and band_edges, and any cutoff or limit "
        "may then be a grade."
    )
    tiers: PriceTiers | None = added(
        "Price tiers, safest first. An accepted decision names its own."
    )
    archived: Flag = Field(False, description="It makes no reviews and no decisions.")

    @property
    def natural_scale(self) -> ScoreScale:
        """What `score_scale` is when it is left out."""
        if self.model and not self.model.points:
            return "per_mille"
        within_one = self.band_edges[0] >= 0 and self.band_edges[-1] <= 1
        return "probability" if within_one and self.direction == "higher_is_riskier" else "points"

    @cached_property
    def bands(self) -> Bands:
        scale = self.score_scale or self.natural_scale
        return Bands(self.band_edges, self.direction, scale, self.grades)

    @model_validator(mode="before")
    @classmethod
    def _grades_as_scores(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        grades = given.get("grades")
        if not (isinstance(grades, list | tuple) and all(isinstance(g, str) for g in grades)):
            grades = None
        implied = {"direction": "higher_is_safer", "band_edges": edges_of(grades)} if grades else {}
        settings = with_cutoffs(given, lambda cutoff, field: score_of(cutoff, grades, field))
        return implied | settings | ({"tiers": None} if settings.get("tiers") in ([], ()) else {})

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for low, high in pairwise(self.band_edges):
            if high - low < 1 / limits.MAGNITUDE:
                raise ValueError(f"band_edges must ascend, but {high:.15g} follows {low:.15g}")
        if self.initial_cutoff is not None and not self.bands.covers(self.initial_cutoff):
            raise ValueError(f"initial_cutoff {self.initial_cutoff:.15g} is outside band_edges")
        self._settle_scale()
        if self.grades:
            self._check_grades(self.grades)
        if self.tiers:
            check_tiers(self.tiers, self.bands)
        if (by_band := self.costs.by_band) is not None and len(by_band) != len(self.bands):
            raise ValueError(
                f"costs.by_band has {len(by_band)} pairs, and there are {len(self.bands)} bands"
            )
        for name, custom in self.custom_strategies.items():
            if name.lower() in RESERVED_NAMES:
                raise ValueError(f"custom_strategies: the name {name!r} is reserved")
            if custom.horizon_months > self.horizon_months:
                raise ValueError(
                    f"custom_strategies.{name}.horizon_months is longer than the scorecard's "
                    f"horizon_months, {self.horizon_months}"
                )
        if self.model and self.model.direction != self.direction:
            raise ValueError(
                f"model: its scores are {self.model.direction} (points rise with safety, "
                f"1000 x probability with risk), but the scorecard is {self.direction}"
            )
        known = [*BUILT_IN_STRATEGIES, *self.custom_strategies]
        if self.live_strategy not in known:
            raise ValueError(
                f"live_strategy {self.live_strategy!r} is not one of {', '.join(known)}"
            )
        return self

    def _check_grades(self, grades: tuple[str, ...]) -> None:
        implied = ("higher_is_safer", edges_of(grades), "points", None)
        if (self.direction, self.band_edges, self.score_scale, self.model) != implied:
            raise ValueError("grades: leave out direction, band_edges, score_scale and model")
        if self.initial_cutoff is not None:
            self.bands.checked(self.initial_cutoff, "initial_cutoff")
        for limit in ("floor", "ceiling"):
            if (score := getattr(self.guardrails, limit)) is not None:
                self.bands.checked(score, f"guardrails.{limit}")
        if 0 < (self.guardrails.max_step or 0) < 1:
            raise ValueError("guardrails.max_step: it counts grades, so it must be at least 1")

    def _settle_scale(self) -> None:
        scale = self.score_scale or self.natural_scale
        top = CERTAINTY.get(scale)
        if top and scale != self.natural_scale:
            if self.band_edges[0] < 0 or self.band_edges[-1] > top:
                raise ValueError(f"score_scale {scale} needs band_edges within 0 to {top:g}")
            if self.model:
                raise ValueError(f"score_scale: the model's scores are not on the scale {scale}")
        # So that whoever reads the settings sees the scale in use.
        object.__setattr__(self, "score_scale", scale)
