"""Notes the day on which each key was last used. A request only adds a name to a set."""

import asyncio
import logging
from datetime import date

from cutline.errors import UnavailableError
from cutline.operations import keys
from cutline.store.database import Database
from cutline.worker.backpressure import DatabaseThreads

_SAVE_SECONDS = 1

log = logging.getLogger(__name__)


class KeyUse:
    def __init__(self, db: Database, timeout: float) -> None:
        self._db, self._threads = db, DatabaseThreads("key use", timeout)
        self._unsaved: set[str] = set()
        self._saved: dict[str, date] = {}

    def note(self, key_name: str) -> None:
        self._unsaved.add(key_name)

    async def keep_saving(self) -> None:
        """It writes once a day for each key."""
        while True:
            await asyncio.sleep(_SAVE_SECONDS)
            for name in list(self._unsaved):
                try:
                    if self._saved.get(name) != (today := self._db.now().date()):
                        await self._threads.run(keys.mark_used, self._db, name, today)
                        self._saved[name] = today
                except UnavailableError:
                    break
                except Exception:
                    log.exception("a key's last use could not be stored")
                self._unsaved.remove(name)
