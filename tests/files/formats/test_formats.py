import gzip
import io
import random
import zipfile
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
from math import nan

import polars as pl
import pytest
import xlsxwriter
from numpy.testing import assert_array_equal

from cutline import limits
from cutline.errors import CutlineError, InputError, TooLargeError, UnsupportedError
from cutline.files.formats import grid
from cutline.policy.months import format_month
from tests.shared_data import DATA

# The loans of cases/default-date.csv. Only `booked` has a date format.
SAS = (DATA / "loans.sas7bdat").read_bytes()
SCORED = [["score", "bad"], *([600 + i, i % 2] for i in range(50))]


def workbook(sheets, **settings):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "mmm-yy", **settings}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 1, row)
    return file.getvalue()


def parquet(columns):
    file = io.BytesIO()
    pl.DataFrame(columns).write_parquet(file)
    return file.getvalue()


def edited(book, old, new, part="xl/worksheets/sheet1.xml"):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(book)) as source, zipfile.ZipFile(file, "w", 8) as target:
        assert old in source.read(part)
        for name in source.namelist():
            data = source.read(name)
            target.writestr(name, data.replace(old, new, 1) if name == part else data)
    return file.getvalue()


CSV = "\n".join(f"{score},{bad}" for score, bad in SCORED).encode()
FILES = {
    "csv": CSV,
    "gzip": gzip.compress(CSV, mtime=0),
    "xlsx": workbook({"Loans": SCORED}),
    "parquet": parquet(pl.DataFrame(SCORED[1:], SCORED[0], orient="row")),
}


@pytest.mark.parametrize("settings", [{}, {"date_1904": True}, {"constant_memory": True}])
def test_a_sheet_reads_as_its_user_sees_it(outcomes, settings):
    rows = [
        ["Loans"],
        [],
        ["Month", "Score", "Horizon months", "Bad"],
        [date(2024, 3, 31), 0.1234567890123456, 12, True],
        [],
        [202404, "0,5", 12, False],
        ["May-2024", None, 12, "NA"],
        ["Total", None, None, 1],
    ]
    loans, reading = outcomes(workbook({"Read me": [["Hello"]], "Data": rows}, **settings))
    assert [format_month(month) for month in loans.month] == ["2024-03", "2024-04", "2024-05"]
    assert_array_equal([loans.score, loans.bad], [[0.1234567890123456, 0.5, nan], [1, 0, nan]])
    assert loans.row_number.tolist() == [4, 6, 7]
    assert (reading.format, reading.sheet, reading.header_row) == ("xlsx", "Data", 3)
    assert reading.rows_skipped == {"above_header": 2, "empty": 1, "totals": 1}


def test_two_sheets_that_fit_need_the_option(scores):
    book = workbook({"2023": SCORED, "2024": SCORED[:3]})
    with pytest.raises(InputError, match="'2023', '2024' all have the columns: choose with sheet"):
        scores(book)
    assert scores(book, sheet="2024")[0].score.tolist() == [600, 601]
    with pytest.raises(InputError, match="there is no sheet '2025'"):
        scores(book, sheet="2025")


@pytest.mark.parametrize("cell", [b' t="e"><v>#REF!</v>', b' t="inlineStr"><is><t>six</t></is>'])
def test_a_broken_cell_is_not_taken_for_a_missing_value(scores, cell):
    with pytest.raises(InputError, match=r"row 3, column 'score'.*is not a number"):
        scores(edited(FILES["xlsx"], b"><v>601</v>", cell))


def test_a_stray_cell_in_the_far_corner_costs_nothing(scores):
    corner = b'<row r="1048576"><c r="XFD1048576" t="str"><v>do not edit</v></c></row></sheetData>'
    assert scores(edited(FILES["xlsx"], b"</sheetData>", corner))[1].rows_read == 50


@pytest.mark.parametrize(
    "month",
    [
        [date(2024, 3, 31)],
        pl.Series([datetime.fromisoformat("2024-03-31T23:30")]).dt.replace_time_zone("US/Pacific"),
        [202403],
        pl.Series(["2024-03"], dtype=pl.Categorical),
        pl.Series(["2024-03"], dtype=pl.Enum(["2024-03"])),
    ],
)
@pytest.mark.parametrize("score", [pl.Series([0.7], dtype=pl.Float32), [Decimal("0.7")], ["0,7"]])
def test_parquet_columns_keep_their_values_whatever_their_types(outcomes, month, score):
    columns = {"month": month, "score": score, "horizon_months": [12], "bad": [True], "*": [[1]]}
    loans, reading = outcomes(parquet(columns))
    assert (format_month(loans.month[0]), loans.score[0], loans.bad[0]) == ("2024-03", 0.7, 1)
    assert (reading.format, reading.header_row, reading.ignored_columns) == ("parquet", None, ["*"])


