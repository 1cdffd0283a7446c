"""Making a scorecard's reviews, and publishing each strategy's advice."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from cutline.operations import costs
from cutline.operations.reviews.readings import outcomes_digest
from cutline.operations.reviews.restated import Remade, made_again, steered_cutoff
from cutline.operations.transaction import Transaction
from cutline.policy.fitting.evidence import Evidence, evidence_for
from cutline.policy.months import LAST_MONTH, Month, format_month
from cutline.policy.scorecard.bands import Cutoff
from cutline.policy.strategies.definitions import (
    Strategy,
    advance,
    open_months,
    reviewer_of,
    strategies_of,
)
from cutline.policy.strategies.schedule import Review
from cutline.store import publications, reviews, scorecards


@dataclass(frozen=True)
class NextReview:
    month: str
    is_due: bool
    # Why the job could not make it yet.
    waits_because: str | None


def next_reviews(tx: Transaction) -> dict[str, NextReview]:
    """Each strategy's earliest open review. `static` has none once it has a cutoff."""
    closed = reviews.last_made(tx.connection, tx.name)
    waiting = {(r.strategy, r.month): r.reason for r in reviews.waiting(tx.connection, tx.name)}
    found = {}
    for name, strategy in strategies_of(tx.card).items():
        own = tx.current(name)
        cutoff = own.as_cutoff if own else None
        if months := open_months(tx.card, strategy, LAST_MONTH, cutoff, closed.get(name)):
            month = format_month(months[0])
            found[name] = NextReview(month, months[0] <= tx.month, waiting.get((name, month)))
    return found


def is_behind(tx: Transaction, strategy: Strategy) -> bool:
    """Whether the strategy has a review due that would publish."""
    return any(review.cutoff for review in Round(tx).due(strategy))


