"""Making reviews again when the outcomes behind the current advice have changed."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from cutline.operations.reviews.from_live import as_advice, steered_cutoff
from cutline.operations.reviews.making import enact, static_series
from cutline.operations.transaction import Transaction
from cutline.policy.book.cohorts import CohortKey, cohort_name
from cutline.policy.fitting.evidence import (
    Evidence,
    RevisionUsed,
    behind_conversion,
    revisions_used,
)
from cutline.policy.months import format_month, parse_month
from cutline.policy.strategies.definitions import Strategy, advance, reviewer_of, strategies_of
from cutline.policy.strategies.schedule import Review
from cutline.store import proposals, publications, reviews, scorecards
from cutline.store.publications import Publication
from cutline.store.reviews import StoredReview


def outdated_by(tx: Transaction, strategy: Strategy) -> str | None:
    """What has changed under the strategy's advice since the job last ran, if anything."""
    own = tx.current(strategy.name)
    if strategy.is_static and tx.card.initial_cutoff is not None:
        return None
    fit = own.evidence.fit if own else None
    if fit and fit.score_scale != tx.card.bands.scale and not strategy.tracks:
        return f"score_scale is now {tx.card.bands.scale}"
    # New costs wait for the next review, but nobody should approve advice priced on the old.
    if own and fit and own.evidence.costs != tx.card.costs:
        waiting = proposals.having(tx.connection, scorecard=tx.name, status="pending")
        if any(
            p.move and p.move.source_id == own.id and p.kind in ("review", "lift") for p in waiting
        ):
            return "the costs changed"
    behind = _changed_behind(tx, strategy, own)
    more = f" and {len(behind) - 1:,} more" if len(behind) > 1 else ""
    return f"{cohort_name(max(behind))}{more} changed" if behind else None


def _changed_behind(tx: Transaction, strategy: Strategy, own: Publication | None) -> set[CohortKey]:
    changed = scorecards.restated(tx.connection, tx.name)
    made = _made(tx, strategy) if changed else []
    if not made:
        return set()
    if strategy.tracks:
        seen = parse_month(made[0].month) - tx.card.reporting_lag_months
        return {key for key in changed if sum(key) <= seen and key[1] <= tx.card.horizon_months}
    learned = behind_conversion(own.evidence) if own else set()
    return {*_read_by(tx, strategy, own, made, changed), *(changed & learned)}


def outdated(tx: Transaction) -> dict[str, str]:
    found = {name: outdated_by(tx, strategy) for name, strategy in strategies_of(tx.card).items()}
    return {name: why for name, why in found.items() if why}


def review_again(tx: Transaction, strategy: Strategy, why: str) -> Counter[str]:
    """Publishes what the strategy would now advise had the outcomes always been as they are."""
    made, own = _made(tx, strategy), tx.current(strategy.name)
    if not made:
        return Counter()
    review, on_request = _redo(tx, strategy, made)
    if review.outlook and review.cutoff and own and _adds_nothing(tx, strategy, review, own):
        review = replace(review, status="held", cutoff=None)
    review = replace(review, reason=f"made again, as {why}: {review.reason}")
    # Advice that falls back because a suspect cohort is now unusable rests on that cohort too.
    doubted = _changed_behind(tx, strategy, own) & tx.suspects.keys()
    passed_over = [RevisionUsed.of(cohort) for cohort in tx.book if cohort.key in doubted]
    row = enact(tx, strategy, review, on_request=on_request, again=passed_over)
    if review.outlook is None and own and own.evidence.outcome_revisions and not strategy.is_static:
        row |= _fall_back(tx, strategy, review, passed_over)
    reviews.add(tx.connection, [row])
    return Counter([row["status"]])


def _made(tx: Transaction, strategy: Strategy) -> list[StoredReview]:
    """The reviews that the strategy has made, newest first."""
    return reviews.made(tx.connection, tx.name, strategy.name)


