"""Programs that some tests need. A missing one skips them, except in CI, where it fails them."""

import os
import shutil
import socket
import time
from glob import glob
from pathlib import Path

import pytest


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
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def eventually(condition, seconds=60):
    """The condition's first true value. The limit only stops a hang; it is no test of speed."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.05)
    return value
