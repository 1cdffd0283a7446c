"""The examples of docs/files.md, and what its SQL gives, read with the options beside them."""

import re
from urllib.parse import parse_qsl

import numpy as np
import psycopg
import pytest

from cutline.files.options import ReadOptions
from cutline.files.outcomes import read_outcomes
from cutline.files.records.by_application import Decided
from cutline.policy.book.tally import tally
from cutline.policy.months import month_of
from cutline.policy.scorecard.bands import Bands
from cutline.validation import options_from_text
from tests.shared_data import ROOT

SECTIONS = (ROOT / "docs/files.md").read_text(encoding="utf-8").split("\n### ")[1:]
WAREHOUSE = """
    CREATE TABLE loans (id text, opened date, score int, status text, closed date, defaulted date);
    INSERT INTO loans VALUES
        ('A-1', '2022-01-15', 610, 'Charged Off', '2023-01-31', '2023-01-31'),
        ('A-2', '2022-01-28', 690, 'Charged Off', '2023-02-01', '2023-02-01');
    CREATE TABLE arrears AS
    SELECT id AS loan_id, (opened + n * interval '1 month')::date AS month,
           CASE WHEN n < 11 + right(id, 1)::int THEN 0 ELSE 90 END AS days
    FROM loans, generate_series(1, 14) AS n
"""


def decided(ids):
    return Decided(np.full(2, month_of(2022, 1)), np.array([610.0, 690]), np.zeros(2, bool), None)


def last_cohort(upload, section, content):
    query = "".join(re.findall(r"^Options: `(.*)`", section, re.MULTILINE))
    options = options_from_text(ReadOptions, parse_qsl(query))
    rows, _ = read_outcomes(upload(content), options, decided)
    cohorts = tally(Bands((300, 600, 680, 850), "higher_is_safer"), 12, rows).cohorts
    last = max(cohorts, key=lambda cohort: cohort.horizon_months)
    return last.goods.tolist(), last.bads.tolist()


def block(section, language):
    return re.search(rf"```{language}\n(.*?)```", section, re.DOTALL)[1]


@pytest.mark.parametrize("section", SECTIONS, ids=lambda section: section.partition("\n")[0])
def test_each_example_is_one_good_loan_and_one_bad(upload, section):
    assert last_cohort(upload, section, block(section, "csv")) == ([0, 0, 1], [0, 1, 0])


def test_each_query_tells_a_default_at_twelve_months_from_one_a_day_later(upload, postgres_url):
    assert len(SECTIONS) == 8
    with psycopg.connect(postgres_url) as connection, connection.cursor() as cursor:
        cursor.execute(WAREHOUSE)
        for section in SECTIONS:
            with cursor.copy(f"COPY ({block(section, 'sql')}) TO STDOUT CSV HEADER") as copy:
                extract = b"".join(copy)
            assert last_cohort(upload, section, extract) == ([0, 0, 1], [0, 1, 0]), extract
