"""What an appraisal says. Money is for a year of the lender's own volume."""

from typing import Literal, TypeAlias

from pydantic import Field

from cutline.policy.book.applicants import Mix
from cutline.policy.costs.basis import CostsUsed
from cutline.policy.fields import Record, added
from cutline.policy.fitting.evidence import BreakEven
from cutline.policy.fitting.outlook import Interval, Position

Verdict: TypeAlias = Literal["keep", "move", "too_little_data"]


class SwapSet(Record):
    """The applicants whom a move treats differently, and what the move is worth."""

    flips_to: Literal["accept", "decline", "both"] | None = Field(
        description="`both` for a change of direction."
    )
    scores: tuple[float, float] | None = Field(description="The scores between the two cutoffs.")
    share: float | None = Field(description="Their share of the applicants.")
    applicants: float | None = Field(
        description="That share of `population` in a proposal, and of a year's volume elsewhere."
    )
    bad_rate: float | None = Field(description="Their expected bad rate.")
    bad_rate_interval: Interval | None = Field(None, description="95%.")
    before: Position | None
    after: Position
    based_on: str | None = Field(description="The outcomes that give the figures, in words.")
    mix: Mix | None = Field(None, description="The applicants that the shares are of.")
    saving_per_year: float | None = None
    saving_per_year_interval: Interval | None = Field(None, description="95%.")


class TierPosition(Record):
    """One price tier, for the recent applicants whom the current cutoff accepts."""

    name: str
    cutoff: float | None
    grade: str | None
    share: float | None = Field(description="Of those accepted.")
    bad_rate: float | None
    bad_rate_interval: Interval | None = Field(None, description="95%.")
    profit_per_year: float | None
    rate: float | None = Field(description="From terms: charged now, weighted by the sums lent.")
    break_even_rate: float | None = Field(description="Its bands' own, weighted likewise.")


class Advice(Record):
    verdict: Verdict
    headline: str
    reason: str
    scenario: str | None = added("What every figure supposes, where a scenario was asked for.")
    current: Position
    recommended: Position = Field(description="The current cutoff, unless the verdict is `move`.")
    cheapest: Position | None = Field(
        None, description="The best guess inside the limits, whether or not it is worth a move."
    )
    keep_range: tuple[float | None, float | None] | None = Field(
        None,
        description="The loosest and the strictest cutoff from which no move is advised. "
        "An end is null where it is declining everyone.",
    )
    candidate: Position | None = Field(None, description="The cutoff that was asked about.")
    first_step: Position | None = Field(None, description="Where the move exceeds `max_step`.")
    saving_per_year: float = Field(
        0, description="Of moving from `current` to `candidate`, or else to `recommended`."
    )
    saving_per_year_interval: Interval | None = Field(None, description="95%.")
    profit_per_year_interval: Interval | None = Field(None, description="95%, at `current`.")
    limited_by: list[str] = Field([], description="The guardrails that bind, or that conflict.")
    limits_cost_per_year: float = Field(0, description="What the best cutoff outside them adds.")
    currency: str | None = None
    yearly_volume: float | None = Field(None, description="Applicants, or else booked loans.")
    applicants_per_year: float | None = Field(None, description="Null where only loans are known.")
    loans_per_year: float | None = Field(None, description="Booked at `current`.")
    mix: Mix | None = Field(None, description="The scores that the rates and the volume are of.")
    costs: CostsUsed | None = Field(None, description="Null where too few loans have closed.")
    swap_set: SwapSet | None = Field(
        None, description="From `current` to `candidate`, or to `recommended`, or to `cheapest`."
    )
    break_even: BreakEven | None = None
    tiers: list[TierPosition] = Field([], description="Where the scorecard has price tiers.")
    cautions: list[str] = []
