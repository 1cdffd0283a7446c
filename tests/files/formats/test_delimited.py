import csv
import gzip
import io
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from cutline.errors import InputError
from cutline.files.formats import delimited
from tests.shared_data import DATA, shared

# Long enough that Polars reads the middle, and the csv module the two ends.
SCORES = [600.5 + i for i in range(60)]
BADS = [i % 3 // 2 for i in range(60)]
BODY = "".join(f"{score},{bad}\n" for score, bad in zip(SCORES, BADS, strict=True))
CLEAN = "score,bad\n" + BODY
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def with_line(number, line, text=CLEAN):
    lines = text.splitlines()
    lines[number - 1] = line
    return "\n".join(lines) + "\n"


SAVED_AS = {
    "utf-8 with a mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "cp1252": ("Prêts à Zürich\n" + CLEAN).encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "crcrlf": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.rstrip(),
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", " | "),
    "decimal commas": EUROPEAN,
    "sep line": "sep=;\n" + EUROPEAN,
    "gzip": gzip.compress(EUROPEAN.encode("utf-16")),
    "title": 'Score\nThe 5" report, of March\n"unclosed\n\n' + CLEAN,
    "headings in any case": " SCORE ,Bad\n" + BODY,
    "quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.split()),
    "space before quotes": "".join(line.replace(",", ', "') + '"\n' for line in CLEAN.split()),
    "trailing separators": "score,bad\n" + BODY.replace("\n", ",\n"),
    "trailing separator in the header too": CLEAN.replace("\n", ",\n"),
    "empty rows": CLEAN.replace("630.5", "\n,\n , \n630.5") + ",\n" * 50,
    "totals and footnote": CLEAN + "Total,20\n\nSource: the risk mart\n",
    "tildes": CLEAN.replace(",", "~"),
    "control character": CLEAN.replace(",", "\x01"),
    "broken bars": CLEAN.replace(",", "\xa6"),
    "spaces": CLEAN.replace(",", " "),
    "lined up": "".join(f"{a:>8} \t{b:<5}\n" for a, b in (x.split(",") for x in CLEAN.split())),
    "spaces and quotes": "x score bad\n"
    + "".join(f'"a b" {x.replace(",", " ")}\n' for x in BODY.split()),
    "stacked": CLEAN.replace("630.5", "\nExtract of May\n\ufeffScore,Bad\n630.5"),
    "padded sections": "x,score,bad\n"
    + "".join(f"a,{x}\n" for x in BODY.split()).replace(
        "a,630.5", 'Total,,10\n"Total lent: 1,000",,\nSecond half,,\na,630.5'
    ),
    "psql": CLEAN.replace("bad\n", "bad\n-----+----\n").replace(",", "|") + "(60 rows)\n",
}


@pytest.mark.parametrize("name", SAVED_AS)
def test_a_file_reads_the_same_however_it_was_saved(scores, name):
    sample, reading = scores(SAVED_AS[name])
    assert sample.score.tolist() == SCORES
    assert sample.bad.tolist() == BADS
    assert reading.rows_read == 60


def test_the_reading_accounts_for_every_row_and_column(scores):
    text = "Report\n\nid;FICO;Bad;\n1;600,5;1;\n\n2;610;0;\nTotal;;1;\n"
    sample, reading = scores(text.encode("utf-16"), score_column="fico")
    assert sample.row_number.tolist() == [4, 6]
    assert reading.model_dump(exclude_defaults=True, exclude={"statuses"}) == {
        "format": "csv",
        "encoding": "utf-16-le",
        "separator": "semicolon",
        "header_row": 3,
        "decimal_mark": "comma",
        "columns": {"score": "FICO", "bad": "Bad", "id": "id"},
        "ignored_columns": ["(column 4)"],
        "rows_read": 2,
        "rows_skipped": {"above_header": 2, "empty": 1, "totals": 1},
        "notes": ["Row 7 was skipped as totals."],
    }


@pytest.mark.parametrize("row", [2, 30, 61])
@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("640", "has 1 cell, but the header has 2"),
        ("640,5,1", "has 3 cells"),
        ("64O,1", "column 'score': '64O' is not a number"),
        ("inf,1", "column 'score'"),
        ("1e16,1", "beyond the limit"),
        ('"640,1', "quote"),
    ],
)
def test_a_faulty_row_is_named_wherever_it_is(scores, row, line, message):
    with pytest.raises(InputError, match=rf"^row {row}\b.*{message}"):
        scores(with_line(row, line))


def test_a_short_row_and_a_long_one_do_not_cancel_out(scores):
    with pytest.raises(InputError, match="row 20 has 1 cell"):
        scores(with_line(20, "640", with_line(21, "640,1,1")))


def test_two_stray_quotes_do_not_swallow_the_rows_between_them(scores):
    with pytest.raises(InputError, match="row 2: a quote"):
        scores('name,score,bad\n"Al,600,1\nBo,610,0\n"Cy,620,0\n')


@pytest.mark.parametrize("line", ["Second half of the year", "Second half of the year,", "Cards"])
def test_a_heading_among_the_rows_is_skipped_and_quoted(scores, line):
    sample, reading = scores(with_line(30, line))
    assert sample.score.tolist() == SCORES[:28] + SCORES[29:]
    assert reading.rows_skipped == {"heading": 1}
    assert f"row 30: '{line.rstrip(',')}'" in reading.notes[0]


