"""Figures from Todorov and Thompson (2010), and from R and Weka."""

import json

import pytest

from cutline.studies import options
from cutline.studies.cutpoints import (
    chi_square_study,
    compare_study,
    evaluate_study,
    ks_study,
    tree_study,
)
from cutline.studies.samples import ScoredLoans
from tests.shared_data import DATA, shared
from tests.stats.samples import planted_loans, read

PAPER = json.loads((DATA / "foreclosure_expected.json").read_text())


def loans(columns):
    return ScoredLoans(**dict(zip(("score", "bad", "weight"), columns, strict=False)))


SAMPLE = loans(read(DATA / "foreclosure_sample.csv"))
HOLDOUT = loans(read(DATA / "foreclosure_holdout.csv"))


@pytest.fixture(params=["heloc", "suicide", "asah"])
def peer(request):
    expected = json.loads(shared("reference/peers_expected.json").read_text())[request.param]
    return loans(read(shared(f"data/{request.param}.csv"))), expected


def test_the_papers_ks_block_is_reproduced():
    answer = ks_study(SAMPLE, options.KsOptions())
    expected = {name: value for name, value in PAPER["ks"].items() if name != "input"}
    assert {name: round(getattr(answer, name), 6) for name in expected} == expected
    assert answer.direction == "higher_is_riskier"
    assert answer.p_value < 0.0001


def test_the_papers_ten_chi_square_rows_are_reproduced_in_order():
    answer = chi_square_study(SAMPLE, options.ChiSquareOptions(round_to=1))
    printed = [
        {
            "cutoff": row.cutoff,
            "p_value": float(f"{row.p_value:.2e}"),
            "adjusted_p_value": float(f"{row.adjusted_p_value:.2e}"),
            "odds_ratio": round(row.odds_ratio, 2),
            "p_score": row.p_score,
            "odds_ratio_score": row.odds_ratio_score,
            "total_score": row.total_score,
        }
        for row in answer.top
    ]
    assert printed == PAPER["chi_square"]["top"]
    assert answer.cutoff == 88


def test_the_papers_five_effect_sizes_are_reproduced():
    expected = PAPER["evaluate"]["results"]
    asked = options.EvaluateOptions(cutoffs=[row["cutoff"] for row in expected])
    digits = {"cutoff": 0, "bad_rate_declined": 4, "bad_rate_accepted": 4}
    digits |= {"relative_risk": 3, "phi": 3}
    printed = [
        {name: round(getattr(row, name), places) for name, places in digits.items()}
        for row in evaluate_study(HOLDOUT, asked).results
    ]
    assert printed == expected


def test_the_papers_comparison_prefers_134_and_cannot_tell_88_from_it():
    asked = options.CompareOptions(methods=["chi_square"], round_to=1, cutoffs=[87, 86, 42, 134])
    answer = compare_study(SAMPLE, asked, HOLDOUT)
    assert [row.cutoff for row in answer.candidates] == [134, 88, 87, 86, 42]
    assert [row.relative_risk_rank for row in answer.candidates] == [1, 2, 3, 4, 5]
    assert answer.cutoff == 134
    assert answer.candidates[1].methods == ["chi_square"]
    assert answer.candidates[1].indistinguishable_from_best
    assert not answer.candidates[4].indistinguishable_from_best


def test_ks_and_auc_are_those_of_r(peer):
    sample, expected = peer
    answer = ks_study(sample, options.KsOptions())
    assert (answer.direction, answer.cutoff) == (expected["direction"], expected["ks"]["cutoff"])
    assert answer.statistic == pytest.approx(expected["ks"]["statistic"], rel=1e-12)
    assert answer.auc == pytest.approx(expected["auc"], rel=1e-12)


def test_the_chi_square_maximum_is_that_of_r_even_where_p_underflows(peer):
    sample, expected = peer
    answer = chi_square_study(sample, options.ChiSquareOptions())
    found = {name: getattr(answer.maximum, name) for name in ("statistic", "cutoff", "log10_p")}
    assert found == pytest.approx(expected["chi_square_maximum"], rel=1e-12)
    assert all(row.log10_p < row.log10_adjusted_p < 0 for row in answer.top)


@pytest.mark.parametrize(
    ("algorithm", "name"), [("c45", "J48"), ("random_tree", "RandomTree"), ("cart", "rpart_gini")]
)
def test_a_root_makes_the_same_split_as_its_peer(peer, algorithm, name):
    sample, expected = peer
    thresholds = expected["peer_thresholds"][name]
    below = sample.score <= (thresholds[0] if isinstance(thresholds, list) else thresholds)
    safer = expected["direction"] == "higher_is_safer"
    answer = tree_study(sample, options.TreeOptions(algorithm=algorithm, class_weight="none"))
    assert answer.cutoff == (sample.score[~below].min() if safer else sample.score[below].max())


@pytest.mark.parametrize("algorithm", ["ripper", "ridor"])
@pytest.mark.parametrize(
    ("class_weight", "below", "above"), [("none", 0.7, 0.1), ("balanced", 0.2, 0.02)]
)
def test_rule_learners_recover_a_planted_boundary_across_seeds(
    algorithm, class_weight, below, above
):
    for seed in range(20):
        asked = options.TreeOptions(algorithm=algorithm, class_weight=class_weight, seed=seed)
        answer = tree_study(loans(planted_loans(seed, below, above)), asked)
        # Within a thirtieth of the range of scores.
        assert answer.cutoff == pytest.approx(620, abs=10)
