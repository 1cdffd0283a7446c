import pytest

from cutline.errors import ConflictError, InputError

QUARTERLY = {"every_months": 3, "horizon_months": 3}


def test_a_put_keeps_what_it_leaves_out_inside_groups_too(lender):
    custom = {"a": QUARTERLY | {"conversion": "learned"}, "b": QUARTERLY}
    lender.create(initial_cutoff=600, guardrails={"floor": 560}, custom_strategies=custom)
    card = lender.put(guardrails={"max_step": 40}, custom_strategies={"a": QUARTERLY})
    assert (card.initial_cutoff, card.guardrails.floor, card.guardrails.max_step) == (600, 560, 40)
    assert {name: s.conversion for name, s in card.custom_strategies.items()} == {"a": "learned"}
    assert lender.put(guardrails={"floor": None}).guardrails.floor is None


def test_an_identical_put_records_nothing(lender):
    lender.create(initial_cutoff=600, require_approval=True)
    before = lender.audit()
    assert lender.create(initial_cutoff=600) == lender.card
    assert lender.audit() == before


@pytest.mark.parametrize("name", ["static", "adaptive", "live", "hindsight"])
def test_a_custom_strategy_may_not_take_a_reserved_name(lender, name):
    with pytest.raises(InputError, match="reserved"):
        lender.create(custom_strategies={name: QUARTERLY})


def test_the_strategy_in_use_cannot_be_removed(lender):
    lender.create(custom_strategies={"mine": QUARTERLY}, live_strategy="mine")
    with pytest.raises(InputError, match="live_strategy 'mine' is not one of"):
        lender.put(custom_strategies={})


def test_an_initial_cutoff_goes_live_dated_now_and_may_lie_inside_a_band(lender, clock):
    clock.set("2024-05-05")
    lender.create(initial_cutoff=655)
    (live,) = lender.publications("live")
    assert (live.effective_month, live.level, live.backfilled) == ("2024-05", None, False)
    assert [lender.decide(score)["decision"] for score in (654.9, 655)] == ["decline", "accept"]


def test_a_new_initial_cutoff_is_a_new_publication(lender, clock):
    lender.create(initial_cutoff=600)
    clock.set("2022-03-01")
    lender.put(initial_cutoff=640)
    assert lender.series("static") == lender.series("live") == [("2022-01", 600), ("2022-03", 640)]


def test_each_live_publication_keeps_the_terms_that_it_decided_by(lender):
    lender.create(initial_cutoff=600)
    lender.put(refer_margin=10, labels={"accept": "prime"})
    assert [p.terms.refer_margin for p in lender.publications("live")] == [0, 10]
    assert (lender.decide(590)["decision"], lender.decide(600)["label"]) == ("refer", "prime")


def test_an_old_cutoff_never_meets_a_new_score_scale(lender):
    lender.create(initial_cutoff=600, guardrails={"max_step": 20})
    rescaled = {"band_edges": [0, 500, 1000], "direction": "higher_is_riskier"}
    with pytest.raises(ConflictError, match="initial_cutoff on the new scale"):
        lender.put(**rescaled, initial_cutoff=None)

    proposal = lender.put(**rescaled, initial_cutoff=50)
    assert (proposal.kind, lender.decide(550)["decision"]) == ("settings", "decline")
    assert lender.decide(700)["decision"] == "accept"
    lender.approve(proposal)
    assert [lender.decide(score)["decision"] for score in (50, 550)] == ["accept", "decline"]
