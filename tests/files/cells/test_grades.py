import numpy as np
import pytest

from cutline.errors import InputError
from cutline.files.graded_options import GradedOptions
from cutline.files.options import RowOptions
from cutline.files.outcomes import outcomes_from_json
from cutline.studies.options import CompareOptions


def loans(grades, heading="grade"):
    return f"{heading},bad\n" + "".join(f"{grade},{n % 2}\n" for n, grade in enumerate(grades))


@pytest.mark.parametrize(
    ("seen", "order"),
    [
        ("C a G B e", "A B C D E F G"),
        ("B1 A3 A1 C2", "A1 A2 A3 B1 B2 B3 C1 C2"),
        ("HR AA C A", "AA A B C D E HR"),
        ("BBB AAA CCC D", "AAA AA A BBB BB B CCC CC C D"),
        ("BBB- AAA A+ BB+", "AAA AA+ AA AA- A+ A A- BBB+ BBB BBB- BB+"),
        ("B A+ A C", "A+ A B+ B C+ C"),
        ("Baa1 Aaa A3", "Aaa Aa1 Aa2 Aa3 A1 A2 A3 Baa1"),
    ],
)
def test_a_well_known_scale_needs_no_order(scores, seen, order):
    sample, reading = scores(loans(seen.split()))
    assert reading.grades == order.split()
    riskiest_first = order.upper().split()[::-1]
    assert sample.score.tolist() == [riskiest_first.index(g) + 1 for g in seen.upper().split()]


@pytest.mark.parametrize("seen", ["L M H", "gold silver bronze", "G B", "A B XX"])
def test_any_other_order_is_asked_for(scores, seen):
    with pytest.raises(
        InputError, match=f"order is not plain.*as grades. It holds '{seen.split()[0]}'"
    ):
        scores(loans(seen.split()))
    sample, _ = scores(loans(seen.split()), grades=seen.split())
    assert sample.score.tolist() == list(range(len(seen.split()), 0, -1))


def test_a_slip_among_numbers_is_no_grade(scores):
    with pytest.raises(InputError, match=r"row 4, column 'score': 'B' is not a number$"):
        scores(loans([600, 650, "B"], "score"))


def test_a_stray_grade_is_set_aside_and_many_are_refused(scores):
    sample, _ = scores(loans(["A", "B"] * 10 + ["Z", "NR"]), grades=["A", "B"])
    assert np.isnan(sample.score).sum() == 2
    assert "holds 'Z' in 1 row, from row 22" in sample.warnings[0]
    with pytest.raises(InputError, match=r"holds 'C' in 1 row.*the grades are A, B"):
        scores(loans("ABC"), grades=["A", "B"])


def test_a_grade_is_used_beside_a_score_only_when_it_is_asked_for(scores):
    text = "fico,grade,bad\n700,A,0\n600,B,1"
    with pytest.raises(InputError, match="Likeliest: score_column=fico"):
        scores(text)
    assert scores(text, score_column="grade")[0].score.tolist() == [2, 1]
    assert scores(text, grades=["B", "A"])[0].score.tolist() == [1, 2]


def test_counts_and_json_rows_take_grades(outcomes):
    rows, _ = outcomes("month,band,accounts,bads\n2020-01,A,9,1\n2020-01,B,9,2", horizon_months=12)
    assert (rows.band_lower.tolist(), rows.grades) == ([2, 1], ("A", "B"))
    posted = [{"month": "2020-01", "grade": g, "bad": 0, "horizon_months": 12} for g in "bA"]
    assert outcomes_from_json(posted, RowOptions(grades=["A", "B"])).score.tolist() == [1, 2]


def test_a_cutoff_among_the_options_may_be_a_grade():
    options = GradedOptions(CompareOptions, [("cutoffs", "a, C"), ("sheet", "x")])
    assert (options.settled("ABC").cutoffs, options.others) == ([3, 1], [("sheet", "x")])
    with pytest.raises(InputError, match="cutoffs: ' C' is not one of the grades, A, B"):
        options.settled("AB")
