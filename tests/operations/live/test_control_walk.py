"""Broken extracts among random actions, against a twin that never saw one."""

import math
import random
from contextlib import closing, suppress
from datetime import timedelta

import pytest

from cutline.errors import ConflictError, ForbiddenError
from cutline.operations import history
from cutline.operations.transaction import reading
from cutline.policy.months import format_month, month_of, parse_month
from cutline.store import outcome_checks
from cutline.store.database import Database
from cutline.store.migrate import migrate
from tests.support.books import cohort
from tests.support.lender import Lender

CUTOFFS = range(540, 761, 20)
SEEDS = [*range(3), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 60))]
STRATEGIES = ["annual", "monthly", "adaptive"]
MONTHLY = {"monthly": {"every_months": 1, "horizon_months": 12}}


def true_rows(month):
    """A book that drifts between break-evens of 640 and 680."""
    return cohort(format_month(month), 660 + 20 * math.sin(month / 3), accounts=2000 + month % 17)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_broken_extract_moves_live_unchallenged_or_outlasts_its_correction(
    tmp_path, clock, seed
):
    def newest():
        return month_of(clock.time.year, clock.time.month) - 13

    def soon():
        return clock.time + timedelta(days=10)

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
        choices = {
            "override": lambda: lender.override(dice.choice(CUTOFFS), dice.choice([None, soon()])),
            "lift": lender.lift,
            "refit": lambda: lender.refit(by="ann"),
            "approve": lambda: lender.pending and lender.approve(dice.choice(lender.pending)),
            "break": break_one,
            "correct": correct,
            "withdraw": lender.withdraw,
            "confirm": confirm,
            "next month": next_month,
            "reject": lambda: lender.pending and lender.reject(dice.choice(lender.pending)),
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
                assert after.kind == "expiry" or not used & doubted.keys(), trail

        # Long enough for any rejection to lapse.
        lender.put(guardrails={"max_step": None})
        for _ in range(6 * ("reject" in trail)):
            next_month()
        if lender.decide(700)["strategy"] == "override":
            lender.put(live_strategy="static")
            lender.lift()
        lender.put(live_strategy=strategy)
        correct()
        lender.refit()
        before = advice_of(lender), lender.live
        # So that there is always a mistake to outlast.
        break_one()
        lender.refit()
        correct()
        lender.refit()
        assert (advice_of(lender), lender.live) == before, trail

        clean = Lender(db, "clean")
        clean.create(initial_cutoff=660, custom_strategies=MONTHLY)
        clean.post_rows([r for month in range(first, newest() + 1) for r in true_rows(month)])
        clean.refit()
        found, expected = advice_of(lender), advice_of(clean)
        # Once it has been live, adaptive has reviewed from cutoffs that the twin never had.
        if strategy == "adaptive" or "switch" in trail:
            assert 640 <= found.pop("adaptive") <= 680, trail
            del expected["adaptive"]
        assert found == expected, trail


def advice_of(lender):
    with reading(lender.db, lender.name) as tx:
        return {
            c.strategy: c.cutoff for c in history.current_cutoffs(tx).items if c.strategy != "live"
        }
