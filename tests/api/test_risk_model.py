"""A validator refits the published counts with statsmodels, from the manual's description alone."""

import io
import re
from uuid import uuid4

import numpy as np
import polars as pl
import pytest
import statsmodels.api as sm
from statsmodels.base._penalized import PenalizedMixin
from statsmodels.base._penalties import L2

from cutline.policy.months import parse_month
from examples.simulate_tape import Lender
from tests.support.books import cohort, new_scorecard, ok, refused

LOANS = Lender(loans=6000, months=20, risk=0.15, terms=(12, 24), stress=1.5).tape()


class Ridge(PenalizedMixin, sm.GLM):
    pass


def column(name, rows, events):
    """One coefficient's column, as docs/risk-model.md defines it."""
    term, span = re.fullmatch(r"\w+\.(\w+)(?:\[(.*)\])?", name).groups()
    age, score, length = (rows[each].to_numpy() for each in ("to_age", "standard_score", "term"))
    vintage = np.array([parse_month(month) for month in rows["vintage"]])

    def centred(values, among=True):
        return values - np.average(values, weights=events * among)

    def ramp(values, first, last):
        return np.clip((values - first + 1) / (last - first + 1), 0, 1)

    if term in ("early_age", "age"):
        first, last = map(int, span.split(":"))
        return ramp(age, first, last) - (last <= 12)
    if term == "bend":
        knot = float(span)
        return np.maximum(np.sign(knot) * (score - knot), 0) if knot else np.abs(score) / 2
    if span:
        first, last = map(parse_month, span.split(":"))
        month = vintage + age if term.startswith("calendar") else vintage
        if term.endswith("noise"):
            return centred(1.0 * ((first <= month) & (month <= last)))
        usual_age = np.average(age - 0.5, weights=events * (age <= 12))
        earliness = np.log((age - 0.5) / usual_age) * (age <= 12)
        if term == "vintage_timing":
            return centred(ramp(month, first, last), age <= 12) * earliness
        return centred(ramp(month, first, last)) * (score if term == "score_by_vintage" else 1)
    return {
        "intercept": np.ones(len(age)),
        "log_term": centred(np.log(length)),
        "past_term": 1.0 * (age > length),
        "score": score,
        "score_by_age": score * np.log(np.maximum(age / 12, 1)),
    }[term]


@pytest.fixture(scope="module")
def published(sqlite_server):
    http, path = sqlite_server.http, f"/scorecards/a-{uuid4().hex[:8]}"
    options = {"cutoff": 600, "funding_rate": 0.04, "band_edges": "600,640,680,720,760,851"}
    ok(http.post(f"{path}/create", params=options, content=LOANS.write_csv()))
    counts = http.get(f"{path}/risk-model/data.csv").content
    return ok(http.get(f"{path}/risk-model")), pl.read_csv(io.BytesIO(counts))


def test_the_counts_are_the_tapes(published):
    model, counts = published
    assert counts["defaults"].sum() == model["defaults"] == LOANS["default_date"].count()
    assert counts.filter(from_age=1)["at_risk"].sum() == (LOANS["month"] < "2025-12").sum()
    assert model["converged"]


@pytest.mark.parametrize(
    ("hazard", "at_risk", "happened"),
    [("default", "at_risk", "defaults"), ("prepayment", "could_prepay", "prepayments")],
)
def test_an_independent_fit_of_the_counts_gives_the_same_coefficients_and_errors(
    published, hazard, at_risk, happened
):
    model, counts = published
    rows = counts.filter(pl.col(at_risk) > 0)
    ours = pl.DataFrame([each for each in model["coefficients"] if each["hazard"] == hazard])
    events, loans = rows[happened].to_numpy(), rows[at_risk].to_numpy()
    design = np.transpose([column(name, rows, events) for name in ours["name"]])
    precision = ours["prior_sd"].to_numpy() ** -2
    family = sm.families.Binomial(sm.families.links.CLogLog())
    peer = Ridge(
        np.c_[events, loans - events], design, family=family, penal=L2(precision), pen_weight=0.5
    )
    start = np.r_[np.log(events.sum() / loans.sum()), np.zeros(len(ours) - 1)]
    found = peer.fit(start_params=start, method="newton", disp=False)
    assert ours["estimate"].to_numpy() == pytest.approx(found.params, abs=1e-3)
    assert ours["standard_error"].to_numpy() == pytest.approx(found.bse, rel=0.02)


def test_band_counts_go_through_the_same_model(http):
    path = f"/scorecards/{new_scorecard(http)}"
    refused(http.get(f"{path}/risk-model"), 409)
    refused(http.get(f"{path}/risk-model/data.csv"), 409)
    rows = [row for horizon in (6, 12) for row in cohort("2020-01", 640, horizon=horizon)]
    ok(http.post(f"{path}/outcomes", json={"rows": rows}))
    counts = pl.read_csv(http.get(f"{path}/risk-model/data.csv").content)
    assert set(zip(counts["from_age"], counts["to_age"], strict=True)) == {(1, 6), (7, 12)}
    assert counts["defaults"].sum() == pytest.approx(sum(row["bads"] for row in rows[15:]))
    assert {each["hazard"] for each in ok(http.get(f"{path}/risk-model"))["coefficients"]} == {
        "default"
    }
