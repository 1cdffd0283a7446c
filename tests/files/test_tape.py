import gzip

import pytest

from cutline.errors import InputError
from cutline.files import table
from cutline.files.options import ReadOptions
from cutline.files.tape import DatedTape, UndatedTape, read_tape


@pytest.fixture
def tape(upload, monkeypatch):
    """Reads a file, and checks that it was opened once."""
    opened, read_grid = [], table.read_grid
    monkeypatch.setattr(table, "read_grid", lambda *given: opened.append(1) or read_grid(*given))

    def read(text, **options):
        try:
            return read_tape(upload(gzip.compress(text.encode())), ReadOptions(**options), 12)
        finally:
            assert opened == [1]
            opened.clear()

    return read


def test_dates_need_no_horizon(tape):
    found = tape("month,score,default_date\n2020-01,600,2020-05\n2020-01,700,")
    assert isinstance(found, DatedTape)
    assert (found.horizon_is_assumed, found.options.horizon_months) == (False, None)
    assert found.rows.months_to_default[0] == 4


@pytest.mark.parametrize(
    "text",
    [
        "month,score,bad\n2020-01,600,1\n2020-01,700,0",
        "id,month,score,bad,report_month\nA,2020-01,600,1,2021-01\nB,2020-01,700,0,2021-01",
    ],
)
def test_flags_are_taken_at_the_usual_horizon_unless_one_is_given(tape, text):
    found = tape(text)
    assert found.horizon_is_assumed
    assert (found.rows.horizon_months.tolist(), found.options.horizon_months) == ([12, 12], 12)
    given = tape(text, horizon_months=6)
    assert not given.horizon_is_assumed
    assert given.rows.horizon_months.tolist() == [6, 6]


def test_a_file_with_no_months_is_a_sample(tape):
    found = tape("score;bad\n600;1\n700;0")
    assert isinstance(found, UndatedTape)
    assert found.sample.bad.tolist() == [1, 0]


def test_a_file_that_seems_to_have_months_must_name_them(tape):
    with pytest.raises(InputError, match="Likeliest: month_column=open_date"):
        tape("open_date,score,bad\n2020-01,600,1\n2020-01,700,0")


def test_a_slip_in_an_undated_file_is_not_hidden_by_its_lack_of_dates(tape):
    with pytest.raises(InputError, match=r"^row 3, column 'score': '7OO' .* no column for month"):
        tape("score,bad\n600,1\n7OO,0")


def test_a_dated_table_is_preferred_to_a_summary_above_it(tape):
    found = tape("score,goods,bads\n600,1,1\n\nmonth,score,default_date\n2020-01,600,2020-05")
    assert (found.table.reading.header_row, len(found.rows.score)) == (4, 1)
