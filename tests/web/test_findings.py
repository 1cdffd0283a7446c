"""The list, the Summary, Stability, the report and /health say the same of a book."""

import re
from contextlib import closing
from datetime import UTC, datetime
from uuid import uuid4

import polars as pl
import pytest

from cutline.operations import keys
from cutline.policy.scorecard.settings import Guardrails, Pricing, Scorecard
from cutline.report.options import ReportOptions
from cutline.store.database import Database
from cutline.web.wording import sentence
from examples.simulate_loans import simulate
from tests.support.books import cohort, new_scorecard, ok
from tests.web.visitors import DEMO, at, signed_in, steady_scorecard, submit, words


def shown_everywhere(site, admin, name):
    """The kinds of finding, each of which every page is checked to show."""
    found = ok(site.http.get(f"/scorecards/{name}/health"))["findings"]
    assert ok(site.http.get(f"/scorecards/{name}/report"))["findings"] == found
    for page in ("", "/stability", "/report"):
        said = words(admin.get(at(name, page)))
        assert [f["text"] for f in found if sentence(f["text"]) not in said] == [], page
    return {finding["kind"] for finding in found}


def test_going_live_does_not_erase_a_shift_in_the_loans_booked(site, admin):
    loans, name = simulate(12_000, 1, 0), f"fell-{uuid4().hex[:8]}"
    # The book ends last month, and its last year's scores are 40 points lower.
    now = datetime.now(UTC)
    first = pl.col("month").str.slice(0, 7).str.to_date("%Y-%m")
    last = loans.select(first.max()).item()
    late = 12 * (now.year - last.year) + now.month - last.month - 1
    loans = loans.select(
        month=first.dt.offset_by(f"{late}mo"),
        score=pl.col("score") - 40 * (first > first.max().dt.offset_by("-12mo")),
        default_date=pl.col("default_date").str.slice(0, 7).str.to_date("%Y-%m"),
    ).with_columns(pl.col("default_date").dt.offset_by(f"{late}mo"))
    loans = loans.with_columns(
        pl.when(pl.col("default_date") <= pl.col("month").max()).then("default_date")
    )
    costs = {"cutoff": 560, "lost_profit": 1, "default_loss": 5}
    made = submit(admin, "/dashboard/new", loans.write_csv().encode(), name=name, **costs)
    assert made.status_code == 303, words(made, made.status_code)
    assert "population_shift" in shown_everywhere(site, admin, name)

    for score in loans.sort("month")["score"].tail(1000):
        ok(site.http.post("/decision", json={"scorecard": name, "score": score}))
    ok(site.http.post(f"/scorecards/{name}/refit"))
    health = ok(site.http.get(f"/scorecards/{name}/health"))
    assert sum(month["applicants"] for month in health["approvals"]) == 1000
    assert [m for m in health["stability"] if m["baseline"] == [m["month"]] * 2] == []
    assert "population_shift" in shown_everywhere(site, admin, name)
    assert "have moved far, to riskier ones" in words(admin.get(at(name, "/report")))


def test_a_move_that_is_worth_money_needs_attention(site, admin):
    name = steady_scorecard(site)
    assert "costly_cutoff" in shown_everywhere(site, admin, name)
    with closing(Database(site.database_url)) as db:
        only_this = keys.create(db, f"of-{name}", "read", [name])
    listed = words(signed_in(site, only_this).get("/dashboard"))
    assert "Moving the live cutoff to 640 should gain" in listed
    assert "Approvals now 66.7%" in listed
    assert "Nothing needs attention" not in listed


def test_the_report_checks_the_predictions_that_the_health_check_does(site):
    path = DEMO.removeprefix("/dashboard")
    health = ok(site.http.get(f"{path}/health"))["calibration"]
    bands = ok(site.http.get(f"{path}/report"))["drift"]["prediction"]["bands"]
    for figure in ("bads", "predicted_bads"):
        assert sum(band[figure] for band in bands) == pytest.approx(health[figure])


@pytest.mark.parametrize(("yearly_rise", "moves"), [(0, False), (30, True)])
def test_the_backtest_chooses_to_move_only_where_the_best_cutoff_does(
    site, admin, yearly_rise, moves
):
    name = new_scorecard(site.http, initial_cutoff=560, start_month="2016-01")
    rows = [
        row
        for n in range(84)
        for row in cohort(f"{2014 + n // 12}-{n % 12 + 1:02}", 600 + yearly_rise * n / 12)
    ]
    ok(site.http.post(f"/scorecards/{name}/outcomes", json={"rows": rows}))
    answer = ok(site.http.post(f"/scorecards/{name}/backtest", json={}))
    [choice] = answer["choices"]
    assert (choice["strategy"] != "static") == moves
    assert ("Saves" in {result["label"] for result in answer["results"]}) == moves
    said = words(admin.get(at(name, "/backtest")))
    assert f"Choose {choice['strategy']}. {choice['reason']}" in said


@pytest.mark.parametrize(
    "path",
    [
        *(
            f"/dashboard{page}"
            for page in ("", "/report", "/new", "/upload", "/study", "/glossary")
        ),
        *(DEMO + page for page in ("", "/stability", "/backtest", "/changes", "/outcomes")),
        *(DEMO + page for page in ("/fits", "/settings", "/report")),
    ],
)
def test_no_page_shows_a_code_name_or_a_raw_float(admin, path):
    models = (Scorecard, Guardrails, Pricing, ReportOptions)
    # The upload page lists horizon_months as a heading that a file may have.
    every = {name for model in models for name in model.model_fields} - {"horizon_months"}
    names = "|".join(name for name in every if "_" in name)
    assert re.findall(rf".{{,40}}(?:\b(?:{names})\b|\d\.\d{{8}})", words(admin.get(path))) == []
