"""Reads the state and the facts that `reconcile` decides from."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import Any

from cutline.errors import UnreadableError
from cutline.operations.reviews.making import is_behind
from cutline.operations.reviews.restated import made_again
from cutline.operations.transaction import Transaction
from cutline.policy.book.cohorts import cohort_name
from cutline.policy.control import state
from cutline.policy.control.state import OVERRIDE, Advice, Kind, Move, State, Weighed
from cutline.policy.fitting.evidence import Evidence
from cutline.policy.live.guardrails import Objections, objections, reversal, suspects_behind
from cutline.policy.live.test_share import yearly_cost
from cutline.policy.money import money, save_or_cost
from cutline.policy.months import format_month, month_of
from cutline.policy.scorecard.bands import Cutoff
from cutline.policy.scorecard.settings import Guardrails
from cutline.policy.strategies.definitions import Strategy, strategies_of
from cutline.store import applicants, documents, proposals, publications, scorecards
from cutline.store.proposals import Proposal
from cutline.store.scorecards import NamedScorecard

_EPOCH, _TICK = datetime(1970, 1, 1, tzinfo=UTC), timedelta(microseconds=1)


def ticks(time: datetime | None) -> int | None:
    return None if time is None else (time - _EPOCH) // _TICK


def time_of(count: int | None) -> datetime | None:
    return None if count is None else _EPOCH + count * _TICK


def state_of(tx: Transaction) -> State:
    # An old release stored no kind, and chose a live cutoff without a source only by adoption.
    live = publications.live_outline(tx.connection, tx.name)
    return State(
        [_move(row["kind"] or "adopt", row) for row in live],
        [_proposal(each) for each in proposals.having(tx.connection, scorecard=tx.name)],
        publications.advice(tx.connection, tx.name, tx.card.live_strategy, "static"),
    )


def _move(kind: Kind, stored: Mapping[Any, Any]) -> Move:
    fields = {name: stored[name] for name in ("cutoff", "follows", "reason", "source_id")}
    return Move(
        kind,
        **fields,
        expires_at=ticks(stored["expires_at"]),
        requested_by=stored["requested_by"],
        restores_tiers=bool(stored.get("restores_tiers")),
        id=stored.get("id", state.UNSAVED),
    )


def _proposal(stored: Proposal) -> state.Proposal:
    at = stored.resolved_at
    return state.Proposal(
        _move(stored.kind, dict(stored.move)) if stored.move else None,
        stored.swap_set,
        stored.objections,
        stored.proposed_by,
        frozenset(stored.settings or ()),
        stored.status,
        month_of(at.year, at.month) if at else None,
        stored.id,
    )


def as_proposed(tx: Transaction, proposal: Proposal) -> Transaction:
    """The transaction with the settings that the proposal would change."""
    settings = tx.card.model_dump(mode="json") | (proposal.settings or {})
    return replace(
        tx, card=documents.read_whole(NamedScorecard, settings, f"proposal {proposal.id}")
    )


class StoredFacts:
    """`in_force` has the stored settings, where those of `tx` are only asked for."""

    def __init__(self, tx: Transaction, in_force: Transaction | None = None) -> None:
        self._tx, self._in_force, card = tx, in_force or tx, tx.card
        self.now, self.actor, self.strategy = (
            (tx.now - _EPOCH) // _TICK,
            tx.actor,
            card.live_strategy,
        )
        self.tracks = strategies_of(card)[card.live_strategy].tracks
        self.has_initial_cutoff = card.initial_cutoff is not None
        self.require_approval = card.require_approval

    @cached_property
    def _followed(self) -> list[Strategy]:
        """The strategies whose reviews the live cutoff waits for."""
        tx, strategies = self._tx, strategies_of(self._tx.card)
        if self.has_initial_cutoff and not tx.current(publications.LIVE):
            return []
        own = [strategies[self.strategy]]
        return own if tx.current(self.strategy) else [*own, strategies["static"]]

    @cached_property
    def outdated(self) -> bool:
        return any(made_again(self._tx, strategy) for strategy in self._followed)

    @cached_property
    def behind(self) -> bool:
        return self.outdated or any(is_behind(self._tx, each) for each in self._followed[:1])

    def weigh(self, live: Move | None, move: Move) -> Weighed:
        tx, card, was = self._tx, self._tx.card, self._in_force.card
        old = was.bands.at_cutoff(live.cutoff) if live else None
        new = card.bands.at_cutoff(move.cutoff)
        evidence = None if move.follows == OVERRIDE else self._evidence(move.source_id)
        rests_on = evidence.fit if evidence else None
        swap = tx.appraisal.swap_set(old, new)
        found = objections(card, swap.before, swap.after, rests_on)
        if swap.mix and "min_acceptance_rate" in found:
            found["min_acceptance_rate"] += f", of {swap.mix}"
        if swap.flips_to and rests_on and tx.appraisal.weak_costs:
            found["weak_costs"] = "it rests on costs from an old or small part of the book"
        for unknown in scorecards.unknown_guardrails(tx.connection, tx.name):
            found[unknown] = f"this release of Cutline cannot check the guardrail {unknown}"
        if (live is None or swap.flips_to) and move.follows != OVERRIDE:
            found |= self._suspects(evidence, is_adopted=move.requested_by is not None)
        return (
            self._reversed(old, new, found)
            if old and was.direction != card.direction
            else (swap, found)
        )

    def weigh_settings(self, live: Move | None, proposal: state.Proposal) -> Weighed:
        (stored,) = proposals.having(self._tx.connection, id=proposal.id)
        # Settings that only a newer release can read are left for it to price.
        with suppress(UnreadableError):
            facts = StoredFacts(as_proposed(self._tx, stored), self._tx)
            swap, found = facts.weigh(live, proposal.move) if proposal.move else (None, {})
            return swap, found | (facts.test_share() if "test_share" in proposal.objections else {})
        return proposal.swap, proposal.objections

    def would_leave(self, cutoff: float | None) -> bool:
        return self._tx.appraisal.advice(self._tx.card.bands.at_cutoff(cutoff)).verdict == "move"

    def describe(self, live: Move | None, advice: Advice) -> str:
        tx, evidence = self._tx, self._evidence(advice.id)
        fit, new = evidence and evidence.fit, tx.card.bands.at_cutoff(advice.cutoff)
        basis = f"advice from {fit.basis}" if fit else "the scorecard's fixed cutoff"
        said = f"{advice.strategy}, {format_month(advice.month)}: {basis}"
        if live is None:
            return f"{said} sets the first live cutoff, {new}"
        if live.cutoff == advice.cutoff:
            return f"{said} keeps the live cutoff at {new}"
        old = self._in_force.card.bands.at_cutoff(live.cutoff)
        said += f" moves the live cutoff from {old} to {new}"
        if fit is None or (gain := tx.appraisal.gain(old, new)) is None:
            return said
        worth = save_or_cost(gain.amount, tx.card.currency)
        return f"{said}, which is expected to {worth} a year"

    def test_share(self) -> Objections:
        """What an approver is told of the test share."""
        tx = self._tx
        live, share = tx.current(publications.LIVE), tx.card.test_share
        if not (share and live and (cost := yearly_cost(share, live.as_cutoff, tx.appraisal))):
            return {}
        more = f"{cost.accepts_per_year:,.0f} more applicants a year"
        price = money(cost.cost_per_year, tx.card.currency)
        return {
            "test_share": f"the test share should accept {more}, at an expected cost of {price}"
        }

    def _evidence(self, source_id: int | None) -> Evidence | None:
        if source_id in (None, state.UNSAVED):
            return None
        source = publications.find(self._tx.connection, self._tx.name, source_id or 0)
        return source.evidence if source else None

    def _suspects(self, evidence: Evidence | None, *, is_adopted: bool) -> Objections:
        tx = self._tx
        # The appraisal leaves suspects out, so a cutoff taken from it is wrong if they are true.
        behind = list(tx.suspects) if is_adopted else []
        if evidence and tx.suspects:
            behind = suspects_behind(tx.card, tx.book, tx.suspects, evidence, tx.month)
        if not behind:
            return {}
        more = f" (and {len(behind) - 1:,} more)" if len(behind) > 1 else ""
        named = f"{cohort_name(behind[-1])}{more}"
        return {"suspect": f"it rests on suspect outcomes: {named}, as {tx.suspects[behind[-1]]}"}

    def _reversed(self, old: Cutoff, new: Cutoff, found: Objections) -> Weighed:
        """Weighs a change of direction, which no guardrail on the cutoff's number can see."""
        tx, was, mix = self._tx, self._in_force.card, self._in_force.appraisal.mix
        # A slip in setting a scorecard up can be mended at once.
        in_use = applicants.next_decision(tx.connection, tx.name, _EPOCH)
        if in_use or mix or was.guardrails != Guardrails() or was.require_approval:
            found["reversal"] = "it reverses the direction, and so who is accepted and who declined"
        return reversal(was, tx.card, old, new, mix), found