def test_a_stacked_extract_with_its_columns_in_another_order_is_refused(scores):
    with pytest.raises(InputError, match="row 30 is a header with the columns in another order"):
        scores(with_line(30, "bad,score"))


@pytest.mark.parametrize("separator", ["|", " ", "^"])
def test_the_header_option_names_the_first_columns_of_a_file_that_has_none(scores, separator):
    text = BODY.replace("\n", ",N,x\n").replace(",", separator)
    with pytest.raises(InputError, match="seems to be no header"):
        scores(text)
    for said in (None, separator):
        sample, reading = scores(text, header="score, bad", separator=said)
        assert (sample.score.tolist(), sample.row_number[0], reading.header_row) == (
            SCORES,
            1,
            None,
        )


def test_a_second_table_below_the_first_is_refused(scores):
    with pytest.raises(InputError, match="row 4"):
        scores("score,bad\n600,1\n\nscore,bad,weight\n610,0,2\n")


@settings(derandomize=True, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck))
@given(
    notes=st.dictionaries(st.integers(0, 199), st.text('ab ,;"\né', max_size=6), max_size=8),
    separator=st.sampled_from(",;\t"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    block=st.integers(300, 2000),
)
def test_blocks_keep_every_row_and_its_line(scores, monkeypatch, notes, separator, quoting, block):
    monkeypatch.setattr(delimited, "_BLOCK", block)
    text, lines = io.StringIO(), []
    writer = csv.writer(text, delimiter=separator, quoting=quoting)
    writer.writerow(["note", "score", "bad"])
    for i in range(200):
        lines.append(text.getvalue().count("\n") + 1)
        writer.writerow([notes.get(i, "x"), i / 4, i % 2])
    sample, _ = scores(text.getvalue())
    assert sample.score.tolist() == [i / 4 for i in range(200)]
    assert sample.row_number.tolist() == lines


@pytest.mark.parametrize("page", ["cp1251", "utf-8"])
def test_the_names_that_the_user_gives_settle_the_code_page(scores, page):
    text = "Балл,Статус\n600,Дефолт\n610,Погашен\n".encode(page)
    sample, reading = scores(text, score_column="балл", bad_column="Статус", bad_value="Дефолт")
    assert (sample.bad.tolist(), reading.encoding) == ([1, 0], page)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (b"", {}, "the file is empty"),
        ("score,bad\n", {}, "no rows"),
        ("fico,bad\n600,1\n", {}, "score_column.*'fico', 'bad'"),
        (CLEAN, {"score_column": "fico"}, "score_column: there is no column 'fico'"),
        ("score,bad,score\n1,1,1\n", {}, "columns 1 and 3"),
        ("score,bad,goods,bads\n1,1,1,1\n", {}, "bad_column or goods_column"),
        (CLEAN, {"weight_column": "score", "score_column": "score"}, "cannot be both"),
        (CLEAN, {"goods_column": "a", "profit_column": "b"}, "do not go together"),
        (CLEAN, {"date_order": "dmy"}, "date_order does not apply"),
        (CLEAN, {"sheet": "Loans"}, "sheet does not apply"),
        (CLEAN, {"goods_column": "a", "bad_value": "1"}, "do not go together"),
        (CLEAN, {"separator": "tab"}, "there is no column"),
        (CLEAN, {"encoding": "unicode-escape"}, "is not known"),
        (CLEAN.encode("utf-16"), {"encoding": "cp1252"}, "marked as utf-16"),
        (b"score,bad,x\n1,1,a\n2,0,\xe9\n", {"encoding": "utf-8"}, "row 3 is not valid utf-8"),
    ],
)
def test_what_cannot_be_read_is_explained(scores, content, options, message):
    with pytest.raises(InputError, match=message):
        scores(content, **options)


def test_an_exact_heading_chooses_between_near_duplicates(scores):
    sample, _ = scores("Score,score,bad,x,x\n1,2,0,,\n", score_column="score")
    assert sample.score.tolist() == [2]


def test_a_rate_is_not_taken_for_the_column_it_is_named_after(scores):
    _, reading = scores("score,goods,bads,Bads %\n600,90,10,10\n")
    assert reading.ignored_columns == ["Bads %"]


def test_messages_quote_briefly_and_escape_control_characters(scores):
    with pytest.raises(InputError) as raised:
        scores(with_line(30, "\x1b[2J" + "x" * 5000 + ",1"))
    assert r"'\x1b[2Jxxx" in str(raised.value)
    assert len(str(raised.value)) < 120


@pytest.mark.parametrize("name", ["sample", "holdout", "heloc", "asah", "suicide"])
def test_real_files_read_as_numpy_reads_them(scores, name):
    ours = DATA / f"foreclosure_{name}.csv"
    path = ours if ours.exists() else shared(f"data/{name}.csv")
    expected = np.genfromtxt(path, delimiter=",", names=True)
    sample, _ = scores(path.read_bytes())
    for field in expected.dtype.names:
        assert_array_equal(getattr(sample, field), expected[field])


def test_the_options_import_without_polars():
    code = "import sys, cutline.files.options; sys.exit('polars' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
