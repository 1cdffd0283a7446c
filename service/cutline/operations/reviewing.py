"""Making a scorecard's reviews, and publishing each strategy's advice."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from cutline.operations.desk import Desk
from cutline.policy.bands import Cutoff
from cutline.policy.evidence import evidence_for
from cutline.policy.months import Month, format_month, parse_month
from cutline.policy.schedule import Review
from cutline.policy.strategies import Strategy, advance, reviewer_of, strategies_of
from cutline.store import publications, reviews


def due_reviews(desk: Desk, strategy: Strategy, last_made: Mapping[str, Month]) -> list[Review]:
    """What the strategy's open reviews would come to if they were made now."""
    own = desk.current(strategy.name)
    return advance(
        desk.card,
        desk.book,
        strategy,
        desk.month,
        own=own.as_cutoff if own else None,
        last_made=last_made.get(strategy.name),
        static_at=_static_series(desk),
    )


def make_due_reviews(desk: Desk) -> Counter[str]:
    """Returns how many there were of each status."""
    closed = reviews.last_made(desk.connection, desk.name)
    rows = [
        _enact(desk, strategy, review)
        for strategy in strategies_of(desk.card).values()
        for review in due_reviews(desk, strategy, closed)
    ]

    # Waiting reviews are open questions, not history: keep those that still stand as they are.
    fresh = {(row["strategy"], row["month"], row["reason"]): row for row in rows}
    ended = []
    for old in reviews.waiting(desk.connection, desk.name):
        key = (old.strategy, old.month, old.reason)
        if key in fresh and fresh[key]["status"] == "waiting":
            del fresh[key]
            continue
        ended.append(old.id)
        if parse_month(old.month) <= closed.get(old.strategy, -1):
            reason = f"{old.reason}, and a later review has been made"
            gap = old.model_dump(exclude={"id"}) | {"status": "gap", "reason": reason}
            rows.append(fresh.setdefault(key, gap | {"recorded_at": desk.now}))
    reviews.drop(desk.connection, ended)
    reviews.add(desk.connection, list(fresh.values()))
    return Counter(row["status"] for row in rows)


def review_on_request(desk: Desk, strategies: list[Strategy]) -> Counter[str]:
    rows = [_review_on_request(desk, strategy) for strategy in strategies]
    reviews.add(desk.connection, rows)
    return Counter(row["status"] for row in rows)


def _review_on_request(desk: Desk, strategy: Strategy) -> dict[str, Any]:
    in_force = desk.current(strategy.name) or desk.current("static")
    reviewer = reviewer_of(desk.card, desk.book, strategy, on_request=True)
    review = reviewer(desk.month, in_force.as_cutoff if in_force else None)
    # Nothing comes back to a review on request, so it cannot wait.
    status = "held" if review.status == "waiting" else review.status
    review = replace(review, status=status, reason=f"on request: {review.reason}")
    return _enact(desk, strategy, review, on_request=True)


def _enact(
    desk: Desk, strategy: Strategy, review: Review, *, on_request: bool = False
) -> dict[str, Any]:
    """Publish the review's cutoff, if it has one. Returns its row for the record of reviews."""
    month, publication = format_month(review.month), None
    if review.cutoff is not None and review.outlook is not None:
        publication = publications.add(
            desk.connection,
            review.cutoff,
            scorecard=desk.name,
            strategy=strategy.name,
            effective_month=month,
            review_month=None if on_request else month,
            reason=review.reason,
            evidence=evidence_for(review.cutoff, review.outlook, review.previous),
            backfilled=review.month < desk.month,
            published_at=desk.now,
            published_by=desk.actor,
        )
    return {
        "scorecard": desk.name,
        "strategy": strategy.name,
        "month": month,
        "on_request": on_request,
        "status": review.status,
        "reason": review.reason,
        "publication_id": publication and publication.id,
        "recorded_at": desk.now,
    }


def _static_series(desk: Desk) -> Callable[[Month], Cutoff | None]:
    """Static's cutoff in any month. Its initial_cutoff holds from before the first review."""
    series = publications.series(desk.connection, desk.name, "static")

    def at(month: Month) -> Cutoff | None:
        begun = [p for p in series if parse_month(p.effective_month) <= month]
        if not begun and desk.card.initial_cutoff is not None:
            begun = series[:1]
        return begun[-1].as_cutoff if begun else None

    return at
