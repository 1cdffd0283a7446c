"""A tracking strategy that is live starts each review from the live cutoff, not its own advice.

The two differ while a proposal waits, and once one has been rejected.
"""

from dataclasses import replace
from datetime import datetime

from cutline.operations.transaction import Transaction
from cutline.policy.months import Month, format_month, month_of
from cutline.policy.scorecard.bands import Cutoff
from cutline.policy.strategies.definitions import Strategy
from cutline.policy.strategies.schedule import Review
from cutline.store import proposals
from cutline.store.publications import LIVE, OVERRIDE

# Rejected advice returns after a quarter, and after half a year if it is rejected again.
_QUIET_MONTHS = (3, 6)


def steered_cutoff(tx: Transaction, strategy: Strategy) -> Cutoff | None:
    """The live cutoff, if it is this strategy's starting point."""
    live = tx.current(LIVE) if strategy.tracks and strategy.name == tx.card.live_strategy else None
    return live.as_cutoff if live and live.follows != OVERRIDE else None


def as_advice(
    tx: Transaction,
    reviews: list[Review],
    live: Cutoff,
    *,
    asked: bool = False,
    chained: bool = False,
) -> list[Review]:
    """Turns reviews made from `live` into advice, without repeating what waits or was rejected.

    Advice that is `asked` for is published again even if it has not changed. In `chained`
    reviews, each starts from where the last would have moved to.
    """
    own = tx.current(tx.card.live_strategy) or tx.current("static")
    standing, squared = own.as_cutoff if own else live, []
    reached = live
    for review in reviews:
        reached = review.cutoff or (reached if chained else live)
        if review.outlook is None or (reached == standing == live):
            squared.append(review)
            continue
        why = _why_not_again(tx, review.month, live, reached, standing, asked=asked)
        if why and standing not in (live, reached):
            # The advice that stands is no longer the advice, so it must not be left in force.
            reason = f"{review.reason}. {why}"
            review = replace(
                review, status="published", cutoff=live, previous=standing, reason=reason
            )
        elif why and review.cutoff:
            review = replace(review, status="held", cutoff=None, reason=f"{review.reason}. {why}")
        elif not why and reached != standing:
            review = replace(
                review, status="published", cutoff=reached, previous=review.previous or standing
            )
        standing = review.cutoff or standing
        squared.append(review)
    return squared


def _why_not_again(
    tx: Transaction, month: Month, live: Cutoff, advised: Cutoff, standing: Cutoff, *, asked: bool
) -> str | None:
    def step(score: float | None) -> float:
        accepted = tx.card.bands.accepted
        return float((accepted(Cutoff(score, None)) - accepted(live)).sum())

    if advised == live:
        return None
    rejected: list[tuple[int, datetime, float]] = []
    for proposal in proposals.having(tx.connection, scorecard=tx.name, kind="review"):
        move, before = proposal.move, proposal.swap_set and proposal.swap_set.before
        if not (
            move and before and (move.follows, before.cutoff) == (tx.card.live_strategy, live.score)
        ):
            continue
        if proposal.status == "pending" and advised == standing and not asked:
            return f"This advice already waits in proposal {proposal.id}"
        if proposal.status == "approved":
            rejected = []
        elif proposal.status == "rejected" and proposal.resolved_at:
            rejected.append((proposal.id, proposal.resolved_at, step(move.cutoff)))
    # A move the other way is new advice, and so is one twice the size.
    alike = [(id_, at) for id_, at, size in rejected if size and 0 < step(advised.score) / size < 2]
    if not alike:
        return None
    proposal_id, at = alike[-1]
    returns = month_of(at.year, at.month) + _QUIET_MONTHS[min(len(alike), len(_QUIET_MONTHS)) - 1]
    if month >= returns:
        return None
    return f"Proposal {proposal_id} was rejected, so this waits until {format_month(returns)}"
