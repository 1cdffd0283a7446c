"""The live cutoff. Every change to it passes through here, and is published or proposed."""

from typing import Any

from cutline.operations.desk import Desk
from cutline.policy.bands import Cutoff
from cutline.policy.decision import Terms
from cutline.policy.evidence import Evidence, evidence_for
from cutline.policy.guardrails import SwapSet, objections, swap_set
from cutline.store import proposals, publications, stamp
from cutline.store.proposals import Move, Proposal, ProposalKind
from cutline.store.publications import LIVE, OVERRIDE, Publication

NEEDS_APPROVAL = "the scorecard requires approval by a second key"


def advice(desk: Desk) -> Publication | None:
    return desk.current(desk.card.live_strategy) or desk.current("static")


def move_to(desk: Desk, source: Publication) -> Move:
    """The move that adopts a strategy's advice."""
    return Move(
        cutoff=source.cutoff,
        status=source.status,
        follows=desk.card.live_strategy,
        source_id=source.id,
        reason=f"{source.strategy}, {source.effective_month}: {source.reason}",
    )


def weigh(desk: Desk, move: Move) -> tuple[SwapSet, list[str]]:
    """Whom a move affects, and the guardrails that it breaks."""
    live, source = desk.current(LIVE), _source(desk, move)
    swap = swap_set(
        desk.card.bands, live.as_cutoff if live else None, _cutoff(desk, move), desk.outlook
    )
    rests_on = source.evidence.fit if source and move.follows != OVERRIDE else None
    return swap, objections(desk.card.guardrails, swap, rests_on)


def request(desk: Desk, kind: ProposalKind, move: Move) -> Publication | Proposal:
    """A move that a person asks for."""
    swap, reasons = weigh(desk, move)
    if desk.card.require_approval:
        reasons.append(NEEDS_APPROVAL)
    return propose(desk, kind, reasons, move, swap) if reasons else publish(desk, move)


def follow_advice(
    desk: Desk, *, asked: bool = False, needs_approval: bool | None = None
) -> Publication | None:
    """Bring the live cutoff in line with its strategy and the settings, as far as is allowed.

    Advice that was rejected is offered again only when it is `asked` for.
    """
    live, source = desk.current(LIVE), advice(desk)
    if source is not None:
        move = move_to(desk, source)
        _supersede_stale_advice(desk, move)
        if live is None or (live.follows != OVERRIDE and not _same_advice(live, move)):
            approval = desk.card.require_approval if needs_approval is None else needs_approval
            _take_advice(desk, live, source, move, asked=asked, approval=approval)
    live = desk.current(LIVE)
    if live is not None and live.terms != Terms.of(desk.card):
        live = publish(desk, repeat(live, "the same cutoff under changed settings"), live.evidence)
    return live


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
    settings: dict[str, Any] | None = None,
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
        proposed_by=desk.actor,
    )
    desk.record("proposed", proposal_id=proposal.id, kind=kind, waits_because=reasons)
    for old in stale:
        supersede(desk, old, f"proposal {proposal.id} is newer")
    return proposal


def pending(desk: Desk) -> list[Proposal]:
    return proposals.having(desk.connection, scorecard=desk.name, status="pending")


def supersede(desk: Desk, proposal: Proposal, why: str) -> None:
    proposals.resolve(desk.connection, proposal, "superseded", why, desk.actor, desk.now)


def _take_advice(
    desk: Desk,
    live: Publication | None,
    source: Publication,
    move: Move,
    *,
    asked: bool,
    approval: bool,
) -> None:
    if live is not None and live.cutoff == move.cutoff:
        # Only the evidence is newer, which is not worth an approver's time.
        if not approval or live.follows != move.follows:
            publish(desk, move)
        return
    rejected = proposals.having(desk.connection, scorecard=desk.name, status="rejected")
    if not asked and any(p.kind == "review" and _same_advice(p.move, move) for p in rejected):
        return
    swap, reasons = weigh(desk, move)
    if approval:
        reasons.append(NEEDS_APPROVAL)
    if not reasons:
        publish(desk, move)
        return
    # A proposal made since this advice is either this one again, or a person's answer to it.
    since = [p for p in pending(desk) if p.proposed_at >= source.published_at]
    if not any(p.kind == "review" or (p.kind != "settings" and not asked) for p in since):
        propose(desk, "review", reasons, move, swap)


def _supersede_stale_advice(desk: Desk, move: Move) -> None:
    for proposal in pending(desk):
        if proposal.move and (
            (proposal.kind == "review" and not _same_advice(proposal.move, move))
            or (proposal.kind == "lift" and proposal.move.follows != move.follows)
        ):
            supersede(desk, proposal, f"the advice is now publication {move.source_id}")


def _overtakes(move: Move, proposal: Proposal) -> bool:
    """Whether a move to the same cutoff still leaves a proposal nothing to decide."""
    if proposal.kind == "review":
        return move.follows == OVERRIDE
    return proposal.kind == "lift" and move.follows != OVERRIDE


def _same_advice(old: Publication | Move | None, new: Move) -> bool:
    return old is not None and (old.source_id, old.follows) == (new.source_id, new.follows)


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
