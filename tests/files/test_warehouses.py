"""Ids and times as warehouses export them, and dates that were mistyped."""

import io
from datetime import UTC, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import duckdb
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from cutline import limits
from cutline.errors import InputError
from cutline.files.wording import offered_options
from cutline.policy.months import month_of


def saved(frame, kind):
    file = io.BytesIO()
    {"parquet": frame.write_parquet, "csv": frame.write_csv, "xlsx": frame.write_excel}[kind](file)
    return file.getvalue()


def with_ids(ids, kind):
    return saved(pl.DataFrame({"loan_id": ids, "score": 600, "bad": [0, 1] * 20}), kind)


@pytest.mark.parametrize("scale", [0, 2])
def test_decimal_ids_keep_every_digit(scores, scale):
    ids = pl.Series([Decimal(10**17 + n) for n in range(40)], dtype=pl.Decimal(38, scale))
    assert len(scores(with_ids(ids, "parquet"))[0].bad) == 40


@pytest.mark.parametrize(
    ("ids", "kind"),
    [([1e17 + n for n in range(40)], "parquet"), (["1.00000E+17"] * 40, "csv")],
)
def test_ids_that_were_rounded_do_not_merge_loans(scores, ids, kind):
    with pytest.raises(InputError, match="has lost its last digits") as refusal:
        scores(with_ids(ids, kind))
    assert len(scores(with_ids(ids, kind), **offered_options(str(refusal.value)))[0].bad) == 40


def firsts_of_2023(zone, kind, hour=0):
    local = [datetime(2023, month, 1, hour, tzinfo=ZoneInfo(zone)) for month in range(1, 13)]
    times = pl.Series([time.astimezone(UTC) for time in local])
    times = times.dt.replace_time_zone(None) if kind == "xlsx" else times
    return saved(pl.DataFrame({"month": times, "score": 600, "default_date": ""}), kind)


YEAR = list(range(month_of(2023, 1), month_of(2024, 1)))


@pytest.mark.parametrize("kind", ["parquet", "csv", "xlsx"])
@pytest.mark.parametrize("zone", ["Europe/London", "Asia/Kolkata", "Australia/Sydney"])
def test_another_zones_midnights_are_refused_until_the_zone_is_given(outcomes, kind, zone):
    file = firsts_of_2023(zone, kind)
    with pytest.raises(InputError, match="another zone's midnights") as refusal:
        outcomes(file)
    assert offered_options(str(refusal.value)) == {"time_zone": zone}
    assert outcomes(file, time_zone=zone)[0].month.tolist() == YEAR
    assert outcomes(file, time_zone="UTC")[0].month[5] == month_of(2023, 5)


@pytest.mark.parametrize("kind", ["parquet", "csv"])
def test_times_that_keep_their_month_need_no_zone(outcomes, kind):
    assert outcomes(firsts_of_2023("America/Chicago", kind))[0].month.tolist() == YEAR
    assert outcomes(firsts_of_2023("Europe/London", kind, 9))[0].month.tolist() == YEAR
    plain_dates = firsts_of_2023("UTC", kind)
    assert outcomes(plain_dates, time_zone="America/Chicago")[0].month.tolist() == YEAR


def test_a_time_is_moved_from_its_own_offset(outcomes):
    text = "month,score,default_date\n2023-03-31T22:30:00-05:00,600,\n2023-04-01 01:00+05:30,600,"
    months = outcomes(text, time_zone="Europe/London")[0].month
    assert months.tolist() == [month_of(2023, 4), month_of(2023, 3)]
    with pytest.raises(InputError, match="time_zone: 'London' is not known"):
        outcomes(text, time_zone="London")


def from_duckdb(tmp_path, **columns):
    chosen = {"month": "date '2023-01-15'", "score": "600", "default_date": "NULL::date"} | columns
    listed = ", ".join(f"{sql} AS {name}" for name, sql in reversed(chosen.items()))
    with duckdb.connect() as connection:
        connection.execute(f"COPY (SELECT {listed} FROM range(3) t(n)) TO '{tmp_path}/a.parquet'")
    return (tmp_path / "a.parquet").read_bytes()


