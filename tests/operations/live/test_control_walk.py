"""Random sequences of admin actions, against what must hold after each of them."""

import random
from contextlib import closing, suppress
from datetime import timedelta

import pytest

from cutline.errors import ConflictError, ForbiddenError
from cutline.operations.decisions import snapshot
from cutline.operations.live import overrides
from cutline.policy.months import format_month, month_of
from cutline.store.database import Database
from cutline.store.migrate import migrate
from tests.support.lender import Lender

CUTOFFS = range(540, 761, 20)
SEEDS = [*range(8), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(8, 120))]


def actions(lender, clock, dice):
    def put():
        settings = {
            "initial_cutoff": dice.choice(CUTOFFS),
            "live_strategy": dice.choice(["static", "annual", "monthly", "monthly", "adaptive"]),
            "require_approval": dice.random() < 0.5,
            "refer_margin": dice.choice([0, 10]),
            "guardrails": {
                "floor": dice.choice([None, 600]),
                "ceiling": dice.choice([None, 700]),
                "max_step": dice.choice([None, 40]),
            },
        }
        lender.put(**dict(dice.sample(sorted(settings.items()), dice.randint(1, 3))))

    def post():
        month = format_month(month_of(clock.time.year, clock.time.month) - 13)
        lender.post(month, dice.choice([*CUTOFFS, 900]))

    def wait():
        clock.time += timedelta(days=20)

    def override():
        lender.override(dice.choice(CUTOFFS), dice.choice([None, clock.time + timedelta(days=10)]))

    def roll_back():
        earlier = dice.choice(lender.publications(None))
        overrides.roll_back(lender.db, lender.name, "ann", earlier.id, "undo", None)

    def resolving(resolve, by):
        return lambda: lender.pending and resolve(dice.choice(lender.pending), by=by)

    return {
        "put": put,
        "post": post,
        "wait": wait,
        "override": override,
        "roll back": roll_back,
        "lift": lender.lift,
        "refit": lambda: lender.refit(by="ann"),
        "review": lender.review_now,
        "approve own": resolving(lender.approve, "ann"),
        "approve": resolving(lender.approve, "bob"),
        "reject": resolving(lender.reject, "ann"),
    }


@pytest.mark.parametrize("seed", SEEDS)
def test_no_sequence_of_actions_gets_round_approval_or_a_guardrail(tmp_path, clock, seed):
    def in_force():
        return snapshot.refresh(db, None).live_cutoff(lender.name).publication

    with closing(Database(f"sqlite:///{tmp_path}/walk.db", clock)) as db:
        migrate(db)
        lender, dice, trail = Lender(db), random.Random(seed), []
        monthly = {"monthly": {"every_months": 1, "horizon_months": 12}}
        lender.create(initial_cutoff=640, custom_strategies=monthly)
        choices = actions(lender, clock, dice)
        for _ in range(80):
            clock.time += timedelta(seconds=1)
            card, before, waiting = lender.card, in_force(), lender.pending
            trail.append(action := dice.choice([*choices, "put", "post", "approve"]))
            with suppress(ConflictError, ForbiddenError):
                choices[action]()
            after, limits = in_force(), lender.card.guardrails
            expired = before.expires_at and before.expires_at <= clock.time

            assert len({p.kind == "settings" for p in lender.pending}) == len(lender.pending), trail
            assert after.terms.refer_margin == lender.card.refer_margin, trail
            # Ann may approve what another proposed, such as an initial_cutoff that Bob let in.
            others = any(p.proposed_by != "ann" for p in waiting)
            seconded = action == "approve" or (action == "approve own" and others)
            if card.require_approval and not (seconded or expired):
                assert (after.cutoff, lender.card) == (before.cutoff, card), trail
            shown = [p.move.cutoff for p in waiting if p.move and action.startswith("approve")]
            if after.cutoff != before.cutoff and after.cutoff not in shown:
                assert (limits.floor or 0) <= (after.cutoff or -1) <= (limits.ceiling or 999), trail
                if limits.max_step and not expired:
                    assert abs(after.cutoff - before.cutoff) <= limits.max_step, trail
        assert len({cutoff for _, cutoff in lender.series("live")}) > 1
