"""Advice after the figures under it have changed. The same figures give the same advice."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from cutline.operations import costs, history
from cutline.operations.reviews.readings import outcomes_digest, read_by
from cutline.operations.transaction import Transaction
from cutline.policy.control.state import OVERRIDE
from cutline.policy.fitting.evidence import Evidence, RevisionUsed, summarise_fit
from cutline.policy.months import Month, parse_month
from cutline.policy.scorecard.bands import Cutoff
from cutline.policy.strategies.definitions import Strategy, reviewer_of, strategies_of
from cutline.policy.strategies.schedule import Review
from cutline.store import proposals, publications, reviews, scorecards, uploads
from cutline.store.publications import LIVE
from cutline.store.reviews import StoredReview

_WHY = "made again, as the figures under it changed"


class Slot(NamedTuple):
    """One review, however often it has been made."""

    month: Month
    on_request: bool

    @classmethod
    def of(cls, row: StoredReview) -> "Slot":
        return cls(parse_month(row.month), row.on_request)


@dataclass(frozen=True)
class Remade:
    review: Review
    on_request: bool
    outcomes_digest: str
    # For a review with no fit of its own: what it rests on, and the advice that it brings back.
    evidence: Evidence = field(default_factory=Evidence)
    restores: int | None = None


def steered_cutoff(tx: Transaction, strategy: Strategy) -> Cutoff | None:
    """The live cutoff, if it is this strategy's starting point."""
    live = tx.current(LIVE) if strategy.tracks and strategy.name == tx.card.live_strategy else None
    return live.as_cutoff if live and live.follows != OVERRIDE else None


def made_again(tx: Transaction, strategy: Strategy) -> Remade | None:
    """The strategy's advice had the figures always been as they are, if that is not its advice."""
    if strategy.is_static and tx.card.initial_cutoff is not None:
        return None
    past = _Past(tx, strategy)
    has_changed = past.restated or past.wrong_costs or past.is_rescaled
    return past.remade() if past.rows and has_changed else None


