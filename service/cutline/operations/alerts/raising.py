"""What is worth an alert, and its words. Each is stored with the change that caused it."""

from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from typing import Any

import sqlalchemy as sa

from cutline import schedule
from cutline.store import alerts, keys, scorecards
from cutline.store.alerts import Message
from cutline.store.database import Database
from cutline.store.scorecards import NamedScorecard

_JOB_FAILED, _JOB_NOT_RUN, _HEALTH = "job failed", "job not run since ", "health: "
_KEY_NOTICE = timedelta(days=14)


def announce(
    connection: sa.Connection,
    card: NamedScorecard,
    now: datetime,
    actor: str,
    action: str,
    details: Mapping[str, Any],
) -> None:
    """Raises the alert, if any, that an entry of the audit record calls for."""
    if not card.archived and (message := _message_for(actor, action, details)):
        alerts.add(connection, card.name, now, message)


def _message_for(actor: str, action: str, details: Mapping[str, Any]) -> Message | None:
    if action == "live_published" and details["cutoff"] != details["previous"]:
        cutoff, previous = details["cutoff"], details["previous"]
        change = f"moved from {previous} to {cutoff}" if previous else f"was set to {cutoff}"
        return Message(
            title=f"the live cutoff {change}",
            happened=f"Published by {actor}. Reason: {details['reason']}",
            to_do="Decisions use it now. If that is wrong, override it or roll it back.",
        )
    if action == "proposed":
        because = "; ".join(details["waits_because"])
        return Message(
            title=f"proposal {details['proposal_id']} waits for approval",
            happened=f"This change ({details['kind']}) waits because {because}.",
            to_do="Approve or reject it. Until then, decisions stay as they are.",
            page="/changes",
        )
    if action == "outcomes_suspect":
        count, first = details["count"], "Undo the upload, post" if details["upload_id"] else "Post"
        return Message(
            title=f"{count:,} {'cohort looks' if count == 1 else 'cohorts look'} wrong",
            happened=f"These outcomes are suspect: {'; '.join(details['reasons'])}",
            to_do=f"Check the extract. {first} a corrected one, withdraw the cohorts, or "
            "confirm them.",
            page="/outcomes",
        )
    return None


def job_succeeded(
    connection: sa.Connection,
    card: NamedScorecard,
    now: datetime,
    warnings: Iterable[tuple[str, str]] | None,
) -> None:
    """Raises an alert for each new health warning, and clears those that have ended.

    `warnings` are each a kind and a sentence. None means that health could not be assessed.
    """
    known = alerts.conditions(connection, card.name)
    sentences: dict[str, list[str]] = {}
    for kind, sentence in warnings or ():
        sentences.setdefault(_HEALTH + kind, []).append(sentence)
    unknown = {name for name in known if name.startswith(_HEALTH) and warnings is None}
    alerts.clear(connection, card.name, known - unknown - set(sentences))
    for condition, found in sentences.items():
        if condition not in known and not card.archived:
            alerts.add(connection, card.name, now, _health_message(condition, found), condition)


def _health_message(condition: str, sentences: list[str]) -> Message:
    happened = f"The health check found that {'; and '.join(sentences)}."
    if "overdue" in condition:
        to_do = "Check the feed, and post the missing months. Reviews wait for them."
        return Message(title="outcomes are overdue", happened=happened, to_do=to_do)
    to_do = "Read the scorecard's health, and judge whether its cutoff or model should change."
    return Message(title="a new health warning", happened=happened, to_do=to_do)


def job_failed(connection: sa.Connection, name: str, now: datetime, cause: str) -> None:
    """Raises one alert until the job succeeds again. The caller holds the scorecard's lock."""
    if _JOB_FAILED in alerts.conditions(connection, name):
        return
    if name in scorecards.active_names(connection):
        message = Message(
            title="the job failed",
            happened=f"The job stopped with this error: {cause}",
            to_do="The cutoff stays as it is, unreviewed. Find the cause in the log, and refit.",
        )
        alerts.add(connection, name, now, message, _JOB_FAILED)


def watch_job(db: Database, cron: str) -> None:
    """Raises an alert if the job is overdue, since a job that does not run cannot say so."""
    with db.read() as connection:
        if not _unreported_lapses(connection, cron, db.now()):
            return
    with db.write(lock="alerts") as connection:
        for name, last in _unreported_lapses(connection, cron, db.now()).items():
            message = Message(
                title="the job has not run",
                happened=f"There has been no run since {last:%Y-%m-%d %H:%M} UTC.",
                to_do="No review is being made. Check CUTLINE_REFIT_CRON, or the scheduler that "
                "runs `cutline refit`.",
            )
            alerts.add(connection, name, db.now(), message, _lapse(last))


def _lapse(last_run: datetime) -> str:
    return _JOB_NOT_RUN + last_run.isoformat()


def _unreported_lapses(connection: sa.Connection, cron: str, now: datetime) -> dict[str, datetime]:
    runs = {name: alerts.last_run(connection, name) for name in scorecards.active_names(connection)}
    return {
        name: last
        for name, last in runs.items()
        if last
        and schedule.is_overdue(cron, last, now)
        and _lapse(last) not in alerts.conditions(connection, name)
    }


def watch_keys(db: Database) -> None:
    """Raises one alert for each expiry of a key, two weeks ahead."""
    with db.read() as connection:
        if not _unreported_expiries(connection, db.now()):
            return
    with db.write(lock="alerts") as connection:
        for condition, message in _unreported_expiries(connection, db.now()).items():
            alerts.add(connection, None, db.now(), message, condition)


def _unreported_expiries(connection: sa.Connection, now: datetime) -> dict[str, Message]:
    due = {
        f"key {key.name} expires {ends.isoformat()}": Message(
            title=f"the key {key.name} expires on {ends:%Y-%m-%d}",
            happened=f"This {key.role} key stops working at {ends:%Y-%m-%d %H:%M} UTC.",
            to_do=f"If it is still needed, run `cutline keys rotate {key.name} --expires DATE`, "
            "and give its holder the new secret.",
            page="/audit",
        )
        for key in keys.every(connection)
        if (ends := key.expires_at) and not key.revoked_at and now < ends <= now + _KEY_NOTICE
    }
    known = alerts.conditions(connection, None) if due else set()
    return {condition: due[condition] for condition in due if condition not in known}
