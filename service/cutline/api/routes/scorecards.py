"""Scorecards and their settings."""

from typing import Annotated, Any

from fastapi import Body, Query, Response
from pydantic import Field, create_model

from cutline.api.queries import PageQuery, ScorecardName
from cutline.api.routes.control import WAITS, applied_or_waiting
from cutline.api.routing import Caller, TheDatabase, keyed_router, needs
from cutline.operations.live.settings import put
from cutline.policy.fields import Name, Positive, Record
from cutline.policy.scorecard.grades import ScoreOrGrade
from cutline.policy.scorecard.settings import Costs, CustomStrategy, Guardrails, Pricing, TestShare
from cutline.policy.scorecard.tiers import PriceTier
from cutline.stats.searches.tiers import MOST_TIERS
from cutline.store import scorecards
from cutline.store.pages import Page
from cutline.store.scorecards import NamedScorecard

router = keyed_router("Scorecards", "/scorecards")


def _changes_to(model: type[Record], name: str, **annotations: Any) -> Any:
    """Every field of the model, and none required."""
    fields: dict[str, Any] = {
        field_name: (
            annotations.get(field_name) or field.rebuild_annotation(),
            Field(default_factory=lambda: None, description=field.description),
        )
        for field_name, field in model.model_fields.items()
    }
    return create_model(name, __base__=Record, **fields)


_Cost: Any = Positive | None
_Limit: Any = ScoreOrGrade | None
_TierGiven: Any = create_model("PriceTierGiven", __base__=PriceTier, cutoff=(_Limit, None))
_StrategyChanges: Any = _changes_to(CustomStrategy, "CustomStrategyChanges")
ScorecardChanges: Any = _changes_to(
    NamedScorecard,
    "ScorecardChanges",
    initial_cutoff=ScoreOrGrade | None,
    guardrails=_changes_to(Guardrails, "GuardrailChanges", floor=_Limit, ceiling=_Limit),
    tiers=Annotated[list[_TierGiven], Field(max_length=MOST_TIERS)] | None,
    costs=_changes_to(Costs, "CostChanges", lost_profit=_Cost, default_loss=_Cost),
    test_share=_changes_to(TestShare, "TestShareChanges") | None,
    pricing=_changes_to(Pricing, "PricingChanges") | None,
    custom_strategies=dict[Name, _StrategyChanges],
)

_EXAMPLES: dict[str, Any] = {
    "create": {
        "value": {
            "direction": "higher_is_safer",
            "band_edges": [300, 580, 620, 660, 700, 740, 780, 850],
            "start_month": "2025-01",
            "costs": {"lost_profit": 1, "default_loss": 20},
            "initial_cutoff": 660,
        }
    },
    "change": {"value": {"live_strategy": "adaptive", "guardrails": {"max_step": 40}}},
}


@router.put(
    "/{name}",
    response_model=NamedScorecard,
    responses=WAITS,
    openapi_extra=needs("admin", 404, 409),
)
def put_scorecard(
    db: TheDatabase,
    caller: Caller,
    name: ScorecardName,
    changes: Annotated[ScorecardChanges, Body(openapi_examples=_EXAMPLES)],
) -> Response:
    """Create a scorecard or change it. A field that is left out keeps its stored value.

    A new scorecard needs `direction`, `band_edges`, `start_month` and `costs`. `grades` may
    stand for the first two. Null for a cost that was set by hand returns it to the measured one.
    """
    return applied_or_waiting(put(db, name, changes.model_dump(exclude_unset=True), caller))


@router.get("", openapi_extra=needs("read"))
def list_scorecards(db: TheDatabase, query: Annotated[PageQuery, Query()]) -> Page[NamedScorecard]:
    with db.read() as connection:
        return scorecards.page(connection, query.paging)


@router.get("/{name}", openapi_extra=needs("read", 404))
def get_scorecard(db: TheDatabase, name: ScorecardName) -> NamedScorecard:
    with db.read() as connection:
        return scorecards.get(connection, name)
