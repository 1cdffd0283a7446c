from math import nan

import pytest
from numpy.testing import assert_array_equal

from cutline.errors import InputError
from cutline.files.options import ReadOptions
from cutline.files.scores import read_features, read_score_column

LOANS = (
    ",Income,region,Debt ratio,weight,bad\n0,50,North,0.3,2,1\n1,,South,0.1,1,0\n2,70,5,0.2,1,0\n"
)


@pytest.mark.parametrize(
    ("text", "expected", "weights"),
    [
        ("score\n0,5\n\n0,75\n", [0.5, 0.75], None),
        ("Score\n\nscore,weight\n600,2\n,1\n", [600, nan], [2, 1]),
        ("score,goods,bads\n600,9,1\n", [600], [10]),
    ],
)
def test_a_score_column_comes_with_its_weights(upload, text, expected, weights):
    scores, found, _ = read_score_column(upload(text), ReadOptions())
    assert_array_equal(scores, expected)
    assert (found if found is None else found.tolist()) == weights


@pytest.mark.parametrize(
    ("text", "message"),
    [("score,weight\n1,1\n2,-1\n", "row 3, column weight"), ("score,goods\n1,1\n", "both goods")],
)
def test_unusable_weights_are_refused(upload, text, message):
    with pytest.raises(InputError, match=message):
        read_score_column(upload(text), ReadOptions())


def test_every_other_numeric_column_is_a_feature(upload):
    rows, reading = read_features(upload(LOANS), ReadOptions(), None)
    assert list(rows.features) == reading.features == ["Income", "Debt ratio"]
    assert_array_equal(rows.features["Income"], [50, nan, 70])
    assert (rows.bad.tolist(), rows.weight.tolist()) == ([1, 0, 0], [2, 1, 1])
    assert reading.ignored_columns == ["(column 1)", "region"]


def test_a_feature_keeps_the_name_it_was_asked_for_by(upload):
    rows, _ = read_features(upload(LOANS), ReadOptions(), ["debt_ratio"])
    assert {name: list(v) for name, v in rows.features.items()} == {"debt_ratio": [0.3, 0.1, 0.2]}


def test_a_slip_in_a_numeric_column_does_not_drop_the_feature(upload):
    with pytest.raises(InputError, match=r"row 4, column 'Debt ratio': 'O\.2'"):
        read_features(upload(LOANS.replace("0.2", "O.2")), ReadOptions(), None)


@pytest.mark.parametrize(
    ("features", "message"),
    [
        (["age"], "there is no column 'age'"),
        (["region"], "row 2, column 'region'"),
        (["income", "Income"], "cannot be both"),
        (["income", "income"], "given twice"),
        ([], "at least one"),
    ],
)
def test_features_that_cannot_serve_are_refused(upload, features, message):
    with pytest.raises(InputError, match=message):
        read_features(upload(LOANS), ReadOptions(), features)
