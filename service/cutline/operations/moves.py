"""A scorecard's moves of the live cutoff, each with what it promised and what it has gained."""

from calendar import monthrange
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from itertools import groupby

from pydantic import RootModel

from cutline.operations.transaction import Transaction
from cutline.policy.appraisal.appraisal import Appraisal
from cutline.policy.hindsight.ledger import ledger_of
from cutline.policy.hindsight.moves import MoveResult, judge_move
from cutline.policy.hindsight.timeline import Change
from cutline.policy.months import Month, parse_month
from cutline.store import publications
from cutline.store.publications import LIVE, Publication


class Moves(RootModel[list[MoveResult]]):
    """Oldest first."""


def live_changes(tx: Transaction) -> list[Change]:
    return [_change(tx, each) for each in _changing(tx)]


def moves_of(tx: Transaction, newest: int | None = None) -> Moves:
    """Every move, or only the `newest` few, since each needs a fit of the risk model."""
    published = _changing(tx)
    if len(published) < 2:
        return Moves([])
    today, changes = tx.appraisal, [_change(tx, each) for each in published]
    ledger, moves = ledger_of(today), list(enumerate(published))[1:]
    moves = moves[-newest:] if newest else moves
    stood = lru_cache(1)(today.as_it_stood)
    return Moves(
        [
            judge_move(today, ledger, changes, at, _then(tx, p, stood), p.id, p.saving_per_year)
            for at, p in moves
        ]
    )


def _changing(tx: Transaction) -> list[Publication]:
    """The first live publication, and each that changed the cutoff, in today's direction."""
    series = publications.series(tx.connection, tx.name, LIVE)
    alike = (p for p in series if p.terms is None or p.terms.direction == tx.card.direction)
    return [next(run) for _, run in groupby(alike, lambda each: each.cutoff)]


def _change(tx: Transaction, published: Publication) -> Change:
    at = published.published_at
    passed = (at.day - 1 + (at.hour + at.minute / 60) / 24) / monthrange(at.year, at.month)[1]
    time = parse_month(published.effective_month) + passed
    return Change(time, tx.card.bands.at_cutoff(published.cutoff))


def _then(tx: Transaction, move: Publication, stood: Callable[[Month], Appraisal]) -> Appraisal:
    """The appraisal that a move was made on, with the outcomes and applicants known at the time."""
    month, evidence = parse_month(move.effective_month), move.evidence
    if not (evidence.fit and evidence.fit.is_tracked and evidence.outcome_revisions):
        return stood(month)
    newest = max(parse_month(c.month) + c.horizon_months for c in evidence.outcome_revisions)
    then = stood(min(month, newest + tx.card.reporting_lag_months))
    has_same_bands = evidence.mix and len(evidence.mix.counts) == len(tx.card.bands)
    return replace(then, mix=evidence.mix) if has_same_bands else then
