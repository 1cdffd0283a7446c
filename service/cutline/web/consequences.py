"""What an admin is told before an action that reaches further than its form shows."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeVar

import sqlalchemy as sa

from cutline.display import formats
from cutline.report.creating import Check
from cutline.store import keys, proposals, publications, scorecards
from cutline.store.database import Database
from cutline.store.proposals import Proposal
from cutline.store.publications import LIVE, Publication
from cutline.store.scorecards import NamedScorecard
from cutline.web.forms import CONFIRMED, Question, unanswered
from cutline.web.visit import Fields, View

Result = TypeVar("Result")


class _UnansweredError(Exception):
    """Rolls the transaction back."""

    def __init__(self, question: Question) -> None:
        self.question = question


def once_agreed(
    view: View,
    act: Callable[[View], Result],
    consequences: Sequence[str] = (),
    *,
    shows_the_move: bool = True,
) -> Result | Question:
    """Acts, but undoes it and asks first if it drops a proposal or moves the cutoff unseen."""
    name = view.scorecard

    @contextmanager
    def asking(connection: sa.Connection) -> Iterator[None]:
        before, waited = (
            publications.current(connection, name, LIVE),
            proposals.pending(connection, name),
        )
        yield
        card, after = scorecards.get(connection, name), publications.current(connection, name, LIVE)
        said = [*consequences, *_dropped(card, waited, proposals.pending(connection, name))]
        if not shows_the_move and before and after and before.cutoff != after.cutoff:
            said.append(_moved(card, before, after))
        if question := unanswered(said, view.fields):
            raise _UnansweredError(question)

    fields = [pair for pair in view.fields if pair[0] != CONFIRMED]
    try:
        return act(replace(view, db=view.db.watched(asking), fields=fields))
    except _UnansweredError as unanswered_error:
        return unanswered_error.question


def once_first_moves_are_seen(
    consequences: Sequence[str], fields: Fields, create: Callable[[Check], Result]
) -> Result | Question:
    """Creates scorecards, but undoes it and asks first if a strategy sets their live cutoffs."""

    def check(connection: sa.Connection, names: Sequence[str]) -> None:
        said = list(consequences)
        for card in (scorecards.get(connection, name) for name in names):
            first, live = (publications.current(connection, card.name, s) for s in ("static", LIVE))
            if first and live and card.live_strategy != "static":
                stays = (
                    f"The live cutoff stays at {formats.cutoff(live.cutoff, card.grades)} for now"
                )
                move = stays if first.cutoff == live.cutoff else _moved(card, first, live)
                said.append(f"{card.name} will follow {card.live_strategy}. {move}")
        if question := unanswered(said, fields):
            raise _UnansweredError(question)

    try:
        return create(check)
    except _UnansweredError as unanswered_error:
        return unanswered_error.question


def _moved(card: NamedScorecard, before: Publication, after: Publication) -> str:
    old, new = (formats.cutoff(live.cutoff, card.grades) for live in (before, after))
    said = f"This moves the live cutoff at once, from {old} to {new}"
    if (saving := after.saving_per_year) is not None:
        worth = formats.money(abs(saving), card.currency)
        said += f". That should {'gain' if saving >= 0 else 'cost'} {worth} a year"
    return said


def _dropped(card: NamedScorecard, waited: list[Proposal], waits: list[Proposal]) -> Iterator[str]:
    still_asked = [(p.kind, p.move and p.move.cutoff, p.settings) for p in waits]
    for old in waited:
        if (old.kind, old.move and old.move.cutoff, old.settings) not in still_asked:
            to = formats.cutoff(old.move.cutoff if old.move else None, card.grades)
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
