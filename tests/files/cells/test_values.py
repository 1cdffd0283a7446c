from datetime import datetime, timedelta
from math import inf, nan

import pytest
from numpy.testing import assert_array_equal

from cutline.errors import InputError
from cutline.policy.months import format_month


def table(header, *rows, separator=","):
    def cell(value):
        return f'"{value}"' if separator in str(value) else str(value)

    return "\n".join(separator.join(map(cell, row)) for row in [header.split(), *rows])


def scored(*values, separator=","):
    return table("score bad", *((value, 0) for value in values), separator=separator)


def dated(*months):
    return table("month score months_to_default", *((month, 600, "") for month in months))


def banded(*labels):
    rows = (("2024-03", 12, label, 90, 10) for label in labels)
    return table("month horizon_months band_lower goods bads", *rows, separator=";")


@pytest.mark.parametrize("repeats", [1, 30])
@pytest.mark.parametrize(
    ("separator", "cells", "expected"),
    [
        (",", ["0.123", "1.234", "5"], [0.123, 1.234, 5]),
        (";", ["0.123", "1.234"], [0.123, 1.234]),
        (";", ["0,123", "1,234"], [0.123, 1.234]),
        (";", ["1.234", "5,5"], [1234, 5.5]),
        (";", ["1.234", "1.234.567"], [1234, 1234567]),
        (";", ["12,022", "6,011"], [12.022, 6.011]),
        ("\t", ["12.022", "6.011"], [12.022, 6.011]),
        (",", ["1,234", "5.5"], [1234, 5.5]),
        (",", ["1,000", "950"], [1000, 950]),
        (",", ["1,5", "2"], [1.5, 2]),
        (",", ["1,23,456.5", "1'234", "1\u202f234", " 7 "], [123456.5, 1234, 1234, 7]),
        (",", ["1E-3", "+.5", "\u22122", "\uff16\uff10"], [0.001, 0.5, -2, 60]),
        (",", ["", "NA", "NULL", ".", "n/a", "nan", "#N/A", "1"], [nan] * 7 + [1]),
    ],
)
def test_numbers_are_read_by_the_files_own_marks(scores, separator, cells, expected, repeats):
    sample, _ = scores(scored(*cells * repeats, separator=separator))
    assert_array_equal(sample.score, expected * repeats)


@pytest.mark.parametrize(
    ("separator", "cells"), [(";", ["1.234", "2.500"]), ("\t", ["1.200", "800"]), (",", ["1,234"])]
)
def test_a_mark_that_could_be_either_needs_the_option(scores, separator, cells):
    text = scored(*cells, separator=separator)
    with pytest.raises(InputError, match=r"row 2, column 'score'.*decimal_mark"):
        scores(text)
    low, high = sorted(scores(text, decimal_mark=mark)[0].score[0] for mark in ("point", "comma"))
    assert high == pytest.approx(1000 * low)


@pytest.mark.parametrize(("separator", "goods"), [(";", "1.234"), (";", "1,234"), (",", "1,234")])
def test_counts_that_gain_a_mark_past_a_thousand_are_thousands(scores, separator, goods):
    sample, reading = scores(table("score goods bads", (600, goods, 87), separator=separator))
    assert sample.goods.tolist() == [1234]
    assert "was read as 1234" in reading.notes[0]


@pytest.mark.parametrize("cells", [["0,5", "0.5"], ["1"] * 20 + ["0.5"] + ["1"] * 40 + ["0,5"]])
def test_both_decimal_marks_in_one_file_are_refused(scores, monkeypatch, cells):
    monkeypatch.setattr("cutline.files.formats.delimited._BLOCK", 120)
    with pytest.raises(InputError, match=r"decimal comma, but row \d+.*decimal point"):
        scores(scored(*cells))


def test_a_cell_that_contradicts_the_option_is_refused(scores):
    with pytest.raises(InputError, match=r"'0\.123' is not a number with decimal_mark=comma"):
        scores(scored("0.123"), decimal_mark="comma")


@pytest.mark.parametrize(
    "cell", ["1,2,3", "12%", "$$5", "5 apples", "1 2", "0x10", "#REF!", "1_000"]
)
def test_what_is_nearly_a_number_is_refused(scores, cell):
    with pytest.raises(InputError, match=r"row 3, column 'score'.*is not a number"):
        scores(scored(1, cell))


@pytest.mark.parametrize(
    "cell",
    [
        *("2024-03", "202403", "202403.0", "20240331", "2024/3", "2024M03", "2024m3", "03/2024"),
        *("3.2024", "Mar-2024", "MAR2024", "01MAR2024", "01MAR2024:00:00:00", "March 2024"),
        *("Mar-24", "31-Mar-24", "March 5th, 2024", "2024-Mar", "März 2024", "2024-03-31"),
        *("2024-03-31T23:59:59-05:00", "31/03/2024", "3/31/2024 11:59 PM", "03/03/2024"),
        *("45352", "45382.99"),
    ],
)
def test_every_spelling_of_a_month_is_that_month(outcomes, cell):
    assert format_month(outcomes(dated(cell))[0].month[0]) == "2024-03"


