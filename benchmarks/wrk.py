"""Drives wrk against loopback."""

import json
import signal
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

_SCRIPT = """
wrk.method = "POST"
wrk.body = io.open("body.json"):read("*a")
wrk.headers["Content-Type"] = "application/json"
wrk.headers["Authorization"] = "Bearer %s"
done = function(summary, latency)
  local e = summary.errors
  io.write(string.format("RESULT %%d %%d %%d %%d %%d\\n", summary.requests, summary.duration,
    latency:percentile(50), latency:percentile(99),
    e.connect + e.read + e.write + e.status + e.timeout))
end
"""


@dataclass
class Run:
    requests: int = 0
    per_second: float = 0
    median_ms: float = 0
    p99_ms: float = 0


@contextmanager
def load(
    port: int, path: str, key: str, body: object, connections: int, seconds: int | None = None
) -> Iterator[Run]:
    """Load for `seconds`, or else for as long as the block runs. Any failed request is an error."""
    with TemporaryDirectory() as folder:
        Path(folder, "body.json").write_text(json.dumps(body))
        Path(folder, "post.lua").write_text(_SCRIPT % key)
        options = ["-t1", f"-c{connections}", f"-d{seconds or 3600}s", "--timeout", "30s"]
        command = ["wrk", *options, "-s", "post.lua", f"http://127.0.0.1:{port}{path}"]
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as wrk:
            run = Run()
            try:
                yield run
            finally:
                if seconds is None:
                    wrk.send_signal(signal.SIGINT)
                output = wrk.communicate()[0]
    requests, microseconds, median, p99, failures = map(int, output.split("RESULT")[1].split())
    if failures:
        raise RuntimeError(f"{failures} requests to {path} failed:\n{output}")
    run.requests, run.per_second = requests, requests / microseconds * 1e6
    run.median_ms, run.p99_ms = median / 1000, p99 / 1000


def measure(port: int, path: str, key: str, body: object, connections: int, seconds: int) -> Run:
    with load(port, path, key, body, connections, seconds) as run:
        pass
    return run
