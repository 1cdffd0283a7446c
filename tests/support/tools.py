"""Programs that some tests need. A missing one skips them, except in CI, where it fails them."""

import os
import shutil
import socket
import time
from contextlib import suppress
from glob import glob
from pathlib import Path

import pytest

# Each worker has its own ports, below the range the kernel gives to outgoing connections,
# so nothing takes one between its choice and a server's start.
_WORKER = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
_PORTS = iter(range(20_000 + 1_000 * (_WORKER % 12), 32_768))


def lacking(what):
    if os.environ.get("CUTLINE_REQUIRE_TOOLS"):
        pytest.fail(f"CUTLINE_REQUIRE_TOOLS is set, but {what}")
    pytest.skip(what)


def find_program(name):
    # Debian keeps the Postgres server's programs, and PgBouncer, off an ordinary user's PATH.
    folders = [*sorted(glob("/usr/lib/postgresql/*/bin"), reverse=True), "/usr/sbin"]  # noqa: PTH207
    if chosen := shutil.which("initdb"):
        folders.insert(0, str(Path(chosen).parent))
    return shutil.which(name, path=os.pathsep.join([*folders, os.environ.get("PATH", "")]))


def program(name):
    return find_program(name) or lacking(f"{name} is not installed")


def sqlite_when_slow(fixture):
    """For a costly test, which `make test` then runs on Postgres alone."""
    kinds = [pytest.param("sqlite", marks=pytest.mark.slow), "postgres"]
    return pytest.mark.parametrize(fixture, kinds, indirect=True)


def free_port():
    for port in _PORTS:
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port
    pytest.fail("this worker's ports are used up")


def eventually(condition, seconds=60):
    """The condition's first true value. The limit only stops a hang; it is no test of speed."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.05)
    return value
