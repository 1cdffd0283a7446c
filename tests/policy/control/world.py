"""A scorecard in memory, for driving `reconcile`. Profit is a parabola around the `best` cutoff."""

from copy import copy
from dataclasses import replace
from typing import NamedTuple

from cutline.policy.control import state as control
from cutline.policy.control.reconcile import reconcile
from cutline.policy.control.state import UNSAVED, Advice, Ask, Change, Move, State, Tick, Verdict

DAY = 86_400_000_000
# The appraisal keeps any cutoff this near to the best.
KEEP = 20


class At(NamedTuple):
    cutoff: float


class Swap(NamedTuple):
    before: At | None
    after: At
    saving_per_year: float | None


class World:
    """Both the facts and the store."""

    def __init__(self, cutoff=600, **settings):
        self.state, self.last_id, self.asked = State((), (), {}), 0, {}
        self.now, self.actor, self.best, self.suspect_ids = 0, "ann", 660, frozenset()
        self.outdated, self.cohort = False, 0
        self.settings = {"live_strategy": "static", "require_approval": False}
        self.put(initial_cutoff=cutoff, **settings)

    strategy = property(lambda self: self.settings["live_strategy"])
    tracks = property(lambda self: self.strategy == "adaptive")
    require_approval = property(lambda self: self.settings["require_approval"])
    behind = property(lambda self: self.outdated and self.strategy != "static")
    has_initial_cutoff = True

    def weigh(self, live, move):
        old, new, limit, found = live and live.cutoff, move.cutoff, self.settings.get, {}
        saving = live and (old - self.best) ** 2 - (new - self.best) ** 2
        if old != new:
            is_adopted = move.kind == "adopt" and self.suspect_ids
            found = {
                "floor": new < (limit("floor") or 0),
                "max_step": live and abs(new - old) > (limit("max_step") or 999),
                "suspect": is_adopted or move.source_id in self.suspect_ids,
            }
        return Swap(live and At(old), At(new), saving), {
            c: c for c, is_so in found.items() if is_so
        }

    def weigh_settings(self, live, proposal):
        under = self._under(self.asked[proposal.id])
        return under.weigh(live, proposal.move) if proposal.move else (None, {})

    def would_leave(self, cutoff):
        return abs(cutoff - self.best) > KEEP

    def describe(self, live, advice):
        return f"advice {advice.cutoff}"

    @property
    def live(self):
        return self.state.live[-1].cutoff if self.state.live else None

    @property
    def is_overridden(self):
        return bool(self.state.live) and self.state.live[-1].follows == "override"

    @property
    def pending(self):
        return [p for p in self.state.proposals if p.status == "pending"]

    def own(self, strategy):
        return next(
            (a for a in reversed(self.state.advice.values()) if a.strategy == strategy), None
        )

    def advise(self, strategy, cutoff, cohort, *, restores=None, suspect=False):
        month = self.now // (30 * DAY)
        cohort = cohort and f"{cohort:04}"
        advice = Advice(self._id(), strategy, cutoff, cohort, month, self.actor, restores)
        self.state = replace(self.state, advice={**self.state.advice, advice.id: advice})
        self.suspect_ids |= {advice.id} if suspect else set()
        return advice

    def review(self, cutoff, strategy=None, **more):
        self.cohort += 1
        self.advise(strategy or self.strategy, cutoff, self.cohort, **more)
        return self.do(Tick())

    def ask(self, kind, cutoff, days=None):
        follows = self.strategy if kind == "adopt" else "override"
        ends = days and self.now + days * DAY
        return self.do(Ask(Move(kind, cutoff, follows, "why", None, ends, self.actor)))

    def put(self, approval=None, **settings):
        changed = {name: to for name, to in settings.items() if self.settings.get(name) != to}
        if not (changed or approval):
            return []
        state = self.state
        if "initial_cutoff" in changed:
            initial = Advice(UNSAVED, "static", changed["initial_cutoff"], None, 0, self.actor)
            state = replace(state, advice={**state.advice, UNSAVED: initial})
        shapes = "refer_margin" in changed
        change = Change(frozenset(changed), self.require_approval, shapes, approval=approval)
        return self._store(reconcile(state, self._under(changed), change), changed)

    def judge(self, proposal, status):
        verdict = Verdict(proposal.id, status)
        if proposal.settings and status == "approved":
            return self.put(verdict, **self.asked[proposal.id])
        return self.do(verdict)

    def do(self, event):
        return self._store(reconcile(self.state, self, event), {})

    def twin(self):
        return self._under({})

    def _under(self, changed):
        other = copy(self)
        other.settings, other.asked = self.settings | changed, dict(self.asked)
        return other

    def _id(self):
        self.last_id += 1
        return self.last_id

    def _saved(self, move):
        is_new = move and move.source_id == UNSAVED
        return replace(move, source_id=self.own("static").id) if is_new else move

    def _store(self, steps, changed):
        for step in steps:
            proposals = {p.id: p for p in self.state.proposals}
            match step:
                case control.SaveSettings():
                    self.settings = self.settings | changed
                    if "initial_cutoff" in changed:
                        self.advise("static", changed["initial_cutoff"], None)
                case control.Publish(move):
                    stored = replace(self._saved(move), id=self._id())
                    self.state = replace(self.state, live=(*self.state.live, stored))
                case control.Propose(asked):
                    move = asked.move if asked.settings else self._saved(asked.move)
                    new = replace(asked, id=self._id(), move=move and replace(move, id=UNSAVED))
                    proposals[new.id], self.asked[new.id] = new, self.asked.get(asked.id, changed)
                case control.Reprice(now):
                    assert proposals[now.id].status == "pending"
                    proposals[now.id] = (
                        now if now.settings else replace(now, move=self._saved(now.move))
                    )
                case control.Close(id_, status):
                    assert proposals[id_].status == "pending"
                    month = self.now // (30 * DAY) + 1
                    proposals[id_] = replace(proposals[id_], status=status, resolved_in=month)
            self.state = replace(self.state, proposals=tuple(proposals.values()))
        return steps
