from dataclasses import asdict
from math import inf, nan

import pytest
from numpy.testing import assert_equal

from cutline.errors import InputError
from cutline.files.outcomes import outcomes_from_json
from cutline.policy.book.rows import BandRows, FlaggedLoanRows, LoanRows

BAND = {"month": "2024-03", "horizon_months": 12, "band_lower": 600, "goods": 90, "bads": 10}
LOAN = {"month": "2024-03", "score": 640, "months_to_default": None, "months_observed": 14}
FLAGGED = {"month": "2024-03", "score": 640.5, "horizon_months": 12, "bad": True}


def without(row, field):
    return {name: value for name, value in row.items() if name != field}


@pytest.mark.parametrize(
    ("row", "kind"),
    [
        (BAND, BandRows),
        (BAND | {"band_lower": "<500", "mean_score": None, "applications": 7}, BandRows),
        (LOAN, LoanRows),
        (without(LOAN, "months_observed") | {"weight": 2.5}, LoanRows),
        (FLAGGED, FlaggedLoanRows),
        (FLAGGED | {"score": None, "bad": None}, FlaggedLoanRows),
    ],
)
def test_json_and_a_file_give_the_same_rows(outcomes, row, kind):
    cells = ("" if value is None else str(value) for value in row.values())
    from_file, _ = outcomes(",".join(row) + "\n" + ",".join(cells))
    from_json = outcomes_from_json([row])
    assert type(from_file) is type(from_json) is kind
    assert from_json.month.tolist() == [2024 * 12 + 2]
    assert_equal(*(without(asdict(rows), "row_number") for rows in (from_file, from_json)))


def test_a_row_may_leave_out_what_has_a_default():
    assert outcomes_from_json([LOAN, LOAN | {"weight": 3}]).weight.tolist() == [1, 3]
    rows = outcomes_from_json([BAND | {"applications": 5}, BAND | {"band_lower": "800+"}])
    assert_equal(rows.applications, [5, nan])
    assert_equal([rows.band_lower.tolist(), rows.band_upper.tolist()], [[600, 800], [nan, inf]])


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        (LOAN, [], " is not an object"),
        (LOAN, BAND, ": band rows cannot be mixed with loan rows"),
        (LOAN, LOAN | {"scor\n": 1}, r": 'scor\\n' is not a field"),
        (LOAN, without(LOAN, "score"), ", field score: it is missing"),
        (LOAN, without(LOAN, "months_observed"), ", field months_observed: it is missing"),
        (LOAN, LOAN | {"score": "640"}, ", field score: the text '640' is not a number"),
        (LOAN, LOAN | {"score": True}, ", field score: true is not a number"),
        (LOAN, LOAN | {"score": nan}, ", field score: nan is not a finite"),
        (LOAN, LOAN | {"score": -inf}, ", field score: -inf is not a finite"),
        (LOAN, LOAN | {"score": 10**5000}, ", field score: a huge number"),
        (LOAN, LOAN | {"weight": None}, ", field weight: null is not a number"),
        (LOAN, LOAN | {"month": "2024-3"}, ", field month: the text '2024-3' is not YYYY-MM"),
        (LOAN, LOAN | {"month": {}}, ", field month: an object"),
        (FLAGGED, FLAGGED | {"bad": "Y"}, ", field bad: the text 'Y' is not 0, 1"),
        (BAND, BAND | {"goods": None}, ", field goods: null"),
        (BAND, BAND | {"band_lower": [600]}, ", field band_lower: a list"),
        (BAND, BAND | {"band_lower": "\ud800"}, ", column 'band_lower'.* is not a band"),
    ],
    ids=lambda value: value.encode("ascii").decode() if isinstance(value, str) else "",
)
def test_a_faulty_json_row_is_named_with_its_field(first, second, message):
    with pytest.raises(InputError, match=f"^row 2{message}"):
        outcomes_from_json([first, second, first])


def test_no_rows_are_refused():
    with pytest.raises(InputError, match="no rows"):
        outcomes_from_json([])


def test_a_column_option_chooses_between_two_shapes(outcomes):
    text = "month,score,months_to_default,horizon_months,bad\n2024-03,640,3,12,1\n"
    with pytest.raises(InputError, match="choose with months_to_default_column or"):
        outcomes(text)
    assert isinstance(outcomes(text, bad_column="bad")[0], FlaggedLoanRows)
