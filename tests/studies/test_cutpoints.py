import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from cutline.errors import InputError
from cutline.policy.book.cohorts import Cohort
from cutline.policy.scorecard.bands import Bands
from cutline.studies import options as o
from cutline.studies.cutpoints import (
    chi_square_study,
    compare_study,
    cost_study,
    evaluate_study,
    ks_study,
    tree_study,
)
from cutline.studies.intake import stored_sample
from cutline.studies.samples import ScoreCounts, ScoredLoans
from tests.stats.samples import bureau_loans, seeded, small_books, two_by_two

SEARCHES = {
    "ks": (ks_study, o.KsOptions, {}),
    "chi_square": (chi_square_study, o.ChiSquareOptions, {}),
    "cost": (cost_study, o.CostOptions, {"lost_profit": 1, "default_loss": 4}),
    **{
        name: (tree_study, o.TreeOptions, {"algorithm": name})
        for name in ("c45", "random_tree", "cart", "ripper", "ridor")
    },
}
STUDIES = SEARCHES | {
    "evaluate": (evaluate_study, o.EvaluateOptions, {"cutoffs": [0.5, 650]}),
    "compare": (compare_study, o.CompareOptions, {"bootstrap_runs": 20}),
}
every_search = pytest.mark.parametrize("name", SEARCHES)
every_study = pytest.mark.parametrize("name", STUDIES)


def run(name, sample, **extra):
    study, options, defaults = STUDIES[name]
    answer = study(sample, options(**defaults | extra))
    json.dumps(answer.model_dump(), allow_nan=False)
    assert type(answer).model_validate_json(answer.model_dump_json()) == answer
    return answer


def loans(score, bad, weight=None, **extra):
    score, bad, weight = (c if c is None else np.array(c, float) for c in (score, bad, weight))
    return ScoredLoans(score=score, bad=bad, weight=weight, **extra)


def counts(score, goods, bads):
    score, goods, bads = (np.array(column, float) for column in (score, goods, bads))
    return ScoreCounts(score=score, goods=goods, bads=bads)


SCORE, BAD = bureau_loans(1000)
BOOK = loans(np.rint(SCORE), BAD)


@every_study
def test_weights_repeated_rows_and_counts_give_one_answer(name):
    rng = np.random.default_rng(0)
    weight = rng.integers(0, 4, 1000)
    repeated = rng.permutation(np.repeat(np.arange(1000), weight))
    extra = {"bootstrap_runs": 5} if name in SEARCHES else {}
    expected = run(name, loans(BOOK.score[repeated], BAD[repeated]), **extra)
    assert run(name, loans(BOOK.score, BAD, weight), **extra) == expected
    assert run(name, counts(BOOK.score, weight * (1 - BAD), weight * BAD), **extra) == expected


@every_search
def test_mirroring_the_scores_mirrors_the_answer(name):
    plain, mirrored = (run(name, loans(s, BAD), bootstrap_runs=4) for s in (SCORE, -SCORE))
    assert (plain.direction, mirrored.direction) == ("higher_is_safer", "higher_is_riskier")
    assert replace(mirrored.effect, cutoff=-mirrored.cutoff) == plain.effect
    assert mirrored.bootstrap.lower == -plain.bootstrap.upper
    assert mirrored.bootstrap.out_of_bag == plain.bootstrap.out_of_bag


@every_study
@pytest.mark.parametrize(
    ("sample", "message"),
    [
        (loans([1, 2, 3], [0, 0, 0]), "one class only.* no bads"),
        (loans([1, 2, 3], [1, 1, 0], [1, 1, 0]), "one class only.* no goods"),
        (loans([1, 2, 3], [1, 0, 0], [0, 0, 0]), "zero weight"),
        (loans([1, 2, 3], [1, 0, 0], [1, -2, 1]), r"weight\[1\]: .*negative.* -2"),
        (loans([1, 2, 3], [1, 0, 0], [1, 1, np.nan]), r"weight\[2\]: .* is missing"),
        (loans([1, 2, 3], [1, 0]), "score has 3 values and bad has 2"),
        (loans([1, 2], [1, 0], [1]), "score has 2 values and weight has 1"),
        (loans([1, np.inf], [1, 0]), r"score\[1\]: must be a finite"),
        (loans([1, 2], [1, 2], row_number=np.array([2, 7])), "row 7, column bad: must be 0"),
        (loans([], []), "empty"),
        (counts([1, 2], [1, 1], [1]), "score has 2 values and bads has 1"),
        (counts([1, 2], [1, -1], [1, 1]), r"goods\[1\]"),
    ],
)
def test_a_faulty_sample_gets_a_message_that_names_the_cause(name, sample, message):
    with pytest.raises(InputError, match=message):
        run(name, sample)


@pytest.mark.parametrize("name", [*SEARCHES, "compare"])
def test_one_distinct_score_is_named_as_the_cause(name):
    with pytest.raises(InputError, match="only one distinct score, 700"):
        run(name, loans([700] * 6, [0, 1] * 3))


