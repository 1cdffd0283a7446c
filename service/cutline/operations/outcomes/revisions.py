"""A change of the book, worked out in memory and then stored. It only ever adds revisions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

from cutline.operations.transaction import Transaction
from cutline.policy.book.book import Book
from cutline.policy.book.cohorts import Cohort, CohortKey
from cutline.policy.checks.judging import Checks, History, judge_book, judge_upload
from cutline.policy.checks.suspects import suspect_warnings
from cutline.store import outcome_checks, outcomes, scorecards


@dataclass(frozen=True)
class Revision:
    before: Transaction
    # With the book and the checks as they will be.
    after: Transaction
    changed: Sequence[Cohort]
    withdrawn: Sequence[Cohort] = ()
    reason: str | None = None

    @classmethod
    def judged(
        cls,
        tx: Transaction,
        checks: Mapping[CohortKey, Checks] | None = None,
        changed: Sequence[Cohort] = (),
        withdrawn: Sequence[Cohort] = (),
        reason: str | None = None,
    ) -> Self:
        """The book with these cohorts in, those out, and `checks` in place of the stored ones."""
        book = _with(tx.book, changed).without({cohort.key for cohort in withdrawn})
        after = tx.supposing(book=book, checks=judge_book(book, tx.checks | dict(checks or {})))
        emptied = [
            replace(c, goods=0 * c.goods, bads=0 * c.bads, revision=c.revision + 1)
            for c in withdrawn
        ]
        return cls(tx, after, changed, emptied, reason)

    @classmethod
    def of_upload(cls, tx: Transaction, posted: Sequence[Cohort], *, whole_extract: bool) -> Self:
        """Each cohort whose counts differ from the stored ones becomes a new revision.

        A `whole_extract` of loans followed over time speaks for every horizon of its months.
        """
        history, checks = history_of(tx), tx.checks
        changed = [
            replace(new, revision=len(history.get(new.key, ())) + 1, from_loans=whole_extract)
            for new in sorted(posted, key=lambda cohort: cohort.key)
            if not ((old := tx.book.cohort(*new.key)) and old.same_counts(new))
        ]
        book, keys = _with(tx.book, changed), {cohort.key for cohort in posted}
        whole_to = tx.card.horizon_months if whole_extract and posted else None
        checks = judge_upload(book, checks, keys, changed, history, whole_to)
        return cls(tx, tx.supposing(book=book, checks=checks), changed)

    @property
    def new_suspects(self) -> dict[CohortKey, str]:
        known = self.before.suspects.keys() - {cohort.key for cohort in self.changed}
        return {key: why for key, why in self.after.suspects.items() if key not in known}

    def write(self, tx: Transaction, upload_id: int | None = None) -> None:
        for cohorts, withdrawn in ((self.changed, None), (self.withdrawn, self.reason)):
            if cohorts:
                outcomes.add(tx.connection, tx.name, cohorts, tx.actor, tx.now, withdrawn)
                # So that the job makes again the reviews that they bear on.
                keys = scorecards.restated(tx.connection, tx.name) | {c.key for c in cohorts}
                scorecards.save_restated(tx.connection, tx.name, keys)
        checks = {cohort.revision_key: self.after.checks[cohort.key] for cohort in self.after.book}
        outcome_checks.save(tx.connection, tx.name, checks)
        if new := self.new_suspects:
            reasons = suspect_warnings(new)[:-1]
            tx.record("outcomes_suspect", count=len(new), reasons=reasons, upload_id=upload_id)


def history_of(tx: Transaction) -> dict[CohortKey, History]:
    checks = outcome_checks.every(tx.connection, tx.name)
    return {
        key: [(each, checks.get((*key, number), {})) for number, each in enumerate(past, 1)]
        for key, past in outcomes.revisions(tx.connection, tx.name, outcomes.EVERYTHING).items()
    }


def _with(book: Book, cohorts: Sequence[Cohort]) -> Book:
    merged = {cohort.key: cohort for cohort in (*book, *cohorts)}
    known = book.decided, book.open_month, (), book.applied
    return Book(book.bands, merged.values(), *known) if cohorts else book
