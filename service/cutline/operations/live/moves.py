"""The live cutoff. Every change to it passes through here, and is published or proposed."""

from typing import Any

from cutline.operations.transaction import Transaction
from cutline.policy.appraisal.results import SwapSet
from cutline.policy.book.cohorts import cohort_name
from cutline.policy.fitting.evidence import Evidence, evidence_for
from cutline.policy.live.decision import Terms
from cutline.policy.live.guardrails import Objections, objections, suspects_behind
from cutline.policy.scorecard.bands import Cutoff
from cutline.store import cache_version, proposals, publications, scorecards
from cutline.store.proposals import Move, Proposal, ProposalKind, ProposalStatus
from cutline.store.publications import LIVE, OVERRIDE, Publication

NEEDS_APPROVAL = {"approval": "the scorecard requires approval by a second key"}


def weigh(tx: Transaction, move: Move) -> tuple[SwapSet, Objections]:
    """Whom a move affects, and why it must wait even where no approval is required."""
    live, source = tx.current(LIVE), _source(tx, move)
    swap = tx.appraisal.swap_set(live.as_cutoff if live else None, cutoff_of(tx, move))
    rests_on = source.evidence.fit if source and move.follows != OVERRIDE else None
    reasons = objections(tx.card, swap.before, swap.after, rests_on)
    if swap.mix and "min_acceptance_rate" in reasons:
        reasons["min_acceptance_rate"] += f", of {swap.mix}"
    if swap.flips_to and rests_on and tx.appraisal.weak_costs:
        reasons["weak_costs"] = "it rests on costs from an old or small part of the book"
    for unknown in scorecards.unknown_guardrails(tx.connection, tx.name):
        reasons[unknown] = f"this release of Cutline cannot check the guardrail {unknown}"
    if (live is None or swap.flips_to) and (doubt := suspect_objection(tx, move)):
        reasons["suspect"] = doubt
    if (live is None or swap.flips_to) and (rejection := rejection_of(tx, move)):
        reasons["rejected"] = f"this advice was rejected in proposal {rejection.id}"
    return swap, reasons


def suspect_objection(tx: Transaction, move: Move) -> str | None:
    if move.follows == OVERRIDE or not tx.suspects:
        return None
    if source := _source(tx, move):
        behind = suspects_behind(tx.card, tx.book, tx.suspects, source.evidence, tx.month)
    else:
        # The appraisal leaves suspects out, but its advice is wrong if they turn out to be true.
        behind = list(tx.suspects) if move.requested_by is not None else []
    if not behind:
        return None
    more = f" (and {len(behind) - 1:,} more)" if len(behind) > 1 else ""
    named = f"{cohort_name(behind[-1])}{more}"
    return f"it rests on suspect outcomes: {named}, as {tx.suspects[behind[-1]]}"


def rejection_of(tx: Transaction, move: Move) -> Proposal | None:
    """The proposal in which this advice was rejected, unless it has been approved since."""
    if move.follows == OVERRIDE or move.source_id is None:
        return None
    rejection = None
    for proposal in proposals.having(tx.connection, scorecard=tx.name):
        judged = proposal.move
        if judged and judged.follows != OVERRIDE and _is_same_advice(tx, proposal, move):
            if proposal.status == "approved":
                rejection = None
            elif proposal.status == "rejected" and proposal.kind == "review":
                rejection = proposal
    return rejection


def _is_same_advice(tx: Transaction, proposal: Proposal, move: Move) -> bool:
    """Whether both are one publication, or one cutoff from a cohort only restated."""
    judged = proposal.move
    if judged is None or (judged.follows, judged.cutoff) != (move.follows, move.cutoff):
        return judged is not None and judged.source_id == move.source_id
    fits = [source and source.evidence.fit for source in (_source(tx, judged), _source(tx, move))]
    months = [fit.month if fit and not fit.is_tracked else None for fit in fits]
    return judged.source_id == move.source_id or (months[0] is not None and months[0] == months[1])


def weigh_request(tx: Transaction, move: Move) -> tuple[SwapSet, Objections]:
    """As `weigh`, with the need for approval among the reasons."""
    swap, reasons = weigh(tx, move)
    return swap, reasons | (NEEDS_APPROVAL if tx.card.require_approval else {})


def request(
    tx: Transaction, kind: ProposalKind, move: Move, *, by: str | None = None
) -> Publication | Proposal:
    """Publish the move, or propose it in the name of `by` or else the transaction's actor."""
    swap, reasons = weigh_request(tx, move)
    return propose(tx, kind, reasons, move, swap, by=by) if reasons else publish(tx, move)


def repeat(live: Publication, reason: str) -> Move:
    """The move that puts an earlier live publication in force as it was."""
    kept = live.model_dump(
        include={"cutoff", "status", "follows", "source_id", "expires_at", "requested_by"}
    )
    if live.follows != OVERRIDE:
        # An adopted cutoff is its own source.
        kept["source_id"] = live.source_id or live.id
    return Move(reason=reason, **kept)


