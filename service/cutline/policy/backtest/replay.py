"""What the job would have done with each strategy, month by month."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from cutline import limits
from cutline.policy.backtest.results import Feedback
from cutline.policy.book.applicants import Decided
from cutline.policy.book.book import Book
from cutline.policy.fitting.evidence import summarise_fit
from cutline.policy.live.guardrails import objections
from cutline.policy.live.test_share import near_misses
from cutline.policy.months import LAST_MONTH, Month, format_month
from cutline.policy.scorecard.bands import Cutoff
from cutline.policy.scorecard.settings import Scorecard
from cutline.policy.strategies.definitions import Strategy, advance, reviewer_of, strategies_of
from cutline.policy.strategies.schedule import Review, Reviewer
from cutline.stats.types import Floats


@dataclass(frozen=True)
class Replay:
    """One strategy's reviews, and the cutoff in force in each month that had one."""

    reviews: Sequence[Review]
    cutoffs: Mapping[Month, Cutoff]


class Replayer:
    def __init__(
        self,
        card: Scorecard,
        book: Book,
        through: Month,
        feedback: Feedback = "all",
        guardrails: bool = False,
    ) -> None:
        self._card, self._book, self._through = card, book, through
        self._feedback, self._guardrails = feedback, guardrails
        # Replays from different starts soon reach the same cutoff, and then share their reviews.
        self._reviewers = {
            name: cache(self._reviewer(book, strategy))
            for name, strategy in strategies_of(card).items()
        }

    def every_strategy(self, start: Month) -> dict[str, Replay]:
        """Replays every strategy, with the first review in `start`."""
        card = self._card.model_copy(update={"start_month": format_month(start)})
        months = range(start, self._through + 1)
        static: Mapping[Month, Cutoff] = {}
        if card.initial_cutoff is not None:
            static = dict.fromkeys(months, card.bands.at_score(card.initial_cutoff))
        replays = {}
        for name, strategy in strategies_of(card).items():
            reviewer: Reviewer = self._reviewers[name]
            if self._feedback == "booked" and not strategy.is_static:
                reviewer = self._on_its_own_loans(strategy, start, static.get)
            reviews = advance(
                card, self._book, strategy, self._through, static_at=static.get, reviewer=reviewer
            )
            published = {review.month: review.cutoff for review in reviews}
            cutoffs, own = {}, None
            for month in months:
                own = published.get(month) or own
                if cutoff := own or static.get(month):
                    cutoffs[month] = cutoff
            replays[name] = Replay(reviews, cutoffs)
            if strategy.is_static:
                static = cutoffs
        return replays

    def _reviewer(self, book: Book, strategy: Strategy) -> Reviewer:
        card, reviewer = self._card, reviewer_of(self._card, book, strategy)

        def review_of(month: Month, in_force: Cutoff | None) -> Review:
            review = reviewer(month, in_force)
            if self._guardrails and review.cutoff and review.outlook and in_force:
                old, new = map(review.outlook.position, (in_force, review.cutoff))
                if reasons := objections(card, old, new, summarise_fit(review.outlook.fit)):
                    return Review(month, "held", "; ".join(reasons.values()))
            # Every review is kept to the end, and nothing reads its outlook again.
            return replace(review, outlook=None)

        return review_of

    def _on_its_own_loans(
        self, strategy: Strategy, start: Month, static_at: Callable[[Month], Cutoff | None]
    ) -> Reviewer:
        """A reviewer that, from `start`, sees the outcomes of only the loans that it took."""
        card, whole, own, known_before = self._card, self._book, None, start
        needed = {strategy.horizon_months, card.horizon_months}
        decided = {month: counts for month, counts in whole.decided.items() if month < start}
        book = Book(card.bands, (c for c in whole if c.month < start), decided)
        reviewer = self._reviewer(book, strategy)

        def review(month: Month, in_force: Cutoff | None) -> Review:
            nonlocal own, known_before
            for scored in range(known_before, month):
                taken = _share_taken(card, own or static_at(scored))
                if applied := whole.population(scored, LAST_MONTH + limits.HORIZON_MONTHS):
                    book.decided[scored] = Decided(
                        applied.counts, applied.counts * taken, 0 * taken
                    )
                for cohort in whole.vintage(scored):
                    if strategy.tracks or cohort.horizon_months in needed:
                        book.add(
                            replace(cohort, goods=cohort.goods * taken, bads=cohort.bads * taken)
                        )
            made = reviewer(month, in_force)
            own, known_before = made.cutoff or own, month
            return made

        return review


def _share_taken(card: Scorecard, cutoff: Cutoff | None) -> Floats:
    if cutoff is None:
        return np.ones(len(card.bands))
    share = card.test_share
    tested = share.rate * near_misses(share, card.bands, cutoff) if share else 0
    return card.bands.accepted(cutoff) + tested
