"""The scheduled job: make every review that is due, and let the live cutoff follow."""

import logging
from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from cutline.errors import ConflictError, CutlineError, InputError, NotFoundError
from cutline.operations import analysis, applicants
from cutline.operations.alerts import raising
from cutline.operations.live import steps
from cutline.operations.live.calibration import recalibrate
from cutline.operations.outcomes.revisions import Revision
from cutline.operations.reviews.making import Round
from cutline.operations.transaction import Changes, Transaction, Write, lock_name
from cutline.policy.control.state import Tick
from cutline.policy.fields import Record
from cutline.policy.health.report import drift_gauges
from cutline.policy.months import parse_month
from cutline.policy.strategies.definitions import Strategy, strategies_of
from cutline.store import outcomes, proposals, reviews, scorecards
from cutline.store.database import Database
from cutline.store.proposals import Proposal
from cutline.store.publications import LIVE, Publication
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
            yield _run(db, name, actor, started_at).run
        except Exception as error:
            yield _record_failure(db, name, actor, started_at, error)


def refit(db: Database, name: str, actor: str) -> Refit:
    started_at = db.now()
    try:
        return _run(db, name, actor, started_at)
    except (NotFoundError, ConflictError):
        raise
    except Exception as error:
        _record_failure(db, name, actor, started_at, error)
        raise


def review_now(db: Database, name: str, actor: str, only: str | None, reason: str | None) -> Refit:
    """Review ahead of the schedule, as after a restatement or a change of costs."""
    return _run(db, name, actor, db.now(), (only, reason))


def _run(
    db: Database,
    name: str,
    actor: str,
    started_at: datetime,
    request: tuple[str | None, str | None] | None = None,
) -> Refit:
    """Each part is stored whole. If the job is killed between two, the next run does the rest."""
    applicants.count(db, name)
    changes = Changes(db, name, actor)
    with db.read() as connection:
        has_unchecked = outcomes.any_stored(connection, name, unchecked=True)
    if has_unchecked:
        changes.make(lambda tx: Revision.judged(tx).write, of_figures=True)
    made = changes.make(lambda tx: _plan_reviews(tx, request))
    changes.make(lambda tx: steps.plan(tx, Tick()))

    def finish(planned: Transaction) -> Write[Refit]:
        drift, warnings = _findings(planned)

        def write(tx: Transaction) -> Refit:
            recalibrate(tx)
            scorecards.save_drift(tx.connection, name, drift)
            raising.job_succeeded(tx.connection, tx.card, tx.now, warnings)
            run = reviews.add_run(tx.connection, **_run_row(name, actor, started_at, tx.now, made))
            waiting = proposals.pending(tx.connection, name)
            return Refit(run=run, live=tx.current(LIVE), pending_proposals=waiting)

        return write

    return changes.make(finish, of_figures=True)


def _plan_reviews(
    tx: Transaction, request: tuple[str | None, str | None] | None
) -> Write[Counter[str]]:
    if tx.card.archived:
        raise ConflictError(f"{tx.name} is archived: set archived to false to review it again")
    chosen, made = _chosen_strategies(tx, request[0]) if request else [], Round(tx)
    made.catch_up()
    for strategy in chosen:
        made.on_request(strategy)

    def write(locked: Transaction) -> Counter[str]:
        if request:
            names = [strategy.name for strategy in chosen]
            locked.record("review_requested", strategies=names, reason=request[1])
        return made.write(locked)

    return write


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


def _findings(tx: Transaction) -> tuple[dict[str, float], list[tuple[str, str]] | None]:
    """The gauges of drift, and each health warning with its kind."""
    tx.fit()
    try:
        health = analysis.health_of(tx)
        # Suspect outcomes raise their own alert as they are found.
        found = zip(health.warning_kinds, health.warnings, strict=True)
        return drift_gauges(health), [pair for pair in found if pair[0] != "suspect"]
    except (ArithmeticError, ValueError):
        # Monitoring that cannot cope with a book must not hold its cutoffs back.
        log.exception("health could not be assessed", extra={"fields": {"scorecard": tx.name}})
        return {}, None
