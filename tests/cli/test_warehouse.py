"""Loans from a lender's own database, on Postgres and on DuckDB."""

import io
import json
import re
import sqlite3
import sys
from contextlib import closing
from datetime import UTC, datetime

import duckdb
import polars as pl
import psycopg
import pytest
import sqlalchemy as sa

from benchmarks.advice import as_it_stood
from benchmarks.warehouse import GROUPED
from cutline.cli.main import main
from cutline.cli.warehouse import save_rows
from cutline.errors import InputError, TooLargeError
from cutline.policy.months import format_month, month_of
from cutline.report.tapes import read_tape
from cutline.store import database
from examples.simulate_tape import Lender

PRICED = ("--cutoff", 600, "--funding-rate", 0.04, "--servicing-rate", 0.01)
TAPE = Lender(loans=12_000, months=36, risk=0.08).tape()
COLUMNS = """opened date, score int, amount int, rate numeric(5, 2), term int, defaulted date,
    closed date, loss int"""


def as_table(tape):
    return tape.drop("profit").with_columns(pl.col("month", "default_date", "closed_date") + "-15")


def load(url, tape):
    with psycopg.connect(url) as connection:
        connection.execute(f"DROP TABLE IF EXISTS loans; CREATE TABLE loans ({COLUMNS})")
        with connection.cursor().copy("COPY loans FROM STDIN CSV HEADER") as copy:
            copy.write(as_table(tape).write_csv())


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    """A command's exit code, output and errors. It runs here, so that a test can set its clock."""
    monkeypatch.chdir(tmp_path)
    for name in ("CUTLINE_URL", "CUTLINE_SOURCE_URL", "CUTLINE_DATABASE_URL"):
        monkeypatch.delenv(name, raising=False)

    def command(*words):
        monkeypatch.setattr(sys, "argv", ["cutline", *map(str, words)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return command


@pytest.fixture(params=["postgres", "duckdb"])
def source(request, tmp_path):
    if request.param == "postgres":
        load(url := request.getfixturevalue("postgres_url"), TAPE)
        return url
    as_table(TAPE).write_csv(tmp_path / "table.csv")
    with duckdb.connect(tmp_path / "warehouse.duckdb") as connection:
        connection.execute(f"CREATE TABLE loans ({COLUMNS})")
        connection.execute(f"COPY loans FROM '{tmp_path / 'table.csv'}' (HEADER)")
    return f"duckdb:///{tmp_path / 'warehouse.duckdb'}"


@pytest.fixture
def rows_of(tmp_path):
    def save(source, sql):
        (tmp_path / "loans.sql").write_text(sql)
        save_rows(source, tmp_path / "loans.sql", tmp_path / "rows.csv")
        return tmp_path / "rows.csv"

    return save


def advice(path):
    pairs = [("cutoff", "600"), ("funding_rate", "0.04"), ("servicing_rate", "0.01")]
    tape = read_tape(path, pairs, month_of(2026, 1))
    assert not tape.cautions
    return tape.draft.appraisal.advice(tape.draft.current)


def test_the_manuals_grouped_query_gets_the_advice_of_its_rows(source, rows_of, tmp_path):
    TAPE.write_csv(tmp_path / "every.csv")
    every, grouped = advice(tmp_path / "every.csv"), advice(path := rows_of(source, GROUPED))
    assert len(pl.read_csv(path)) < len(TAPE) / 2
    assert (grouped.verdict, grouped.recommended.cutoff) == ("move", every.recommended.cutoff)
    assert grouped.saving_per_year_interval == pytest.approx(
        every.saving_per_year_interval, rel=0.01
    )


def test_a_query_is_sent_as_written_and_can_change_nothing(source, rows_of):
    sql = "SELECT '5%' AS a, '%s %(b)s :c ?' AS b, count(*)::int AS n FROM loans; -- :note\n"
    for change in ("DELETE FROM loans RETURNING score", "COMMIT; DELETE FROM loans; COMMIT"):
        with pytest.raises(InputError, match="the query failed"):
            rows_of(source, change)
    assert rows_of(source, sql).read_text() == "a,b,n\n5%,%s %(b)s :c ?,12000\n"


def test_sqlite_is_only_read_and_a_long_answer_is_cut_short(rows_of, tmp_path, monkeypatch):
    with closing(sqlite3.connect(tmp_path / "a.db")) as connection:
        connection.executescript("CREATE TABLE loans AS SELECT x'ff00' AS id UNION SELECT x'01'")
    url = f"sqlite:///{tmp_path / 'a.db'}"
    with pytest.raises(InputError, match="readonly"):
        rows_of(url, "DROP TABLE loans")
    assert rows_of(url, "SELECT * FROM loans").read_text() == "id\n01\nff00\n"
    monkeypatch.setattr("cutline.limits.ROWS", 1)
    with pytest.raises(TooLargeError, match="weight"):
        rows_of(url, "SELECT * FROM loans")


@pytest.mark.parametrize(
    ("url", "code", "said"),
    [
        ("snowflake://ann:s3cret@bank/loans", 2, "pip install snowflake-sqlalchemy"),
        ("mssql+pyodbc://ann:s3cret@bank/loans", 2, "pip install pyodbc"),
        ("postgres://ann:s3cret@127.0.0.1:1/s3cret", 3, "cannot be reached"),
        ("postgresql://ann:x@s3cret@127.0.0.1:1/loans", 2, "percent-encode"),
        ("ann:s3cret@bank", 2, "dialect://"),
        ("sqlite:///absent.db", 2, "no database at absent.db"),
    ],
)
def test_a_source_that_cannot_be_used_says_why_and_keeps_its_password(
    run, tmp_path, url, code, said
):
    (tmp_path / "loans.sql").write_text("SELECT 1")
    exit_code, output, errors = run("search", "--query", "loans.sql", "--source", url)
    assert (exit_code, said in errors, "s3cret" in output + errors) == (code, True, False), errors


def test_a_dash_reads_standard_input(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"score\n600\n700\n800\n")))
    assert json.loads(run("bands", "-", "--count", 2, "--json")[1])["reading"]["rows_read"] == 3


