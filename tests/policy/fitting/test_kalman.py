import numpy as np
import pytest
from scipy.stats import multivariate_normal

from cutline.policy.fitting.kalman import Belief, Observation

RANDOM = np.random.default_rng(0)
ROOTS = RANDOM.normal(size=(2, 3, 3))
BELIEF = Belief(np.array([0.7, 0.3]), RANDOM.normal(size=(2, 3)), ROOTS @ ROOTS.mT)


def test_an_update_is_bayes_rule_on_every_filter_and_kind_of_noise():
    design, values = RANDOM.normal(size=(2, 3)), RANDOM.normal(size=2)
    noise = np.array([[0.1, 0.5], [4.0, 9.0]])[..., None, None] * np.eye(2)
    chances = np.array([[0.9, 0.6], [0.1, 0.4]])
    weights, means, seconds = [], [], []
    for kind, which in np.ndindex(2, 2):
        prior, spread, precision = (
            BELIEF.means[which],
            BELIEF.covariances[which],
            np.linalg.inv(noise[kind, which]),
        )
        predicted = multivariate_normal(
            design @ prior, design @ spread @ design.T + noise[kind, which]
        )
        weights.append(BELIEF.weights[which] * chances[kind, which] * predicted.pdf(values))
        covariance = np.linalg.inv(np.linalg.inv(spread) + design.T @ precision @ design)
        means.append(covariance @ (np.linalg.solve(spread, prior) + design.T @ precision @ values))
        seconds.append(covariance + np.outer(means[-1], means[-1]))
    mean, second = (np.average(each, axis=0, weights=weights) for each in (means, seconds))

    found = BELIEF.given(Observation(design, values, noise, chances)).pooled()
    assert found[0] == pytest.approx(mean)
    assert found[1] == pytest.approx(second - np.outer(mean, mean))


def test_switching_moves_weight_between_filters_and_leaves_the_pooled_belief():
    switched = BELIEF.switched(0.5, np.array([0.1, 0.9]))
    assert switched.weights == pytest.approx([0.4, 0.6])
    for after, before in zip(switched.pooled(), BELIEF.pooled(), strict=True):
        assert after == pytest.approx(before)
