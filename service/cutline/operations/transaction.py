"""A transaction on one scorecard, in the name of a person or of the job."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

import sqlalchemy as sa

from cutline.operations.alerts import raising
from cutline.policy.appraisal.appraisal import Appraisal, appraise
from cutline.policy.book.book import Book
from cutline.policy.book.cohorts import CohortKey
from cutline.policy.months import Month, month_of
from cutline.store import applicants, audit, outcome_checks, outcomes, publications, scorecards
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
        cohorts = outcomes.current(self.connection, self.name)
        decided = applicants.load(self.connection, self.name).by_month(self.card.bands)
        return Book(self.card.bands, cohorts, decided, self.month)

    @cached_property
    def suspects(self) -> dict[CohortKey, str]:
        """The cohorts in use that look wrong, and why. Oldest first."""
        doubts = outcome_checks.doubts(self.connection, self.name)
        return {
            c.key: doubts[c.revision_key]
            for c in (self.book if doubts else ())
            if c.revision_key in doubts
        }

    @cached_property
    def appraisal(self) -> Appraisal:
        basis = scorecards.cost_basis(self.connection, self.card)
        return appraise(self.card, self.book, self.month, self.suspects, basis)

    def afresh(self) -> "Transaction":
        """The same transaction with its cached reads dropped, for after the book has changed."""
        return replace(self)

    def current(self, series: str) -> Publication | None:
        return publications.current(self.connection, self.name, series)

    def record(self, action: str, /, **details: object) -> None:
        audit.record(self.connection, self.now, self.actor, action, self.name, **details)
        raising.announce(self.connection, self.card, self.now, self.actor, action, details)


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
