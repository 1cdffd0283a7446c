"""111,626 real loans, posted as they are, against an independent implementation."""

import json

import pytest

from tests.shared_data import shared
from tests.support.books import every_item, new_scorecard, ok

STRATEGIES = ("static", "annual", "semiannual", "annual_6m", "semiannual_6m")


@pytest.fixture(scope="module")
def expected():
    return json.loads(shared("reference/prosper_expected.json").read_text())


@pytest.fixture(scope="module", params=["5", "10", "15", "20", "30"])
def book(request, postgres_server, expected):
    http, at_ratio = postgres_server.http, expected["ratios"][request.param]
    settings = {
        key: expected["settings"][key] for key in ("direction", "band_edges", "start_month")
    }
    costs = {"lost_profit": 1, "default_loss": int(request.param)}
    name = new_scorecard(http, **settings, costs=costs, initial_cutoff=at_ratio["initial_cutoff"])
    loans = shared("data/prosper_loans.csv").read_bytes()
    receipt = ok(http.post(f"/scorecards/{name}/outcomes", content=loans))
    assert receipt["rows"] == 111_626
    ok(http.post(f"/scorecards/{name}/refit"))
    return http, f"/scorecards/{name}", at_ratio


def test_the_fits_match_statsmodels(book, expected):
    http, path, _ = book
    for want in expected["fits"]:
        query = {
            "from": want["month"],
            "to": want["month"],
            "horizon_months": want["horizon_months"],
        }
        (fit,) = every_item(http, f"{path}/fits", **query)
        for field in want.keys() - {"month"}:
            assert fit[field] == pytest.approx(want[field], rel=1e-5), field


def test_every_strategy_publishes_the_reference_cutoffs(book, expected):
    http, path, at_ratio = book
    last = expected["months_listed_and_costed"][1]
    for strategy in STRATEGIES:
        changes, in_force = {}, "nothing"
        for item in every_item(http, f"{path}/cutoffs/history", strategy=strategy, to=last):
            if item["cutoff"] != in_force:
                changes[item["effective_month"]] = in_force = item["cutoff"]
        assert changes == at_ratio[strategy]["cutoff_from"], strategy


def test_a_backtest_gives_the_reference_costs(book, expected):
    http, path, at_ratio = book
    first, last = expected["months_listed_and_costed"]
    results = ok(http.post(f"{path}/backtest", json={"from": first, "to": last}))["results"]
    costs = {result["strategy"]: result["total_cost"] for result in results}
    assert [costs[s] for s in STRATEGIES] == [at_ratio[s]["realised_cost"] for s in STRATEGIES]
    assert costs["hindsight"] == at_ratio["hindsight_cost"]


def test_the_job_publishes_what_the_backtest_replays(book, expected):
    http, path, _ = book
    last = expected["months_listed_and_costed"][1]
    results = ok(http.post(f"{path}/backtest", json={"to": last}))["results"]
    (replayed,) = (result["cutoffs"] for result in results if result["strategy"] == "adaptive")
    published = every_item(http, f"{path}/cutoffs/history", strategy="adaptive", to=last)
    by_month = {item["effective_month"]: item["cutoff"] for item in published}
    assert {c["effective_month"]: c["cutoff"] for c in replayed[1:]}.items() <= by_month.items()
    assert set(by_month.values()) <= {c["cutoff"] for c in replayed}
