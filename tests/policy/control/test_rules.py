"""The rules of `reconcile`, one case each. The best cutoff is 660, unless a test says otherwise."""

import pytest

from cutline.errors import ConflictError, ForbiddenError, InputError
from cutline.policy.control.state import Lift, Outcomes, Tick
from tests.policy.control.world import DAY, World


def advised(cutoff, **settings):
    """Live at 600, following a strategy that has just advised `cutoff`."""
    world = World(600, live_strategy="annual", **settings)
    world.review(cutoff)
    return world


def waiting(world):
    return [(p.move.kind, p.move.cutoff, *p.objections) for p in world.pending]


def approve(world):
    world.actor = "bob"
    world.judge(world.pending[-1], "approved")
    world.actor = "ann"


def after(world, days):
    world.now += days * DAY
    world.do(Tick())


def test_the_job_proposes_once_and_rejected_advice_never_goes_live_by_itself():
    world = advised(660, max_step=20)
    assert world.do(Tick()) == []
    world.judge(world.pending[0], "rejected")
    world.put(max_step=None)
    assert (world.do(Tick()), world.live) == ([], 600)
    for strategy in ("static", "annual"):
        world.put(live_strategy=strategy)
    assert (world.live, waiting(world)) == (600, [("review", 660, "rejected")])


@pytest.mark.parametrize(("newer", "live", "waits"), [(680, 600, 1), (620, 620, 0), (600, 600, 0)])
def test_newer_advice_supersedes_a_stale_proposal(newer, live, waits):
    world = advised(660, max_step=20)
    (stale,) = world.pending
    world.review(newer)
    assert (world.live, len(world.pending)) == (live, waits)
    with pytest.raises(ConflictError):
        world.judge(stale, "approved")


def test_the_same_cutoff_advised_again_goes_on_waiting_in_the_same_proposal():
    world = advised(660, max_step=20)
    (held,) = world.pending
    world.put(max_step=None)
    world.review(660)
    assert (world.live, [p.id for p in world.pending]) == (600, [held.id])


def test_leaving_a_strategy_withdraws_its_proposal():
    world = advised(660, max_step=20)
    world.put(live_strategy="static")
    assert (world.live, world.pending) == (600, [])


def test_a_switch_to_static_with_a_new_initial_cutoff_goes_to_it():
    world = advised(660)
    world.put(live_strategy="static", initial_cutoff=700)
    assert world.live == 700


@pytest.mark.parametrize(("cutoff", "live"), [(680, 680), (700, 660)])
def test_a_move_that_loses_waits_only_if_the_appraisal_would_leave_its_cutoff(cutoff, live):
    world = advised(660)
    world.review(cutoff)
    assert (world.live, waiting(world)) == (live, [("review", 700, "loses")] * (live == 660))


def test_advice_keeps_its_proposer_when_it_comes_round_again():
    world = advised(660, require_approval=True)
    world.ask("override", 700, days=1)
    approve(world)
    world.actor = "(schedule)"
    after(world, 1)
    world.actor = "ann"
    with pytest.raises(ForbiddenError):
        world.judge(world.pending[0], "approved")


def test_a_proposal_is_not_released_by_relaxing_the_rules():
    world = advised(660, require_approval=True, max_step=20)
    world.put(require_approval=False, max_step=None)
    approve(world)
    world.do(Tick())
    assert (world.live, waiting(world)) == (600, [("review", 660, "max_step", "approval")])


def test_a_waiting_move_is_proposed_afresh_for_a_guardrail_that_was_added_since():
    world = World(660, require_approval=True)
    world.ask("override", 560)
    (stale,) = world.pending
    world.put(floor=600)
    approve(world)
    (fresh,) = world.pending
    assert (fresh.id > stale.id, fresh.by, [*fresh.objections]) == (
        True,
        "ann",
        ["floor", "approval"],
    )


@pytest.mark.parametrize(("confirmed", "live"), [(True, 660), (False, 600)])
def test_only_a_confirmation_releases_an_adoption_that_waited_for_suspects(confirmed, live):
    world = World(600)
    world.suspect_ids = {0}
    world.ask("adopt", 660)
    world.suspect_ids = set()
    for event in (Outcomes(confirmed=confirmed), Tick(), Outcomes(confirmed=True)):
        world.do(event)
    assert (world.live, len(world.pending)) == (live, not confirmed)


def test_an_override_holds_against_reviews_until_it_is_lifted():
    world = advised(660)
    world.ask("override", 705)
    world.review(680)
    assert world.live == 705
    world.do(Lift("all clear"))
    assert world.live == 680
    with pytest.raises(ConflictError):
        world.do(Lift("again"))


def test_a_lift_that_waits_is_proposed_afresh_when_the_advice_changes():
    world = World(660, require_approval=True)
    world.ask("override", 720)
    approve(world)
    world.do(Lift("all clear"))
    (stale,) = world.pending
    world.put(initial_cutoff=740)
    approve(world)
    assert waiting(world) == [("lift", 740, "approval")]
    assert world.pending[0].id != stale.id


def test_an_expiry_does_not_undo_an_earlier_rollback():
    world = advised(660)
    world.ask("rollback", 600)
    world.ask("override", 700, days=30)
    after(world, 30)
    assert (world.live, world.is_overridden) == (600, True)


def test_an_expiry_takes_back_its_own_large_step_and_lets_no_held_advice_through():
    world = advised(600, max_step=20)
    world.ask("override", 720, days=30)
    approve(world)
    world.review(660)
    after(world, 30)
    assert (world.live, waiting(world)) == (600, [("review", 660, "max_step")])


def test_an_expiry_does_not_restore_a_cutoff_below_a_new_floor():
    world = World(660, require_approval=True)
    for ask in (
        lambda: world.ask("override", 720, 30),
        lambda: world.put(initial_cutoff=710, floor=700),
    ):
        ask()
        approve(world)
    after(world, 30)
    assert (world.live, waiting(world)) == (720, [("lift", 710, "approval")])


def test_an_override_that_expired_while_it_waited_cannot_be_approved_and_lapses():
    world = World(600, max_step=20)
    world.ask("override", 700, days=30)
    world.now += 30 * DAY
    with pytest.raises(ConflictError):
        approve(world)
    world.do(Tick())
    assert (world.live, world.pending) == (600, [])


def test_an_expiry_must_lie_ahead_and_have_a_cutoff_to_return_to():
    with pytest.raises(InputError):
        World(600).ask("override", 650, days=-1)
    with pytest.raises(ConflictError):
        World(600, floor=620).ask("override", 650, days=1)
