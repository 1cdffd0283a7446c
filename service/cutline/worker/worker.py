"""The parts of one running worker."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from cutline import limits
from cutline.settings import Settings
from cutline.store.database import Database
from cutline.worker.backpressure import DatabaseThreads, Places
from cutline.worker.cache import Cache
from cutline.worker.cron import start_cron
from cutline.worker.group_commit import GroupCommit
from cutline.worker.metrics import Metrics
from cutline.worker.task_processes import TaskProcesses

# A full batch takes far longer to store than a group of single decisions.
_BATCH_TIMEOUTS = 3


class Worker:
    tasks: TaskProcesses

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
        self.metrics = Metrics(self.db)

    @asynccontextmanager
    async def running(self, _: object) -> AsyncIterator[None]:
        self.tasks = TaskProcesses(self.settings)
        polling = asyncio.create_task(self.cache.poll())
        scheduler = start_cron(self.settings.refit_cron, self.tasks)
        try:
            yield
        finally:
            scheduler.shutdown(wait=False)
            polling.cancel()
            await asyncio.to_thread(self.tasks.close)
            self.db.close()
            self.decision_db.close()
