"""Real `cutline` processes."""

import json
import os
import signal
import subprocess
import sys
from contextlib import closing, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from uuid import uuid4

import httpx

from cutline.operations import keys
from cutline.store.database import Database
from tests.support.tools import eventually, free_port

CUTLINE = (sys.executable, "-m", "cutline")


def environment(database_url=None, **settings):
    """Free of the developer's own settings, so that no test can reach their database."""
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("CUTLINE_")}
    chosen = {"database_url": database_url or "", "refit_cron": "off", **settings}
    return inherited | {f"CUTLINE_{name.upper()}": str(value) for name, value in chosen.items()}


def cutline(*arguments, database_url=None, cwd=None, **settings):
    return subprocess.run(
        [*CUTLINE, *map(str, arguments)],
        env=environment(database_url, **settings),
        cwd=cwd,
        capture_output=True,
        text=True,
        timeout=120,
    )


class Server:
    """`cutline serve` on a loopback port. `http` is a client with `key`, or a new admin key."""

    def __init__(
        self, database_url, *, workers=1, command=CUTLINE, port=None, key=None, **settings
    ):
        self.database_url, self.port, self.key = database_url, port or free_port(), key
        self.url = f"http://127.0.0.1:{self.port}"
        self._folder = TemporaryDirectory(prefix="cutline-test-")
        self.folder = Path(self._folder.name)
        self.log_path = self.folder / "server.log"
        self._clients = []
        with self.log_path.open("wb") as log:
            self.process = subprocess.Popen(
                [*command, "serve", "--port", str(self.port), "--workers", str(workers)],
                env=environment(database_url, **settings) | {"TMPDIR": self._folder.name},
                cwd=self._folder.name,
                stderr=log,
                process_group=0,
            )

    def __enter__(self):
        try:
            self.anonymous = self.client(None)
            eventually(self._is_ready)
            self.key = self.key or self.new_key("admin")
            self.http = self.client(self.key)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        for client in self._clients:
            client.close()
        self.kill()
        self._folder.cleanup()

    def kill(self):
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

    def new_key(self, role, name=None):
        with closing(Database(self.database_url)) as db:
            return keys.create(db, name or f"{role}-{uuid4().hex[:8]}", role)

    def client(self, key):
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        client = httpx.Client(base_url=self.url, headers=headers, timeout=120, trust_env=False)
        self._clients.append(client)
        return client

    def log(self):
        return [json.loads(line) for line in self.log_path.read_text().splitlines()]

    def _is_ready(self):
        assert self.process.poll() is None, self.log_path.read_text()
        with suppress(httpx.TransportError):
            return self.anonymous.get("/readyz").is_success