def test_of_two_tied_optima_the_one_that_accepts_most_wins_and_the_other_is_listed():
    sample = counts([1, 2, 3], goods=[0, 30, 30], bads=[30, 30, 0])
    for answer in (run("ks", sample), run("cost", sample, default_loss=1)):
        assert (answer.cutoff, answer.ties) == (2, [3])
        assert "2 cutoffs tie" in answer.warnings[0]
    chi_square = run("chi_square", sample)
    assert (chi_square.maximum.cutoff, chi_square.maximum.ties) == (2, [3])
    assert chi_square.cutoff == 3, "among the top ten alone, the stricter gets more points"
    assert {run(name, sample).cutoff for name in ("c45", "random_tree", "cart")} == {2}


def test_a_tie_survives_fractional_weights():
    answer = run("ks", loans([1, 2, 3, 4, 5, 6], [1, 0, 1, 0, 1, 0], [0.1, 0.7] * 3))
    assert (answer.cutoff, answer.ties) == (2, [4, 6])


@every_search
def test_three_bads_in_fifty_rows_survive_the_bootstrap(name):
    answer = run(name, loans(range(50), np.isin(range(50), [1, 4, 9])), bootstrap_runs=100)
    assert 1 <= answer.bootstrap.lower <= answer.bootstrap.upper <= 20
    assert any("few bads (3)" in warning for warning in answer.warnings)


@every_study
def test_ten_rows_with_huge_weights_are_counted_and_not_expanded(name):
    sample = loans(range(10), [1, 1, 1, 0, 1, 0, 0, 0, 0, 0], np.arange(9, -1, -1) * 1e5 + 1e5)
    if name == "evaluate":
        answer = run(name, sample, cutoffs=[3])
        assert answer.results[0].bad_rate_accepted == pytest.approx(6 / 28)
    else:
        answer = run(name, sample, bootstrap_runs=20)
        assert answer.cutoff in (3, 5)
    assert any("read weights as counts" in warning for warning in answer.warnings)


def test_weights_that_add_up_to_one_cannot_be_bootstrapped():
    with pytest.raises(InputError, match="reads weights as counts"):
        run("ks", loans(SCORE, BAD, np.full(1000, 0.001)), bootstrap_runs=10)


@every_study
def test_predictions_sent_as_the_score_get_their_one_cutoff_and_a_warning(name):
    answer = run(name, loans(SCORE < 650, BAD))
    assert any("look like predictions" in warning for warning in answer.warnings)
    assert answer.direction == "higher_is_riskier"
    assert name == "evaluate" or answer.cutoff == 0


@every_study
def test_special_codes_and_missing_scores_are_set_aside_and_counted(name):
    dirty = loans([*BOOK.score, -9, 9999, 9999, np.nan], [*BAD, 0, 1, 1, 1])
    answer, clean = run(name, dirty, special_codes=[-9, 9999]), run(name, BOOK)
    assert (answer.counts.special, answer.counts.missing) == (3, 1)
    assert answer.model_dump(exclude={"counts"}) == clean.model_dump(exclude={"counts"})
    assert sum("special_codes" in warning for warning in run(name, dirty).warnings) == 2


@every_study
def test_a_direction_that_the_data_contradict_is_kept_with_a_warning(name):
    answer = run(name, BOOK, direction="higher_is_riskier")
    assert answer.direction == "higher_is_riskier"
    assert "the data contradict it" in answer.warnings[0]


def test_a_score_that_separates_nothing_gives_no_rule():
    answer = run("ks", counts([1, 2], goods=[40, 80], bads=[10, 20]))
    assert (answer.cutoff, answer.status, answer.statistic) == (None, "no_rule", 0)


@every_search
@pytest.mark.parametrize(
    "limit", [{"min_acceptance_rate": 0.85}, {"max_acceptance_rate": 0.3}, {"max_bad_rate": 0.04}]
)
def test_a_cutoff_keeps_to_its_constraints(name, limit):
    def meets(cutoff):
        accepted = BOOK.score >= cutoff
        return (
            limit.get("min_acceptance_rate", 0) <= accepted.mean()
            and accepted.mean() <= limit.get("max_acceptance_rate", 1)
            and BAD[accepted].mean() <= limit.get("max_bad_rate", 1)
        )

    assert not meets(run(name, BOOK).cutoff)
    assert meets(run(name, BOOK, **limit).cutoff)


def test_a_constrained_ks_cutoff_is_the_best_of_those_allowed():
    gaps = {}
    for cutoff in np.unique(BOOK.score):
        table = two_by_two(BOOK.score, BAD, np.ones(1000), cutoff)
        if table[1].sum() >= 850:
            gaps[cutoff] = -np.diff(table[0] / table.sum(axis=0))[0]
    answer = run("ks", BOOK, min_acceptance_rate=0.85)
    assert answer.cutoff == max(gaps, key=gaps.get)
    assert answer.statistic == run("ks", BOOK).statistic


