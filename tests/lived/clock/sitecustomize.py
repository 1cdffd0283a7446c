"""On a server's PYTHONPATH, this makes all its processes read the time from a file."""

import os
from datetime import datetime
from pathlib import Path

from cutline.store import database


class _FromFile(datetime):
    @classmethod
    def now(cls, tz=None):
        ahead = float(Path(os.environ["SECONDS_AHEAD_FILE"]).read_text())
        return datetime.fromtimestamp(datetime.now(tz).timestamp() + ahead, tz)


database.datetime = _FromFile
