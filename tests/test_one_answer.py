"""Every page, route and command gives the same cutoff and the same money."""

import csv
import json
import random
from uuid import uuid4

import numpy as np
import pytest
from typer.testing import CliRunner

from cutline.cli.main import app
from cutline.display.formats import cutoff, money
from examples.simulate_loans import simulate
from examples.simulate_tape import Lender
from tests.support.books import ok, refused
from tests.web.visitors import at, signed_in, submit, words

SAME = ("verdict", "headline", "current", "recommended", "first_step", "limited_by", "currency")
MONEY = ("saving_per_year", "saving_per_year_interval", "yearly_volume", "limits_cost_per_year")


def random_case(seed, path):
    """Writes a lender's file, and gives the options of its report."""
    draw = random.Random(seed)
    simulate(draw.choice([4000, 15_000]), seed, draw.choice([0, 0.6, 1])).write_csv(path)
    costs = [{}, {"lost_profit": 500, "default_loss": draw.choice([3000, 6000])}]
    if seed % 3 == 2:
        lender = Lender(loans=8000, risk=draw.uniform(0.05, 0.09), repriced=draw.choice([-0.02, 0]))
        lender.tape(seed).write_csv(path)
        costs = [{"funding_rate": 0.04, "cost_per_loan": draw.choice([0, 50])}]
    perhaps = {
        "ceiling": draw.choice([650, 665, 720]),
        "floor": draw.choice([600, 620]),
        "min_acceptance_rate": draw.choice([0.5, 0.7]),
        "max_bad_rate": draw.choice([0.04, 0.06]),
        "max_step": draw.choice([10, 25]),
        "change_cost": draw.choice([100, 200_000]),
        "yearly_volume": draw.choice([2000, 60_000]),
        "currency": "EUR",
    }
    chosen = {name: value for name, value in perhaps.items() if draw.random() < 0.4}
    return {"cutoff": draw.choice([620, 630, 650])} | draw.choice(costs) | chosen


def command(server, *arguments):
    remote = {"CUTLINE_URL": server.url, "CUTLINE_KEY": server.key}
    return CliRunner().invoke(app, list(map(str, arguments)), env=remote, catch_exceptions=False)


def assert_same(found, appraisal):
    assert {name: found[name] for name in SAME} == {name: appraisal[name] for name in SAME}
    for name in MONEY:
        np.testing.assert_allclose(found[name], appraisal[name], rtol=1e-9)


@pytest.mark.parametrize(
    "seed", [*range(3), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 30))]
)
def test_one_cutoff_and_one_sum_wherever_they_are_shown(sqlite_server, tmp_path, seed):
    server, name, loans = sqlite_server, f"a-{uuid4().hex[:8]}", tmp_path / "loans.csv"
    options, path = random_case(seed, loans), f"/scorecards/{name}"
    flags = [word for o, value in options.items() for word in (f"--{o.replace('_', '-')}", value)]
    command(server, "create", name, loans, *flags, "--require-approval")
    http, browser = server.http, signed_in(server, server.key)
    if not ok(http.get(f"{path}/cutoffs"))["live"]:
        (first,) = ok(http.get(f"{path}/proposals"))["items"]
        ok(server.client(server.new_key("admin")).post(f"{path}/proposals/{first['id']}/approve"))

    appraisal = ok(http.get(f"{path}/appraisal"))
    assert_same(json.loads(command(server, "report", loans, *flags, "--json").stdout), appraisal)
    report = ok(http.get(f"{path}/report"))
    assert_same(report, appraisal)
    health = ok(http.get(f"{path}/health"))["live_cost"]
    assert health["recommended"]["cutoff"] == appraisal["recommended"]["cutoff"]
    assert health["saving_per_year"] == pytest.approx(appraisal["saving_per_year"])

    moves = appraisal["verdict"] == "move"
    worth = appraisal["saving_per_year"] if moves else appraisal["current"]["profit_per_year"]
    worth, page = money(worth, appraisal["currency"]), tmp_path / "report.html"
    printed = command(server, "report", "--scorecard", name, "--output", page).stdout
    assert appraisal["headline"] in printed
    assert not moves or f"Worth {worth} a year" in printed
    typed = {name: 100 * x if name.endswith("_rate") else x for name, x in options.items()}
    pages = [
        words(browser.get(at(name))),
        words(submit(browser, "/dashboard/report", loans.read_bytes(), **typed), 200),
        page.read_text(encoding="utf-8"),
    ]
    for text in pages:
        assert appraisal["headline"] in text
        assert worth in text

    # Any move is worth the same in the report's table, the API, a preview and a proposal.
    other = random.Random(seed).choice([p for p in report["curve"][:8] if p != report["current"]])
    gain = other["profit_per_year"] - report["current"]["profit_per_year"]
    asked = ok(http.get(f"{path}/appraisal", params={"cutoff": other["cutoff"]}))
    assert (asked["candidate"], asked["saving_per_year"]) == (other, pytest.approx(gain))
    sentence = f"{'gain' if gain >= 0 else 'cost'} {money(abs(gain), appraisal['currency'])} a year"
    assert sentence in words(browser.get(at(name, "/changes"), params={"cutoff": other["cutoff"]}))
    for action in ("override", "adopt"):
        body = {"cutoff": other["cutoff"], "reason": "tried"}
        swap = ok(http.post(f"{path}/{action}", json=body), 202)["swap_set"]
        assert swap["saving_per_year"] == pytest.approx(gain)
        assert swap["saving_per_year_interval"] == pytest.approx(asked["saving_per_year_interval"])
    assert sentence in words(browser.get(at(name, "/changes")))
    assert f"to {cutoff(other['cutoff'])}" in words(browser.get(at(name)))

    # So is the test share, and a decision's risk is that of the report's line.
    share = (
        ok(http.get(f"{path}/test-share", params={"rate": 0.1, "points": 10}))
        if options["cutoff"] > 620
        else None
    )
    if share:
        below = ok(http.get(f"{path}/appraisal", params={"cutoff": options["cutoff"] - 10}))
        assert share["cost_per_year"] == pytest.approx(-0.1 * below["saving_per_year"])
    counts = csv.DictReader(http.get(f"{path}/risk-model/data.csv").text.splitlines())
    score = next(float(row["score"]) for row in counts if row["band"].startswith("[700"))
    ends = [next(p for p in report["curve"] if p["cutoff"] == edge) for edge in (700, 710)]
    bads = -np.diff([p["acceptance_rate"] * p["bad_rate"] for p in ends])
    risk = float(bads[0] / (ends[0]["acceptance_rate"] - ends[1]["acceptance_rate"]))
    decision = ok(http.post("/decision", json={"scorecard": name, "score": score}))
    assert decision["probability_of_default"] == pytest.approx(risk)


def test_a_create_that_fails_late_leaves_nothing_behind(http, tmp_path):
    loans, path = simulate(3000), f"/scorecards/a-{uuid4().hex[:8]}"
    options = {"cutoff": 620, "lost_profit": 1, "default_loss": 9, "as_of": "2150-01"}
    answer = http.post(f"{path}/create", params=options, content=loans.write_csv())
    assert "is in the future" in refused(answer, 422)
    refused(http.get(path), 404)
