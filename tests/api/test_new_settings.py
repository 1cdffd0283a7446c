"""A new pricing or horizon counts at once, as if the scorecard had been made with it."""

from uuid import uuid4

import pytest

from benchmarks.advice import as_it_stood
from examples.simulate_loans import simulate
from examples.simulate_tape import Lender
from tests.support.books import ok

LOANS = Lender(loans=8_000).tape()
OPTIONS = {"cutoff": 600, "funding_rate": 0.04, "band_edges": "600,640,680,720,760,851"}


@pytest.fixture
def made(sqlite_server):
    def make(loans=LOANS, options=OPTIONS, **more):
        path = f"/scorecards/a-{uuid4().hex[:8]}"
        ok(http.post(f"{path}/create", params=options | more, content=loans.write_csv()))
        return path

    http = sqlite_server.http
    return make


@pytest.fixture
def http(sqlite_server):
    return sqlite_server.http


def profit(http, path):
    return ok(http.get(f"{path}/appraisal"))["current"]["profit_per_year"]


def costs(http, path):
    found = ok(http.get(path))["costs"]
    return [each[name] for each in found["by_band"] for name in ("lost_profit", "default_loss")]


@pytest.mark.parametrize("change", [{"funding_rate": 0.06}, {"unpaid_months": 3}])
def test_a_new_pricing_gives_the_figures_of_a_scorecard_made_with_it(http, made, change):
    path, afresh = made(), made(**change)
    before = profit(http, path), costs(http, path)
    answer = ok(http.put(path, json={"pricing": change}))
    assert answer == ok(http.get(path))
    assert profit(http, path) == pytest.approx(profit(http, afresh))
    assert profit(http, path) < 0.98 * before[0]
    assert costs(http, path) == pytest.approx(costs(http, afresh))
    assert ok(http.get(f"{path}/appraisal"))["costs"]["set_by_hand"] == []

    ok(http.put(path, json={"pricing": {"funding_rate": 0.04, "unpaid_months": 0}}))
    assert (profit(http, path), costs(http, path)) == before


def test_a_loans_profit_does_not_depend_on_the_horizon(http, made):
    path = made()
    before = profit(http, path), costs(http, path)
    ok(http.put(path, json={"horizon_months": 6}))
    assert profit(http, path) == pytest.approx(before[0], rel=0.02)
    # A loan that is good at six months has more of its defaults still to come.
    assert costs(http, path)[0] < before[1][0]


def test_a_cost_set_by_hand_outlasts_a_new_pricing(http, made):
    path = made()
    held = ok(http.put(path, json={"costs": {"default_loss": 9000}}))["costs"]
    after = ok(http.put(path, json={"pricing": {"funding_rate": 0.06}}))["costs"]
    assert after["default_loss"] == 9000
    assert after["lost_profit"] < held["lost_profit"]


def test_an_undone_upload_leaves_the_costs_at_todays_pricing(http, made):
    earlier = as_it_stood(LOANS, "2025-06")
    path, afresh = made(earlier), made(earlier, funding_rate=0.06)
    assert ok(http.post(f"{path}/outcomes", content=LOANS.write_csv()))["costs_renewed"]
    ok(http.put(path, json={"pricing": {"funding_rate": 0.06}}))
    ok(http.post(f"{path}/outcomes/undo", json={"reason": "the wrong file"}))
    assert costs(http, path) == pytest.approx(costs(http, afresh))


def test_costs_from_a_profit_column_refuse_a_horizon_that_they_were_not_measured_for(http, made):
    path = made(simulate(8_000), {"cutoff": 620})
    before = ok(http.get(path))
    refusal = http.put(path, json={"horizon_months": 6})
    assert refusal.status_code == 409
    assert "horizon_months cannot change" in refusal.text
    assert ok(http.get(path)) == before
    given = {"lost_profit": 500, "default_loss": 6000}
    assert ok(http.put(path, json={"horizon_months": 6, "costs": given}))["horizon_months"] == 6
