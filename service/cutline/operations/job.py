"""The scheduled job: make every review that is due, and let the live cutoff follow."""

import logging
from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from cutline.errors import ConflictError, CutlineError, InputError, NotFoundError
from cutline.operations import analysis, applicants
from cutline.operations.alerts import raising
from cutline.operations.live import advice, moves, overrides, waiting
from cutline.operations.live.calibration import recalibrate
from cutline.operations.outcomes.checking import check_book
from cutline.operations.reviews import restated
from cutline.operations.reviews.making import make_due_reviews, review_on_request
from cutline.operations.transaction import Transaction, changing, lock_name
from cutline.policy.fields import Record
from cutline.policy.health.report import drift_gauges
from cutline.policy.months import parse_month
from cutline.policy.strategies.definitions import Strategy, strategies_of
from cutline.store import outcomes, reviews, scorecards
from cutline.store.database import Database
from cutline.store.proposals import Proposal
from cutline.store.publications import Publication
from cutline.store.reviews import JobRun

log = logging.getLogger(__name__)


class Refit(Record):
    run: JobRun
    live: Publication | None
    pending_proposals: list[Proposal]


def refit_all(db: Database, actor: str) -> Iterator[JobRun]:
    """Runs the job for every scorecard. A failure is recorded, and the others still run."""
    with db.read() as connection:
        names = scorecards.active_names(connection)
    for name in names:
        started_at = db.now()
        try:
            yield _refit(db, name, actor, started_at).run
        except Exception as error:
            yield _record_failure(db, name, actor, started_at, error)


def refit(db: Database, name: str, actor: str) -> Refit:
    started_at = db.now()
    try:
        return _refit(db, name, actor, started_at)
    except (NotFoundError, ConflictError):
        raise
    except Exception as error:
        _record_failure(db, name, actor, started_at, error)
        raise


def review_now(db: Database, name: str, actor: str, only: str | None, reason: str | None) -> Refit:
    """Review ahead of the schedule, as after a restatement or a change of costs."""
    started_at = db.now()
    applicants.count(db, name)
    with changing(db, name, actor) as tx:
        chosen = _chosen_strategies(tx, only)
        tx.record("review_requested", strategies=[s.name for s in chosen], reason=reason)
        made = _catch_up(tx) + review_on_request(tx, chosen)
        # A second pass closes the waiting reviews that these have overtaken, and counts the rest.
        del made["waiting"]
        made += make_due_reviews(tx)
        return _finish(tx, db, started_at, made)


def _refit(db: Database, name: str, actor: str, started_at: datetime) -> Refit:
    applicants.count(db, name)
    with changing(db, name, actor) as tx:
        return _finish(tx, db, started_at, _catch_up(tx))


def _catch_up(tx: Transaction) -> Counter[str]:
    if tx.card.archived:
        raise ConflictError(f"{tx.name} is archived: set archived to false to review it again")
    if outcomes.any_stored(tx.connection, tx.name, unchecked=True):
        check_book(tx)
    strategies, made = strategies_of(tx.card), Counter[str]()
    # Before the due reviews, which would otherwise start from advice that a mistake had moved.
    for name, why in restated.outdated(tx).items():
        made += restated.review_again(tx, strategies[name], why)
    if scorecards.restated(tx.connection, tx.name):
        waiting.show_again(tx)
        scorecards.save_restated(tx.connection, tx.name, set())
    return made + make_due_reviews(tx)


def _finish(tx: Transaction, db: Database, started_at: datetime, made: Counter[str]) -> Refit:
    overrides.end_if_expired(tx)
    current = advice.follow(tx)
    _save_findings(tx)
    run = reviews.add_run(tx.connection, **_run_row(tx.name, tx.actor, started_at, db.now(), made))
    return Refit(run=run, live=current, pending_proposals=moves.pending(tx))


def _run_row(
    name: str,
    actor: str,
    started_at: datetime,
    finished_at: datetime,
    made: Counter[str],
    error: str | None = None,
) -> dict[str, Any]:
    return {
        "scorecard": name,
        "started_by": actor,
        "started_at": started_at,
        "finished_at": finished_at,
        "status": "failed" if error else "succeeded",
        "error": error,
        "published": made["published"],
        "held": made["held"],
        "waiting": made["waiting"],
        "gaps": made["gap"],
    }


def _record_failure(
    db: Database, name: str, actor: str, started_at: datetime, error: Exception
) -> JobRun:
    log.error("the job failed", exc_info=error, extra={"fields": {"scorecard": name}})
    cause = (
        str(error) if isinstance(error, CutlineError) else f"{type(error).__name__}: see the log"
    )
    with db.write(lock=lock_name(name)) as connection:
        raising.job_failed(connection, name, db.now(), cause)
        row = _run_row(name, actor, started_at, db.now(), Counter(), cause)
        return reviews.add_run(connection, **row)


def _chosen_strategies(tx: Transaction, only: str | None) -> list[Strategy]:
    strategies = strategies_of(tx.card)
    if tx.month < parse_month(tx.card.start_month):
        raise ConflictError(f"reviews begin at start_month, {tx.card.start_month}")
    if only is None:
        return [strategy for strategy in strategies.values() if not strategy.is_static]
    if only not in strategies:
        raise InputError(f"strategy: {only!r} is not one of {', '.join(strategies)}")
    if strategies[only].is_static and tx.card.initial_cutoff is not None:
        raise ConflictError("static is the scorecard's initial_cutoff: change that instead")
    return [strategies[only]]


def _save_findings(tx: Transaction) -> None:
    recalibrate(tx)
    try:
        health = analysis.health_of(tx)
        # Suspect outcomes raise their own alert as they are found.
        found = zip(health.warning_kinds, health.warnings, strict=True)
        drift, warnings = drift_gauges(health), [pair for pair in found if pair[0] != "suspect"]
    except (ArithmeticError, ValueError):
        # Monitoring that cannot cope with a book must not hold its cutoffs back.
        log.exception("health could not be assessed", extra={"fields": {"scorecard": tx.name}})
        drift, warnings = {}, None
    scorecards.save_drift(tx.connection, tx.name, drift)
    raising.job_succeeded(tx.connection, tx.card, tx.now, warnings)
