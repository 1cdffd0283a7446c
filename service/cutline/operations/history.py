"""What the cutoff is, and what it was."""

import re

from pydantic import Field

from cutline.errors import InputError, NotFoundError
from cutline.operations.periods import MonthRange, Span, span_of
from cutline.operations.transaction import Transaction
from cutline.policy.fields import Name, Record
from cutline.policy.months import MONTH_PATTERN
from cutline.policy.strategies.definitions import strategies_of
from cutline.store import publications
from cutline.store.pages import Page, Paging
from cutline.store.publications import LIVE, Publication


class HistoryFilter(MonthRange):
    strategy: Name | None = Field(None, description="A strategy or `live`. Left out, all of them.")
    at: Span | None = Field(
        None, description="Only what was in force at this time, or at the end of this day or month."
    )


class CurrentCutoff(Publication):
    inherited: bool = Field(description="The strategy has no cutoff yet, so this is static's.")


class Cutoffs(Record):
    items: list[CurrentCutoff] = Field(description="Each strategy's cutoff, and then `live`.")
    next: None
    live: Publication | None


def current_cutoffs(tx: Transaction) -> Cutoffs:
    static, live = tx.current("static"), tx.current(LIVE)
    shown = {name: tx.current(name) or static for name in strategies_of(tx.card)}
    items = [
        CurrentCutoff(**(dict(found) | {"strategy": name}), inherited=found.strategy != name)
        for name, found in (shown | {LIVE: live}).items()
        if found
    ]
    return Cutoffs(items=items, next=None, live=live)


def publication(tx: Transaction, publication_id: int) -> Publication:
    found = publications.find(tx.connection, tx.name, publication_id)
    if found is None:
        raise NotFoundError(f"{tx.name} has no publication {publication_id}")
    return found


def set_by(tx: Transaction, shown: Publication) -> Publication:
    """The publication that says who set this one's cutoff, when and why."""
    if shown.strategy != LIVE:
        return shown
    return publication(
        tx, shown.set_by_id or publications.setters(tx.connection, tx.name)[shown.id]
    )


def history(tx: Transaction, chosen: HistoryFilter, paging: Paging) -> Page[Publication]:
    connection, names = tx.connection, check_series(tx, chosen.strategy)
    if chosen.at is None:
        filters = chosen.model_dump(include={"strategy", "first", "last"})
        return publications.page(connection, tx.name, paging, **filters)
    if chosen.first or chosen.last or paging.after:
        raise InputError("at: it cannot be combined with from, to or after")
    # A month asks what was effective in it, backfilled or not. A time asks what was known then.
    month = chosen.at if re.fullmatch(MONTH_PATTERN, chosen.at) else None
    time = None if month else span_of(chosen.at)[1]
    found = [
        publications.current(connection, tx.name, name, published_by=time, effective_by=month)
        for name in names
    ]
    items = sorted(filter(None, found), key=lambda item: (item.effective_month, item.id))
    return Page(items=items, next=None)


def check_series(tx: Transaction, only: str | None) -> list[str]:
    """The series that a filter selects. A mistyped name must not read as an empty history."""
    stored = publications.series_names(tx.connection, tx.name)
    names = list(dict.fromkeys([*strategies_of(tx.card), LIVE, *stored]))
    if only is not None and only not in names:
        raise InputError(f"strategy: {only!r} is not one of {', '.join(names)}")
    return names if only is None else [only]