@pytest.mark.parametrize("name", [*SEARCHES, "compare"])
def test_constraints_that_nothing_meets_are_named(name):
    with pytest.raises(InputError, match=r"no cutoff meets min_acceptance_rate 0\.9 and max_bad"):
        run(name, BOOK, min_acceptance_rate=0.9, max_bad_rate=0.01)


@pytest.mark.parametrize("name", ["ks", "chi_square", "cost", "cart"])
def test_the_population_bad_rate_undoes_oversampling(name):
    oversampled = loans(BOOK.score, BAD, 1 + 4 * BAD)
    answer = run(name, oversampled, population_bad_rate=BAD.mean())
    expected = run(name, BOOK)
    assert answer.cutoff == expected.cutoff
    assert answer.effect.phi == pytest.approx(expected.effect.phi)
    assert answer.effect.bad_rate_accepted == pytest.approx(expected.effect.bad_rate_accepted)
    assert answer.counts.bads == 5 * BAD.sum()


def test_thinned_curves_keep_their_peaks():
    ks, chi_square = (run(name, loans(SCORE, BAD)) for name in ("ks", "chi_square"))
    for curve in (ks.curve, chi_square.curve):
        assert 190 < len(curve) <= 200
        assert np.all(np.diff([point.cutoff for point in curve]) > 0)
    assert max(p.edf_good - p.edf_bad for p in ks.curve) == pytest.approx(ks.statistic)
    assert max(p.statistic for p in chi_square.curve) == chi_square.maximum.statistic
    point = ks.curve[50]
    assert point.edf_bad == pytest.approx(np.mean(SCORE[BAD == 1] >= point.cutoff))


@pytest.mark.parametrize(
    ("name", "most"), [("ks", "2,000"), ("chi_square", "1,000"), ("c45", "200")]
)
def test_a_bootstrap_that_would_run_for_minutes_is_refused(name, most):
    with pytest.raises(InputError, match=f"bootstrap_runs: .* at most {most}\\."):
        run(name, loans(*bureau_loans(100_000)), bootstrap_runs=5000)


@pytest.mark.parametrize("name", [*SEARCHES, "evaluate"])
def test_only_a_comparison_takes_a_holdout(name):
    with pytest.raises(InputError, match="holdout: only"):
        run(name, replace(BOOK, holdout=SCORE > 700))


@pytest.mark.parametrize(
    ("options", "values", "message"),
    [
        (o.KsOptions, {"trim": 0.1}, "Extra inputs"),
        (o.KsOptions, {"min_acceptance_rate": 0.8, "max_acceptance_rate": 0.2}, "is above"),
        (o.CompareOptions, {"methods": ["ks"], "round_to": 1}, "round_to has no effect"),
        (o.CompareOptions, {"methods": ["ks"], "class_weight": "none"}, "class_weight has no"),
        (o.ModelOptions, {"stay_p_value": 0.1}, "stay_p_value has no effect"),
        (o.ModelOptions, {"pdo": 20}, "pdo has no effect"),
    ],
)
def test_no_option_is_swallowed(options, values, message):
    with pytest.raises(ValidationError, match=message):
        options(**values)


@pytest.mark.parametrize(
    ("direction", "edges"), [("higher_is_safer", [0, 10]), ("higher_is_riskier", [10, 20])]
)
def test_a_stored_band_stands_at_its_riskier_edge(direction, edges):
    unknown = np.full(2, np.nan)
    cohort = Cohort(0, 12, np.array([5.0, 9]), np.array([3.0, 1]), unknown, unknown)
    sample = stored_sample(Bands((0, 10, 20), direction), [cohort, cohort])
    assert np.array_equal([sample.score, sample.goods, sample.bads], [edges, [10, 18], [6, 2]])
    assert run("ks", sample, direction=direction).cutoff == 10
    with pytest.raises(InputError, match="no outcomes are stored"):
        stored_sample(Bands((0, 10, 20), direction), [])


@every_study
@seeded
@given(book=small_books, data=st.data())
def test_extreme_numbers_get_a_finite_answer_or_a_message(name, book, data):
    score, bad, weight = book
    scales = st.sampled_from([1, 1, 1e-30, 1e-9, 0.3, 1e6, 1e14])
    weight = weight * data.draw(st.lists(scales, min_size=len(bad), max_size=len(bad)))
    extra = {"population_bad_rate": data.draw(st.sampled_from([None, None, 1e-9, 0.1]))}
    extra["direction"] = data.draw(st.sampled_from([None, "higher_is_riskier"]))
    if name != "evaluate":
        extra["bootstrap_runs"] = 2
    if name in ("chi_square", "compare"):
        extra["trim"] = data.draw(st.sampled_from([0, 0.05]))
    try:
        answer = run(name, loans(score * data.draw(scales) / 2, bad, weight), **extra)
    except InputError:
        return
    assert answer.counts.goods > 0
