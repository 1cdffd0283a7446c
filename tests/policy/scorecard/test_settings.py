import pytest
from pydantic import ValidationError

from cutline.policy.scorecard.settings import Scorecard
from tests.policy.books import CUSTOM, card_with

MONTHLY = {"every_months": 1, "horizon_months": 6}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"band_edges": [1, 3, 3]}, "must ascend"),
        ({"initial_cutoff": 499}, "outside band_edges"),
        ({"live_strategy": "hindsight"}, "is not one of"),
        ({"custom_strategies": {"Adaptive": MONTHLY}}, "reserved"),
        ({"custom_strategies": {"x": MONTHLY | {"horizon_months": 13}}}, "longer than"),
        ({"custom_strategies": {"x": MONTHLY | {"conversion": "squared"}}}, "conversion"),
        ({"change_cost": -1}, "change_cost"),
        ({"change_cost": float("nan")}, "change_cost"),
        ({"guardrails": {"floor": 700, "ceiling": 600}}, "floor is above"),
        ({"cutof": 600}, "cutof"),
    ],
)
def test_settings_that_cannot_work_are_refused_by_name(changes, message):
    with pytest.raises(ValidationError, match=message):
        card_with(**changes)


def test_settings_survive_being_stored():
    card = card_with(custom_strategies=CUSTOM, change_cost=50, live_strategy="adaptive")
    assert Scorecard.model_validate_json(card.model_dump_json()) == card
