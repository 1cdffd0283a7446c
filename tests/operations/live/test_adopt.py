"""Taking the appraisal's advice, and changing what the appraisal rests on."""

import pytest
import sqlalchemy as sa

from cutline.errors import ConflictError, InputError
from cutline.store.tables import proposals
from tests.support.books import EDGES, cohort


def lending(lender, **settings):
    """Live at 600, on a year of outcomes that break even at 660."""
    lender.create(initial_cutoff=600, **settings)
    lender.post_rows([row for month in range(1, 13) for row in cohort(f"2020-{month:02}", 660)])
    lender.refit()


def test_an_adopted_cutoff_outlasts_refits_settings_and_overrides(lender, clock):
    lending(lender)
    lender.adopt(lender.advice().recommended.cutoff)
    assert (lender.live, lender.decide(700)["strategy"], lender.advice().verdict) == (
        660,
        "static",
        "keep",
    )
    lender.refit()
    lender.put(refer_margin=5)
    lender.review_now()
    assert (lender.live, lender.pending, lender.series("static")[-1][1]) == (660, [], 600)
    lender.override(720)
    lender.lift()
    assert lender.live == 660
    lender.override(720, expires_at=clock().replace(day=20))
    clock.set("2022-01-21")
    lender.refit()
    assert lender.live == 660
    for initial in (620, 600):
        lender.put(initial_cutoff=initial)
        assert lender.live == initial


def test_an_adopted_cutoff_does_not_outlive_its_scores(lender):
    lender.create(initial_cutoff=600)
    lender.adopt(660)
    lender.put(band_edges=[0, 500, 1000], initial_cutoff=600)
    assert lender.live == 600


def test_the_strategy_carries_on_from_an_adopted_cutoff(lender, clock):
    lending(lender, live_strategy="semiannual")
    lender.adopt(640)
    lender.post("2020-12", 661)
    lender.refit()
    assert (lender.live, lender.decide(700)["strategy"]) == (640, "semiannual")
    clock.set("2022-07-15")
    lender.post("2021-06", 680)
    lender.refit()
    assert lender.live == 680


def test_adaptive_reviews_from_an_adopted_cutoff(lender, clock):
    lending(lender, live_strategy="adaptive")
    lender.adopt(720)
    lender.refit()
    assert lender.live == 720
    clock.set("2022-02-15")
    lender.post("2021-01", 660)
    lender.refit()
    assert lender.live == 660
    assert "from 720 to 660" in lender.publications("live")[-1].reason


@pytest.mark.parametrize(
    ("settings", "code"),
    [
        ({"guardrails": {"max_step": 20}}, "max_step"),
        ({"guardrails": {"max_bad_rate": 0.01}}, "max_bad_rate"),
        ({"require_approval": True}, "approval"),
    ],
)
def test_adopting_passes_every_guardrail_and_approval(lender, settings, code):
    lending(lender)
    lender.put(**settings)
    proposal = lender.adopt(660)
    assert (list(proposal.objections), lender.live) == ([code], 600)
    assert proposal.swap_set.saving_per_year == lender.advice(660).saving_per_year > 0
    lender.refit()
    lender.approve(proposal)
    lender.refit()
    assert (lender.live, lender.pending) == (660, [])


@pytest.mark.parametrize(("break_even", "live", "waits"), [(780, 660, []), (400, 600, [["loses"]])])
def test_adopting_waits_for_suspect_outcomes_and_once_they_are_confirmed_goes_live_if_it_gains(
    lender, break_even, live, waits
):
    lending(lender)
    sound = lender.advice()
    lender.post("2020-12", break_even)
    assert lender.advice().recommended.cutoff == sound.recommended.cutoff
    assert list(lender.adopt(660).objections) == ["suspect"]
    lender.refit()
    assert lender.live == 600
    lender.confirm()
    assert (lender.live, [list(each.objections) for each in lender.pending]) == (live, waits)


def test_a_cutoff_outside_the_scores_is_refused(lender):
    lending(lender)
    for ask in (lender.adopt, lender.override, lender.advice):
        with pytest.raises(InputError, match="900 is outside the scorecard's scores"):
            ask(900)


def test_a_proposal_stored_with_only_sentences_has_its_codes_and_its_saving(lender):
    lending(lender, guardrails={"max_step": 20})
    lender.post("2020-12", 400)
    made = lender.adopt(660)
    with lender.db.write() as connection:
        swap = made.swap_set.model_dump(mode="json", exclude={"saving_per_year"})
        as_0003 = {"wait_codes": sa.null(), "appraised": sa.null(), "swap_set": swap}
        connection.execute(proposals.update().values(as_0003))
    (old,) = lender.pending
    assert list(old.objections) == list(made.objections) == ["max_step", "suspect"]
    assert old.swap_set.saving_per_year == pytest.approx(made.swap_set.saving_per_year)


def test_a_new_pair_of_costs_changes_each_bands_own_in_proportion(lender):
    pairs = [{"lost_profit": 1 + i / 100, "default_loss": 20} for i in range(len(EDGES) - 1)]
    lending(lender, costs={"lost_profit": 1, "default_loss": 20, "by_band": pairs})
    before = lender.advice().recommended.cutoff
    lender.put(costs={"default_loss": 80})
    assert lender.card.costs.model_dump()["by_band"][3] == {"lost_profit": 1.03, "default_loss": 80}
    # The odds double every 40 points.
    assert lender.advice().recommended.cutoff == before + 80
    lender.put(costs={"lost_profit": 2, "by_band": pairs})
    assert lender.card.costs.by_band[3].lost_profit == 1.03


def test_a_setting_that_is_left_out_while_null_can_be_set_and_cleared(lender):
    lending(lender)
    lender.put(currency="EUR", yearly_volume=180, guardrails={"max_bad_rate": 0.5})
    assert (lender.advice().currency, lender.advice().yearly_volume) == ("EUR", 180)
    lender.put(currency=None, yearly_volume=None)
    lender.put(guardrails={"max_bad_rate": None})
    assert not {"currency", "yearly_volume"} & lender.card.model_dump().keys()
    assert "max_bad_rate" not in lender.card.model_dump()["guardrails"]


def test_a_model_is_refused_over_outcomes_unless_its_scores_mean_the_same(lender):
    def model(base, weight=1):
        points = {"base": base, "base_odds": 20, "pdo": 40}
        return {"intercept": -3, "coefficients": {"x": weight}, "points": points}

    lending(lender)
    with pytest.raises(ConflictError, match=r"puts the risk at 650 at .* create a new scorecard"):
        lender.put(model=model(500))
    lender.put(model=model(660))
    lender.put(model=model(660, weight=2))
    with pytest.raises(ConflictError, match="points are scaled differently"):
        lender.put(model=model(680))
    assert lender.card.model.coefficients == {"x": 2}


def test_a_newer_releases_proposal_stops_neither_uploads_nor_the_job(lender):
    lending(lender)
    lender.put(require_approval=True)
    lender.put(refer_margin=5)
    with lender.db.write() as connection:
        connection.execute(proposals.update().values(settings={"score_scale": "stars"}))
    lender.post("2020-12", 661)
    assert lender.refit().status == "succeeded"
    assert lender.pending[-1].settings == {"score_scale": "stars"}
