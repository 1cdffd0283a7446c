from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit
from sklearn.metrics import roc_auc_score

from cutline.errors import InputError, TooLargeError
from cutline.studies.models import model_study
from cutline.studies.options import ModelOptions
from cutline.studies.samples import FeatureRows
from tests.stats.samples import seeded


def mortgages(seed, rows=2000):
    rng = np.random.default_rng(seed)
    savings, rate = rng.exponential(20_000, rows), rng.normal(6, 1.5, rows)
    fixed = rng.integers(0, 2, rows).astype(float)
    bad = rng.random(rows) < expit(-2.5 - 9e-5 * savings + 0.4 * rate - 0.7 * fixed)
    return FeatureRows(features={"savings": savings, "rate": rate, "fixed": fixed}, bad=bad * 1.0)


ROWS = mortgages(0)
NOISE = np.random.default_rng(1).normal(size=2000)


def with_features(**extra):
    return replace(ROWS, features=ROWS.features | extra)


def design(rows):
    return sm.add_constant(np.column_stack(list(rows.features.values())))


def glm(rows):
    family = sm.families.Binomial()
    return sm.GLM(rows.bad, design(rows), family, freq_weights=rows.weight).fit(tol=1e-13)


@pytest.mark.parametrize("weight", [None, np.random.default_rng(2).uniform(0.2, 3, 2000)])
def test_the_tables_match_statsmodels(weight):
    rows = replace(ROWS, weight=weight)
    answer, peer = model_study(rows, ModelOptions(confidence=0.9)), glm(rows)
    terms = answer.estimates
    assert [term.name for term in terms] == ["intercept", "savings", "rate", "fixed"]
    assert [term.estimate for term in terms] == pytest.approx(peer.params, rel=1e-8)
    assert [term.standard_error for term in terms] == pytest.approx(peer.bse, rel=1e-6)
    assert [term.wald_chi_square for term in terms] == pytest.approx(peer.tvalues**2, rel=1e-6)
    assert [term.p_value for term in terms] == pytest.approx(peer.pvalues, rel=1e-4, abs=0)
    assert [term.odds_ratio for term in terms[1:]] == pytest.approx(np.exp(peer.params[1:]))
    limits = [(t.odds_ratio_interval.lower, t.odds_ratio_interval.upper) for t in terms[1:]]
    assert np.array(limits) == pytest.approx(np.exp(peer.conf_int(0.1)[1:]))
    assert answer.log_likelihood == pytest.approx(peer.llf)
    assert answer.c_statistic == pytest.approx(
        roc_auc_score(rows.bad, peer.mu, sample_weight=weight)
    )
    means = np.average(design(rows)[:, 1:], axis=0, weights=weight)
    assert list(answer.model.reference_values.values()) == pytest.approx(means)


def test_the_fitted_model_scores_an_applicant_as_statsmodels_predicts():
    applicant = {name: values[7] for name, values in ROWS.features.items()}
    p = glm(ROWS).mu[7]
    assert model_study(ROWS, ModelOptions()).model.assess(applicant).score == pytest.approx(
        1000 * p
    )
    answer = model_study(ROWS, ModelOptions(base=600, base_odds=50, pdo=20))
    assert answer.model.assess(applicant).score == pytest.approx(
        600 + 20 * np.log2((1 / p - 1) / 50)
    )
    assert answer.direction == "higher_is_safer"


def test_the_holdout_is_judged_and_not_fitted_whether_apart_or_marked():
    holdout = mortgages(5, 500)
    answer = model_study(ROWS, ModelOptions(), holdout)
    expected = roc_auc_score(holdout.bad, glm(ROWS).predict(design(holdout)))
    assert answer.holdout_c_statistic == pytest.approx(expected)
    marked = FeatureRows(
        features={n: np.append(v, holdout.features[n]) for n, v in ROWS.features.items()},
        bad=np.append(ROWS.bad, holdout.bad),
        holdout=np.arange(2500) >= 2000,
    )
    assert model_study(marked, ModelOptions()) == answer


def test_a_share_of_each_class_is_held_out():
    answer = model_study(ROWS, ModelOptions(holdout_share=0.25))
    assert answer.holdout_counts.bads == round(ROWS.bad.sum() / 4)
    assert answer.counts.goods + answer.holdout_counts.goods == (1 - ROWS.bad).sum()


def test_backward_selection_drops_noise_and_refits():
    rows = with_features(noise=NOISE)
    answer = model_study(rows, ModelOptions(selection="backward"))
    assert [term.name for term in answer.removed] == ["noise"]
    assert answer.removed[0].p_value == pytest.approx(glm(rows).pvalues[-1], rel=1e-5)
    assert list(answer.model.coefficients.values()) == pytest.approx(glm(ROWS).params[1:])


