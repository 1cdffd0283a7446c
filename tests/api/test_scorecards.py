import csv
import gzip
import math

import pytest

from tests.support.books import SETTINGS, cohort, every_item, new_scorecard, ok, refused

LOANS = b"Month;FICO;months to default;months observed\n202003;701,5;;20\n202003;640;7;20\n"


@pytest.fixture
def path(http):
    return f"/scorecards/{new_scorecard(http, initial_cutoff=600)}"


def test_what_a_get_gives_can_be_put_back(http, path):
    card = ok(http.get(path))
    assert ok(http.put(path, json=card)) == card
    assert card in every_item(http, "/scorecards", limit=7)


def test_one_field_of_a_group_can_be_put_alone(http, path):
    ok(http.put(path, json={"custom_strategies": {"q": {"every_months": 3, "horizon_months": 6}}}))
    change = {"costs": {"default_loss": 30}, "custom_strategies": {"q": {"every_months": 1}}}
    card = ok(http.put(path, json=change))
    assert card["costs"] == {"lost_profit": 1, "default_loss": 30}
    assert card["custom_strategies"]["q"]["horizon_months"] == 6
    new = {"custom_strategies": {"r": {"every_months": 1}}}
    assert "r.horizon_months: is required" in refused(http.put(path, json=new), 422)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"band_edges": [500, 700, 600]}, "600 follows 700"),
        ({"costs": {"lost_profit": 0, "default_loss": 1}}, "costs.lost_profit"),
        ({"start_month": "2022-13"}, "start_month: must be a month"),
        ({"initial_cutoff": 60}, "outside band_edges"),
        ({"live_stratgy": "annual"}, "live_stratgy: is not a known field"),
        ({"direction": None}, "direction"),
        ({"name": "another"}, "name"),
    ],
)
def test_wrong_settings_are_refused_by_name_and_change_nothing(http, path, change, cause):
    before = ok(http.get(path))
    assert cause in refused(http.put(path, json=change), 422)
    assert ok(http.get(path)) == before


def test_a_new_scorecard_must_be_complete(http):
    response = http.put("/scorecards/incomplete", json={"direction": SETTINGS["direction"]})
    assert "band_edges: is required" in refused(response, 422)


def test_a_file_is_the_same_as_a_body_zipped_or_in_a_form(http, path):
    url, options = f"{path}/outcomes", {"score_column": "fico"}
    first = ok(http.post(url, content=LOANS, params=options))
    assert (first["new"], first["reading"]["separator"]) == (12, "semicolon")
    zipped = gzip.compress(LOANS)
    for response in (
        http.post(url, content=zipped, params=options),
        http.post(url, content=zipped, params=options, headers={"Content-Encoding": "gzip"}),
        http.post(url, files={"file": ("loans.csv", LOANS)}, data=options),
    ):
        assert ok(response)["unchanged"] == 12


@pytest.mark.parametrize(
    ("sent", "cause"),
    [
        ({"content": b""}, "empty"),
        ({"content": b'{"rows": ['}, "not valid JSON"),
        ({"json": []}, "JSON object"),
        ({"json": {"rows": []}}, "no rows"),
        ({"json": {"rows": [], "extra": 1}}, "extra"),
        ({"json": {"rows": []}, "params": {"sheet": "x"}}, "only to files"),
        ({"content": LOANS, "params": {"colour": "x"}}, "colour: is not a known field"),
        ({"content": LOANS}, "score_column"),
        ({"files": {"upload": ("a.csv", LOANS)}}, "named `file`"),
        ({"content": LOANS, "headers": {"Content-Type": "multipart/form-data"}}, "malformed"),
    ],
)
def test_a_bad_upload_names_its_cause(http, path, sent, cause):
    assert cause in refused(http.post(f"{path}/outcomes", **sent), 422)


def test_a_form_that_is_cut_short_stores_nothing(http, path):
    whole = http.build_request("POST", "/", files={"file": LOANS.replace(b"FICO", b"score")})
    cut = whole.read().partition(b"202003;640")[0]
    headers = {"Content-Type": whole.headers["Content-Type"]}
    refused(http.post(f"{path}/outcomes", content=cut, headers=headers), 422)
    assert every_item(http, f"{path}/outcomes") == []


