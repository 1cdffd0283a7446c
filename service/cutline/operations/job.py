"""The scheduled job: make every review that is due, and let the live cutoff follow."""

import logging
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import datetime
from typing import Any

from cutline.errors import ConflictError, CutlineError, InputError, NotFoundError
from cutline.operations import live, overrides, reports
from cutline.operations.desk import Desk, changing
from cutline.policy.bands import Cutoff
from cutline.policy.decision import Calibration
from cutline.policy.drift import drift_gauges
from cutline.policy.evidence import evidence_for
from cutline.policy.fields import Record
from cutline.policy.months import Month, format_month, parse_month
from cutline.policy.schedule import Review
from cutline.policy.strategies import Strategy, advance, latest_outlook, reviewer_of, strategies_of
from cutline.store import publications, reviews, scorecards, stamp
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
    """One scorecard's failure is recorded, and the others still run."""
    with db.read() as connection:
        names = scorecards.names(connection)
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
    except NotFoundError:
        raise
    except Exception as error:
        _record_failure(db, name, actor, started_at, error)
        raise


def review_now(db: Database, name: str, actor: str, only: str | None, reason: str | None) -> Refit:
    """Review ahead of the schedule, as after a restatement or a change of costs."""
    started_at = db.now()
    with changing(db, name, actor) as desk:
        chosen = _chosen_strategies(desk, only)
        desk.record("review_requested", strategies=[s.name for s in chosen], reason=reason)
        made = _make_due_reviews(desk)
        rows = [_review_on_request(desk, strategy) for strategy in chosen]
        reviews.add(desk.connection, rows)
        # The second pass closes the waiting reviews that these have overtaken.
        del made["waiting"]
        made += Counter(row["status"] for row in rows) + _make_due_reviews(desk)
        return _finish(desk, db, started_at, made)


def _refit(db: Database, name: str, actor: str, started_at: datetime) -> Refit:
    with changing(db, name, actor) as desk:
        return _finish(desk, db, started_at, _make_due_reviews(desk))


def _finish(desk: Desk, db: Database, started_at: datetime, made: Counter[str]) -> Refit:
    overrides.end_if_expired(desk)
    current = live.follow_advice(desk)
    _save_findings(desk)
    run = reviews.add_run(
        desk.connection, **_run_row(desk.name, desk.actor, started_at, db.now(), made)
    )
    return Refit(run=run, live=current, pending_proposals=live.pending(desk))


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
    with db.write() as connection:
        row = _run_row(name, actor, started_at, db.now(), Counter(), cause)
        return reviews.add_run(connection, **row)


def _make_due_reviews(desk: Desk) -> Counter[str]:
    closed = reviews.last_made(desk.connection, desk.name)
    rows = []
    for strategy in strategies_of(desk.card).values():
        own = desk.current(strategy.name)
        due = advance(
            desk.card,
            desk.book,
            strategy,
            desk.month,
            own=own.as_cutoff if own else None,
            last_made=closed.get(strategy.name),
            static_at=_static_series(desk),
        )
        rows += [_enact(desk, strategy, review) for review in due]

    # Waiting reviews are open questions, not history: keep those that still stand as they are.
    fresh = {(row["strategy"], row["month"], row["reason"]): row for row in rows}
    ended = []
    for old in reviews.waiting(desk.connection, desk.name):
        key = (old.strategy, old.month, old.reason)
        if key in fresh and fresh[key]["status"] == "waiting":
            del fresh[key]
            continue
        ended.append(old.id)
        if parse_month(old.month) <= closed.get(old.strategy, -1):
            reason = f"{old.reason}, and a later review has been made"
            gap = old.model_dump(exclude={"id"}) | {"status": "gap", "reason": reason}
            rows.append(fresh.setdefault(key, gap | {"recorded_at": desk.now}))
    reviews.drop(desk.connection, ended)
    reviews.add(desk.connection, list(fresh.values()))
    return Counter(row["status"] for row in rows)


def _static_series(desk: Desk) -> Callable[[Month], Cutoff | None]:
    """Static's cutoff in any month. Its initial_cutoff holds from before the first review."""
    series = publications.series(desk.connection, desk.name, "static")

    def at(month: Month) -> Cutoff | None:
        begun = [p for p in series if parse_month(p.effective_month) <= month]
        if not begun and desk.card.initial_cutoff is not None:
            begun = series[:1]
        return begun[-1].as_cutoff if begun else None

    return at


def _chosen_strategies(desk: Desk, only: str | None) -> list[Strategy]:
    strategies = strategies_of(desk.card)
    if desk.month < parse_month(desk.card.start_month):
        raise ConflictError(f"reviews begin at start_month, {desk.card.start_month}")
    if only is None:
        return [strategy for strategy in strategies.values() if not strategy.is_static]
    if only not in strategies:
        raise InputError(f"strategy: {only!r} is not one of {', '.join(strategies)}")
    if strategies[only].is_static and desk.card.initial_cutoff is not None:
        raise ConflictError("static is the scorecard's initial_cutoff: change that instead")
    return [strategies[only]]


def _review_on_request(desk: Desk, strategy: Strategy) -> dict[str, Any]:
    in_force = desk.current(strategy.name) or desk.current("static")
    reviewer = reviewer_of(desk.card, desk.book, strategy, on_request=True)
    review = reviewer(desk.month, in_force.as_cutoff if in_force else None)
    # Nothing comes back to a review on request, so it cannot wait.
    status = "held" if review.status == "waiting" else review.status
    review = replace(review, status=status, reason=f"on request: {review.reason}")
    return _enact(desk, strategy, review, on_request=True)


def _enact(
    desk: Desk, strategy: Strategy, review: Review, *, on_request: bool = False
) -> dict[str, Any]:
    """Publish the review's cutoff, if it has one. Returns its row for the record of reviews."""
    month, publication = format_month(review.month), None
    if review.cutoff is not None and review.outlook is not None:
        publication = publications.add(
            desk.connection,
            review.cutoff,
            scorecard=desk.name,
            strategy=strategy.name,
            effective_month=month,
            review_month=None if on_request else month,
            reason=review.reason,
            evidence=evidence_for(review.cutoff, review.outlook, review.previous),
            backfilled=review.month < desk.month,
            published_at=desk.now,
            published_by=desk.actor,
        )
    return {
        "scorecard": desk.name,
        "strategy": strategy.name,
        "month": month,
        "on_request": on_request,
        "status": review.status,
        "reason": review.reason,
        "publication_id": publication and publication.id,
        "recorded_at": desk.now,
    }


def _save_findings(desk: Desk) -> None:
    outlook = latest_outlook(desk.card, desk.book, desk.month)
    calibration = Calibration.of(evidence_for(outlook.optimum, outlook)) if outlook else None
    if calibration != scorecards.calibrations(desk.connection)[desk.name]:
        stamp.renew(desk.connection)
    try:
        drift = drift_gauges(reports.health_of(desk))
    except (ArithmeticError, ValueError):
        # Monitoring that cannot cope with a book must not hold its cutoffs back.
        log.exception("health could not be assessed", extra={"fields": {"scorecard": desk.name}})
        drift = {}
    scorecards.save_findings(desk.connection, desk.name, calibration, drift)