def _read_by(
    tx: Transaction,
    strategy: Strategy,
    own: Publication | None,
    made: list[StoredReview],
    changed: Collection[CohortKey],
) -> list[CohortKey]:
    """The changed cohorts that the advice rests on, or that a later review could not use."""
    horizon, fit = strategy.horizon_months, own.evidence.fit if own else None
    delay = horizon + tx.card.reporting_lag_months
    ends = {parse_month(review.month) - delay for review in made if not review.on_request}
    if fit:
        used = parse_month(fit.month)
        # Static takes the first usable cohort, and the others the last.
        ends = {end for end in ends if (end < used) == strategy.is_static} | {used}
    window = strategy.fit.window_months
    return [(m, h) for m, h in changed if h == horizon and any(0 <= e - m < window for e in ends)]


def _redo(tx: Transaction, strategy: Strategy, made: list[StoredReview]) -> tuple[Review, bool]:
    """The review that now gives the advice, and whether it was one on request."""
    card, book, newest = tx.card, tx.book, parse_month(made[0].month)
    nothing = Review(newest, "held", "no review can now set a cutoff")
    if live := steered_cutoff(tx, strategy):
        review = reviewer_of(card, book, strategy, on_request=True)(newest, live)
        (review,) = as_advice(tx, [review], live, asked=True)
        return review if review.outlook else nothing, made[0].on_request
    if strategy.tracks or (strategy.is_static and not any(r.on_request for r in made)):
        # Each of its reviews starts where the last ended, so all of them are replayed.
        through = tx.month if strategy.is_static else newest
        asked = {parse_month(review.month) for review in made if review.on_request}
        replayed = advance(
            card,
            book,
            strategy,
            through,
            static_at=static_series(tx),
            reviewer=lambda m, at: reviewer_of(card, book, strategy, on_request=m in asked)(m, at),
        )
        review = next((r for r in reversed(replayed) if r.cutoff), nothing)
        return (review if strategy.is_static else replace(review, month=newest)), made[0].on_request
    for month, on_request in dict.fromkeys((r.month, r.on_request) for r in made):
        review = reviewer_of(card, book, strategy, on_request=on_request)(parse_month(month), None)
        if review.cutoff:
            return review, on_request
    return nothing, made[0].on_request


def _adds_nothing(tx: Transaction, strategy: Strategy, review: Review, own: Publication) -> bool:
    if review.cutoff != own.as_cutoff or review.outlook is None or own.evidence.fit is None:
        return False
    if strategy.tracks:
        # Nearly every monthly tape restates something, so only a move is worth fresh evidence.
        return steered_cutoff(tx, strategy) is None and tx.card.live_strategy != strategy.name
    terms = (own.evidence.fit.score_scale, own.evidence.conversion, own.evidence.costs)
    same = terms == (tx.card.bands.scale, review.outlook.conversion, tx.card.costs)
    return same and revisions_used(review.outlook) == own.evidence.outcome_revisions


def _fall_back(
    tx: Transaction, strategy: Strategy, review: Review, passed_over: list[RevisionUsed]
) -> dict[str, Any]:
    """Returns the advice to where it would have stayed, now that it has no outcomes to use."""
    static, live = tx.current("static"), steered_cutoff(tx, strategy)
    # With outcomes left it stays where it is, and with none it has no reason to be there.
    if static and not tx.book.mature(tx.card, tx.month):
        live = None
    cutoff = live or (static.as_cutoff if static else None)
    if cutoff is None:
        return {}
    publication = publications.add(
        tx.connection,
        cutoff,
        scorecard=tx.name,
        strategy=strategy.name,
        effective_month=format_month(tx.month),
        reason=f"{review.reason}, so the advice returns to {cutoff}",
        evidence=(static.evidence if static and not live else Evidence()).also_on(passed_over),
        backfilled=False,
        published_at=tx.now,
        published_by=tx.actor,
    )
    return {"status": "published", "publication_id": publication.id}
