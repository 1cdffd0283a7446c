import pytest

from cutline.errors import InputError
from cutline.files.options import ReadOptions
from cutline.files.scores import read_score_column
from cutline.policy.months import format_month, parse_month

HEADER = "loan_id,month,score,report_month,days_past_due\n"


def account(name, days, opened="2022-01", first=1, step=1, score=lambda _: 610):
    start = parse_month(opened) + first
    return "".join(
        f"{name},{opened},{score(at)},{format_month(start + at * step)},{late}\n"
        for at, late in enumerate(days)
    )


WELL = account("well", [0] * 12)


def test_a_loan_is_bad_from_the_first_month_at_the_threshold_even_if_it_cures(counts):
    text = HEADER + WELL + account("cures", [30, 60, 90, 0, 0, 0]) + account("late", [0, 60, 0])
    assert [counts(text)["2022-01", age] for age in (2, 3, 12)] == [(3, 0), (2, 1), (2, 1)]
    assert counts(text, bad_days_past_due=60)["2022-01", 2] == (1, 2)


def test_buckets_of_days_are_read_and_cycles_are_warned_of(counts):
    buckets = HEADER + WELL + account("A", ["Current", "30-59", "60-89", "90+"])
    assert [counts(buckets)["2022-01", age] for age in (3, 4)] == [(2, 0), (1, 1)]
    assert "bad_days_past_due" in counts(HEADER + WELL + account("A", [1, 2, 3, 4])).warnings


def test_a_status_and_days_past_due_each_make_a_loan_bad(counts):
    rows = (WELL + account("A", [0, 95]) + account("B", [0])).replace("\n", ",Open\n")
    text = HEADER.replace("\n", ",status\n") + rows + "B,2022-01,610,2022-03,0,Bankrupt\n"
    options = {"bad_column": "status", "bad_value": "Bankrupt", "bad_days_past_due": 90}
    assert counts(text, **options)["2022-01", 12] == (1, 2)


def test_no_loan_is_followed_beyond_the_table_or_as_of(counts):
    text = HEADER + account("A", [0] * 8) + account("B", [0] * 6 + [90])
    assert max(counts(text, as_of="2024-01")) == max(counts(text)) == ("2022-01", 8)
    cut = counts(text, as_of="2022-07")
    assert cut[max(cut)] == cut["2022-01", 6] == (2, 0)


def test_months_that_opened_before_the_table_are_not_counted_from_their_survivors(counts, scores):
    text = HEADER + WELL + account("old", [0] * 12, "2020-01", first=25)
    found = counts(text)
    assert {month for month, _ in found} == {"2022-01"}
    assert found.left_out == {"opened_before_table": 1}
    assert len(scores(text)[0].bad) == 2


def test_a_quarterly_table_gives_only_the_ages_that_it_shows(counts, scores):
    text = HEADER + account("A", [0] * 4, first=3, step=3) + account("B", [0, 120], first=3, step=3)
    assert {age: n for (_, age), n in counts(text).items()} == {
        3: (2, 0),
        6: (1, 1),
        9: (1, 1),
        12: (1, 1),
    }
    with pytest.raises(InputError, match="has outcomes at 3, 6, 9, 12, not at 5"):
        scores(text, horizon_months=5)


def test_rows_that_end_in_blanks_are_of_a_loan_that_is_no_longer_known(counts):
    found = counts(HEADER + WELL + account("A", [0, 0, "", ""]) + account("B", ["", ""]))
    assert (found["2022-01", 2], found["2022-01", 3]) == ((2, 0), (1, 0))
    assert found.left_out == {"no_outcome": 1, "not_yet_mature": 1}