@pytest.mark.parametrize(
    "cell",
    [
        "",
        "2024",
        "2024-13",
        "2024-02-30",
        "1949-12",
        "2024Q1",
        "24-Mar",
        "2024.1",
        "23436",
        "jui 24",
    ],
)
def test_what_is_not_surely_a_month_is_refused(outcomes, cell):
    with pytest.raises(InputError, match=r"row 3, column 'month'.*is not a month"):
        outcomes(dated("2024-03", cell))


def test_an_ambiguous_date_is_settled_by_another_row_or_the_option(outcomes):
    def month(*cells, **options):
        rows, reading = outcomes(dated("03/04/2024", *cells), **options)
        return format_month(rows.month[0]), reading.date_order

    with pytest.raises(
        InputError, match=r"row 2, column 'month'.*date_order=dmy or date_order=mdy"
    ):
        month()
    assert month("13/04/2024") == month(date_order="dmy") == ("2024-04", "dmy")
    assert month("04/13/2024") == month(date_order="mdy") == ("2024-03", "mdy")
    with pytest.raises(InputError, match=r"row 4.*order of the rows above"):
        month("13/04/2024", "04/13/2024")
    with pytest.raises(InputError, match=r"row 3.*order of date_order"):
        month("13/04/2024", date_order="mdy")


def test_a_time_stamp_on_every_row_gives_its_month(outcomes):
    times = [datetime.fromisoformat("2024-01-01") + timedelta(minutes=37 * i) for i in range(3000)]
    rows, _ = outcomes(dated(*times))
    assert [format_month(month) for month in rows.month] == [f"{time:%Y-%m}" for time in times]


@pytest.mark.parametrize("pair", ["1 0", "1.0 0.0", "TRUE false", "Y N", "yes No", "Bad GOOD"])
def test_outcomes_may_be_any_usual_pair(scores, pair):
    bad, good = pair.split()
    sample, reading = scores(table("score bad", (1, bad), (2, good), (3, "NA")))
    assert (sample.bad.tolist(), reading.left_out) == ([1, 0], {"no_outcome": 1})


def test_other_outcomes_need_bad_value(scores):
    text = table("score bad", (1, 1), (2, 2))
    with pytest.raises(InputError, match=r"row 3, column 'bad': '2'.*bad_value"):
        scores(text)
    assert scores(text, bad_value="2")[0].bad.tolist() == [0, 1]
    with pytest.raises(InputError, match="no row of column 'bad' is '3'"):
        scores(text, bad_value="3")


def test_a_one_under_a_heading_of_good_is_not_assumed_to_be_bad(scores):
    with pytest.raises(InputError, match="bad_value"):
        scores(table("score is_good", (1, 1), (2, 0)), bad_column="is_good")


def test_the_reading_says_what_bad_value_left_as_good(scores):
    text = table("score status", (1, "charged off\0"), (2, "Paid"), (3, "Default"), (4, "Late"))
    sample, reading = scores(text, bad_column="status", bad_value="Charged Off|Default")
    assert sample.bad.tolist() == [1, 0, 1, 0]
    assert "Counted as good: 'Paid', 'Late'." in reading.notes[0]


def test_a_holdout_is_marked_on_every_row(scores):
    text = table("score bad holdout", (1, 1, "Test"), (2, 0, "train"), (3, 0, 1))
    assert scores(text)[0].holdout.tolist() == [True, False, True]
    with pytest.raises(InputError, match="row 5, column 'holdout': an empty value"):
        scores(text + "\n4,0,")


@pytest.mark.parametrize(
    ("label", "lower", "upper"),
    [
        ("600-619", 600, 619),
        ("600 \u2013 619", 600, 619),
        ("600 to <620", 600, 620),
        ("03. 600-619", 600, 619),
        ("[600, 620)", 600, 620),
        ("(600,620]", 600, 620),
        ("(-inf, 500.0]", -inf, 500),
        ("[0,1; 0,2)", 0.1, 0.2),
        ("0,10-0,19", 0.1, 0.19),
        ("-2--1", -2, -1),
        ("<500", -inf, 500),
        ("\u2264 499", -inf, 499),
        ("800+", 800, inf),
        ("800 and above", 800, inf),
    ],
)
def test_a_band_label_gives_both_its_ends(outcomes, label, lower, upper):
    rows, _ = outcomes(banded(label, 700))
    assert_array_equal([rows.band_lower, rows.band_upper], [[lower, 700], [upper, nan]])


