"""Real `cutline` processes."""

import json
import os
import signal
import ssl
import subprocess
import sys
from contextlib import closing, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from uuid import uuid4

import httpx

from cutline.operations import keys
from cutline.store.database import Database
from tests.support.forks import Fork
from tests.support.tools import eventually, free_port

CUTLINE = (sys.executable, "-m", "cutline")
# It trusts nobody. Each client would otherwise load every root certificate, and use none.
_NO_TLS = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)


def environment(database_url=None, **settings):
    """Free of the developer's own settings, so that no test can reach their database."""
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("CUTLINE_")}
    chosen = {"database_url": database_url or "", "refit_cron": "off", **settings}
    return inherited | {f"CUTLINE_{name.upper()}": str(value) for name, value in chosen.items()}


def cutline(*arguments, database_url=None, cwd=None, **settings):
    """A finished command, as `subprocess.run` gives it."""
    arguments, env = [*map(str, arguments)], environment(database_url, **settings)
    with TemporaryDirectory(prefix="cutline-test-") as folder:
        stdout, stderr = Path(folder, "stdout"), Path(folder, "stderr")
        process = Fork(arguments, env=env, cwd=cwd or Path.cwd(), stdout=stdout, stderr=stderr)
        try:
            code = process.wait(120)
        finally:
            process.kill()
        return subprocess.CompletedProcess(arguments, code, stdout.read_text(), stderr.read_text())


class Server:
    """`cutline serve` on a loopback port. `http` is a client with `key`, or a new admin key.

    Give `command` for a process that is started afresh, and not forked.
    """

    def __init__(self, database_url, *, workers=1, command=None, port=None, key=None, **settings):
        self.database_url, self.port, self.key = database_url, port or free_port(), key
        self.url = f"http://127.0.0.1:{self.port}"
        self._folder = TemporaryDirectory(prefix="cutline-test-")
        self.folder = Path(self._folder.name)
        self.log_path = self.folder / "server.log"
        self._clients = []
        serve = ["serve", "--port", str(self.port), "--workers", str(workers)]
        where = {"cwd": self.folder}
        where["env"] = environment(database_url, **settings) | {"TMPDIR": self._folder.name}
        with self.log_path.open("wb") as log:
            if command or workers > 1:
                started = [*(command or CUTLINE), *serve]
                self.process = subprocess.Popen(started, **where, stderr=log, process_group=0)
            else:
                self.process = Fork(serve, **where, stdout=os.devnull, stderr=self.log_path)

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
        self.process.kill()
        self.process.wait()

    def new_key(self, role, name=None):
        with closing(Database(self.database_url)) as db:
            return keys.create(db, name or f"{role}-{uuid4().hex[:8]}", role)

    def client(self, key):
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        client = httpx.Client(
            base_url=self.url, headers=headers, timeout=120, trust_env=False, verify=_NO_TLS
        )
        self._clients.append(client)
        return client

    def log(self):
        return [json.loads(line) for line in self.log_path.read_text().splitlines()]

    def _is_ready(self):
        assert self.process.poll() is None, self.log_path.read_text()
        with suppress(httpx.TransportError):
            return self.anonymous.get("/readyz").is_success