@pytest.mark.parametrize(
    "sql",
    [
        *("uuid()", "'\\xFF'::blob", "interval 3 months", "{'a': interval 1 day}", "map {1: 2}"),
        *("'infinity'::timestamp", "'infinity'::date", "'10:00:00+05:30'::timetz", "1::variant"),
    ],
)
@pytest.mark.parametrize("heading", ["note", "sample_weight"])
def test_a_column_that_is_not_used_never_matters(outcomes, tmp_path, sql, heading):
    assert outcomes(from_duckdb(tmp_path, **{heading: sql}))[1].ignored_columns == [heading]


def test_a_column_that_is_not_used_is_not_expanded(outcomes, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 100_000)
    loans = pl.DataFrame({"month": "2023-01", "score": 600, "default_date": "", "a": "x" * 200_000})
    assert outcomes(saved(loans, "parquet"))[1].rows_read == 1


@pytest.mark.parametrize("kind", ["md5((n // 2)::text)::uuid", "unhex(md5((n // 2)::text))"])
def test_binary_ids_tell_loans_apart(outcomes, tmp_path, kind):
    assert len(outcomes(from_duckdb(tmp_path, loan_id=kind))[0].score) == 2


@pytest.mark.parametrize(
    "never", ["date '9999-12-31'", "timestamptz '9999-12-31 23:59:59+00'", "'infinity'::timestamp"]
)
@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
def test_the_end_of_time_is_no_default(outcomes, tmp_path, never, zone):
    rows, _ = outcomes(from_duckdb(tmp_path, default_date=never), time_zone=zone)
    assert pl.Series(rows.months_to_default).is_nan().all()


@pytest.mark.parametrize("int96", [False, True])
def test_a_time_with_an_offset_is_in_the_month_of_its_own_clock(outcomes, int96):
    times = pa.array([datetime(2023, 3, 31, 20, 7, tzinfo=UTC)], pa.timestamp("us", "+05:30"))
    never = pa.array([datetime(9999, 12, 31, tzinfo=UTC)], pa.timestamp("ms"))
    table, file = pa.table({"month": times, "score": [600], "default_date": never}), io.BytesIO()
    pq.write_table(table, file, use_deprecated_int96_timestamps=int96)
    assert outcomes(file.getvalue(), time_zone="UTC")[0].month.tolist() == [month_of(2023, 3)]
    # The older form of timestamp keeps no zone.
    assert outcomes(file.getvalue())[0].month.tolist() == [month_of(2023, 3 if int96 else 4)]


def two_years(*more):
    """Ten loans a month, of which five default in the same month."""
    months = [f"{year}-{month:02}" for year in (2021, 2022) for month in range(1, 13)]
    rows = [f"{month},600,{month * (n % 2)}" for month in months for n in range(10)]
    return "\n".join(["month,score,default_date", *rows, *more])


@pytest.mark.parametrize("stray", ["2023-06,600,", "2022-03,600,2024-05"])
def test_a_stray_date_does_not_set_the_extracts_end(outcomes, stray):
    with pytest.raises(InputError, match=r"row 242.*as_of=2022-12$"):
        outcomes(two_years(stray))


def test_a_stray_month_of_an_account_table_does_not_set_its_end(outcomes):
    rows = [f"{n},2022-01,600,2022-0{month},0" for n in range(200) for month in (2, 3)]
    text = "\n".join(["id,month,score,report_month,bad", *rows, "7,2022-01,600,2024-04,0"])
    with pytest.raises(InputError, match=r"as_of=2022-03$"):
        outcomes(text)


def test_lending_that_resumed_after_a_pause_is_no_stray(outcomes):
    assert outcomes(two_years(*["2023-09,600,"] * 8))[0].as_of == month_of(2023, 9)
