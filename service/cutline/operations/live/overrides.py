"""Setting the live cutoff by hand, and ending that."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime

from cutline.errors import ConflictError, NotFoundError
from cutline.operations.live import steps
from cutline.operations.live.facts import StoredFacts, state_of, ticks
from cutline.operations.transaction import Changes, Transaction
from cutline.policy.appraisal.results import SwapSet
from cutline.policy.control import waiting
from cutline.policy.control.state import OVERRIDE, Ask, Event, Lift, Move, Tick
from cutline.policy.control.turn import Turn
from cutline.policy.live.decision import Terms
from cutline.store import audit, publications
from cutline.store.database import Database
from cutline.store.proposals import Proposal
from cutline.store.publications import LIVE, Publication


def override(
    db: Database,
    name: str,
    actor: str,
    cutoff: float | str,
    reason: str,
    expires_at: datetime | None,
) -> Publication | Proposal:
    def asked(tx: Transaction) -> Ask:
        return Ask(replace(_by_hand(tx, cutoff, reason), expires_at=ticks(expires_at)))

    return _request(db, name, actor, asked)


def adopt(
    db: Database, name: str, actor: str, cutoff: float | str, reason: str
) -> Publication | Proposal:
    """Move the live cutoff through every check, and leave its strategy running."""
    return _request(db, name, actor, lambda tx: Ask(_by_hand(tx, cutoff, reason, adopting=True)))


def roll_back(
    db: Database,
    name: str,
    actor: str,
    publication_id: int,
    reason: str,
    expires_at: datetime | None,
) -> Publication | Proposal:
    """An override with an earlier publication's cutoff, and its tiers. Other settings stay."""

    def asked(tx: Transaction) -> Ask:
        earlier = publications.find(tx.connection, name, publication_id)
        if earlier is None:
            raise NotFoundError(f"publication_id: {name} has no publication {publication_id}")
        _check_same_scale(tx, earlier)
        other_tiers = earlier.terms is not None and earlier.terms.tiers != tx.card.tiers
        if other_tiers and expires_at:
            raise ConflictError(
                f"expires_at: publication {earlier.id} has other tiers, which are restored for "
                "good. To bring back only its cutoff for a time, make an override"
            )
        why = f"rollback to publication {earlier.id}{' and its tiers' * other_tiers}: {reason}"
        move = Move("rollback", earlier.cutoff, OVERRIDE, why, earlier.id, ticks(expires_at), actor)
        return Ask(replace(move, restores_tiers=other_tiers))

    return _request(db, name, actor, asked)


def lift(db: Database, name: str, actor: str, reason: str) -> Publication | Proposal:
    """End the override, and follow the live strategy again."""
    return _request(db, name, actor, lambda _: Lift(reason))


def expire(db: Database, name: str) -> None:
    Changes(db, name, audit.SCHEDULE).make(lambda tx: steps.plan(tx, Tick()))


def preview(
    tx: Transaction, cutoff: float | str, *, adopting: bool = False
) -> tuple[SwapSet | None, list[str]]:
    """Whom an override or an adoption would affect, and why it would wait."""
    turn = Turn(state_of(tx), StoredFacts(tx))
    asked = waiting.weighed(turn, _by_hand(tx, cutoff, "", adopting=adopting))
    return asked.swap, list(asked.objections.values())


def preview_lift(tx: Transaction) -> Move | None:
    """Where lifting the override would take the cutoff. None if it cannot be lifted now."""
    turn = Turn(state_of(tx), StoredFacts(tx))
    return waiting.lifting(turn, "") if turn.is_overridden and not turn.facts.behind else None


def _request(
    db: Database, name: str, actor: str, event: Callable[[Transaction], Event]
) -> Publication | Proposal:
    return Changes(db, name, actor).make(lambda tx: steps.plan(tx, event(tx)))[0]


def _by_hand(tx: Transaction, cutoff: float | str, reason: str, *, adopting: bool = False) -> Move:
    move = Move("override", tx.card.bands.checked(cutoff).score, OVERRIDE, reason)
    move = replace(move, kind="adopt", follows=tx.card.live_strategy) if adopting else move
    return replace(move, requested_by=tx.actor)


def _check_same_scale(tx: Transaction, earlier: Publication) -> None:
    in_force = publications.current(tx.connection, tx.name, LIVE, published_by=earlier.published_at)
    now = Terms.of(tx.card)
    then = earlier.terms or (in_force.terms if in_force else None) or now
    scales = [(terms.direction, terms.score_range, terms.grades) for terms in (then, now)]
    if scales[0] != scales[1] or (then.model and now.model and then.model != now.model):
        raise ConflictError(
            f"publication {earlier.id} was made for another direction, score range or model: "
            "override with a cutoff on today's scores"
        )
    if earlier.cutoff is not None:
        tx.card.bands.checked(earlier.cutoff)