def publish(tx: Transaction, move: Move, evidence: Evidence | None = None) -> Publication:
    before, cutoff = tx.current(LIVE), cutoff_of(tx, move)
    # Replicas' clocks differ, and the live series must stay in order.
    now = max(tx.now, before.published_at) if before else tx.now
    published = publications.add(
        tx.connection,
        cutoff,
        scorecard=tx.name,
        strategy=LIVE,
        effective_month=f"{now:%Y-%m}",
        reason=move.reason,
        evidence=_as_a_move(evidence or _evidence(tx, move), before, cutoff),
        backfilled=False,
        published_at=now,
        published_by=tx.actor,
        follows=move.follows,
        source_id=move.source_id,
        expires_at=move.expires_at,
        terms=Terms.of(tx.card),
        requested_by=move.requested_by,
    )
    cache_version.renew(tx.connection)
    tx.record(
        "live_published",
        publication_id=published.id,
        cutoff=str(cutoff),
        previous=before and str(before.as_cutoff),
        reason=move.reason,
    )
    moved = before is None or before.cutoff != move.cutoff
    for proposal in pending(tx):
        if proposal.kind != "settings" and (moved or _overtakes(move, proposal)):
            supersede(tx, proposal, f"publication {published.id} went live")
    return published


def propose(
    tx: Transaction,
    kind: ProposalKind,
    reasons: Objections,
    move: Move | None,
    swap: SwapSet | None,
    *,
    settings: dict[str, Any] | None = None,
    by: str | None = None,
) -> Proposal:
    """Stores a proposal, which supersedes any waiting one of its sort: a move, or settings."""
    stale = [old for old in pending(tx) if (old.kind == "settings") == (kind == "settings")]
    proposal = proposals.add(
        tx.connection,
        reasons,
        swap,
        scorecard=tx.name,
        kind=kind,
        status="pending",
        move=move,
        settings=settings,
        proposed_at=tx.now,
        proposed_by=by or tx.actor,
    )
    tx.record("proposed", **_asked(tx, proposal), waits_because=proposal.waits_because)
    for old in stale:
        supersede(tx, old, f"proposal {proposal.id} is newer")
    return proposal


def pending(tx: Transaction) -> list[Proposal]:
    return proposals.having(tx.connection, scorecard=tx.name, status="pending")


def supersede(tx: Transaction, proposal: Proposal, why: str) -> None:
    resolve(tx, proposal, "superseded", why)


def resolve(
    tx: Transaction, proposal: Proposal, status: ProposalStatus, reason: str | None
) -> Proposal:
    tx.record(status, **_asked(tx, proposal), reason=reason)
    return proposals.resolve(tx.connection, proposal, status, reason, tx.actor, tx.now)


def _asked(tx: Transaction, proposal: Proposal) -> dict[str, object]:
    """What a proposal asks for, beside what is in force, for the audit record."""
    asked: dict[str, object] = proposal.model_dump(include={"kind", "proposed_by"})
    if settings := proposal.settings:
        # While new settings are being proposed, the transaction's card already has them.
        in_force = scorecards.get(tx.connection, tx.name).model_dump(mode="json")
        asked |= {"before": {name: in_force.get(name) for name in settings}, "after": settings}
    if move := proposal.move:
        before = proposal.swap_set and proposal.swap_set.before
        asked |= {
            "cutoff": str(cutoff_of(tx, move)),
            "previous": before and str(before.as_cutoff),
            "proposed_because": move.reason,
            "expires_at": move.expires_at and move.expires_at.isoformat(),
        }
    return {"proposal_id": proposal.id, **asked}


def _overtakes(move: Move, proposal: Proposal) -> bool:
    """Whether a move to the same cutoff still leaves a proposal nothing to decide."""
    if proposal.kind == "review":
        return move.follows == OVERRIDE
    return proposal.kind == "lift" and move.follows != OVERRIDE


def cutoff_of(tx: Transaction, move: Move) -> Cutoff:
    bands = tx.card.bands
    return bands.decline_all if move.cutoff is None else bands.at_score(move.cutoff)


def _source(tx: Transaction, move: Move) -> Publication | None:
    return publications.find(tx.connection, tx.name, move.source_id) if move.source_id else None


def _evidence(tx: Transaction, move: Move) -> Evidence:
    """What a move rests on: its advice's evidence, or for a person's cutoff the appraisal's."""
    if move.follows != OVERRIDE and (source := _source(tx, move)):
        return source.evidence
    outlook = tx.appraisal.outlook
    return evidence_for(cutoff_of(tx, move), outlook) if outlook else Evidence()


def _as_a_move(evidence: Evidence, before: Publication | None, cutoff: Cutoff) -> Evidence:
    """The evidence with the intercept shift of the live move, in place of the strategy's."""
    old = before.cutoff if before else None
    shift = evidence.fit.intercept_shift(old, cutoff.score) if evidence.fit else None
    return evidence.model_copy(update={"intercept_shift": shift})
