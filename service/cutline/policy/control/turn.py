"""The steps of one reconciliation, and the state as they leave it."""

from dataclasses import replace

from cutline.policy.control.state import (
    OVERRIDE,
    UNSAVED,
    Close,
    Facts,
    Move,
    Proposal,
    ProposalStatus,
    Propose,
    Publish,
    Reprice,
    State,
    Step,
)


class Turn:
    def __init__(self, state: State, facts: Facts) -> None:
        self.state, self.facts = state, facts
        self.steps: list[Step] = []

    @property
    def live(self) -> Move | None:
        return self.state.live[-1] if self.state.live else None

    @property
    def is_overridden(self) -> bool:
        return self.live is not None and self.live.follows == OVERRIDE

    def moves(self, move: Move) -> bool:
        return self.live is None or self.live.cutoff != move.cutoff

    def waiting(self, place: str | None = None) -> list[Proposal]:
        pending = (p for p in self.state.proposals if p.status == "pending")
        return [p for p in pending if place in (None, p.place)]

    def publish(self, move: Move) -> None:
        swap = self.facts.weigh(self.live, move)[0] if self.moves(move) else None
        if self.live is None and move.kind in ("review", "settings"):
            move = replace(move, kind="first")
        self.steps.append(Publish(move, swap.saving_per_year if swap else 0))
        self.state = replace(self.state, live=[*self.state.live, replace(move, id=UNSAVED)])

    def propose(self, proposal: Proposal) -> None:
        """It takes the place of any that waits there."""
        self.steps.append(Propose(proposal))
        self.clear(proposal.place, "a newer proposal took its place")
        added = replace(proposal, id=UNSAVED + len(self.steps))
        self.state = replace(self.state, proposals=[*self.state.proposals, added])

    def reprice(self, proposal: Proposal) -> None:
        self.steps.append(Reprice(proposal))
        self._keep(proposal)

    def close(self, proposal: Proposal, status: ProposalStatus, why: str | None) -> None:
        self.steps.append(Close(proposal.id, status, why))
        self._keep(replace(proposal, status=status))

    def clear(self, place: str | None, why: str) -> None:
        for proposal in self.waiting(place):
            self.close(proposal, "superseded", why)

    def _keep(self, changed: Proposal) -> None:
        kept = [changed if each.id == changed.id else each for each in self.state.proposals]
        self.state = replace(self.state, proposals=kept)
