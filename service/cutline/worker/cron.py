"""Runs the job on its cron schedule. Every worker does; the job itself makes that safe."""

import logging
from datetime import UTC, datetime, timedelta

from apscheduler.schedulers.asyncio import AsyncIOScheduler

from cutline.errors import UnavailableError
from cutline.operations import job
from cutline.settings import refit_trigger
from cutline.store import audit
from cutline.store.database import Database
from cutline.worker.task_processes import TaskProcesses

_RETRY = timedelta(minutes=1)

log = logging.getLogger(__name__)


def start_cron(cron: str, tasks: TaskProcesses) -> AsyncIOScheduler:
    scheduler = AsyncIOScheduler(timezone=UTC)

    async def run() -> None:
        try:
            await tasks.run(_run_job)
        except UnavailableError as error:
            log.warning("the job could not run, and will be tried again: %s", error)
            scheduler.modify_job("refit", next_run_time=datetime.now(UTC) + _RETRY)

    if trigger := refit_trigger(cron):
        # The first run is at once, to catch up after downtime.
        first = datetime.now(UTC)
        scheduler.add_job(
            run, trigger, id="refit", next_run_time=first, coalesce=True, misfire_grace_time=None
        )
    scheduler.start()
    return scheduler


def _run_job(db: Database) -> None:
    for run in job.refit_all(db, audit.SCHEDULE):
        log.info("job run", extra={"fields": run.model_dump(exclude={"id"})})
