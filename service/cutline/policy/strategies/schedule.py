"""When a strategy is reviewed, and what becomes of each review. The job and backtests share it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias

from cutline.policy.fitting.outlook import Outlook
from cutline.policy.months import Month, format_month
from cutline.policy.scorecard.bands import Cutoff

ReviewStatus: TypeAlias = Literal["published", "held", "waiting", "gap"]


@dataclass(frozen=True)
class Review:
    """`published` sets a cutoff, `held` and `gap` keep it, and `waiting` is still open."""

    month: Month
    status: ReviewStatus
    reason: str
    cutoff: Cutoff | None = None
    outlook: Outlook | None = None
    # The cutoff in force when the review was made.
    previous: Cutoff | None = None


# Given the review's month and the cutoff in force.
Reviewer: TypeAlias = Callable[[Month, Cutoff | None], Review]


def review_months(start: Month, every: int, through: Month, last_made: Month | None) -> range:
    """The reviews that are due and still open."""
    if last_made is not None and last_made >= start:
        start += ((last_made - start) // every + 1) * every
    return range(start, through + 1, every)


def run_reviews(
    months: range,
    reviewer: Reviewer,
    *,
    own: Cutoff | None = None,
    fallback: Callable[[Month], Cutoff | None] = lambda _: None,
    once: bool = False,
) -> list[Review]:
    """Make the reviews in order. `fallback` is in force until the strategy has its `own` cutoff.

    With `once`, the first publication is the last review.
    """
    reviews: list[Review] = []
    waiting: list[Review] = []
    for month in months:
        review = reviewer(month, own or fallback(month))
        if review.status == "waiting":
            waiting.append(review)
            continue
        overtaken = f"and the review of {format_month(month)} has been made"
        reviews += [Review(old.month, "gap", f"{old.reason}, {overtaken}") for old in waiting]
        reviews.append(review)
        waiting = []
        own = review.cutoff or own
        if once and own:
            break
    return reviews + waiting
