"""`cutline` processes that skip their imports, by forking from one that has made them.

Imports are nine tenths of the cost of a short command or a server's start. The guides and the tests
of packaging run the real executable instead.
"""

import multiprocessing
import os
import signal
import subprocess
import sys
import tempfile

_context = multiprocessing.get_context("forkserver")
_context.set_forkserver_preload(
    [
        *("cutline.app", "cutline.cli.main", "cutline.cli.server", "cutline.cli.sources"),
        *("cutline.api.header_limit", "alembic.command", "rich.progress", "rich.table"),
    ]
)


class Fork:
    """As `subprocess.Popen`, in a process group of its own. Its output goes to files."""

    def __init__(self, arguments, *, env, cwd, stdout, stderr):
        self._process = _context.Process(target=_run, args=(arguments, env, cwd, stdout, stderr))
        self._process.start()
        self.args, self.pid = arguments, self._process.pid

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self.poll() is None:
            raise subprocess.TimeoutExpired(self.args, timeout)
        return self.poll()

    def kill(self):
        self._process.kill()

    def terminate(self):
        self._process.terminate()


def _run(arguments, env, cwd, stdout, stderr):
    os.setpgid(0, 0)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    tempfile.tempdir = None
    for number, path in ((1, stdout), (2, stderr)):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_APPEND), number)
    sys.argv = ["cutline", *arguments]

    from cutline.cli.main import main

    main()
