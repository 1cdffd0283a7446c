"""At a level of 2.85 the cheapest cutoff is 660, and 11,000 accounts have about 870 bads."""

from dataclasses import replace

import numpy as np
import pytest

from cutline.policy.months import format_month, parse_month
from cutline.simulation import Market
from tests.lived.lender import Lender, due_by, due_in
from tests.policy.books import FIRST, world_of
from tests.shared_data import shared
from tests.support.books import ok, refused

NOW = FIRST + 49
NEWEST = (format_month(NOW - 13), 12)
STEADY = world_of([2.85] * 60).draw(11_000, 0, [12])


def times_bads(cohort, factor):
    bads = np.minimum(np.round(cohort.bads * factor), cohort.accounts)
    return replace(cohort, goods=cohort.accounts - bads, bads=bads)


def after_steady_months(server, strategy, factor):
    lender = Lender(server, NOW, initial_cutoff=660, live_strategy=strategy)
    lender.post(due_by(STEADY, NOW - 1))
    receipt = lender.post([times_bads(c, factor) for c in due_in(STEADY, NOW)])
    lender.refit()
    return lender, receipt


@pytest.mark.parametrize(
    ("strategy", "factor"),
    [("adaptive", 0), ("annual", 0.1), pytest.param("annual", 6, marks=pytest.mark.slow)],
)
def test_a_broken_month_moves_nothing_and_its_correction_leaves_no_trace(
    lived_server, strategy, factor
):
    lender, receipt = after_steady_months(lived_server, strategy, factor)
    why = receipt["cohorts"][0]["suspect"]
    assert "predict about 8" in why
    assert any(why in warning for warning in receipt["warnings"])
    assert lender.suspects == {NEWEST: why}
    assert [c["suspect"] for c in lender.every("/outcomes") if c["suspect"]] == [why]
    (proposal,) = lender.pending
    assert (lender.decide(650)["cutoff"], why in proposal["waits_because"][-1]) == (660, True)
    published = lender.every("/cutoffs/history")

    assert lender.post(due_in(STEADY, NOW))["warnings"] == []
    approval = lender.http.post(f"{lender.path}/proposals/{proposal['id']}/approve")
    assert "old figures" in refused(approval, 409)
    lender.refit()
    clean, _ = after_steady_months(lived_server, strategy, 1)
    assert (lender.advice, lender.pending, lender.suspects) == (clean.advice, [], {})
    assert lender.get(f"/proposals/{proposal['id']}")["status"] == "superseded"
    assert [p for p in published if p not in lender.every("/cutoffs/history")] == []


def test_a_withdrawal_is_a_revision_with_a_reason_and_only_an_admins(lived_server):
    lender, _ = after_steady_months(lived_server, "annual", 0.1)
    reporter = lived_server.client(lived_server.new_key("report"))
    for action in ("withdraw", "confirm"):
        refused(reporter.post(f"{lender.path}/outcomes/{action}", json={"reason": "mine"}), 403)
    stale = [{"month": NEWEST[0], "horizon_months": 12, "revision": 2}]
    lender.send("/outcomes/confirm", 409, reason="seen", cohorts=stale)
    assert lender.send("/outcomes/withdraw", reason="a broken join")["still_suspect"] == 0
    lender.refit()
    assert (lender.advice["annual"], lender.live, lender.pending) == (660, 660, [])
    assert lender.every("/outcomes", **{"from": NEWEST[0]}) == []
    broken, gone = lender.every("/outcomes", all_revisions=True, **{"from": NEWEST[0]})
    assert (broken["bads"] > 0, gone["withdrawn"]) == (True, "a broken join")

    assert lender.post([times_bads(c, 1.6) for c in due_in(STEADY, NOW)])["new"] == 1
    lender.refit()
    assert lender.live == 700


