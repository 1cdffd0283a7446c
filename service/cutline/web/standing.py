"""Where a scorecard stands: its one recommendation, and what needs attention."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal

from cutline.display import formats
from cutline.operations import analysis, history
from cutline.operations.reviews.making import NextReview, next_reviews
from cutline.operations.transaction import Transaction
from cutline.policy.appraisal.results import Advice
from cutline.policy.health.findings import Approvals, Health
from cutline.policy.months import format_month
from cutline.policy.strategies.definitions import strategies_of
from cutline.schedule import is_overdue
from cutline.store import proposals, reviews
from cutline.store.pages import Paging
from cutline.store.publications import LIVE, OVERRIDE, Publication
from cutline.store.reviews import JobRun
from cutline.store.scorecards import NamedScorecard

# Health warnings that the recommendation, or a concern of its own, already gives.
_SAID = ("suspect", "costly_cutoff", "extrapolated_optimum", "misfit")
_OF_THE_FEED = ("no_outcomes", "overdue")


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

    def at(self, now: datetime, refit_cron: str) -> "Standing":
        """With the one concern that the clock can raise within a month."""
        since = self.reviewed_at
        if self.card.archived or not since or not is_overdue(refit_cron, since, now):
            return self
        days = (now - since).days
        text = f"the job that reviews the cutoff has not run for {days} days, so no advice is new"
        concerns = [*self.concerns, Concern("bad", text, "Run it", "/changes#reviews")]
        return replace(self, concerns=sorted(concerns, key=lambda concern: concern.tone != "bad"))


def standing_of(tx: Transaction, refit_cron: str) -> Standing:
    return stored_standing(tx).at(tx.now, refit_cron)


def stored_standing(tx: Transaction) -> Standing:
    """All that follows from what is stored, and from the month."""
    live, run = tx.current(LIVE), last_run(tx)
    advice = analysis.advice_of(tx) if live else None
    health = analysis.health_of(tx)
    concerns = [] if tx.card.archived else list(_concerns(tx, live, health, run))
    approvals = health.approvals[-1] if health.approvals else None
    set_by = live and history.set_by(tx, live)
    since = run.finished_at if run else live.published_at if live else None
    return Standing(tx.card, live, set_by, advice, next_reviews(tx), approvals, concerns, since)


def last_run(tx: Transaction) -> JobRun | None:
    return next(iter(reviews.run_page(tx.connection, tx.name, Paging(1)).items), None)


def _assumes_constant_rate(card: NamedScorecard) -> bool:
    strategy = strategies_of(card)[card.live_strategy]
    return strategy.horizon_months < card.horizon_months and strategy.conversion == "constant_rate"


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
    if months := sorted({format_month(month) for month, _ in tx.suspects}):
        which = formats.month_spans(months) if len(months) <= 6 else f"{len(months)} months"
        text = f"the outcomes of {which} look wrong, and any move that rests on them waits"
        yield Concern("bad", text, "Check them", "/outcomes")
    for proposal in proposals.pending(tx.connection, tx.name):
        move = proposal.move
        what = (
            f"a move to {tx.card.bands.at_cutoff(move.cutoff)}" if move else "a change of settings"
        )
        text = f"{what} waits for approval, because {', and '.join(proposal.waits_because)}"
        yield Concern("warn", text, "Decide", f"/changes#proposal-{proposal.id}")
    found = [
        p for p in zip(health.warning_kinds, health.warnings, strict=True) if p[0] not in _SAID
    ]
    for kind, warning in sorted(found, key=lambda pair: pair[0] not in _OF_THE_FEED):
        if kind in _OF_THE_FEED:
            yield Concern("warn", warning, "See the outcomes", "/outcomes")
        elif kind != "default_timing" or _assumes_constant_rate(tx.card):
            yield Concern("warn", warning, "See the figures", "/stability")
    if live and live.follows == OVERRIDE:
        until = formats.time(live.expires_at) if live.expires_at else "it is lifted"
        yield Concern("info", f"an override holds the cutoff until {until}", "See it", "/changes")
