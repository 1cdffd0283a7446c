"""Where a scorecard stands: its one recommendation, and what needs attention."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal

from cutline.display import formats
from cutline.operations import analysis, history
from cutline.operations.reviews.making import NextReview, next_reviews
from cutline.operations.transaction import Transaction
from cutline.policy.appraisal.results import Advice
from cutline.policy.health.findings import Approvals, Health
from cutline.schedule import is_overdue
from cutline.store import proposals, reviews
from cutline.store.pages import Paging
from cutline.store.publications import LIVE, OVERRIDE, Publication
from cutline.store.reviews import JobRun
from cutline.store.scorecards import NamedScorecard

# For each kind of finding that is not about the figures, a link's words and the tab that it opens.
_ACTIONS = {
    "suspect": ("Check them", "/outcomes"),
    **dict.fromkeys(["no_outcomes", "overdue"], ("See the outcomes", "/outcomes")),
    **dict.fromkeys(["costly_cutoff", "outside_limits"], ("See the advice", "#advice")),
}


@dataclass(frozen=True)
class Concern:
    tone: Literal["bad", "warn", "info"]
    text: str
    # The link's words, and the tab that it opens.
    action: str
    tab: str


@dataclass(frozen=True)
class Standing:
    card: NamedScorecard
    live: Publication | None
    set_by: Publication | None
    advice: Advice | None
    next_reviews: dict[str, NextReview]
    # The newest month of the decision log.
    approvals: Approvals | None
    # Most urgent first.
    concerns: list[Concern]
    # When the job last ran, or else since when it has had a cutoff to review.
    reviewed_at: datetime | None

    @property
    def urgent(self) -> list[Concern]:
        return [concern for concern in self.concerns if concern.tone != "info"]

    def at(self, now: datetime, refit_cron: str) -> "Standing":
        """With the one concern that the clock can raise within a month."""
        since = self.reviewed_at
        if self.card.archived or not since or not is_overdue(refit_cron, since, now):
            return self
        days = (now - since).days
        text = f"the job that reviews the cutoff has not run for {days} days, so no advice is new"
        concerns = [*self.concerns, Concern("bad", text, "Run it", "/changes#reviews")]
        return replace(self, concerns=_by_urgency(concerns))


def standing_of(tx: Transaction, refit_cron: str) -> Standing:
    return stored_standing(tx).at(tx.now, refit_cron)


def stored_standing(tx: Transaction) -> Standing:
    """All that follows from what is stored, and from the month."""
    live, run = tx.current(LIVE), last_run(tx)
    advice = analysis.advice_of(tx) if live else None
    health = analysis.health_of(tx)
    concerns = [] if tx.card.archived else _by_urgency(_concerns(tx, live, health, run))
    approvals = health.approvals[-1] if health.approvals else None
    set_by = live and history.set_by(tx, live)
    since = run.finished_at if run else live.published_at if live else None
    return Standing(tx.card, live, set_by, advice, next_reviews(tx), approvals, concerns, since)


def _by_urgency(concerns: Iterable[Concern]) -> list[Concern]:
    return sorted(concerns, key=lambda concern: ("bad", "warn", "info").index(concern.tone))


def last_run(tx: Transaction) -> JobRun | None:
    return next(iter(reviews.run_page(tx.connection, tx.name, Paging(1)).items), None)


def _concerns(
    tx: Transaction, live: Publication | None, health: Health, run: JobRun | None
) -> Iterator[Concern]:
    if live is None:
        text = "there is no live cutoff, so no decision can be made"
        yield Concern("bad", text, "Set one", "/settings")
    elif live.cutoff is None:
        yield Concern("bad", "the live cutoff declines everyone", "Change it", "/changes")
    if run and run.error:
        text = f"the last refit failed, at {formats.time(run.finished_at)}: {run.error}"
        yield Concern("bad", text, "Try again", "/changes#reviews")
    for proposal in proposals.pending(tx.connection, tx.name):
        move = proposal.move
        what = (
            f"a move to {tx.card.bands.at_cutoff(move.cutoff)}" if move else "a change of settings"
        )
        text = f"{what} waits for approval, because {', and '.join(proposal.waits_because)}"
        yield Concern("warn", text, "Decide", f"/changes#proposal-{proposal.id}")
    for found in health.findings:
        action = _ACTIONS.get(found.kind, ("See the figures", "/stability"))
        yield Concern(found.tone, found.text, *action)
    if live and live.follows == OVERRIDE:
        until = formats.time(live.expires_at) if live.expires_at else "it is lifted"
        yield Concern("warn", f"an override holds the cutoff until {until}", "See it", "/changes")
