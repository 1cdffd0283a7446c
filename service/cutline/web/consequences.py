"""What an admin is told before an action that reaches further than its form shows."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from cutline.display import formats
from cutline.operations.live import moves
from cutline.operations.transaction import Transaction, lock_name
from cutline.store import keys
from cutline.store.database import Database
from cutline.store.proposals import Proposal
from cutline.store.publications import LIVE, Publication
from cutline.web.forms import CONFIRMED, Question, unanswered
from cutline.web.visit import View

Result = TypeVar("Result")


class _UnansweredError(Exception):
    """Rolls the transaction back."""


def once_agreed(
    view: View,
    act: Callable[[View], Result],
    consequences: Sequence[str] = (),
    *,
    shows_the_move: bool = True,
) -> Result | Question:
    """Acts, but undoes it and asks first if it drops a proposal or moves the cutoff unseen."""
    with suppress(_UnansweredError), view.db.all_or_nothing(lock_name(view.scorecard)) as whole:
        acting = replace(view, db=whole, fields=[p for p in view.fields if p[0] != CONFIRMED])
        with acting.reading() as tx:
            before, waited = tx.current(LIVE), moves.pending(tx)
        result = act(acting)
        with acting.reading() as tx:
            after, said = tx.current(LIVE), [*consequences, *_dropped(tx, waited)]
            if not shows_the_move and before and after and before.cutoff != after.cutoff:
                said.append(_moved(tx, before, after))
        if not (question := unanswered(said, view.fields)):
            return result
        raise _UnansweredError
    assert question
    return question


def _moved(tx: Transaction, before: Publication, after: Publication) -> str:
    old, new = (formats.cutoff(live.cutoff, tx.card.grades) for live in (before, after))
    said = f"This moves the live cutoff at once, from {old} to {new}"
    if gain := tx.appraisal.gain(before.as_cutoff, after.as_cutoff):
        worth = formats.money(abs(gain.amount), tx.card.currency)
        said += f". That should {'gain' if gain.amount >= 0 else 'cost'} {worth} a year"
    return said


def _dropped(tx: Transaction, waited: list[Proposal]) -> Iterator[str]:
    still_asked = [(p.kind, p.move and p.move.cutoff, p.settings) for p in moves.pending(tx)]
    for old in waited:
        if (old.kind, old.move and old.move.cutoff, old.settings) not in still_asked:
            to = formats.cutoff(old.move.cutoff if old.move else None, tx.card.grades)
            what = (
                f"change {', '.join(map(formats.words, old.settings))}"
                if old.settings
                else f"move the cutoff to {to}"
            )
            yield (
                f"This drops proposal {old.id}, by {old.proposed_by}, to {what}. "
                "To keep it, have it decided first, under Changes"
            )


def of_requiring_approval(db: Database, scorecard: str, actor: str) -> list[str]:
    with db.read() as connection:
        has_second_admin = any(
            key.name != actor
            and key.role == "admin"
            and not key.revoked_at
            and (key.expires_at is None or key.expires_at > db.now())
            and (key.scorecards is None or scorecard in key.scorecards)
            for key in keys.every(connection)
        )
    said = (
        "No other admin key reaches this scorecard. Until a second admin can sign in, nothing can "
        "be approved: not an override, and not turning approval off again"
    )
    return [] if has_second_admin else [said]
