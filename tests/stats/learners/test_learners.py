import json

import numpy as np
import pytest
from sklearn.tree import DecisionTreeClassifier

from cutline import stats
from cutline.stats.learners.trees import _pessimistic_errors
from tests.shared_data import shared
from tests.stats.samples import bureau_loans, read

ALGORITHMS = ["c45", "random_tree", "cart", "ripper", "ridor"]


def cutoffs_of(peer, score):
    thresholds = peer.tree_.threshold[peer.tree_.feature == 0]
    return [score[score > threshold].min() for threshold in thresholds]


@pytest.mark.parametrize("name", ["heloc", "suicide", "asah"])
def test_c45_prunes_to_the_whole_of_wekas_tree(name):
    expected = json.loads(shared("reference/peers_expected.json").read_text())[name]
    score, bad = read(shared(f"data/{name}.csv"))
    # J48 prints the score just below each split.
    splits = expected["peer_thresholds"]["J48"]
    if expected["direction"] == "higher_is_safer":
        splits = [score[score > threshold].min() for threshold in splits]
    assert stats.tree(score, bad, class_weight="none").candidates == splits


def test_the_pessimistic_estimate_is_quinlans():
    # The worked example in C4.5: Programs for Machine Learning, chapter 4.
    rates = [_pessimistic_errors(n, 0) / n for n in (6, 9, 1)]
    assert rates == pytest.approx([0.206, 0.143, 0.750], abs=5e-4)


@pytest.mark.parametrize("seed", range(5))
def test_the_unpruned_tree_is_scikit_learns_entropy_tree(seed):
    score, bad = bureau_loans(600, seed)
    score = np.rint(score)
    peer = DecisionTreeClassifier(criterion="entropy", class_weight="balanced")
    peer.fit(score[:, None], bad)
    found = stats.tree(score, bad, algorithm="random_tree")
    assert found.cutoff == cutoffs_of(peer, score)[0]
    for rule in found.rules:
        inside = score[(score >= (rule.min_score or 0)) & (score <= (rule.max_score or 999))]
        assert set(peer.predict(inside[:, None])) == {rule.outcome == "bad"}
        assert rule.goods + rule.bads == len(inside)


def test_the_root_is_exact_where_the_scores_are_grouped():
    score, bad = bureau_loans(50_000)
    score = np.round(score * 128) / 128
    peer = DecisionTreeClassifier(max_depth=1, class_weight="balanced").fit(score[:, None], bad)
    found = stats.tree(score, bad, algorithm="cart")
    assert [found.cutoff] == cutoffs_of(peer, score)
    assert found.score_groups == 2000


@pytest.mark.parametrize("algorithm", ["c45", "cart", "ripper", "ridor"])
def test_a_pruned_learner_finds_both_of_two_bad_regions_and_no_noise(algorithm):
    rng = np.random.default_rng(0)
    score = rng.integers(0, 100, 6000)
    risky = (score < 25) | ((score >= 60) & (score < 70))
    bad = rng.random(6000) < np.where(risky, 0.9, 0.05)
    found = stats.tree(score, bad, algorithm=algorithm, class_weight="none")
    assert found.cutoff == 25
    assert sorted(found.candidates) == [25, 60, 70]


@pytest.mark.parametrize("algorithm", ["c45", "cart", "ripper"])
def test_at_a_real_bad_rate_only_balanced_classes_give_a_rule(algorithm):
    score, bad = bureau_loans(5000, bad_rate=0.02)
    plain = stats.tree(score, bad, algorithm=algorithm, class_weight="none")
    assert (plain.cutoff, plain.status, plain.rules) == (None, "no_rule", [])
    assert 620 < stats.tree(score, bad, algorithm=algorithm).cutoff < 690


@pytest.mark.parametrize("algorithm", ["ripper", "ridor"])
def test_rules_may_describe_the_goods_when_they_are_the_rarer_class(algorithm):
    table = stats.count_table([1, 2, 3], goods=[10, 10, 200], bads=[300, 300, 10])
    found = stats.tree(table, algorithm=algorithm, class_weight="none")
    assert [rule.text for rule in found.rules] == ["default: bad", "except if score >= 3: good"]
    assert found.cutoff == 3


@pytest.mark.parametrize("algorithm", ["ripper", "ridor"])
def test_an_island_of_bads_among_goods_makes_no_cutoff(algorithm):
    table = stats.count_table([1, 2, 3], goods=[500, 5, 600], bads=[5, 100, 5])
    found = stats.tree(table, algorithm=algorithm, class_weight="none")
    assert found.status == "no_rule"
    assert found.rules[1].text == "except if score >= 2 and score <= 2: bad"


def test_ridor_makes_exceptions_to_its_exceptions():
    goods, bads = [0, 12, 0, 900], [300, 0, 300, 0]
    table = stats.count_table([1, 2, 3, 4], goods=goods, bads=bads)
    found = stats.tree(table, algorithm="ridor", class_weight="none")
    assert [(rule.depth, rule.outcome) for rule in found.rules] == [
        (0, "good"),
        (1, "bad"),
        (2, "good"),
    ]
    assert (found.rules[2].min_score, found.rules[2].max_score, found.cutoff) == (2, 2, 4)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_heavy_alternating_outcomes_do_not_grow_without_end(algorithm):
    score = np.arange(2000)
    found = stats.tree(score, score % 2, weight=np.full(2000, 1e5), algorithm=algorithm)
    assert len(found.rules) <= 101
