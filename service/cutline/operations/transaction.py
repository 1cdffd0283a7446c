"""A transaction on one scorecard, in the name of a person or of the job."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import sqlalchemy as sa

from cutline.policy.book.book import Book
from cutline.policy.fitting.outlook import Outlook
from cutline.policy.live.guardrails import yardstick
from cutline.policy.months import Month, month_of
from cutline.store import audit, outcomes, publications, scorecards
from cutline.store.database import Database
from cutline.store.publications import Publication
from cutline.store.scorecards import NamedScorecard


@dataclass(frozen=True)
class Transaction:
    connection: sa.Connection
    card: NamedScorecard
    now: datetime
    actor: str = ""

    @property
    def name(self) -> str:
        return self.card.name

    @property
    def month(self) -> Month:
        return month_of(self.now.year, self.now.month)

    @cached_property
    def book(self) -> Book:
        return outcomes.load_book(self.connection, self.name, self.card.bands)

    @cached_property
    def outlook(self) -> Outlook | None:
        return yardstick(self.card, self.book, self.month)

    def current(self, series: str) -> Publication | None:
        return publications.current(self.connection, self.name, series)

    def record(self, action: str, /, **details: object) -> None:
        audit.record(self.connection, self.now, self.actor, action, self.name, **details)


def lock_name(scorecard: str) -> str:
    return f"scorecard {scorecard}"


@contextmanager
def changing(db: Database, name: str, actor: str) -> Iterator[Transaction]:
    """A transaction that has the scorecard to itself. The time is read once the lock is held."""
    with db.write(lock=lock_name(name)) as connection:
        yield Transaction(connection, scorecards.get(connection, name), db.now(), actor)


@contextmanager
def reading(db: Database, name: str) -> Iterator[Transaction]:
    with db.read() as connection:
        yield Transaction(connection, scorecards.get(connection, name), db.now())
