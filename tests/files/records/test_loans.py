from math import nan

import pytest
from numpy.testing import assert_array_equal

from cutline.errors import InputError
from cutline.files.options import RowOptions
from cutline.files.outcomes import outcomes_from_json

STATUS = {"bad_column": "status", "bad_value": "Lost", "default_date_column": "closed"}


def tape(*rows, header="month,score,status,closed"):
    return "\n".join([header, *(f"2022-01-31,610,{row}" for row in rows)])


def dated(*dates):
    return tape(*dates, header="month,score,default_date")


def test_months_to_default_are_calendar_months_plus_the_lag(outcomes):
    text = dated("2022-02-01", "2022-01-31", "2023-01-31", "")
    assert_array_equal(outcomes(text)[0].months_to_default, [1, 0, 12, nan])
    assert_array_equal(outcomes(text, default_lag_months=4)[0].months_to_default, [5, 4, 16, nan])


def test_a_date_counts_only_on_bad_rows_and_a_bad_row_needs_none(outcomes):
    text = tape("Lost,2022-06-01", "Paid,2022-03-01", "Open,9999-12-31", "Lost,", ",", "Void,")
    rows, reading = outcomes(text, exclude_value="Void", as_of="2023-06", **STATUS)
    assert_array_equal(rows.months_to_default, [5, nan, nan, 0])
    assert rows.left_out == {"excluded": 1, "no_outcome": 1}
    assert "1 bad loan, from row 5. They count from their opening month" in reading.notes[1]


@pytest.mark.parametrize(
    ("good", "as_of"),
    [("2022-09-01", "2022-09"), ("2022-02-01", "2022-06"), ("2150-01-01", "2022-06")],
)
def test_without_as_of_loans_are_followed_to_the_latest_month_that_has_come(outcomes, good, as_of):
    rows, reading = outcomes(tape("Lost,2022-06-01", f"Paid,{good}"), **STATUS)
    assert rows.months_observed.tolist() == [int(as_of[-2:]) - 1] * 2
    assert f"followed to {as_of}" in reading.notes[-1]


@pytest.mark.parametrize("never", ["1900-01-01", "0", "never", "1970-01-01", "2099-12-31"])
def test_a_stand_in_for_no_default_is_refused_until_it_is_named(counts, never):
    text = dated("2023-01-05", *[never] * 3, f"{never} 00:00:00" if "-" in never else never)
    with pytest.raises(InputError, match="no_default_value"):
        counts(text)
    assert counts(text, no_default_value=never)["2022-01", 12] == (4, 1)


@pytest.mark.parametrize("never", ["9999-12-31", "9999-12-31 23:59:59", "31/12/9999", "infinity"])
def test_the_end_of_time_is_no_default(counts, never):
    assert counts(dated("2023-01-05", *[never] * 4))["2022-01", 12] == (4, 1)


@pytest.mark.parametrize("never", ["0", "0.0", "-1"])
def test_a_number_for_no_default_is_refused_until_it_is_named(counts, never):
    text = tape(3, 4, 5, 6, *[never] * 3, header="month,score,months_to_default")
    value = never.removesuffix(".0")
    with pytest.raises(InputError, match=f"no_default_value={value}$"):
        counts(text, as_of="2023-01")
    assert counts(text, as_of="2023-01", no_default_value=value)["2022-01", 12] == (3, 4)


def test_durations_with_no_event_are_warned_of(counts):
    text = tape(*range(10, 40), header="month,score,months_to_default")
    assert "name the status or event with bad_column" in counts(text, as_of="2024-01").warnings


def test_a_default_before_the_loan_is_refused(outcomes):
    with pytest.raises(InputError, match="row 3, column 'default_date': the loan went bad before"):
        outcomes(dated("", "2021-12-31", "", ""))


def test_one_column_settles_the_order_of_dates_for_the_others(outcomes):
    rows, reading = outcomes("month,score,default_date\n01/02/2022,610,25/06/2022\n")
    assert (rows.months_to_default.tolist(), reading.date_order) == ([4], "dmy")


def test_profit_is_carried_and_is_empty_while_a_loan_is_open(outcomes, scores):
    text = tape('Lost,2022-06-01,"($1,200.50)"', "Open,,", header="month,score,status,closed,net")
    options = STATUS | {"profit_column": "net", "as_of": "2023-01"}
    for read in (outcomes, scores):
        assert_array_equal(read(text, **options)[0].profit, [-1200.5, nan])


def test_a_search_leaves_out_young_loans_even_if_they_have_gone_bad(scores):
    text = dated("2022-05-01", "2023-02-01", "") + "\n2022-09-01,610,2022-12-01"
    sample, reading = scores(text, as_of="2023-03")
    assert (sample.bad.tolist(), reading.left_out) == ([1, 0, 0], {"not_yet_mature": 1})
    assert "judged at 12 months" in reading.notes[0]
    assert scores(text, as_of="2023-03", horizon_months=3)[0].bad.tolist() == [0, 0, 0, 1]
    with pytest.raises(InputError, match="no loan was followed for 24 months, but 14 at most"):
        scores(text, as_of="2023-03", horizon_months=24)


def test_a_search_refuses_a_clock_that_stops_at_default(scores):
    text = tape("3,3", "5,5", ",20", header="month,score,months_to_default,months_observed")
    with pytest.raises(InputError, match="the clock stops at default"):
        scores(text)


def test_as_of_leaves_out_flags_that_cannot_be_known_yet(counts):
    text = "month,score,bad\n2022-01,610,1\n2022-01,610,0\n2022-06,610,0\n"
    found = counts(text, horizon_months=12, as_of="2023-01")
    assert (found, found.left_out) == ({("2022-01", 12): (1, 1)}, {"not_yet_mature": 1})


def test_json_rows_take_dates_and_the_same_options():
    loan = {"month": "2022-01-15", "score": 610}
    rows = [loan, loan | {"default_date": "2022-04-02"}, loan | {"default_date": None}]
    found = outcomes_from_json(rows, RowOptions(as_of="2023-01", default_lag_months=1))
    assert_array_equal([found.months_to_default, found.months_observed], [[nan, 4, nan], [12] * 3])
    flags = outcomes_from_json([loan | {"bad": 1}], RowOptions(horizon_months=6))
    assert flags.horizon_months.tolist() == [6]
    zeros = [loan | {"months_to_default": months} for months in (0, 0, 0.0, 7)]
    with pytest.raises(InputError, match="no_default_value=0"):
        outcomes_from_json(zeros)
    found = outcomes_from_json(zeros, RowOptions(no_default_value="0"))
    assert_array_equal(found.months_to_default, [nan, nan, nan, 7])


def test_a_closing_date_with_no_status_is_warned_of(counts):
    found = counts(tape("Paid,2022-06-01", "Open,"), default_date_column="closed")
    assert "name the status with bad_column" in found.warnings
