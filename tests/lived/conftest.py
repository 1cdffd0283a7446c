"""A real server on Postgres whose clock the tests move. They use its public API alone."""

import os
import time
from datetime import UTC, datetime
from pathlib import Path

import pytest

from tests.support.servers import CUTLINE, Server


@pytest.fixture(scope="session")
def lived_server(new_database, tmp_path_factory):
    ahead = tmp_path_factory.mktemp("clock") / "ahead"

    def go_to(month, day=10):
        then = datetime(month // 12, month % 12 + 1, day, tzinfo=UTC)
        ahead.with_suffix(".new").write_text(str(then.timestamp() - time.time()))
        ahead.with_suffix(".new").replace(ahead)

    ahead.write_text("0")
    paths = [str(Path(__file__).parent / "clock"), *filter(None, [os.environ.get("PYTHONPATH")])]
    with new_database("postgres") as url:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("PYTHONPATH", os.pathsep.join(paths))
            patch.setenv("SECONDS_AHEAD_FILE", str(ahead))
            server = Server(url, command=CUTLINE)
        with server:
            server.go_to = go_to
            yield server
