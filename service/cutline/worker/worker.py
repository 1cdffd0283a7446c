"""The parts of one running worker."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Annotated

from fastapi import Depends, FastAPI, Request

from cutline import limits
from cutline.api.group_commit import GroupCommit
from cutline.api.memory import Memory
from cutline.api.metrics import Metrics
from cutline.api.schedule import start_schedule
from cutline.api.tasks import Tasks
from cutline.api.waiting import DatabaseThreads, Places
from cutline.settings import Settings
from cutline.store.database import Database

# A full batch takes far longer to store than a group of single decisions.
_BATCH_TIMEOUTS = 3


class Service:
    tasks: Tasks

    def __init__(self, settings: Settings) -> None:
        timeout = settings.database_timeout_seconds
        self.settings = settings
        self.db = Database(settings.database_url)
        # Its own connections, which no report or waiting admin can use up.
        self.decision_db = Database(settings.database_url)
        self.memory = Memory(self.decision_db, timeout)
        self.group_commit = GroupCommit(self.decision_db, timeout)
        self.batch_threads = DatabaseThreads("batch", _BATCH_TIMEOUTS * timeout)
        self.batch_places = Places(limits.QUEUED_BATCHES, "batches")
        self.metrics = Metrics(self.db)

    @asynccontextmanager
    async def running(self, _: FastAPI) -> AsyncIterator[None]:
        self.tasks = Tasks(self.settings)
        polling = asyncio.create_task(self.memory.poll())
        scheduler = start_schedule(self.settings.refit_cron, self.tasks)
        try:
            yield
        finally:
            scheduler.shutdown(wait=False)
            polling.cancel()
            await asyncio.to_thread(self.tasks.close)
            self.db.close()
            self.decision_db.close()


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


async def _database(request: Request) -> Database:
    return (await _service(request)).db


TheService = Annotated[Service, Depends(_service)]
TheDatabase = Annotated[Database, Depends(_database)]
