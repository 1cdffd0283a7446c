"""Ordinary steps that, taken together, must not put an unagreed cutoff live."""

from datetime import UTC, datetime

import pytest

from cutline.errors import ConflictError
from cutline.operations.live import overrides
from tests.support.books import cohort

MARCH = datetime(2022, 3, 1, tzinfo=UTC)


def model(base, pdo=20):
    points = {"base": base, "base_odds": 20, "pdo": pdo}
    return {"intercept": -3, "coefficients": {"x": 1}, "points": points}


@pytest.fixture
def annual(lender):
    """Live at 660 on annual's advice, having started at 600."""
    lender.create(initial_cutoff=600, live_strategy="annual")
    lender.post("2020-12", 660)
    lender.refit()
    return lender


def test_a_new_strategy_does_not_fall_back_on_static_before_its_reviews_are_made(annual):
    custom = {"mine": {"every_months": 3, "horizon_months": 12}}
    annual.put(custom_strategies=custom, live_strategy="mine")
    assert annual.live == 660
    annual.refit()
    assert (annual.live, annual.decide(700)["strategy"]) == (660, "mine")
    assert [cutoff for _, cutoff in annual.series("live")] == [600, 660, 660]


def test_an_expiry_does_not_restore_a_cutoff_below_a_new_floor(lender, clock):
    lender.create(initial_cutoff=660, require_approval=True)
    lender.approve(lender.override(720, MARCH))
    lender.approve(lender.put(initial_cutoff=710, guardrails={"floor": 700}))
    clock.set("2022-03-01")
    assert lender.live == 720
    (lift,) = lender.pending
    lender.approve(lift, by="ann")
    assert (lender.live, lender.decide(700)["strategy"]) == (710, "static")


def test_a_new_model_waits_for_the_initial_cutoff_that_was_put_before_it(lender):
    lender.create(initial_cutoff=600, model=model(600), guardrails={"max_step": 30})
    lender.put(initial_cutoff=700)
    proposal = lender.put(model=model(700))
    assert (lender.live, lender.card.model.points.base) == (600, 600)
    lender.approve(proposal)
    assert (lender.live, lender.card.model.points.base, lender.pending) == (700, 700, [])


def test_a_new_model_is_refused_where_another_cutoff_would_stay_live(annual):
    with pytest.raises(ConflictError, match="would meet annual's cutoff"):
        annual.put(model=model(660, pdo=40), initial_cutoff=700)
    annual.override(620)
    with pytest.raises(ConflictError, match="model cannot change while an override"):
        annual.put(model=model(700))


@pytest.mark.parametrize("change", [{"band_edges": [0, 500, 1000]}, {"model": model(700)}])
def test_a_rollback_does_not_cross_a_change_of_scores(lender, clock, change):
    lender.create(initial_cutoff=600, model=model(600))
    clock.set("2022-02-01")
    lender.put(initial_cutoff=700, **change)
    for series in ("static", "live"):
        first = lender.publications(series)[0]
        with pytest.raises(ConflictError, match="another direction, score range or model"):
            overrides.roll_back(lender.db, lender.name, "ann", first.id, "undo", None)


def steady_book(lender, months, horizons=(12,)):
    for horizon in horizons:
        lender.post_rows([row for month in months for row in cohort(month, 660, horizon=horizon)])


def test_a_doubt_that_arises_while_a_move_waits_is_shown_before_it_can_be_approved(lender):
    lender.create(initial_cutoff=600, live_strategy="annual", guardrails={"max_step": 20})
    lender.post("2020-12", 560)
    lender.refit()
    (seen,) = lender.pending
    steady_book(lender, ["2020-08", "2020-09", "2020-10", "2020-11"])
    with pytest.raises(ConflictError):
        lender.approve(seen)
    assert list(lender.pending[0].objections) == ["max_step", "suspect"]
    lender.confirm()
    # The four steady months may also price the move as a loss.
    assert (lender.live, lender.pending[0].objections.keys() - {"loses"}) == (600, {"max_step"})


def test_a_learned_conversion_rests_on_the_cohorts_that_it_was_learned_from(lender):
    mine = {"mine": {"every_months": 6, "horizon_months": 6, "conversion": "learned"}}
    lender.create(initial_cutoff=600, custom_strategies=mine, live_strategy="mine")
    steady_book(lender, ["2020-09", "2020-10", "2020-11", "2020-12"], (6, 12))
    lender.post("2021-06", 660, horizon=6)
    lender.post("2020-12", 820)
    lender.refit()
    assert (lender.live, lender.pending[0].move.cutoff > 660) == (600, True)
    lender.post("2020-12", 660)
    lender.refit()
    assert (lender.live, lender.pending) == (660, [])


def test_an_override_that_waits_is_priced_again_by_a_restatement(annual):
    annual.put(guardrails={"max_step": 20})
    asked = annual.override(720)
    annual.post("2020-12", 665)
    (again,) = annual.pending
    assert again.swap_set.bad_rate > asked.swap_set.bad_rate
    annual.approve(again)
    assert annual.live == 720


YEAR = [f"2020-{month:02d}" for month in range(1, 13)]


def test_advice_from_a_broken_file_does_not_go_live_when_the_right_advice_was_rejected(lender):
    lender.create(initial_cutoff=600, live_strategy="adaptive", guardrails={"max_step": 40})
    for break_even in (660, 560, 660):
        lender.post_rows([row for month in YEAR for row in cohort(month, break_even)])
        lender.refit()
        if not lender.suspects and lender.pending:
            lender.reject(lender.pending[0])
    assert (lender.live, lender.pending) == (600, [])


@pytest.mark.parametrize("strategy", ["annual", "adaptive"])
def test_a_restatement_that_leaves_no_usable_fit_does_not_send_live_back(lender, strategy):
    lender.create(initial_cutoff=600, live_strategy=strategy)
    rows = cohort("2020-12", 660)
    lender.post_rows(rows)
    lender.refit()
    lender.post_rows([row | {"goods": 10_000, "bads": 0} for row in rows])
    lender.refit()
    assert lender.live == 660
    lender.withdraw()
    lender.refit()
    assert (lender.live, lender.pending) == (660, [])


def test_a_repost_with_three_times_the_bads_waits_and_the_right_one_then_passes(annual):
    assert "and now has" in annual.post("2020-12", 780).cohorts[0].suspect
    annual.refit()
    assert annual.live == 660
    assert annual.post("2020-12", 660).cohorts[0].suspect is None
    annual.refit()
    assert (annual.live, annual.pending) == (660, [])


def test_declined_applicants_counted_as_good_loans_do_not_loosen_the_cutoff(lender):
    lender.create(initial_cutoff=600, live_strategy="adaptive")
    rows = [row for month in YEAR for row in cohort(month, 600, accounts=80, doubling=60)]
    joined = [row | {"goods": 30, "bads": 0} if row["band_lower"] < 600 else row for row in rows]
    assert "riskier than 600 have 0 bads" in lender.post_rows(joined).cohorts[-1].suspect
    lender.refit()
    assert lender.live == 600


def test_advice_that_waits_is_reviewed_again_when_its_costs_are_corrected(lender):
    settings = {"initial_cutoff": 660, "live_strategy": "annual", "guardrails": {"max_step": 20}}
    lender.create(**settings, costs={"lost_profit": 1, "default_loss": 200})
    lender.post("2020-12", 660)
    lender.refit()
    lender.put(costs={"default_loss": 20})
    with pytest.raises(ConflictError, match="old figures"):
        lender.approve(lender.pending[0])
    lender.refit()
    assert (lender.live, lender.pending) == (660, [])