def test_a_score_that_is_refreshed_counts_as_it_first_was(scores, upload):
    rows = account("A", [0, 0, 90], score=lambda at: 700 - 50 * at).splitlines(keepends=True)
    text = HEADER + "".join(rows[::-1]) + WELL
    sample, reading = scores(text)
    assert (sample.score.tolist(), sample.bad.tolist()) == ([700, 610], [1, 0])
    assert any("the earliest was used" in note for note in reading.notes)
    assert read_score_column(upload(text), ReadOptions())[0].tolist() == [700, 610]


def test_a_loan_is_excluded_by_its_last_status(scores):
    text = "id,report_month,score,bad\nA,2022-02,600,N\nA,2022-01,600,Open\n"
    text += "B,2022-01,610,Open\nB,2022-02,610,Open\n"
    sample, reading = scores(text, exclude_value="Open")
    assert (sample.score.tolist(), reading.left_out) == ([600], {"excluded": 1})


def test_a_month_that_moves_with_the_age_is_the_month_of_the_row(counts, scores):
    rows = [
        f"{name},2022-{age + 1:02d},610,{age},{int(name == 'A' and age == 3)}"
        for name in "AB"
        for age in range(5)
    ]
    assert counts("\n".join(["id,month,score,horizon,bad", *rows]))["2022-01", 4] == (1, 1)
    assert scores("\n".join(["id,month,score,x,bad", *rows]))[0].bad.tolist() == [1, 0]


def test_repeated_rows_with_no_time_are_one_loan_and_blank_ids_are_not(scores):
    sample, reading = scores("id,score,bad\n7,600,0\n07,610,0\n7,600,1\n,620,0\n,620,0\n")
    assert (sample.score.tolist(), sample.bad.tolist()) == ([600, 610, 620, 620], [1, 0, 0, 0])
    assert "5 rows gave 4 loans" in reading.notes[0]


@pytest.mark.parametrize(
    ("second", "column"), [("A,2022-01,650,", "score"), ("A,2022-05,610,", "month")]
)
def test_rows_that_share_an_id_but_cannot_be_one_loan_are_refused(counts, second, column):
    text = f"account_id,month,score,default_date\nA,2022-01,610,\nB,2022-01,610,\n{second}\n"
    with pytest.raises(InputError, match=f"rows 2 and 4 share the id 'A'.* differ in '{column}'"):
        counts(text, as_of="2024-01")
    found = counts(text, as_of="2024-01", id_column="none")
    assert sum(goods for (_, age), (goods, _) in found.items() if age == 12) == 3


def test_accounts_that_are_scored_every_month_are_counted_each_time_with_a_warning(counts):
    rows = [f"{name},2022-0{month},610,12,0" for name in "AB" for month in (1, 2, 3)]
    found = counts("\n".join(["account_id,month,score,horizon,bad", *rows]))
    assert list(found.values()) == [(2, 0)] * 3
    assert "behavioural" in found.warnings


def test_one_snapshot_does_not_show_when_loans_went_bad(counts):
    text = HEADER + account("A", [120], first=12) + account("B", [0], first=12)
    with pytest.raises(InputError, match="nothing shows when it went bad"):
        counts(text)
    assert counts(text, horizon_months=12) == {("2022-01", 12): (1, 1)}


@pytest.mark.parametrize(
    ("header", "advice"),
    [("LoanNumber,period", "id_column=LoanNumber"), ("x,report_month", "with id_column")],
)
def test_rows_that_look_like_an_accounts_months_are_not_counted_in_silence(scores, header, advice):
    text = f"{header},score,bad\n7,2022-01,600,0\n7,2022-02,600,1\n8,2022-01,700,0\n"
    assert advice in scores(text)[0].warnings[0]
    assert scores(text, id_column="none")[0].warnings == []


def test_blank_days_are_up_to_date_only_in_a_column_that_has_others_and_no_zeros(counts):
    assert counts(HEADER + account("A", ["", ""]) + account("B", ["", 90]))["2022-01", 2] == (1, 1)
    with pytest.raises(InputError, match="column 'days_past_due' is empty"):
        counts(HEADER + account("A", ["", ""]))
