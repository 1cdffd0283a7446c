"""A transaction on one scorecard, in the name of a person or of the job."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Any, TypeAlias, TypeVar

import sqlalchemy as sa

from cutline.operations.alerts import raising
from cutline.policy.appraisal.appraisal import Appraisal, appraise
from cutline.policy.book.book import Book
from cutline.policy.book.cohorts import CohortKey
from cutline.policy.checks.judging import Checks, doubts_in
from cutline.policy.costs.basis import CostBasis
from cutline.policy.months import Month, month_of
from cutline.store import (
    applicants,
    applied,
    audit,
    outcome_checks,
    outcomes,
    publications,
    scorecards,
    versions,
)
from cutline.store.database import Database
from cutline.store.publications import Publication
from cutline.store.scorecards import NamedScorecard

Result = TypeVar("Result")
# Stores what a plan has worked out. It is given the plan's transaction, now under the lock.
Write: TypeAlias = Callable[["Transaction"], Result]

_FIGURES = ("book", "checks", "suspects", "basis", "appraisal")
_TRIES_WITHOUT_THE_LOCK = 5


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
        posted = applied.load(self.connection, self.card)
        return Book(self.card.bands, cohorts, decided, self.month, applied=posted)

    @cached_property
    def checks(self) -> dict[CohortKey, Checks]:
        stored = outcome_checks.every(self.connection, self.name)
        return {cohort.key: stored.get(cohort.revision_key, {}) for cohort in self.book}

    @cached_property
    def suspects(self) -> dict[CohortKey, str]:
        """The cohorts in use that look wrong, and why. Oldest first."""
        return doubts_in(self.checks)

    @cached_property
    def basis(self) -> CostBasis:
        return scorecards.cost_basis(self.connection, self.card)

    @cached_property
    def appraisal(self) -> Appraisal:
        return appraise(self.card, self.book, self.month, self.suspects, self.basis)

    def fit(self) -> object:
        """Fits the risk model now, so that nothing has to while the lock is held."""
        return self.appraisal.outlook

    def supposing(self, **figures: Any) -> "Transaction":
        """The transaction with a `book`, `checks` or `basis` that is not yet stored."""
        supposed = replace(self)
        vars(supposed).update(figures)
        return supposed

    def with_figures_of(self, other: "Transaction") -> "Transaction":
        """The transaction with all that the other has loaded and fitted."""
        return self.supposing(**{k: v for k, v in vars(other).items() if k in _FIGURES})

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
def reading(db: Database, name: str, actor: str = "") -> Iterator[Transaction]:
    with db.read() as connection:
        yield Transaction(connection, scorecards.get(connection, name), db.now(), actor)


class Changes:
    """Changes to one scorecard, each planned without its lock, which is held only to write."""

    def __init__(self, db: Database, name: str, actor: str) -> None:
        self._db, self._name, self._actor = db, name, actor
        self._last: tuple[versions.Version, Transaction] | None = None

    def make(
        self,
        plan: Callable[[Transaction], Write[Result]],
        *,
        of_figures: bool = False,
        card: Callable[[sa.Connection, str], NamedScorecard] = scorecards.get,
    ) -> Result:
        """Plans and writes, and plans again if the scorecard has changed in between.

        A plan `of_figures` reads only settings, outcomes and costs, so no move can spoil it.
        """
        db, lock = self._db, lock_name(self._name)
        for _ in range(_TRIES_WITHOUT_THE_LOCK):
            with db.read() as connection:
                read, tx = self._open(connection, card)
                write = plan(tx)
            with db.write(lock) as connection:
                now = versions.of(connection, self._name)
                if now.figures == read.figures and (of_figures or now == read):
                    locked = replace(tx, connection=connection, now=db.now())
                    return write(locked.with_figures_of(tx))
        with db.write(lock) as connection:
            tx = self._open(connection, card)[1]
            return plan(tx)(tx)

    def _open(
        self, connection: sa.Connection, card: Callable[[sa.Connection, str], NamedScorecard]
    ) -> tuple[versions.Version, Transaction]:
        # Read first, so that any change made during the other reads is noticed.
        version = versions.of(connection, self._name)
        tx = Transaction(connection, card(connection, self._name), self._db.now(), self._actor)
        if self._last and self._last[0].figures == version.figures:
            tx = tx.with_figures_of(self._last[1])
        self._last = version, tx
        return self._last