def test_brackets_say_which_end_a_band_includes(outcomes):
    rows, _ = outcomes(banded("[600, 620)", "(620, 640]", "640-660"))
    assert rows.closed_end.tolist() == [-1, 1, 0]


@pytest.mark.parametrize("label", ["A", "600-", "[0,1,0,2)"])
def test_what_is_not_a_band_is_refused(outcomes, label):
    with pytest.raises(InputError, match=r"row 3, column 'band_lower'.*is not a band"):
        outcomes(banded(600, label))


COUNTS = "lender,score,goods,bads\nA,600,90,10\nB,610,80,5\nC,625,70,1\n"


@pytest.mark.parametrize(
    "last", ["Total,,240,16", ",Grand Total,240,16", "Total,612,240,16", ",,240,16", "TOTAL:"]
)
def test_a_totals_row_is_skipped_and_reported(scores, last):
    sample, reading = scores(COUNTS + last)
    assert sample.goods.tolist() == [90, 80, 70]
    assert reading.rows_skipped == {"totals": 1}


@pytest.mark.parametrize("last", ["Total,630,60,2", "Total Finance,630,60,16", "D,630,240,16"])
def test_a_row_that_only_resembles_totals_is_data(scores, last):
    sample, reading = scores(COUNTS + last)
    assert sample.score.tolist() == [600, 610, 625, 630]
    assert "read as data" in reading.notes[0]


def test_a_loan_of_a_lender_named_total_is_a_loan(scores):
    sample, _ = scores("lender,score,bad\nA,600,1\nB,610,0\nTotal,640,1\n")
    assert sample.score.tolist() == [600, 610, 640]


def test_totals_that_do_not_add_up_are_pointed_out(scores):
    _, reading = scores(COUNTS + "Total,,300,16")
    assert "total of goods in row 5 is not the sum" in reading.notes[0]


def test_subtotals_are_skipped_wherever_they_stand(outcomes):
    rows, reading = outcomes(
        "month,horizon,band,goods,bads\n2024-01,12,600,9,1\n2024-01,12,Total,9,1\n"
        "2024-02,12,600,8,2\n2024-02 Total,,,8,2\nGrand Total,,,17,3\n"
    )
    assert rows.row_number.tolist() == [2, 4]
    assert reading.rows_skipped == {"totals": 3}
    assert not any("not the sum" in note for note in reading.notes)


@pytest.mark.parametrize(
    ("separator", "cells"),
    [
        (",", ["$1,234.50", "-$5", "($ 7.25)"]),
        (",", ["USD 1234.5", "$-5", "7.25-"]),
        (";", ["1.234,50 €", "-5 EUR", "(7,25)"]),
        (";", ["1 234,5 %", "-5%", "-7,25%"]),
    ],
)
def test_money_and_percentages_keep_their_figures(scores, separator, cells):
    assert scores(scored(*cells, separator=separator))[0].score.tolist() == [1234.5, -5, -7.25]


STATUSES = table("score bad", (1, "Lost"), (2, "Paid"), (3, "Open"), (4, ""))


def test_statuses_are_named_as_bad_good_or_left_out(scores):
    sample, reading = scores(STATUSES, good_value="Paid", exclude_value="Open")
    assert (sample.bad.tolist(), reading.left_out) == ([1, 0], {"excluded": 1, "no_outcome": 1})
    with pytest.raises(InputError, match=r"row 4.*'Open' is in none of"):
        scores(STATUSES, good_value="Paid", bad_value="Lost")
    with pytest.raises(InputError, match="exclude_value: 'lost' is already named"):
        scores(STATUSES, exclude_value="lost", bad_value="Lost")


@pytest.mark.parametrize(("value", "options"), [("Y", {}), ("Lost", {"bad_value": "Lost"})])
def test_one_outcome_and_blanks_are_ambiguous(scores, value, options):
    text = table("score bad", (1, value), (2, ""), (3, "NULL"))
    with pytest.raises(InputError, match=r"nothing but .* and blanks.*\(blank\) as good_value"):
        scores(text, **options)
    assert scores(text, good_value="(blank)", **options)[0].bad.tolist() == [1, 0, 0]
    assert scores(text, exclude_value="(blank)", **options)[1].left_out == {"excluded": 2}


def test_long_statuses_are_not_shortened_to_the_same_text(scores):
    lost, paid = (
        f"Outside the lending policy of that year. Status:{end}" for end in ("Lost", "Paid")
    )
    _, reading = scores(table("score bad", (1, lost), (2, paid)), bad_value=lost)
    assert reading.notes == [f"Counted as bad: '{lost}'. Counted as good: '{paid}'."]
