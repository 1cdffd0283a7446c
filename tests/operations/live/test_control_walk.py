"""Random sequences of admin actions, against what must hold after each of them."""

import math
import random
from contextlib import closing, suppress
from datetime import timedelta

import pytest

from cutline.errors import ConflictError, ForbiddenError
from cutline.operations import history
from cutline.operations.live import approvals, overrides
from cutline.operations.transaction import reading
from cutline.policy.months import format_month, month_of, parse_month
from cutline.store import outcome_checks
from cutline.store.database import Database
from cutline.store.migrate import migrate
from tests.support.books import cohort
from tests.support.lender import Lender

CUTOFFS = range(540, 761, 20)
PLACES = {"settings": "settings", "review": "strategy"}
SEEDS = [*range(3), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 120))]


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
        "adopt": lambda: lender.adopt(dice.choice(CUTOFFS)),
        "roll back": roll_back,
        "lift": lender.lift,
        "refit": lambda: lender.refit(by="ann"),
        "review": lender.review_now,
        "approve own": resolving(lender.approve, "ann"),
        "approve": resolving(lender.approve, "bob"),
        "reject": resolving(lender.reject, "ann"),
    }


def assert_priced_as_appraised(lender, trail):
    """A move that can be approved is worth what the appraisal says of it now."""
    with reading(lender.db, lender.name) as tx:
        for proposal in lender.pending:
            if (swap := proposal.swap_set) and not approvals.obstacle(tx, proposal):
                gain = tx.appraisal.gain(tx.current("live").as_cutoff, swap.after.as_cutoff)
                assert swap.saving_per_year == (gain and gain.amount), trail


@pytest.mark.parametrize("seed", SEEDS)
def test_no_sequence_of_actions_gets_round_approval_or_a_guardrail(tmp_path, clock, seed):
    def in_force():
        return lender.in_force.publication

    def moved():
        return len({cutoff for _, cutoff in lender.series("live")}) > 1

    with closing(Database(f"sqlite:///{tmp_path}/walk.db", clock)) as db:
        migrate(db)
        lender, dice, trail = Lender(db), random.Random(seed), []
        monthly = {"monthly": {"every_months": 1, "horizon_months": 12}}
        lender.create(initial_cutoff=640, custom_strategies=monthly)
        choices = actions(lender, clock, dice)
        # A walk that has not moved the cutoff has tried no guardrail, so it goes on.
        while len(trail) < 80 or not moved():
            assert len(trail) < 160, trail
            clock.time += timedelta(seconds=1)
            card, before, waiting = lender.card, in_force(), lender.pending
            trail.append(action := dice.choice([*choices, "put", "post", "approve"]))
            with suppress(ConflictError, ForbiddenError):
                choices[action]()
            after, limits = in_force(), lender.card.guardrails
            expired = before.expires_at and before.expires_at <= clock.time

            assert len({PLACES.get(p.kind) for p in lender.pending}) == len(lender.pending), trail
            assert after.terms.refer_margin == lender.card.refer_margin, trail
            if action in ("post", "refit", "review"):
                assert_priced_as_appraised(lender, trail)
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


STRATEGIES = ["annual", "monthly", "adaptive"]
MONTHLY = {"monthly": {"every_months": 1, "horizon_months": 12}}


def true_rows(month):
    """A book that drifts between break-evens of 640 and 680."""
    return cohort(format_month(month), 660 + 20 * math.sin(month / 3), accounts=2000 + month % 17)


@pytest.mark.parametrize("seed", SEEDS[:60])
def test_no_broken_extract_moves_live_unchallenged_or_outlasts_its_correction(
    tmp_path, clock, seed
):
    def newest():
        return month_of(clock.time.year, clock.time.month) - 13

    def break_one():
        month, factor = newest() - dice.choice([0, 0, 0, 1, 5]), dice.choice([0, 0.1, 0.25, 4])
        rows = true_rows(month)
        for row in rows:
            bads = min(row["bads"] * factor, row["bads"] + row["goods"])
            row |= {"goods": row["goods"] + row["bads"] - bads, "bads": bads}
        assert lender.post_rows(rows).cohorts[0].suspect or confirmed, trail
        broken.add(month)

    def correct():
        while broken:
            lender.post_rows(true_rows(broken.pop()))

    def next_month():
        clock.time = (clock.time + timedelta(days=31)).replace(day=15)
        lender.post_rows(true_rows(newest()))

    def confirm():
        confirmed.append(lender.confirm())

    with closing(Database(f"sqlite:///{tmp_path}/walk.db", clock)) as db:
        migrate(db)
        lender, dice, trail, broken, confirmed = Lender(db), random.Random(seed), [], set(), []
        first, strategy = newest() - 15, dice.choice(STRATEGIES)
        lender.create(initial_cutoff=660, custom_strategies=MONTHLY, live_strategy=strategy)
        lender.post_rows([row for month in range(first, newest() + 1) for row in true_rows(month)])
        admin = actions(lender, clock, dice)
        choices = {name: admin[name] for name in ("override", "lift", "refit", "approve")} | {
            "break": break_one,
            "correct": correct,
            "withdraw": lender.withdraw,
            "confirm": confirm,
            "next month": next_month,
            "reject": admin["reject"],
            "max_step": lambda: lender.put(guardrails={"max_step": dice.choice([None, 0])}),
            "switch": lambda: lender.put(live_strategy=dice.choice(STRATEGIES)),
        }
        for _ in range(40):
            clock.time += timedelta(seconds=1)
            before = lender.decide(700)
            trail.append(action := dice.choice([*choices, "break", "refit", "refit"]))
            with suppress(ConflictError, ForbiddenError):
                choices[action]()
            after = lender.publications("live")[-1]
            if (
                after.cutoff != before["cutoff"]
                and action != "approve"
                and after.follows != "override"
            ):
                used = {
                    (parse_month(u.month), 12, u.revision) for u in after.evidence.outcome_revisions
                }
                with reading(db, lender.name) as tx:
                    doubted = outcome_checks.doubts(tx.connection, lender.name)
                assert "expired" in after.reason or not used & doubted.keys(), trail

        # Long enough for any rejection to lapse.
        lender.put(guardrails={"max_step": None})
        for _ in range(6 * ("reject" in trail)):
            next_month()
        if lender.decide(700)["strategy"] == "override":
            lender.put(live_strategy="static")
            lender.lift()
        lender.put(live_strategy=strategy)
        # So that there is always a mistake to outlast.
        break_one()
        lender.refit()
        correct()
        live = lender.live
        lender.refit()

        # One never saw a mistake. The other starts from this one's live cutoff, as it reviews.
        clean, steered = Lender(db, "clean"), Lender(db, "steered")
        clean.create(initial_cutoff=660, custom_strategies=MONTHLY)
        steered.create(initial_cutoff=live, start_month=f"{clock.time:%Y-%m}")
        for twin in (clean, steered):
            twin.post_rows([r for month in range(first, newest() + 1) for r in true_rows(month)])
            twin.refit()
        expected = advice_of(clean)
        if strategy == "adaptive":
            expected["adaptive"] = advice_of(steered)["adaptive"]
        assert advice_of(lender) == expected, trail


def advice_of(lender):
    with reading(lender.db, lender.name) as tx:
        return {
            c.strategy: c.cutoff for c in history.current_cutoffs(tx).items if c.strategy != "live"
        }