def test_a_parquet_column_of_lists_is_refused(scores):
    with pytest.raises(InputError, match="column 'score' holds neither"):
        scores(parquet({"score": [[1]], "bad": [1]}))


@pytest.mark.parametrize("name", ["xlsx", "parquet"])
@pytest.mark.parametrize("option", [{"encoding": "utf-8"}, {"separator": "comma"}])
def test_options_for_text_do_not_apply_to_other_formats(scores, name, option):
    with pytest.raises(InputError, match="does not apply"):
        scores(FILES[name], **option)


@pytest.mark.parametrize(
    "content",
    [
        b"%PDF-1.7\n",
        b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
        b'{"rows": []}',
        gzip.compress(FILES["gzip"]),
        random.Random(0).randbytes(2000),
        bytes(2000),
        FILES["xlsx"].replace(b"xl/workbook", b"xl/document"),
    ],
    ids=["pdf", "xls", "json", "gzip twice", "noise", "zeros", "zip"],
)
def test_other_formats_are_unsupported(scores, content):
    with pytest.raises(UnsupportedError):
        scores(content)


@pytest.mark.parametrize("name", ["gzip", "xlsx", "parquet"])
@pytest.mark.parametrize("share", [0.1, 0.5, 0.99])
def test_a_file_cut_short_is_refused(scores, name, share):
    with pytest.raises(InputError, match="damaged or cut short"):
        scores(FILES[name][: int(len(FILES[name]) * share)])


@pytest.mark.parametrize("name", FILES)
def test_damage_never_raises_anything_but_a_users_error(scores, name):
    chance, survived = random.Random(0), 0
    for _ in range(60):
        content = bytearray(FILES[name])
        content[chance.randrange(len(content))] = chance.randrange(256)
        with suppress(CutlineError):
            scores(bytes(content))
            survived += 1
    assert survived < 60


def test_xml_entities_are_refused(scores):
    with pytest.raises(InputError, match="damaged"):
        scores(edited(FILES["xlsx"], b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "1">]><worksheet'))


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize(("owner", "limit", "fits"), [(limits, "ROWS", 50), (grid, "CELLS", 100)])
def test_the_limits_on_rows_and_cells_are_exact(scores, monkeypatch, name, owner, limit, fits):
    monkeypatch.setattr(owner, limit, fits)
    assert scores(FILES[name])[1].rows_read == 50
    monkeypatch.setattr(owner, limit, fits - 1)
    with pytest.raises(TooLargeError):
        scores(FILES[name])


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(CSV + b"\n" * 200_000),
        edited(FILES["xlsx"], b"</sheetData>", b" " * 200_000 + b"</sheetData>"),
        parquet({"score": [1], "bad": ["x" * 200_000]}),
        parquet({"score": [1] * 1000, "bad": pl.Series(["x" * 200] * 1000, dtype=pl.Categorical)}),
    ],
    ids=["gzip", "xlsx", "parquet page", "parquet dictionary"],
)
def test_a_small_file_that_expands_past_the_limit_is_refused(scores, monkeypatch, content):
    monkeypatch.setattr(limits, "FILE_BYTES", 100_000)
    with pytest.raises(TooLargeError, match="expands"):
        scores(content)


def test_an_endless_line_is_refused(scores):
    with pytest.raises(TooLargeError, match="longer than"):
        scores(b"score,bad\n" + b"1" * (2 * limits.MIB))


def archive(members, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as target:
        for name, content in members.items():
            target.writestr(name, content)
    return file.getvalue()


@pytest.mark.parametrize("name", ["csv", "xlsx", "parquet"])
def test_a_zip_of_one_file_is_that_file(scores, name):
    members = {"extract/": b"", "extract/loans": FILES[name], "__MACOSX/._loans": b"x"}
    _, reading = scores(archive(members))
    assert (reading.format, reading.zip_member, reading.rows_read) == (name, "extract/loans", 50)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (archive({"a.csv": CSV, "b.csv": CSV}), "it holds 'a.csv', 'b.csv'"),
        (archive({}), "it holds nothing"),
        (archive({"a.zip": archive({"a.csv": CSV})}), "compressed twice"),
        (archive({"a.csv": CSV}, zipfile.ZIP_BZIP2), "not deflated"),
    ],
    ids=["two", "none", "nested", "bzip2"],
)
def test_other_zips_are_unsupported(scores, content, message):
    with pytest.raises(UnsupportedError, match=message):
        scores(content)


