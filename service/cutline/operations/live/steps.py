"""Stores the steps that `reconcile` answers with. Nothing here decides anything."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from typing import Any, TypeAlias

from cutline.operations.live.facts import StoredFacts, state_of, time_of
from cutline.operations.transaction import Transaction, Write
from cutline.policy.control import state
from cutline.policy.control.reconcile import reconcile
from cutline.policy.control.state import OVERRIDE, UNSAVED, Event, Step
from cutline.policy.fitting.evidence import Evidence, evidence_for
from cutline.policy.live.decision import Terms
from cutline.store import cache_version, proposals, publications, scorecards
from cutline.store.proposals import Move, Proposal
from cutline.store.publications import LIVE, Publication

# The publications and the proposals that were made or closed, in order.
Made: TypeAlias = list[Publication | Proposal]


def plan(tx: Transaction, event: Event) -> Write[Made]:
    return writer(tx, reconcile(state_of(tx), StoredFacts(tx), event))


def writer(
    planned: Transaction,
    steps: Sequence[Step],
    settings: dict[str, Any] | None = None,
    save: Callable[[Transaction], object] | None = None,
) -> Write[Made]:
    """`settings` are those that a change asks for, and `save` stores them."""
    evidence = {s: _evidence(planned, s.move) for s in steps if isinstance(s, state.Publish)}

    def write(tx: Transaction) -> Made:
        made: Made = []
        for step in steps:
            match step:
                case state.Publish(move):
                    tx = _with_tiers_of(tx, move.source_id) if move.restores_tiers else tx
                    made.append(_publish(tx, step, evidence[step]))
                case state.Propose(asked):
                    made.append(_propose(tx, asked, settings))
                case state.Reprice(now):
                    move_now = _stored_move(tx, now)
                    proposals.restate(tx.connection, now.id, now.objections, now.swap, move_now)
                case state.Close(proposal_id, status, why):
                    (old,) = proposals.having(tx.connection, id=proposal_id)
                    tx.record(status, **_asked(tx, old), reason=why)
                    made.append(
                        proposals.resolve(tx.connection, old, status, why, tx.actor, tx.now)
                    )
                case state.SaveSettings() if save:
                    save(tx)
                    tx = replace(tx, card=planned.card)
        return made

    return write


def _source_id(tx: Transaction, move: state.Move) -> int | None:
    """The id of the move's source, which may be an initial cutoff that has only now been stored."""
    static = tx.current("static") if move.source_id == UNSAVED else None
    return static.id if static else move.source_id


def _evidence(tx: Transaction, move: state.Move) -> Evidence:
    """What a move rests on: what it repeats, its advice, or for a person's cutoff the appraisal."""
    if move.id == UNSAVED == move.source_id:
        return Evidence(costs=tx.card.costs, population=tx.card.population)
    earlier = move.id if move.id != UNSAVED else move.follows != OVERRIDE and move.source_id
    if earlier and (source := publications.find(tx.connection, tx.name, earlier)):
        return source.evidence
    outlook = tx.appraisal.outlook
    return evidence_for(tx.card.bands.at_cutoff(move.cutoff), outlook) if outlook else Evidence()


def _publish(tx: Transaction, step: state.Publish, evidence: Evidence) -> Publication:
    move, before = step.move, tx.current(LIVE)
    cutoff, set_by = tx.card.bands.at_cutoff(move.cutoff), None
    if before and before.cutoff == move.cutoff and move.kind not in ("override", "rollback"):
        set_by = publications.setters(tx.connection, tx.name)[before.id]
    # The shift of the live move, in place of the strategy's.
    fit = evidence.fit
    shift = fit.intercept_shift(before.cutoff, move.cutoff) if fit and before else None
    # Replicas' clocks differ, and the live series must stay in order.
    now = max(tx.now, before.published_at) if before else tx.now
    published = publications.add(
        tx.connection,
        cutoff,
        scorecard=tx.name,
        strategy=LIVE,
        effective_month=f"{now:%Y-%m}",
        reason=move.reason,
        evidence=evidence.model_copy(update={"intercept_shift": shift}),
        backfilled=False,
        published_at=now,
        published_by=tx.actor,
        follows=move.follows,
        source_id=_source_id(tx, move),
        expires_at=time_of(move.expires_at),
        terms=Terms.of(tx.card),
        requested_by=move.requested_by,
        kind=move.kind,
        saving_per_year=step.saving_per_year,
        set_by_id=set_by,
    )
    cache_version.renew(tx.connection)
    change = {"cutoff": str(cutoff), "previous": before and str(before.as_cutoff)}
    tx.record("live_published", publication_id=published.id, **change, reason=move.reason)
    return published


def _with_tiers_of(tx: Transaction, publication_id: int | None) -> Transaction:
    """Makes the tiers that a rollback brings back the scorecard's setting."""
    earlier = publications.find(tx.connection, tx.name, publication_id or 0)
    if not (earlier and earlier.terms) or earlier.terms.tiers == tx.card.tiers:
        return tx
    card = tx.card.model_copy(update={"tiers": earlier.terms.tiers})
    scorecards.save(tx.connection, card)
    tx.record("scorecard_changed", before={"tiers": tx.card.tiers}, after={"tiers": card.tiers})
    return replace(tx, card=card)


def _stored_move(tx: Transaction, proposal: state.Proposal) -> Move | None:
    if (move := proposal.move) is None:
        return None
    # An initial cutoff that waits with its settings has no publication yet.
    has_source = not (proposal.settings and move.source_id == UNSAVED)
    fields = {name: value for name, value in asdict(move).items() if name in Move.model_fields}
    fields["source_id"] = _source_id(tx, move) if has_source else None
    fields["expires_at"] = time_of(move.expires_at)
    fields["restores_tiers"] = move.restores_tiers or None
    return Move(**fields, status=tx.card.bands.at_cutoff(move.cutoff).status)


def _propose(tx: Transaction, asked: state.Proposal, settings: dict[str, Any] | None) -> Proposal:
    if asked.id != UNSAVED:
        settings = proposals.having(tx.connection, id=asked.id)[0].settings
    proposal = proposals.add(
        tx.connection,
        asked.objections,
        asked.swap,
        scorecard=tx.name,
        kind=asked.move.kind if asked.move and not asked.settings else "settings",
        status="pending",
        move=_stored_move(tx, asked),
        settings=settings if asked.settings else None,
        proposed_at=tx.now,
        proposed_by=asked.by,
    )
    tx.record("proposed", **_asked(tx, proposal), waits_because=proposal.waits_because)
    return proposal


def _asked(tx: Transaction, proposal: Proposal) -> dict[str, object]:
    """What a proposal asks for, beside what is in force, for the audit record."""
    asked: dict[str, object] = proposal.model_dump(include={"kind", "proposed_by"})
    if settings := proposal.settings:
        in_force = tx.card.model_dump(mode="json")
        asked |= {"before": {name: in_force.get(name) for name in settings}, "after": settings}
    if (move := proposal.move) and (swap := proposal.swap_set):
        asked |= {
            "cutoff": str(swap.after.as_cutoff),
            "previous": swap.before and str(swap.before.as_cutoff),
            "proposed_because": move.reason,
            "expires_at": move.expires_at and move.expires_at.isoformat(),
        }
    return {"proposal_id": proposal.id, **asked}