class _Past:
    """A strategy's reviews, and the advice that came of them."""

    def __init__(self, tx: Transaction, strategy: Strategy) -> None:
        self.tx, self.strategy, self.own = tx, strategy, tx.current(strategy.name)
        self.rows = reviews.made(tx.connection, tx.name, strategy.name)
        self.restated = scorecards.restated(tx.connection, tx.name)
        series = publications.advice(tx.connection, tx.name, strategy.name)
        # The newest cohort behind each publication that has evidence.
        self.cohorts = {id_: advice.cohort for id_, advice in series.items() if advice.cohort}
        spans = uploads.published_on_undone(tx.connection, tx.name)
        self.undone = {id_ for id_ in series if any(id_ in span for span in spans)}
        evidence = self.own.evidence if self.own else Evidence()
        used, fit = evidence.costs, None if strategy.tracks else evidence.fit
        self.is_rescaled = fit is not None and fit.score_scale != tx.card.bands.scale
        self.own_costs = costs.digest(used) if used else ""
        self.wrong_costs = scorecards.wrong_costs(tx.connection, tx.name)
        # New costs wait for the next review, but nobody should approve advice priced on the old.
        waiting = (p.move for p in proposals.pending(tx.connection, tx.name) if p.kind == "review")
        if any(move and self.own and move.source_id == self.own.id for move in waiting):
            self.wrong_costs |= {self.own_costs} - {""}
        self.wrong_costs.discard(costs.digest(tx.card.costs))

    def remade(self) -> Remade | None:
        """Goes back through the reviews to the last that gives advice on today's figures."""
        tracks, is_steered = self.strategy.tracks, bool(steered_cutoff(self.tx, self.strategy))
        passed: list[Slot] = []
        row = None
        for slot in self._slots():
            if (row := self._standing(slot)) and (tracks or row.publication_id):
                break
            passed.insert(0, slot)
            if row is None and (is_steered or not tracks):
                start = self._start(slot.month) if is_steered else None
                review = self._review(slot, start)
                if review.outlook:
                    return self._or_hold(self._as_advice(slot, review, start), passed)
                if is_steered and review.status != "waiting":
                    break
            row = None
        # Each review of a tracking strategy that is not live starts where the last one ended.
        again = self._replayed(row, passed if tracks and not is_steered else [])
        return self._or_hold(again, passed) if again else None

    def _or_hold(self, again: Remade, passed: list[Slot]) -> Remade | None:
        """Advises the live cutoff, if that rests on a review that has lost its newest cohort."""
        outlook, followed = again.review.outlook, self._followed()
        fit = summarise_fit(outlook.fit) if outlook else again.evidence.fit
        ids = {row.publication_id for row in self.rows if Slot.of(row) in passed} - self.undone
        newest = fit.month if fit else ""
        lost = [id_ for id_, cohort in self.cohorts.items() if id_ in ids and cohort > newest]
        origin = followed[-1][0] if followed else 0
        is_followed = self.strategy.name == self.tx.card.live_strategy or origin in lost
        if not (again.review.cutoff and is_followed and lost and origin >= lost[0]):
            return again
        if self.own and self.own.evidence.fit is None:
            return None
        slot = Slot.of(self.rows[-1])
        reason = "the outcomes behind the live cutoff can no longer be used, so it is held"
        return Remade(Review(slot.month, "published", reason, followed[-1][1]), slot.on_request, "")

    def _slots(self) -> list[Slot]:
        """The most decisive first: the newest, but for `static`, which takes its first fit."""
        made = [*dict.fromkeys(map(Slot.of, self.rows))]
        if not (self.strategy.is_static and self.own):
            return made[::-1]
        later = (Slot(month, False) for month in range(made[-1].month + 1, self.tx.month + 1))
        asked = [slot for slot in reversed(made) if slot.on_request]
        return [*asked, *(slot for slot in made if not slot.on_request), *later]

    def _as_read(self, slot: Slot) -> Slot:
        """A review on request keeps to the cohort that it took, though newer ones have come."""
        ids = {row.publication_id for row in self.rows if Slot.of(row) == slot} - self.undone
        taken = [parse_month(cohort) for id_, cohort in self.cohorts.items() if id_ in ids]
        if self.strategy.tracks or not (slot.on_request and taken):
            return slot
        delay = self.strategy.horizon_months + self.tx.card.reporting_lag_months
        return Slot(max(taken) + delay, on_request=True)

    def _digest(self, slot: Slot) -> str:
        return outcomes_digest(self.tx, self.strategy, *self._as_read(slot))

    def _review(self, slot: Slot, start: Cutoff | None) -> Review:
        tx = self.tx
        reviewer = reviewer_of(
            tx.card, tx.book, self.strategy, on_request=slot.on_request, basis=tx.basis
        )
        return replace(reviewer(self._as_read(slot).month, start), month=slot.month)

    def _standing(self, slot: Slot) -> StoredReview | None:
        """The last time that the review was made on the figures of today."""
        rows = [row for row in self.rows if Slot.of(row) == slot]
        today = self._digest(slot)
        for row in reversed(rows):
            is_same = row.outcomes_digest == today or (row is rows[-1] and self._is_untouched(row))
            has_evidence = row.publication_id in (None, *self.cohorts)
            if (
                is_same
                and has_evidence
                and (row.costs_digest or self.own_costs) not in self.wrong_costs
            ):
                return row
        return None

    def _is_untouched(self, row: StoredReview) -> bool:
        """Whether a review that gives today's advice has been spared since the job last ran.

        So new fit settings wait for the next review, and a row needs no digest to stand.
        """
        tx, strategy = self.tx, self.strategy
        since = max((each.id for each in self.rows if each.publication_id), default=0)
        if row.id < since and (row.publication_id or not strategy.is_static):
            return False
        touched = read_by(tx, strategy, *self._as_read(Slot.of(row)), self.restated)
        if self.own and row.publication_id == self.own.id and not row.outcomes_digest:
            # An upgrade from the first release marks every cohort, changed or not.
            used = self.own.evidence.outcome_revisions
            touched = [
                k
                for k in touched
                if not (c := tx.book.cohort(*k)) or RevisionUsed.of(c) not in used
            ]
        return not (touched or self.is_rescaled)

    def _replayed(self, row: StoredReview | None, slots: list[Slot]) -> Remade | None:
        """The advice as it stood after `row`, carried on through these reviews."""
        last = max((r.publication_id or 0 for r in self.rows if row and r.id <= row.id), default=0)
        earlier = history.publication(self.tx, last) if last else None
        start, source = (earlier.as_cutoff, earlier.id) if earlier else self._static
        cutoff, again = start, None
        for slot in slots:
            review = self._review(slot, cutoff)
            again = self._as_advice(slot, review, cutoff) if review.outlook else again
            cutoff = review.cutoff or cutoff
        if again or self.own is None or start is None or source == self.own.id:
            return again
        evidence = earlier.evidence if earlier else Evidence()
        if evidence.fit is None and self.own.evidence.fit is None:
            return None
        slot = Slot.of(row or self.rows[-1])
        whose = f"publication {source}" if source else "static"
        review = Review(
            slot.month, "published", f"{_WHY}: the advice is again that of {whose}", start
        )
        return Remade(review, slot.on_request, self._digest(slot), evidence, source)

    @cached_property
    def _static(self) -> tuple[Cutoff | None, int | None]:
        """Static's cutoff on today's figures, and its publication if that is already stored."""
        stored, static = self.tx.current("static"), strategies_of(self.tx.card)["static"]
        again = None if self.strategy.is_static else made_again(self.tx, static)
        if again and again.review.cutoff:
            return again.review.cutoff, again.restores
        return (stored.as_cutoff, stored.id) if stored else (None, None)

    def _as_advice(self, slot: Slot, review: Review, start: Cutoff | None) -> Remade:
        """A review that holds advises its `start`, which is published if it is new advice."""
        standing = self.own.as_cutoff if self.own else self._static[0]
        if review.cutoff is None and standing and start != standing:
            review = replace(review, status="published", cutoff=start, previous=standing)
        review = replace(review, reason=f"{_WHY}: {review.reason}")
        return Remade(review, slot.on_request, self._digest(slot))

    def _start(self, month: Month) -> Cutoff | None:
        """The live cutoff, but for any move that this month's review made on figures now mended."""
        mistaken = set(self.undone)
        if all(self.tx.book.cohort(*key) for key in self.restated):
            mistaken |= {r.publication_id or 0 for r in self.rows if Slot.of(r).month >= month}
        sound = [cutoff for origin, cutoff in self._followed() if origin not in mistaken]
        return sound[-1] if sound else steered_cutoff(self.tx, self.strategy)

    def _followed(self) -> list[tuple[int, Cutoff]]:
        """Each live cutoff that was no override, with the publication that chose it."""
        return [
            (row["source_id"] or row["id"], self.tx.card.bands.at_cutoff(row["cutoff"]))
            for row in publications.live_outline(self.tx.connection, self.tx.name)
            if row["follows"] != OVERRIDE
        ]
