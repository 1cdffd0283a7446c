import json
import math

import pytest
from pydantic import ValidationError

from cutline.errors import InputError
from cutline.policy.scorecard.score_model import ScoreModel
from tests.shared_data import DATA

PRINTED = json.loads((DATA / "foreclosure_expected.json").read_text())["model"]
PAPER = ScoreModel(intercept=PRINTED["intercept"], coefficients=PRINTED["coefficients"])
POINTS = {"base": 600, "base_odds": 50, "pdo": 20}


def applicant(*values):
    return dict(zip(PAPER.coefficients, values, strict=True))


@pytest.mark.parametrize("values", [(0, 0, 0, 0, 0), (2500, 0, 9.5, 28, 0), (80_000, 1, 5, 12, 1)])
def test_the_papers_model_typed_in_gives_the_scores_of_its_formula(values):
    savings, fixed, rate, years, stock = values
    logit = -4.9066 - 0.00009 * savings - 0.665 * fixed + 0.306 * rate + 0.0656 * years
    logit -= 1.7803 * stock
    assessment = PAPER.assess(applicant(*values))
    assert assessment.score == pytest.approx(1000 / (1 + math.exp(-logit)), rel=1e-12)
    assert assessment.probability_of_default == pytest.approx(assessment.score / 1000)
    assert PAPER.direction == "higher_is_riskier"


@pytest.mark.parametrize(("good_odds", "points"), [(50, 600), (100, 620), (12.5, 560)])
def test_each_doubling_of_the_odds_adds_pdo_points(good_odds, points):
    model = ScoreModel(intercept=0, coefficients={"x": -1}, points=POINTS)
    assert model.assess({"x": math.log(good_odds)}).score == pytest.approx(points)
    assert model.direction == "higher_is_safer"


@pytest.mark.parametrize("points", [None, POINTS])
def test_reasons_are_the_four_features_that_cost_most_against_the_reference(points):
    model = ScoreModel(
        intercept=0,
        coefficients={"a": 1, "b": -2, "c": 3, "d": 4, "e": 5, "f": 100},
        reference_values={"a": 0, "b": 10, "c": 0, "d": 0, "e": 0, "f": 2},
        points=points,
    )
    assert model.assess(dict.fromkeys("abcdef", 1)).reason_codes == ["b", "e", "d", "c"]


def test_a_feature_that_helps_or_is_neutral_is_never_a_reason():
    assert PAPER.assess(applicant(100, 1, 7, 0, 1)).reason_codes == ["interest_rate"]


def test_a_missing_or_unknown_feature_is_an_error():
    model = ScoreModel(intercept=0, coefficients={"a": 1, "b": 1})
    with pytest.raises(InputError, match="missing b"):
        model.assess({"a": 1})
    with pytest.raises(InputError, match="does not know c"):
        model.assess({"a": 1, "b": 1, "c": 1})


@pytest.mark.parametrize("value", [math.nan, math.inf, -1e300])
def test_a_feature_that_is_not_a_finite_number_is_an_error(value):
    with pytest.raises(InputError, match=r"features\.interest_rate: must be a finite number"):
        PAPER.assess(applicant(0, 0, value, 0, 0))


def test_extreme_features_give_the_ends_of_the_scale():
    assert PAPER.assess(applicant(1e15, 0, 0, 0, 0)).score == 0
    assert PAPER.assess(applicant(0, 0, 1e15, 0, 0)).score == 1000


def test_reference_values_must_name_the_models_features():
    with pytest.raises(ValidationError, match=r"differ in \['a', 'b'\]"):
        ScoreModel(intercept=0, coefficients={"a": 1}, reference_values={"b": 1})
