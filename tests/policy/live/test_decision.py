import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import expit

from cutline.policy.live.decision import Calibration, DecisionRule, Terms
from cutline.policy.scorecard.settings import Labels


def rule(cutoff, direction="higher_is_safer", score_range=(0, 1000), margin=0):
    terms = Terms(
        direction=direction,
        score_range=score_range,
        refer_margin=margin,
        labels=Labels(),
        model=None,
    )
    return DecisionRule(terms, cutoff)


@pytest.mark.parametrize("direction", ["higher_is_safer", "higher_is_riskier"])
def test_a_score_on_the_cutoff_is_accepted(direction):
    assert rule(600, direction).judge(600) == ("accept", None)


@pytest.mark.parametrize("cutoff", [0, None])
def test_a_missing_or_out_of_range_score_is_referred(cutoff):
    assert rule(cutoff).judge(None) == ("refer", "no_score")
    assert rule(cutoff).judge(9999) == rule(cutoff).judge(-9) == ("refer", "out_of_range")


def test_both_outer_edges_are_scores():
    assert [rule(600).judge(score)[0] for score in (0, 1000)] == ["decline", "accept"]


def test_the_margin_includes_its_far_end_in_decimal():
    verdicts = [rule(0.4, margin=0.1).judge(score)[0] for score in (0.29, 0.3, 0.39, 0.4)]
    assert verdicts == ["decline", "refer", "refer", "accept"]


@settings(derandomize=True, deadline=None)
@given(st.integers(-5, 25), st.none() | st.integers(0, 20), st.integers(0, 5))
def test_mirrored_scores_get_the_same_decision(score, cutoff, margin):
    mirrored = rule(None if cutoff is None else -cutoff, "higher_is_riskier", (-20, 0), margin)
    assert rule(cutoff, score_range=(0, 20), margin=margin).judge(score) == mirrored.judge(-score)


@pytest.mark.parametrize("score", [-1e6, -3, 0, 3, 1e6])
def test_a_six_month_line_is_squared_for_the_probability_of_default(score):
    probability = Calibration(intercept=1, slope=0.5, conversion=2).probability_of_default(score)
    assert probability == pytest.approx(1 - expit(1 + 0.5 * score) ** 2)
