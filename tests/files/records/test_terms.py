import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

from cutline.errors import InputError
from cutline.files.options import ReadOptions
from cutline.files.outcomes import read_outcomes
from cutline.files.wording import offered_options
from tests.shared_data import shared

NAN = np.nan


@pytest.fixture
def read(upload):
    """Three loans of 2020-01, of which the first defaults after 20 months, with these columns."""

    def with_columns(options=(), **columns):
        loans = {"month": "2020-01", "score": [600, 650, 700], "default_date": ["2021-09", "", ""]}
        path = upload(pl.DataFrame(loans | columns).write_csv())
        return read_outcomes(path, ReadOptions(**{"as_of": "2023-06", **dict(options)}), terms=True)

    return with_columns


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("rate", ["13.5%", " 7 %", "0%"]),
        ("rate", ["13,5%", "7%", "0"]),
        ("rate", [13.5, 7.0, 0.0]),
        ("rate", [0.135, 0.07, 0.0]),
        ("rate_bps", [1350, 700, 0]),
        ("monthly_rate", [13.5 / 12, 7 / 12, 0.0]),
    ],
)
def test_a_rate_is_a_yearly_share_however_it_is_written(read, heading, cells):
    rows, _ = read({"rate_column": heading}, **{heading: cells})
    assert_allclose(rows.terms.rate, [0.135, 0.07, 0])
    assert not rows.warnings


def test_a_rate_with_no_sign_is_shown_as_it_was_read(read):
    assert "13.5 in column 'rate' was read as 13.5% a year" in read(rate=13.5)[1].notes[-1]
    assert "0.9 in column 'rate' was read as 90% a year" in read(rate=0.9)[0].warnings[0]
    assert "If it is a month's" in read(rate=1.1)[0].warnings[0]
    assert_allclose(read(rate=[0.9, 4.9, 6.9])[0].terms.rate, [0.009, 0.049, 0.069])


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("term", [36, 60, 6]),
        ("term", [" 36 months", "60M", "6-month"]),
        ("term", ["3 years", "5 yrs", "26 weeks"]),
        ("Term (years)", [3, 5, 0.5]),
    ],
)
def test_a_term_is_in_months_however_it_is_written(read, heading, cells):
    rows, _ = read({"term_column": heading}, **{heading: pl.Series(cells, strict=False)})
    assert rows.terms.term.tolist() == [36, 60, 6]
    assert not rows.warnings


def test_sums_of_money_lose_their_dress(read):
    rows, _ = read(amount=["$5,000", "$12,000", "$1,500"], loss=["($4,200)", "", ""])
    assert rows.terms.amount.tolist() == [5000, 12000, 1500]
    assert_allclose(rows.terms.loss, [4200, NAN, NAN])


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"rate": [13.5, 0.135, 12.0]}, "row 3, column 'rate': it looks like a share.*with %"),
        ({"rate": [1350, 700, 900]}, "percent or basis points"),
        ({"rate": [-1, 7, 9]}, "row 2, column 'rate': it is negative"),
        ({"amount": ["5000", "lots", "1"]}, "row 3, column 'amount': 'lots' is not a number"),
        ({"term": [36, 730, 36]}, "row 3.*over 600 months. Give its term_unit"),
        ({"term": ["36", "revolving", "36"]}, "row 3.*profit_column or give lost_profit"),
        ({"term": [0, 0, 0]}, "revolving product"),
        ({"term": ["", "", "36"]}, "no term for 2 of 3 loans.*revolving product"),
        ({"closed_date": ["", "2019-12", ""]}, "row 3.*repaid before its month"),
        ({"amount": 5000, "loss": [0.8, None, None]}, "holds shares.*loss_given_default"),
    ],
)
def test_terms_that_cannot_be_trusted_are_refused_only_where_they_are_needed(
    read, upload, tmp_path, columns, message
):
    with pytest.raises(InputError, match=message):
        read(**columns)
    [path] = tmp_path.iterdir()
    rows, reading = read_outcomes(path, ReadOptions(as_of="2023-06"))
    assert rows.terms is None
    assert reading.ignored_columns == list(columns)


def test_a_few_blanks_are_counted(read):
    rows, _ = read(amount=[5000, None, 100], rate=[7.0, 9.0, None])
    assert_allclose(rows.terms.amount, [5000, NAN, 100])
    assert rows.warnings == [
        "Column 'amount' gives no amount for 1 of 3 loans, from row 3.",
        "Column 'rate' gives no rate for 1 of 3 loans, from row 4.",
    ]


def test_only_a_loan_repaid_by_the_extract_has_closed(read):
    rows, _ = read(closed_date=["2021-09", "2023-06", "2023-07"])
    assert_allclose(rows.terms.months_to_close, [NAN, 41, NAN])
    assert rows.terms.amount is rows.terms.loss is None


def test_one_date_serves_for_default_and_repayment_only_beside_a_status(read):
    both = {"default_date_column": "End", "closed_date_column": "End"}
    ends = ["2020-07", "2021-01", ""]
    status = {"bad_column": "status", "bad_value": "Lost"}
    rows, _ = read(both | status, End=ends, status=["Lost", "Paid", "Open"])
    assert_allclose(rows.months_to_default, [6, NAN, NAN])
    assert_allclose(rows.terms.months_to_close, [NAN, 12, NAN])
    with pytest.raises(InputError, match="unless bad_column names a status"):
        read(both, End=ends)


def test_missing_terms_are_found_by_following_the_error(read):
    columns = {"loan_amnt": 5000, "int_rate": 13.5, "Tenor": 36}
    with pytest.raises(InputError, match=r"no column for amount, rate, term.*revolving") as refusal:
        read(**columns)[0].terms.schedule()
    rows, _ = read(offered_options(str(refusal.value)), **columns)
    loan = rows.terms.schedule()[0]
    assert [loan.amount, loan.rate, loan.term] == [5000, 0.135, 36]


def test_an_account_table_has_the_terms_it_began_with_and_the_loss_it_ended_with(upload):
    table = """loan_id,month,score,report_month,bad,amount,rate,term,loss
        A,2020-01,600,2020-02,0,1000,9,24,
        A,2020-01,600,2020-04,1,1000,12,24,700
        A,2020-01,600,2020-03,1,1000,12,24,900
    """
    terms = read_outcomes(upload(table), ReadOptions(), terms=True)[0].terms
    assert (terms.rate.tolist(), terms.loss.tolist()) == ([0.09], [700])


def test_lending_clubs_terms_are_those_of_its_tape():
    path = shared("data/lending_club_tape.csv")
    tape = pl.read_csv(path)
    rows, _ = read_outcomes(path, ReadOptions(score_column="fico", as_of="2017-07"), terms=True)
    assert_allclose(rows.terms.rate * 100, tape["rate"])
    assert_allclose(rows.terms.loss, tape["loss"].to_numpy())
    assert rows.terms.term.tolist() == tape["term"].to_list()
    assert np.isfinite(rows.terms.months_to_close).sum() == tape["closed_date"].count()
    assert not rows.warnings


def test_prospers_closed_date_is_found_for_its_completed_loans():
    path = shared("data/prosper_tape.csv")
    options = ReadOptions(
        month_column="LoanOriginationDate",
        score_column="CreditScoreRangeLower",
        bad_column="LoanStatus",
        bad_value="Chargedoff|Defaulted",
        exclude_value="Cancelled",
        default_date_column="ClosedDate",
    )
    rows, _ = read_outcomes(path, options, terms=True)
    completed = (pl.read_csv(path)["LoanStatus"] == "Completed").sum()
    assert np.isfinite(rows.terms.months_to_close).sum() == completed