def test_a_zip_cannot_expand_past_the_limit_even_if_it_misstates_its_size(scores, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 100_000)
    plain = CSV + b"\n" * 200_000
    with pytest.raises(TooLargeError, match="expands"):
        scores(honest := archive({"a.csv": plain}))
    true, false = (size.to_bytes(4, "little") for size in (len(plain), len(CSV)))
    with pytest.raises(InputError, match="damaged"):
        scores(honest.replace(true, false))


def test_a_sas_data_set_has_its_dates_with_or_without_a_format(outcomes):
    options = {"month_column": "booked", "as_of": "2024-01"}
    rows, reading = outcomes(SAS, **options)
    assert_array_equal(rows.months_to_default, [3, 8, nan, nan, nan, 10, nan, nan, nan, nan])
    assert (reading.format, reading.ignored_columns) == ("sas7bdat", ["region"])


def test_a_sas_data_set_keeps_the_limits_and_needs_its_extra(outcomes, monkeypatch):
    with pytest.raises(InputError, match="SAS file is damaged"):
        outcomes(SAS[:-3000], month_column="booked")
    monkeypatch.setattr(limits, "ROWS", 9)
    with pytest.raises(TooLargeError, match="more than 9 rows"):
        outcomes(SAS, month_column="booked")
    monkeypatch.setattr("cutline.files.formats.sas.find_spec", lambda _: None)
    with pytest.raises(UnsupportedError, match=r"cutline\[sas\]"):
        outcomes(SAS)


@pytest.mark.slow
def test_a_damaged_sas_data_set_never_takes_the_reader_with_it(outcomes):
    chance, refused = random.Random(0), 0
    filled = [at for at, byte in enumerate(SAS) if byte and at > 32]
    for _ in range(60):
        content = bytearray(SAS)
        for at in chance.sample(filled, 5):
            content[at] = chance.randrange(256)
        try:
            outcomes(bytes(content), month_column="booked")
        except CutlineError:
            refused += 1
    assert 0 < refused < 60


def with_formulas(results, total=False):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["score", "goods", "bads", "rate"])
        for row, result in enumerate(results, 1):
            sheet.write_row(row, 0, [600 + row, 9, 1, "=C2/B2"])
            if result is not None:
                sheet.write_formula(row, 2, "=1-0", None, result)
        sheet.write_row(len(results) + 1, 0, ["Total", "=SUM(B2:B3)"] * total)
    return file.getvalue()


@pytest.mark.parametrize("results", [[0, 0], ["", ""], [None, 0]])
def test_formulas_that_were_never_calculated_are_refused(scores, results):
    with pytest.raises(InputError, match="column 'bads': the formula was never calculated"):
        scores(with_formulas(results))


def test_formulas_with_results_or_that_nothing_needs_are_no_obstacle(scores):
    assert scores(with_formulas([1, 0]))[0].bads.tolist() == [1, 0]
    assert scores(with_formulas([None, None], total=True))[0].goods.tolist() == [9, 9]


@pytest.mark.parametrize(("system", "day"), [({}, 45352), ({"date_1904": True}, 45352 - 1462)])
def test_day_numbers_with_no_style_count_from_the_workbooks_own_day(outcomes, system, day):
    book = workbook({"A": [["month", "score", "months_to_default"], [day, 600, 3]]}, **system)
    assert format_month(outcomes(book)[0].month[0]) == "2024-03"


@pytest.mark.parametrize("inline", [False, True])
@pytest.mark.parametrize(
    "heading", [b"score_x000D_\n</t>", b'score</t><rPh sb="0" eb="1"><t>sukoa</t></rPh>']
)
def test_escapes_and_phonetic_runs_are_no_part_of_a_heading(scores, inline, heading):
    book = workbook({"A": SCORED}, constant_memory=inline)
    part = "xl/worksheets/sheet1.xml" if inline else "xl/sharedStrings.xml"
    assert scores(edited(book, b"score</t>", heading, part))[1].columns["score"] == "score"


def test_the_workbook_is_found_by_its_relationship(scores):
    with zipfile.ZipFile(io.BytesIO(FILES["xlsx"])) as book:
        members = {
            name.replace("workbook", "main").replace("xl/", "parts/"): book.read(name).replace(
                b"xl/workbook", b"/parts/main"
            )
            for name in book.namelist()
        }
    assert scores(archive(members))[1].rows_read == 50


def test_a_sheet_may_have_no_header_or_headings_among_its_rows(scores):
    rows = [*SCORED[1:10], ["Second half"], *SCORED[10:]]
    _, reading = scores(workbook({"A": rows}), header=",score,bad")
    assert (reading.rows_read, reading.rows_skipped) == (50, {"heading": 1})
