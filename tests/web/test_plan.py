"""Scenarios, moves and the workbook, through the API, the client and the dashboard."""

import base64
import html

import pytest

from cutline.client import Client
from tests.support.books import cohort, new_scorecard, ok, refused
from tests.support.servers import cutline
from tests.support.workbooks import sheets_in
from tests.web.visitors import as_csv, at, faults, link_in, signed_in, words


@pytest.fixture(scope="module")
def name(sqlite_server):
    http = sqlite_server.http
    name = new_scorecard(http, initial_cutoff=600)
    rows = [row for month in range(1, 7) for row in cohort(f"2020-0{month}", 640)]
    ok(http.post(f"/scorecards/{name}/outcomes", content=as_csv(rows)))
    ok(http.post(f"/scorecards/{name}/adopt", json={"cutoff": 640, "reason": "agreed"}))
    return name


def test_twice_the_defaults_square_the_chance_of_staying_good(sqlite_server, name):
    goods = [r["goods"] / 10_000 for r in cohort("2020-01", 640) if r["band_lower"] >= 640]
    with Client(sqlite_server.url, sqlite_server.key) as client:
        doubled, report = client.appraisal(name, default_multiple=2), client.report(name)
    truth = 1 - sum(share**2 for share in goods) / len(goods)
    assert doubled["current"]["bad_rate"] == pytest.approx(truth, rel=0.02)
    assert doubled["recommended"]["cutoff"] == report["scenarios"][2]["best"]["cutoff"] == 680
    assert doubled["current"] == report["scenarios"][2]["current"]
    for option in ({"default_multiple": 0}, {"funding_change": 0.02}):
        answer = sqlite_server.http.get(f"/scorecards/{name}/appraisal", params=option)
        assert next(iter(option)) in refused(answer, 422)


def test_a_move_is_in_the_api_the_report_the_workbook_and_the_summary(
    sqlite_server, name, tmp_path
):
    http, path = sqlite_server.http, f"/scorecards/{name}"
    (move,), promise = ok(http.get(f"{path}/moves")), ok(http.get(f"{path}/cutoffs"))["live"]
    assert move["promised_per_year"] == promise["saving_per_year"] > 0
    with Client(sqlite_server.url, sqlite_server.key) as client:
        assert client.moves(name) == client.report(name)["moves"] == [move]
    sheets = sheets_in(http.get(f"{path}/report.xlsx?default_multiple=3").content)
    assert sheets["Moves"][0]["Promised a year"] == pytest.approx(move["promised_per_year"])
    remote = {"url": sqlite_server.url, "key": sqlite_server.key, "cwd": tmp_path}
    cutline(
        "report", "--scorecard", name, "--default-multiple", 3, "--output", "paper.xlsx", **remote
    )
    assert sheets_in((tmp_path / "paper.xlsx").read_bytes()) == sheets
    summary = words(signed_in(sqlite_server, sqlite_server.key).get(at(name)))
    rounded = float(format(move["promised_per_year"], ".3g"))
    assert f"{rounded:,.0f}" in summary


def test_a_scenario_typed_on_the_dashboard_reaches_the_workbook(sqlite_server, name):
    visitor = signed_in(sqlite_server, sqlite_server.key)
    page = visitor.get(at(name, "/report"), params={"default_multiple": "1.25"})
    workbook = base64.b64decode(html.unescape(link_in(page, "Workbook")).partition(",")[2])
    asked = ok(sqlite_server.http.get(f"/scorecards/{name}/appraisal?default_multiple=1.25"))
    profit = asked["current"]["profit_per_year"]
    assert sheets_in(workbook)["Plan"][0]["Profit"] == pytest.approx(profit)
    assert faults(visitor.get(at(name, "/report"), params={"default_multiple": "0"}))
