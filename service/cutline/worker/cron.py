"""Runs the job on its cron schedule. Every worker does; the job itself makes that safe."""

import asyncio
import logging
from datetime import UTC, datetime, timedelta

from cutline import schedule
from cutline.errors import UnavailableError
from cutline.operations import job
from cutline.store import audit
from cutline.store.database import Database
from cutline.worker.task_processes import TaskProcesses

_RETRY = timedelta(minutes=1)
# Short sleeps, so that a clock that is set, or a machine that was suspended, is noticed.
_LONGEST_SLEEP_SECONDS = 30

log = logging.getLogger(__name__)


async def keep_schedule(cron: str, tasks: TaskProcesses) -> None:
    """The first run is at once, to catch up after downtime."""
    while cron != schedule.OFF:
        due = None
        try:
            await tasks.run(_run_job)
        except UnavailableError as error:
            log.warning("the job could not run, and will be tried again: %s", error)
            due = datetime.now(UTC) + _RETRY
        except Exception:
            log.exception("the job failed")
        due = due or schedule.next_run(cron, datetime.now(UTC))
        log.info("the job's next run", extra={"fields": {"next_run": due}})
        while (left := (due - datetime.now(UTC)).total_seconds()) > 0:
            await asyncio.sleep(min(left, _LONGEST_SLEEP_SECONDS))


def _run_job(db: Database) -> None:
    for run in job.refit_all(db, audit.SCHEDULE):
        log.info("job run", extra={"fields": run.model_dump(exclude={"id"})})
