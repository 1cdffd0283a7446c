"""The first paper's printed figures over HTTP, and every form that a sample may take."""

import csv
import json
import math
from decimal import Decimal

import pytest

from tests.shared_data import DATA, shared
from tests.support.books import cohort, new_scorecard, ok, refused

PAPER = json.loads((DATA / "foreclosure_expected.json").read_text(), parse_float=Decimal)
SAMPLE = (DATA / "foreclosure_sample.csv").read_bytes()
COUNTS = {"score": [1, 2, 3, 4], "goods": [5, 20, 40, 60], "bads": [20, 10, 5, 1]}
ROUTES = {
    "ks": {},
    "chi-square": {},
    "tree": {"algorithm": "ripper"},
    "cost": {"lost_profit": 1, "default_loss": 5},
    "evaluate": {"cutoffs": [2, 3]},
    "compare": {"bootstrap_runs": 50},
    "tiers": {"count": 3},
}


@pytest.fixture
def http(sqlite_server):
    return sqlite_server.http


def assert_as_printed(answer, printed):
    for field, figure in printed.items():
        half_a_digit = 0.5 * 10.0 ** Decimal(figure).as_tuple().exponent
        assert abs(answer[field] - float(figure)) <= half_a_digit, field


def test_the_papers_ks_block(http):
    printed = {field: figure for field, figure in PAPER["ks"].items() if field != "input"}
    assert_as_printed(ok(http.post("/cutpoints/ks", content=SAMPLE)), printed)


def test_the_papers_ten_chi_square_rows_in_order(http):
    top = ok(http.post("/cutpoints/chi-square?round_to=1", content=SAMPLE))["top"]
    for row, printed in zip(top, PAPER["chi_square"]["top"], strict=True):
        assert_as_printed(row, printed)


def test_the_papers_five_effect_sizes(http):
    rows = PAPER["evaluate"]["results"]
    query = {"cutoffs": ",".join(str(row["cutoff"]) for row in rows)}
    holdout = {"file": (DATA / "foreclosure_holdout.csv").read_bytes()}
    results = ok(http.post("/cutpoints/evaluate", files=holdout, params=query))["results"]
    for result, printed in zip(results, rows, strict=True):
        assert_as_printed(result, printed)


def test_the_papers_model_typed_in_scores_by_the_formula(http):
    model = json.loads(json.dumps(PAPER["model"], default=float))
    del model["use"]
    scale = {"direction": "higher_is_riskier", "band_edges": [0, 88, 1000], "initial_cutoff": 88}
    card = new_scorecard(http, model=model, **scale)
    features = dict(zip(model["coefficients"], [2500, 1, 9.5, 25, 0], strict=True))
    answer = ok(http.post("/decision", json={"scorecard": card, "features": features}))
    score = 1000 / (1 + math.exp(4.9066 + 0.00009 * 2500 + 0.665 - 0.306 * 9.5 - 0.0656 * 25))
    assert (answer["score"], answer["decision"]) == (pytest.approx(score), "decline")


def test_a_p_value_below_the_smallest_double_is_reported_as_a_logarithm(http):
    want = json.loads(shared("reference/peers_expected.json").read_text())["heloc"]
    answer = ok(http.post("/cutpoints/chi-square", content=shared("data/heloc.csv").read_bytes()))
    for field, figure in want["chi_square_maximum"].items():
        assert answer["maximum"][field] == pytest.approx(figure), field


@pytest.mark.parametrize("route", ROUTES)
def test_loans_counts_and_a_file_give_the_same_answer(http, route):
    url, options = f"/cutpoints/{route}", ROUTES[route]
    loans = {
        "score": COUNTS["score"] * 2,
        "bad": [False] * 4 + [1] * 4,
        "weight": COUNTS["goods"] + COUNTS["bads"],
    }
    rows = "\n".join(",".join(map(str, row)) for row in zip(*loans.values(), strict=True))
    file = f"score,bad,weight\n{rows.replace('False', '0')}"
    from_file = ok(http.post(url, content=file, params=options))
    assert from_file["reading"]["rows_read"] == 8
    assert (
        from_file | {"reading": None}
        == ok(http.post(url, json=loans | options))
        == ok(http.post(url, json=COUNTS | options))
    )


def test_stored_outcomes_are_searched_with_each_band_at_its_riskier_edge(server):
    http, card = server.http, new_scorecard(server.http)
    rows = cohort("2020-11", 700) + cohort("2020-12", 640) + cohort("2020-12", 760, horizon=6)
    ok(http.post(f"/scorecards/{card}/outcomes", json={"rows": rows}))
    body = {"scorecard": card, "lost_profit": 1, "default_loss": 20}
    assert ok(http.post("/cutpoints/cost", json=body | {"to": "2020-11"}))["cutoff"] == 700
    assert ok(http.post("/cutpoints/cost", json=body | {"from": "2020-12"}))["cutoff"] == 640
    assert "no mature outcomes" in refused(
        http.post("/cutpoints/cost", json=body | {"to": "2019-01"}), 404
    )
    later = {"scorecard": card, "from": "2020-12"}
    judged = ok(http.post("/cutpoints/compare", json=body | {"to": "2020-11", "holdout": later}))
    assert judged["holdout_counts"]["bads"] == pytest.approx(sum(r["bads"] for r in rows[15:30]))


def test_a_comparisons_answer_and_a_fitted_model_go_onto_a_scorecard(http):
    rows = list(csv.DictReader(SAMPLE.decode().splitlines()))
    body = {
        "features": {"x": [float(r["score"]) for r in rows]},
        "bad": [int(r["bad"]) for r in rows],
    }
    fitted = ok(http.post("/models/fit", json=body))
    from_file = ok(http.post("/models/fit?features=score", content=SAMPLE))
    assert from_file["model"]["intercept"] == pytest.approx(fitted["model"]["intercept"])
    found = ok(http.post("/cutpoints/compare", content=SAMPLE))
    settings = {"direction": found["direction"], "initial_cutoff": found["cutoff"]}
    card = new_scorecard(http, band_edges=[0, 100, 1000], model=fitted["model"], **settings)
    answer = ok(http.post("/decision", json={"scorecard": card, "score": found["cutoff"]}))
    assert answer["decision"] == "accept"


AWKWARD = {
    "one class": ({"score": [1, 2, 3], "bad": [0, 0, 0]}, "bad"),
    "one score": ({"score": [5, 5, 5, 5], "bad": [0, 1, 0, 1]}, "score"),
    "negative weight": ({"score": [1, 2], "bad": [0, 1], "weight": [1, -1]}, "weight[1]"),
    "zero weights": ({"score": [1, 2], "bad": [0, 1], "weight": [0, 0]}, "weight"),
    "lengths": ({"score": [1, 2, 3], "bad": [0, 1]}, "length"),
    "labels 1 and 2": ({"score": [1, 2], "bad": [1, 2]}, "bad[1]"),
    "two shapes": (COUNTS | {"bad": [0, 0, 1, 1]}, "This gives bad, bads"),
    "unknown option": (COUNTS | {"trimm": 0.1}, "trimm"),
}


@pytest.mark.parametrize("case", AWKWARD)
@pytest.mark.parametrize("route", ["ks", "chi-square", "tree", "compare"])
def test_an_impossible_sample_gets_its_cause(http, route, case):
    body, cause = AWKWARD[case]
    assert cause in refused(http.post(f"/cutpoints/{route}", json=body), 422)


def test_options_in_the_query_are_not_lost_beside_a_json_body(http):
    assert "in the body" in refused(http.post("/cutpoints/chi-square?trim=0.2", json=COUNTS), 422)
