"""The live cutoff. Every change to it passes through here, and is published or proposed."""

from typing import Any

from cutline.operations.desk import Desk
from cutline.policy.bands import Cutoff
from cutline.policy.decision import Terms
from cutline.policy.evidence import Evidence, evidence_for
from cutline.policy.guardrails import SwapSet, objections, swap_set
from cutline.policy.scorecard import Guardrails
from cutline.store import proposals, publications, stamp
from cutline.store.proposals import Move, Proposal, ProposalKind
from cutline.store.publications import LIVE, OVERRIDE, Publication

NEEDS_APPROVAL = "the scorecard requires approval by a second key"


def weigh(desk: Desk, move: Move, limits: Guardrails | None = None) -> tuple[SwapSet, list[str]]:
    """Whom a move affects, and why it must wait even where no approval is required."""
    live, source = desk.current(LIVE), _source(desk, move)
    before = live.as_cutoff if live else None
    swap = swap_set(desk.card.bands, before, _cutoff(desk, move), desk.outlook)
    rests_on = source.evidence.fit if source and move.follows != OVERRIDE else None
    reasons = objections(limits or desk.card.guardrails, swap, rests_on)
    if (live is None or swap.flips_to) and (rejection := rejection_of(desk, move)):
        reasons.append(f"this advice was rejected in proposal {rejection.id}")
    return swap, reasons


def rejection_of(desk: Desk, move: Move) -> Proposal | None:
    """The proposal in which this advice was rejected, unless it has been approved since."""
    if move.follows == OVERRIDE or move.source_id is None:
        return None
    rejection = None
    for proposal in proposals.having(desk.connection, scorecard=desk.name):
        judged = proposal.move
        if judged and judged.follows != OVERRIDE and judged.source_id == move.source_id:
            if proposal.status == "approved":
                rejection = None
            elif proposal.status == "rejected" and proposal.kind == "review":
                rejection = proposal
    return rejection


def weigh_request(desk: Desk, move: Move) -> tuple[SwapSet, list[str]]:
    """As `weigh`, with the need for approval among the reasons."""
    swap, reasons = weigh(desk, move)
    if desk.card.require_approval:
        reasons.append(NEEDS_APPROVAL)
    return swap, reasons


def request(
    desk: Desk, kind: ProposalKind, move: Move, *, by: str | None = None
) -> Publication | Proposal:
    """Publish the move, or propose it in the name of `by` or else the desk's actor."""
    swap, reasons = weigh_request(desk, move)
    return propose(desk, kind, reasons, move, swap, by=by) if reasons else publish(desk, move)


def weigh_again(desk: Desk) -> None:
    """After new guardrails, so that nobody approves a move without seeing what it now breaks."""
    for proposal in pending(desk):
        if proposal.kind != "settings" and proposal.move:
            _, reasons = weigh(desk, proposal.move)
            if not set(reasons) <= set(proposal.waits_because):
                request(desk, proposal.kind, proposal.move, by=proposal.proposed_by)


def repeat(live: Publication, reason: str) -> Move:
    """The move that puts an earlier live publication in force as it was."""
    kept = live.model_dump(include={"cutoff", "status", "follows", "source_id", "expires_at"})
    return Move(reason=reason, **kept)


def publish(desk: Desk, move: Move, evidence: Evidence | None = None) -> Publication:
    before, cutoff = desk.current(LIVE), _cutoff(desk, move)
    # Replicas' clocks differ, and the live series must stay in order.
    now = max(desk.now, before.published_at) if before else desk.now
    published = publications.add(
        desk.connection,
        cutoff,
        scorecard=desk.name,
        strategy=LIVE,
        effective_month=f"{now:%Y-%m}",
        reason=move.reason,
        evidence=evidence or _evidence(desk, move, before),
        backfilled=False,
        published_at=now,
        published_by=desk.actor,
        follows=move.follows,
        source_id=move.source_id,
        expires_at=move.expires_at,
        terms=Terms.of(desk.card),
    )
    stamp.renew(desk.connection)
    desk.record(
        "live_published",
        publication_id=published.id,
        cutoff=str(cutoff),
        previous=before and str(before.as_cutoff),
        reason=move.reason,
    )
    moved = before is None or before.cutoff != move.cutoff
    for proposal in pending(desk):
        if proposal.kind != "settings" and (moved or _overtakes(move, proposal)):
            supersede(desk, proposal, f"publication {published.id} went live")
    return published


def propose(
    desk: Desk,
    kind: ProposalKind,
    reasons: list[str],
    move: Move | None,
    swap: SwapSet | None,
    *,
    settings: dict[str, Any] | None = None,
    by: str | None = None,
) -> Proposal:
    """At most one change of cutoff and one of settings wait at a time."""
    stale = [old for old in pending(desk) if (old.kind == "settings") == (kind == "settings")]
    proposal = proposals.add(
        desk.connection,
        scorecard=desk.name,
        kind=kind,
        status="pending",
        waits_because=reasons,
        move=move,
        settings=settings,
        swap_set=swap,
        proposed_at=desk.now,
        proposed_by=by or desk.actor,
    )
    desk.record("proposed", proposal_id=proposal.id, kind=kind, waits_because=reasons)
    for old in stale:
        supersede(desk, old, f"proposal {proposal.id} is newer")
    return proposal


def pending(desk: Desk) -> list[Proposal]:
    return proposals.having(desk.connection, scorecard=desk.name, status="pending")


def supersede(desk: Desk, proposal: Proposal, why: str) -> None:
    proposals.resolve(desk.connection, proposal, "superseded", why, desk.actor, desk.now)


def _overtakes(move: Move, proposal: Proposal) -> bool:
    """Whether a move to the same cutoff still leaves a proposal nothing to decide."""
    if proposal.kind == "review":
        return move.follows == OVERRIDE
    return proposal.kind == "lift" and move.follows != OVERRIDE


def _cutoff(desk: Desk, move: Move) -> Cutoff:
    bands = desk.card.bands
    return bands.at_level(bands.levels[-1]) if move.cutoff is None else bands.at_score(move.cutoff)


def _source(desk: Desk, move: Move) -> Publication | None:
    if move.source_id is None:
        return None
    return publications.find(desk.connection, desk.name, move.source_id)


def _evidence(desk: Desk, move: Move, before: Publication | None) -> Evidence:
    """Advice brings its own. An override is costed on the newest fit."""
    if move.follows != OVERRIDE and (source := _source(desk, move)):
        return source.evidence
    if desk.outlook is None:
        return Evidence()
    return evidence_for(_cutoff(desk, move), desk.outlook, before.as_cutoff if before else None)