def test_fits_page_through_every_cohort_with_their_whole_window(http, path):
    rows = [
        row for m in range(1, 6) for h in (6, 12) for row in cohort(f"2020-0{m}", 660, horizon=h)
    ]
    ok(http.post(f"{path}/outcomes", json={"rows": rows}))
    ok(http.put(path, json={"fit": {"window_months": 3}}))
    assert len(every_item(http, f"{path}/fits", limit=3)) == 10
    fits = every_item(http, f"{path}/fits", limit=1, horizon_months=12)
    assert [round((fit["goods"] + fit["bads"]) / 150_000) for fit in fits] == [1, 2, 3, 3, 3]
    assert fits[-1]["slope"] == pytest.approx(math.log(2) / 40)


def test_the_cost_curve_is_the_sum_over_bands(http, path):
    assert "no mature cohort" in refused(http.get(f"{path}/cost-curve"), 404)
    rows = cohort("2020-12", 660)
    ok(http.post(f"{path}/outcomes", json={"rows": rows + cohort("2021-01", 660, accounts=1)}))
    curve = ok(http.get(f"{path}/cost-curve"))
    costs = [
        sum(row["goods"] for row in rows[:n]) + 20 * sum(row["bads"] for row in rows[n:])
        for n in range(len(rows) + 1)
    ]
    assert [p["cost"] * 0.15 for p in curve["items"]] == pytest.approx(costs)
    assert (curve["optimum"]["cutoff"], curve["live"]["cutoff"]) == (660, 600)
    assert curve["items"][-1]["status"] == "decline_all"
    assert "unusable" in refused(http.get(f"{path}/cost-curve?month=2021-01"), 409)


def test_a_held_change_is_202_until_a_second_key_approves_it(server, path):
    http, second = server.http, server.client(server.new_key("admin"))
    ok(http.put(path, json={"require_approval": True}))
    proposal = ok(http.post(f"{path}/override", json={"cutoff": 640, "reason": "=1+1"}), 202)
    assert every_item(http, f"{path}/proposals", status="pending") == [proposal]
    refused(http.post(f"{path}/proposals/{proposal['id']}/approve"), 403)
    assert ok(second.post(f"{path}/proposals/{proposal['id']}/approve"))["status"] == "approved"
    assert ok(http.get(f"{path}/cutoffs"))["live"]["cutoff"] == 640
    exported = csv.DictReader(http.get(f"{path}/cutoffs/history.csv?strategy=live").iter_lines())
    assert [(row["cutoff"], row["reason"]) for row in exported][-1] == ("640.0", "'=1+1")


def test_a_proposal_belongs_to_its_own_scorecard(http, path):
    other = f"/scorecards/{new_scorecard(http, initial_cutoff=600, guardrails={'max_step': 1})}"
    proposal = ok(http.post(f"{other}/override", json={"cutoff": 640, "reason": "x"}), 202)
    refused(http.post(f"{path}/proposals/{proposal['id']}/approve"), 404)


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("/cutoffs?strategy=annual", "takes nothing"),
        ("/cutoffs/history?stratgy=annual", "stratgy: is not a known field"),
        ("/cutoffs/history?strategy=anual", "is not one of"),
        ("/cutoffs/history?from=2024-02&to=2024-01", "from is after to"),
        ("/cutoffs/history?limit=1001", "limit"),
        ("/cutoffs/history?limit=1&limit=2", "2 times"),
        ("/cutoffs/history?after=nonsense", "not a cursor"),
        ("/cutoffs/history?after=2020-01~99999999999", "not a cursor"),
        ("/cutoffs/history?at=yesterday", "at: must be a month, a day or a time"),
    ],
)
def test_no_option_is_swallowed(http, path, query, cause):
    assert cause in refused(http.get(path + query), 422)


def test_health_and_backtest_cope_with_an_empty_book(http, path):
    assert ok(http.get(f"{path}/health"))["warnings"]
    assert "post outcomes" in refused(http.post(f"{path}/backtest"), 409)


def test_health_reports_on_the_posted_cohorts(http, path):
    posted = {month: cohort(month, 640) for month in ("2020-01", "2020-02")}
    ok(http.post(f"{path}/outcomes", json={"rows": [r for rows in posted.values() for r in rows]}))
    cohorts = ok(http.get(f"{path}/health"))["cohorts"]
    assert [found["month"] for found in cohorts] == list(posted)
    for found in cohorts:
        assert found["bads"] == pytest.approx(sum(row["bads"] for row in posted[found["month"]]))
        assert found["slope"] == pytest.approx(math.log(2) / 40)
    assert "nobody" in refused(http.get("/scorecards/nobody/health"), 404)