@pytest.mark.parametrize("kind", ["new loans", "all open loans"])
def test_a_real_shock_gets_through_with_one_confirmation(lived_server, kind):
    if kind == "new loans":
        world = world_of([2.85] * 22 + [1.6] * 14)
    else:
        world = replace(world_of([2.85] * 36), stress=np.r_[np.ones(22), np.full(26, 3.5)])
    cohorts, start = world.draw(11_000, 1), FIRST + 23
    lender = Lender(lived_server, start, initial_cutoff=660, live_strategy="adaptive")
    lender.post(due_by(cohorts, start))
    confirmations = 0
    for month in range(start + 1, start + 6):
        lender.go_to(month)
        suspect = any(c["suspect"] for c in lender.post(due_in(cohorts, month))["cohorts"])
        before = lender.live
        lender.refit()
        if suspect:
            assert lender.live == before
            lender.send("/outcomes/confirm", reason="it is real")
            confirmations += 1
    assert (confirmations, lender.pending) == (1, [])
    assert lender.live >= 720


@pytest.mark.slow
def test_prospers_loans_with_most_defaults_blanked_and_then_right_again(lived_server):
    right = shared("data/prosper_loans.csv").read_text().splitlines()
    fields = [line.split(",") for line in right]
    blanked = [",".join([m, s, "" if i % 3 else d, o]) for i, (m, s, d, o) in enumerate(fields)]
    edges = list(range(360, 901, 20))
    lender = Lender(
        lived_server,
        parse_month("2014-03"),
        start_month="2013-10",
        band_edges=edges,
        live_strategy="annual",
    )

    def post(lines):
        receipt = ok(lender.http.post(f"{lender.path}/outcomes", content="\n".join(lines)))
        lender.refit()
        return np.mean([bool(cohort["suspect"]) for cohort in receipt["cohorts"]])

    assert post(right) <= 0.03
    advice = lender.advice
    assert post(blanked) > 0.5
    assert lender.live == advice["live"] > lender.advice["annual"]
    assert post(right) <= 0.03
    assert (lender.advice, lender.pending) == (advice, [])


def tape(months, as_of, seed=0, named=None):
    market = Market(FIRST, [2.85] * 40, 1500, seed)
    return [
        {
            "month": format_month((named or {}).get(month, month)),
            "score": min(max(a.score, 500), 800),
        }
        | {"months_to_default": a.outcome(as_of)["months_to_default"]}
        for month in months
        for a in market.month(month)
    ]


def test_a_second_file_for_a_month_does_not_replace_the_first_in_silence(lived_server):
    lender, as_of = Lender(lived_server, NOW), format_month(NOW - 1)
    assert lender.send("/outcomes", rows=tape([FIRST], NOW - 1), as_of=as_of)["warnings"] == []
    second = lender.send("/outcomes", rows=tape([FIRST], NOW - 1, seed=1), as_of=as_of)
    assert all("other loans" in cohort["suspect"] for cohort in second["cohorts"])


def test_cohorts_from_too_late_an_as_of_are_found_when_the_right_one_is_posted(lived_server):
    lender, rows = Lender(lived_server, NOW), tape(range(FIRST, FIRST + 18), FIRST + 18)
    posted = [
        {(c["month"], c["horizon_months"]) for c in receipt["cohorts"]}
        for as_of in (FIRST + 24, FIRST + 18)
        for receipt in [lender.send("/outcomes", rows=rows, as_of=format_month(as_of))]
    ]
    phantoms = posted[0] - posted[1]
    assert (lender.suspects.keys(), len(phantoms)) == (phantoms, 51)
    lender.send("/outcomes/withdraw", reason="as_of was wrong")
    assert {(c["month"], c["horizon_months"]) for c in lender.every("/outcomes")} == posted[1]


@pytest.mark.parametrize("others", [[], [FIRST, FIRST + 1, FIRST + 5]])
def test_loans_under_a_corrected_month_are_not_counted_twice_in_silence(lived_server, others):
    lender, as_of, right, wrong = (
        Lender(lived_server, NOW),
        format_month(NOW - 1),
        FIRST + 2,
        FIRST + 3,
    )
    for named in ({right: wrong}, None):
        lender.send("/outcomes", rows=tape([right, *others], NOW - 1, named=named), as_of=as_of)
    assert (format_month(wrong), 12) in lender.suspects
    lender.send(
        "/outcomes/withdraw",
        reason="wrong month",
        **dict.fromkeys(["from", "to"], format_month(wrong)),
    )
    assert lender.suspects == {}