@pytest.mark.parametrize("command", ["report", "create", "import", "search", "tiers", "bands"])
def test_help_gives_each_file_option_a_line(run, command):
    lines = re.findall(
        r"^\W*(--[a-z-]+)", re.sub(r"\x1b\[[\d;]*m", "", run(command, "--help")[1]), re.M
    )
    assert {"--score-column", "--bad-value", "--date-order", "--query"} <= set(lines)


MONTHLY = """
    SELECT opened AS "Booked On", score AS {score}, amount AS principal, rate / 12 AS pct,
           term AS tenor,
           CASE WHEN defaulted IS NOT NULL THEN 'W/O' WHEN closed IS NOT NULL THEN 'Paid'
                ELSE {open} END AS state,
           coalesce(defaulted, closed) AS ended, loss AS written_off
    FROM loans WHERE 'all' LIKE '%'
"""
HEADINGS = {
    "month_column": "Booked On",
    "score_column": "bureau",
    "amount_column": "principal",
    "rate_column": "pct",
    "rate_basis": "monthly",
    "term_column": "tenor",
    "bad_column": "state",
    "bad_value": "W/O",
    "default_date_column": "ended",
    "closed_date_column": "ended",
    "loss_column": "written_off",
}


def test_a_year_of_one_command_a_month(run, new_database, postgres_url, tmp_path, monkeypatch):
    def begin(month, score="bureau", open="'Live'"):
        """It is the 3rd, and the warehouse has all that happened up to the month before."""
        now = datetime(month // 12, month % 12 + 1, 3, tzinfo=UTC)
        clock = type("Clock", (datetime,), {"now": classmethod(lambda *_: now)})
        monkeypatch.setattr(database, "datetime", clock)
        load(postgres_url, as_it_stood(TAPE, format_month(month - 1)))
        (tmp_path / "loans.sql").write_text(MONTHLY.format(score=score, open=open))

    def cron(*more):
        code, output, errors = run(
            "import", "cards", "--query", "loans.sql", "--refit", "--json", *more
        )
        return (code, errors) if code else json.loads(output)

    with new_database("postgres") as url:
        monkeypatch.setenv("CUTLINE_DATABASE_URL", url)
        source = sa.make_url(postgres_url)
        source = source if source.password else source.set(password="s3cret")
        monkeypatch.setenv("CUTLINE_SOURCE_URL", source.render_as_string(hide_password=False))
        begin(first := month_of(2025, 1))
        flags = [
            word for n, value in HEADINGS.items() for word in (f"--{n.replace('_', '-')}", value)
        ]
        made = run(
            "create",
            "cards",
            "--query",
            "loans.sql",
            *PRICED,
            *flags,
            "--live-strategy",
            "adaptive",
        )
        assert made[0] == 0, made
        for passed in range(1, 13):
            score, status = "bureau_v2" if passed >= 5 else "bureau", "'Live'"
            if passed >= 9:
                status = "CASE WHEN amount > 20000 THEN 'Holiday' ELSE 'Live' END"
            begin(first + passed, score, status)
            if passed in (5, 9):
                code, errors = cron()
                assert (code, "'bureau'" in errors, "'Holiday'" in errors) == (
                    2,
                    passed == 5,
                    passed == 9,
                )
                mend = ("--score-column", score) if passed == 5 else ("--bad-value", "W/O")
                assert cron(*mend, "--remember")["changed"]
            done = cron()
            assert done["changed"] == (passed not in (5, 9))
            assert (done["costs_renewed"], done["after"]["suspect_cohorts"]) == (True, 0)
            assert (
                done["after"]["loans"] == (TAPE["month"] < format_month(first + passed - 1)).sum()
            )
        stored = json.loads(run("report", "--scorecard", "cards", "--json")[1])
        with psycopg.connect(url) as connection:
            audit = connection.execute("SELECT action, details FROM audit ORDER BY id").fetchall()

    changes = [details for action, details in audit if action == "scorecard_changed"]
    assert [change["after"] for change in changes] == [
        {"reading": HEADINGS | {"score_column": "bureau_v2"}}
    ]
    assert "s3cret" not in str(audit)
    TAPE.write_csv(tmp_path / "every.csv")
    low, high = advice(tmp_path / "every.csv").keep_range
    assert 600 < low <= done["refit"]["live"]["cutoff"] == stored["current"]["cutoff"] <= high
