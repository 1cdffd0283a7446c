"""The parts of one running worker."""

import asyncio
import logging
import tempfile
from collections.abc import AsyncIterator
from contextlib import AbstractContextManager, asynccontextmanager, nullcontext, suppress

from cutline import limits
from cutline.errors import UnavailableError
from cutline.settings import Settings
from cutline.store import kept_pages
from cutline.store.database import Database
from cutline.worker.backpressure import DatabaseThreads, Places
from cutline.worker.cache import Cache
from cutline.worker.cron import keep_schedule
from cutline.worker.group_commit import GroupCommit
from cutline.worker.key_use import KeyUse
from cutline.worker.metrics import Metrics
from cutline.worker.task_processes import TaskProcesses

# A full batch takes far longer to store than a group of single decisions.
_BATCH_TIMEOUTS = 3
_PAGE_PROCESSES = _BATCH_PROCESSES = 2
_QUEUED_PAGES = 32
_TIDY_SECONDS = 300

log = logging.getLogger(__name__)


class Worker:
    tasks: TaskProcesses
    # Apart from the tasks, so that staff can look and override while those are all busy.
    page_processes: TaskProcesses
    # Apart from both, since a batch's decisions must wait for no other kind of work.
    batch_processes: TaskProcesses

    def __init__(self, settings: Settings) -> None:
        timeout = settings.database_timeout_seconds
        self.settings = settings
        self.db = Database(settings.database_url)
        # Its own connections, which no report or waiting admin can use up.
        self.decision_db = Database(settings.database_url)
        self.cache = Cache(self.decision_db, timeout)
        self.group_commit = GroupCommit(self.decision_db, timeout)
        self.batch_threads = DatabaseThreads("batch", _BATCH_TIMEOUTS * timeout)
        self.batch_places = Places(limits.QUEUED_BATCHES, "batches")
        self.key_use = KeyUse(self.db, timeout)
        self.metrics = Metrics(self.db)

    @asynccontextmanager
    async def running(self, _: object) -> AsyncIterator[None]:
        settings = self.settings
        # Chosen now. If it were full at the first upload, Python would quietly use another folder.
        tempfile.gettempdir()
        tasks = Places(limits.QUEUED_TASKS, "uploads, searches, refits or reports")
        self.tasks = TaskProcesses(settings, settings.task_processes, tasks, niceness=15)
        pages = Places(_QUEUED_PAGES, "pages")
        self.page_processes = TaskProcesses(settings, _PAGE_PROCESSES, pages, niceness=10)
        batches = self.batch_places
        self.batch_processes = TaskProcesses(settings, _BATCH_PROCESSES, batches, niceness=10)
        loops = (
            self.cache.poll(),
            self._run_jobs(),
            self.metrics.keep_files(),
            self.key_use.keep_saving(),
            self._drop_expired_pages(),
        )
        chores = [asyncio.create_task(loop) for loop in loops]
        try:
            with self._sending_alerts():
                yield
        finally:
            for chore in chores:
                chore.cancel()
            for processes in (self.tasks, self.page_processes, self.batch_processes):
                await asyncio.to_thread(processes.close)
            self.db.close()
            self.decision_db.close()

    def _sending_alerts(self) -> AbstractContextManager[None]:
        if not self.settings.notify_urls:
            return nullcontext()
        # Only a server that has targets pays for importing the library.
        from cutline.worker.alert_sender import sending_alerts

        return sending_alerts(self.db, self.settings)

    async def _run_jobs(self) -> None:
        await self.tasks.warm_up("cutline.worker.upload_tasks")
        await keep_schedule(self.settings.refit_cron, self.tasks)

    async def _drop_expired_pages(self) -> None:
        threads = DatabaseThreads("tidy", self.settings.database_timeout_seconds)
        while True:
            await asyncio.sleep(_TIDY_SECONDS)
            try:
                with suppress(UnavailableError):
                    await threads.run(kept_pages.drop_expired, self.db)
            except Exception:
                log.exception("expired reports could not be deleted")
