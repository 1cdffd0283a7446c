"""Random histories of every action, by two admins, held to each rule of docs/control.md."""

import random
from collections import Counter
from contextlib import suppress

import pytest

from cutline.errors import ConflictError, ForbiddenError
from cutline.policy.control.reconcile import reconcile
from cutline.policy.control.state import Close, Lift, Outcomes, Publish, Tick
from tests.policy.control.world import DAY, KEEP, World

CUTOFFS = range(560, 741, 20)
ADVISERS = ("annual", "adaptive")
PEOPLES_MOVES = ("override", "rollback", "adopt", "lift")


class History:
    def __init__(self, seed, seen):
        self.dice, self.seen, self.trail = random.Random(seed), seen, [seed]
        self.world = World(640, live_strategy=self.dice.choice(["static", *ADVISERS]))
        # The advice that has waited for more than suspect outcomes, and is not yet approved.
        self.held = set()

    def cutoff(self):
        return self.dice.choice(CUTOFFS)

    def review(self):
        world, is_suspect = self.world, self.dice.random() < 0.2
        world.best, world.cohort = self.cutoff(), world.cohort + 1
        for name in ADVISERS:
            near = world.best + self.dice.choice([0, 0, 20, -20, 60, -60])
            world.advise(name, near, world.cohort, suspect=is_suspect)
        return world.do(Tick())

    def confirm(self):
        self.world.suspect_ids = frozenset()
        return self.world.do(Outcomes(confirmed=True))

    def upload(self):
        self.world.best = self.cutoff()
        return self.world.do(Outcomes())

    def withdraw(self):
        """The strategies are left with no evidence, and say so with an older cutoff."""
        self.world.suspect_ids = frozenset()
        for name in ADVISERS:
            self.world.advise(name, 640, None)
        return self.world.do(Tick())

    def wait(self):
        self.world.now += self.dice.choice([1, 20, 100]) * DAY
        return self.world.do(Tick())

    def override(self):
        return self.world.ask("override", self.cutoff(), self.dice.choice([None, 10, 50]))

    def rollback(self):
        return self.world.ask("rollback", self.dice.choice(self.world.state.live).cutoff)

    def adopt(self):
        return self.world.ask("adopt", self.cutoff())

    def lift(self):
        return self.world.do(Lift("all clear"))

    def approve(self):
        pending = self.world.pending
        return self.world.judge(self.dice.choice(pending), "approved") if pending else []

    def reject(self):
        pending = self.world.pending
        return self.world.judge(self.dice.choice(pending), "rejected") if pending else []

    def switch(self):
        return self.world.put(live_strategy=self.dice.choice(["static", *ADVISERS]))

    def initial(self):
        return self.world.put(initial_cutoff=self.cutoff())

    def neutral(self):
        name, values = self.dice.choice(
            [
                ("max_step", [None, 20, 60]),
                ("floor", [None, None, 620]),
                ("require_approval", [False, False, True]),
                ("currency", ["EUR", "USD"]),
                ("refer_margin", [0, 5]),
            ]
        )
        return self.world.put(**{name: self.dice.choice(values)})

    def mistake(self):
        """A broken upload, the job, the right upload and the job, against only the job."""
        world, (best, suspects) = self.world, (self.world.best, self.world.suspect_ids)
        world.do(Tick())
        twin, right = world.twin(), {name: world.own(name) for name in ADVISERS}
        if not all(advice and advice.cohort for advice in right.values()):
            return []
        is_suspect, is_new_month = self.dice.random() < 0.5, self.dice.random() < 0.5
        world.best, wrong = (best if is_suspect else self.cutoff()), self.cutoff()
        for name, advice in right.items():
            world.advise(name, wrong, int(advice.cohort) + is_new_month, suspect=is_suspect)
        world.do(Tick())
        went_live = world.live != twin.live
        assert not (is_suspect and went_live), self.trail
        world.best, world.suspect_ids = best, suspects
        for name, advice in right.items():
            again = {"restores": advice.id, "suspect": advice.id in suspects}
            world.advise(name, advice.cutoff, int(advice.cohort), **again)
        world.do(Tick())
        # A limit that has been set since may hold the way back, as it would any move.
        if twin.live >= (world.settings.get("floor") or 0) and not suspects:
            assert (world.live, asks(world)) == (twin.live, asks(twin)), self.trail
            self.seen["a mistake went live, and was corrected"] += went_live
        return []

    def act(self):
        world, actions = self.world, [*ACTIONS, "review", "approve", "neutral"]
        world.actor, action = self.dice.choice(["ann", "bob"]), self.dice.choice(actions)
        self.trail.append(action)
        before, steps = world.twin(), []
        with suppress(ConflictError, ForbiddenError):
            steps = getattr(self, action)()
        if action != "mistake":
            self.check_proposals(action, before, steps)
            self.check_moves(action, before, steps)
        for proposal in world.pending:
            if proposal.place == "strategy" and proposal.objections.keys() - {"suspect"}:
                self.held.add(gist(world, proposal.move))
        if steps:
            again = Tick() if action in ("review", "wait", "withdraw") else Outcomes()
            assert reconcile(world.state, world, again) == [], self.trail

    def check_proposals(self, action, before, steps):
        world = self.world
        assert len({p.place for p in world.pending}) == len(world.pending), self.trail
        assert all(p.objections for p in world.pending), self.trail
        for proposal in world.pending if action == "wait" else ():
            ends = proposal.move and proposal.move.expires_at
            assert not ends or ends > world.now, self.trail
        for old in before.pending:
            if Close(old.id, "approved", None) in steps:
                assert not (before.require_approval and old.by == world.actor), self.trail
                self.held.discard(old.move and gist(world, old.move))
            elif old.place == "person" and action in ("review", "upload", "withdraw", "neutral"):
                still = [(p.move.kind, p.by) for p in world.pending if p.place == "person"]
                assert still == [(old.move.kind, old.by)], self.trail
                self.seen["a person's proposal outlasted advice"] += action == "review"

    def check_moves(self, action, before, steps):
        world, live, limit = self.world, before.live, self.world.settings.get
        closed = [p for p in before.pending if Close(p.id, "approved", None) in steps]
        approved = [p.move.cutoff for p in closed if p.move]
        if action in ("neutral", "upload", "reject", "withdraw"):
            assert world.live == live, self.trail
        if world.strategy == "static" != before.strategy:
            assert world.live == live, self.trail
            self.seen["static kept the cutoff"] += live != limit("initial_cutoff")
        for move in (step.move for step in steps if isinstance(step, Publish)):
            was, live = live, move.cutoff
            if was == live or live in approved:
                continue
            assert live >= (limit("floor") or 0), self.trail
            if move.kind == "expiry":
                self.seen["an override expired"] += 1
                continue
            assert abs(live - was) <= (limit("max_step") or 999), self.trail
            assert not (before.require_approval and world.require_approval), self.trail
            assert move.source_id not in world.suspect_ids, self.trail
            if move.kind in PEOPLES_MOVES and action not in (*PEOPLES_MOVES, "wait"):
                (waited,) = [p for p in before.pending if p.place == "person"]
                assert (action, list(waited.objections)) == ("confirm", ["suspect"]), self.trail
                self.seen["a confirmation released a move"] += 1
            advice = world.state.advice.get(move.source_id)
            was_live = move.source_id in {each.origin for each in before.state.live}
            if advice and advice.cohort and not was_live:
                assert gist(world, move) not in self.held, self.trail
                off = abs(live - world.best)
                assert off <= max(KEEP, abs(was - world.best)), self.trail
                self.seen["advice went live"] += 1


ACTIONS = (
    *("review", "confirm", "upload", "withdraw", "wait", "mistake", *PEOPLES_MOVES),
    *("approve", "reject", "switch", "initial", "neutral"),
)


def gist(world, move):
    advice = world.state.advice.get(move.source_id)
    return advice and (advice.strategy, advice.cutoff, advice.cohort)


def asks(world):
    return sorted((p.place, p.move and p.move.cutoff) for p in world.pending)


@pytest.mark.parametrize(
    "seeds", [range(2000), pytest.param(range(2000, 30_000), marks=pytest.mark.slow)], ids=str
)
def test_every_history_keeps_every_rule(seeds):
    seen = Counter()
    for seed in seeds:
        history = History(seed, seen)
        for _ in range(30):
            history.act()
    assert len(seen) == 6
    assert min(seen.values()) >= 10, seen