def test_backward_selection_keeps_a_last_feature_with_a_warning():
    answer = model_study(
        replace(ROWS, features={"noise": NOISE}), ModelOptions(selection="backward")
    )
    assert answer.warnings == ["No feature meets stay_p_value. noise is kept as the last."]


def test_the_population_bad_rate_brings_the_intercept_back():
    oversampled = replace(ROWS, weight=1 + 3 * ROWS.bad)
    model = model_study(oversampled, ModelOptions(population_bad_rate=ROWS.bad.mean())).model
    assert model.intercept == pytest.approx(glm(oversampled).params[0] - np.log(4))
    assert model.reference_values["rate"] == pytest.approx(ROWS.features["rate"].mean())


def test_a_row_with_a_missing_feature_is_set_aside_and_counted():
    gaps = np.arange(2000) < 30
    answer = model_study(with_features(rate=np.where(gaps, np.nan, NOISE)), ModelOptions())
    without = replace(with_features(rate=NOISE), weight=1.0 - gaps)
    assert answer.counts.missing == 30
    assert answer.model == model_study(without, ModelOptions()).model


def test_an_outlier_is_not_mistaken_for_separation():
    savings = ROWS.features["savings"].copy()
    savings[ROWS.bad.argmin()] = 2e6
    rows = with_features(savings=savings)
    assert model_study(rows, ModelOptions()).estimates[1].estimate == pytest.approx(
        glm(rows).params[1]
    )


RARE_FLAG = ROWS.bad * (np.arange(2000) < 40)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (with_features(leak=ROWS.bad), "column leak separates"),
        (with_features(flag=-RARE_FLAG), "column flag separates"),
        (with_features(a=NOISE, b=ROWS.bad - NOISE), "columns a, b together separate"),
        (with_features(a=NOISE, b=RARE_FLAG - NOISE), "columns a, b together separate"),
        (with_features(one=np.ones(2000)), "column one is constant"),
        (with_features(floating=1 - ROWS.features["fixed"]), "floating is collinear with fixed:"),
        (
            with_features(a=NOISE, total=NOISE + 2 * ROWS.features["rate"]),
            "total is collinear with rate, a:",
        ),
        (with_features(tiny=NOISE * 1e-20), "column tiny: its values are too small"),
        (with_features(empty=NOISE * np.nan), "column empty: every value is missing"),
        (with_features(short=NOISE[:5]), "short has 5 values and bad has 2,000"),
        (with_features(**{"a\nb": NOISE}), "must be one line"),
        (replace(ROWS, features={}), "features: there must be"),
        (replace(ROWS, bad=ROWS.bad * 0), "one class only"),
        (replace(ROWS, weight=-np.ones(2000)), r"weight\[0\]"),
        (
            replace(with_features(x=NOISE * np.inf), row_number=np.arange(2, 2002)),
            "row 2, column x: must be a finite",
        ),
    ],
)
def test_a_fit_that_cannot_be_made_names_the_column(rows, message):
    with pytest.raises(InputError, match=message):
        model_study(rows, ModelOptions())


def test_a_holdout_must_have_the_same_features():
    with pytest.raises(InputError, match=r"holdout: .* differ in \['noise'\]"):
        model_study(ROWS, ModelOptions(), with_features(noise=NOISE))


def test_a_selection_that_would_run_for_minutes_is_refused():
    rows = FeatureRows(
        features={f"x{i}": np.zeros(20_000) for i in range(200)}, bad=np.ones(20_000)
    )
    with pytest.raises(TooLargeError, match="with backward selection takes at most"):
        model_study(rows, ModelOptions(selection="backward"))


@seeded
@given(st.integers(0, 10_000))
def test_small_and_extreme_samples_get_a_model_or_a_message(seed):
    rng = np.random.default_rng(seed)
    for size in range(2, 20, 2):
        scales = rng.choice([1, 1, 1e-200, 1e-9, 1e14], 3)
        rows = FeatureRows(
            features={n: rng.integers(-3, 4, size) * s for n, s in zip("abc", scales, strict=True)},
            bad=rng.integers(0, 2, size) * 1.0,
            weight=rng.choice([1, 1, 1, 0, 1e-30, 1e15], size) if seed % 2 else None,
        )
        try:
            answer = model_study(rows, ModelOptions(selection="backward"))
        except InputError:
            continue
        assert type(answer).model_validate_json(answer.model_dump_json()) == answer
