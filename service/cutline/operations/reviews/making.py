"""Making a scorecard's reviews, and publishing each strategy's advice."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from cutline.operations.reviews.from_live import as_advice, steered_cutoff
from cutline.operations.transaction import Transaction
from cutline.policy.fitting.evidence import RevisionUsed, evidence_for
from cutline.policy.months import LAST_MONTH, Month, format_month, parse_month
from cutline.policy.scorecard.bands import Cutoff
from cutline.policy.strategies.definitions import (
    Strategy,
    advance,
    open_months,
    reviewer_of,
    strategies_of,
)
from cutline.policy.strategies.schedule import Review
from cutline.store import publications, reviews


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


def due_reviews(
    tx: Transaction, strategy: Strategy, last_made: Mapping[str, Month]
) -> list[Review]:
    """What the strategy's open reviews would come to if they were made now."""
    own, live = tx.current(strategy.name), steered_cutoff(tx, strategy)
    due = partial(
        advance, tx.card, tx.book, strategy, tx.month, last_made=last_made.get(strategy.name)
    )
    if live is None:
        return due(own=own.as_cutoff if own else None, static_at=static_series(tx))
    if strategy.name not in last_made:
        # The first run shows what it would have done since start_month, as a backtest does.
        return as_advice(tx, due(own=live), live, chained=True)
    # The live cutoff did not move during any months that the job missed.
    reviewer = reviewer_of(tx.card, tx.book, strategy)
    return as_advice(tx, due(reviewer=lambda month, _: reviewer(month, live)), live)


def make_due_reviews(tx: Transaction) -> Counter[str]:
    """Makes every strategy's due reviews, and counts them by status."""
    closed = reviews.last_made(tx.connection, tx.name)
    rows = [
        enact(tx, strategy, review)
        for strategy in strategies_of(tx.card).values()
        for review in due_reviews(tx, strategy, closed)
    ]

    # Waiting reviews are open questions, not history: keep those that still stand as they are.
    fresh = {(row["strategy"], row["month"], row["reason"]): row for row in rows}
    ended = []
    for old in reviews.waiting(tx.connection, tx.name):
        key = (old.strategy, old.month, old.reason)
        if key in fresh and fresh[key]["status"] == "waiting":
            del fresh[key]
            continue
        ended.append(old.id)
        if parse_month(old.month) <= closed.get(old.strategy, -1):
            reason = f"{old.reason}, and a later review has been made"
            gap = old.model_dump(exclude={"id"}) | {"status": "gap", "reason": reason}
            rows.append(fresh.setdefault(key, gap | {"recorded_at": tx.now}))
    reviews.drop(tx.connection, ended)
    reviews.add(tx.connection, list(fresh.values()))
    return Counter(row["status"] for row in rows)


def review_on_request(tx: Transaction, strategies: list[Strategy]) -> Counter[str]:
    rows = [_review_on_request(tx, strategy) for strategy in strategies]
    reviews.add(tx.connection, rows)
    return Counter(row["status"] for row in rows)


def _review_on_request(tx: Transaction, strategy: Strategy) -> dict[str, Any]:
    in_force, live = tx.current(strategy.name) or tx.current("static"), steered_cutoff(tx, strategy)
    reviewer = reviewer_of(tx.card, tx.book, strategy, on_request=True)
    review = reviewer(tx.month, live or (in_force.as_cutoff if in_force else None))
    if live:
        (review,) = as_advice(tx, [review], live, asked=True)
    # Nothing comes back to a review on request, so it cannot wait.
    status = "held" if review.status == "waiting" else review.status
    review = replace(review, status=status, reason=f"on request: {review.reason}")
    return enact(tx, strategy, review, on_request=True)


def enact(
    tx: Transaction,
    strategy: Strategy,
    review: Review,
    *,
    on_request: bool = False,
    again: list[RevisionUsed] | None = None,
) -> dict[str, Any]:
    """Publish the review's cutoff, if it has one. Returns its row for the record of reviews.

    A review that is made `again` brings the suspect cohorts that caused it.
    """
    month, publication = format_month(review.month), None
    if review.cutoff is not None and review.outlook is not None:
        # A series stays in order, even where a late review follows one that was made again.
        own = tx.current(strategy.name)
        effective = max(
            format_month(tx.month) if again is not None else month,
            own.effective_month if own else "",
        )
        publication = publications.add(
            tx.connection,
            review.cutoff,
            scorecard=tx.name,
            strategy=strategy.name,
            effective_month=effective,
            review_month=None if on_request or again is not None else month,
            reason=review.reason,
            evidence=evidence_for(review.cutoff, review.outlook, review.previous).also_on(
                again or []
            ),
            backfilled=parse_month(effective) < tx.month,
            published_at=tx.now,
            published_by=tx.actor,
        )
    return {
        "scorecard": tx.name,
        "strategy": strategy.name,
        "month": month,
        "on_request": on_request,
        "status": review.status,
        "reason": review.reason,
        "publication_id": publication and publication.id,
        "recorded_at": tx.now,
    }


def static_series(tx: Transaction) -> Callable[[Month], Cutoff | None]:
    """Static's cutoff in any month. Its initial_cutoff holds from before the first review."""
    series = publications.series(tx.connection, tx.name, "static")

    def at(month: Month) -> Cutoff | None:
        begun = [p for p in series if parse_month(p.effective_month) <= month]
        if not begun and tx.card.initial_cutoff is not None:
            begun = series[:1]
        return begun[-1].as_cutoff if begun else None

    return at