class Round:
    """One run's reviews. They are worked out in memory, each after the last, and then stored."""

    def __init__(self, tx: Transaction) -> None:
        self._tx, self._closed = tx, reviews.last_made(tx.connection, tx.name)
        # Each strategy's advice, with the month from which it holds.
        self._series: dict[str, list[tuple[Month, Cutoff]]] = {}
        # Each review's row, and its publication's cutoff and columns if it has one.
        self._made: list[tuple[dict[str, Any], tuple[Cutoff, dict[str, Any]] | None]] = []

    def catch_up(self) -> None:
        for strategy in strategies_of(self._tx.card).values():
            # First, or the due reviews would start from advice that a mistake had moved.
            again = made_again(self._tx, strategy)
            # News overtakes a restatement where each review starts afresh from the live cutoff.
            is_steered = again and steered_cutoff(self._tx, strategy)
            if again and not (is_steered and any(r.outlook for r in self.due(strategy))):
                self._add(strategy, again.review, again.on_request, again)
            for review in self.due(strategy):
                self._add(strategy, review)

    def due(self, strategy: Strategy) -> list[Review]:
        """What the strategy's open reviews come to."""
        tx, live = self._tx, steered_cutoff(self._tx, strategy)
        last = self._closed.get(strategy.name)
        due = partial(advance, tx.card, tx.book, strategy, tx.month, last_made=last, basis=tx.basis)
        if live is None:
            return due(own=self._own(strategy.name), static_at=self._static_at)
        if last is None:
            # The first run shows what it would have done since start_month, as a backtest does.
            return self._from_live(strategy, due(own=live), live, chained=True)
        # The live cutoff did not move during any months that the job missed.
        reviewer = reviewer_of(tx.card, tx.book, strategy, basis=tx.basis)
        return self._from_live(strategy, due(reviewer=lambda month, _: reviewer(month, live)), live)

    def on_request(self, strategy: Strategy) -> None:
        tx, live = self._tx, steered_cutoff(self._tx, strategy)
        reviewer = reviewer_of(tx.card, tx.book, strategy, on_request=True, basis=tx.basis)
        review = reviewer(tx.month, live or self._own(strategy.name) or self._own("static"))
        review = self._from_live(strategy, [review], live)[0] if live else review
        # Nothing comes back to a review on request, so it cannot wait.
        status = "held" if review.status == "waiting" else review.status
        review = replace(review, status=status, reason=f"on request: {review.reason}")
        self._add(strategy, review, on_request=True)

    def write(self, tx: Transaction) -> Counter[str]:
        """Stores the reviews, and counts them by status."""
        # Waiting reviews are open questions, not history: those that still stand are left alone.
        stored = reviews.waiting(tx.connection, tx.name)
        ended, rows = {(r.strategy, r.month, r.reason): r.id for r in stored}, []
        for row, advice in self._made:
            row |= {"scorecard": tx.name, "recorded_at": tx.now, "publication_id": None}
            if advice:
                shared = {"scorecard": tx.name, "published_at": tx.now, "published_by": tx.actor}
                published = publications.add(tx.connection, advice[0], **advice[1], **shared)
                row["publication_id"] = published.id
            closed = format_month(self._closed.get(row["strategy"], 0))
            if row["status"] == "waiting" and row["month"] <= closed:
                row |= {"status": "gap", "reason": f"{row['reason']}, and a later review was made"}
            if not ended.pop((row["strategy"], row["month"], row["reason"]), None):
                rows.append(row)
        reviews.drop(tx.connection, list(ended.values()))
        reviews.add(tx.connection, rows)
        scorecards.save_restated(tx.connection, tx.name, set())
        return Counter(row["status"] for row, _ in self._made)

    def _from_live(
        self, strategy: Strategy, made: list[Review], live: Cutoff, *, chained: bool = False
    ) -> list[Review]:
        """Reviews made from the live cutoff. One that holds advises that cutoff, so says so."""
        standing, advice = self._own(strategy.name) or self._own("static") or live, []
        for review in made:
            if review.outlook and not review.cutoff and standing != live:
                review = replace(review, status="published", cutoff=live, previous=standing)
            standing = review.cutoff or standing
            live = (review.cutoff or live) if chained else live
            advice.append(review)
        return advice

    def _advised(self, name: str) -> list[tuple[Month, Cutoff]]:
        if name not in self._series:
            stored = publications.advice(self._tx.connection, self._tx.name, name).values()
            self._series[name] = [
                (a.month, self._tx.card.bands.at_cutoff(a.cutoff)) for a in stored
            ]
        return self._series[name]

    def _own(self, name: str) -> Cutoff | None:
        return next((cutoff for _, cutoff in reversed(self._advised(name))), None)

    def _static_at(self, month: Month) -> Cutoff | None:
        """Static's cutoff in any month. Its initial_cutoff holds from before the first review."""
        series = self._advised("static")
        begun = [cutoff for since, cutoff in series if since <= month]
        if not begun and self._tx.card.initial_cutoff is not None:
            begun = [cutoff for _, cutoff in series[:1]]
        return begun[-1] if begun else None

    def _add(
        self,
        strategy: Strategy,
        review: Review,
        on_request: bool = False,
        again: Remade | None = None,
    ) -> None:
        tx, name, month = self._tx, strategy.name, format_month(review.month)
        row = {"strategy": name, "month": month, "on_request": on_request}
        row |= {"status": review.status, "reason": review.reason}
        row["costs_digest"] = costs.digest(tx.card.costs)
        row["outcomes_digest"] = (
            again.outcomes_digest
            if again
            else outcomes_digest(tx, strategy, review.month, on_request)
        )
        advice = None
        if review.cutoff is not None:
            evidence = again.evidence if again else Evidence()
            if review.outlook:
                evidence = evidence_for(review.cutoff, review.outlook, review.previous)
            # A series stays in order, even where a late review follows one that was made again.
            series = self._advised(name)
            effective = max([tx.month if again else review.month, *(m for m, _ in series[-1:])])
            series.append((effective, review.cutoff))
            columns = {
                "strategy": name,
                "effective_month": format_month(effective),
                "review_month": None if on_request or again else month,
                "reason": review.reason,
                "evidence": evidence,
                "backfilled": effective < tx.month,
                "source_id": again and again.restores,
            }
            advice = review.cutoff, columns
        if review.status == "published" or not (on_request or review.status == "waiting"):
            # A review on request overtakes earlier ones, but its own month's may still be made.
            self._closed[name] = max(review.month - on_request, self._closed.get(name, 0))
        self._made.append((row, advice))
