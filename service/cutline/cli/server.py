"""Starts the server's worker processes."""

import os
import signal
import sys
from tempfile import TemporaryDirectory

import uvicorn

from cutline.logs import configure_logging
from cutline.settings import load_settings

_DRAIN_SECONDS = 25
# Longer than the 60 seconds of most proxies, so that it is never the server that hangs up first.
_KEEP_ALIVE_SECONDS = 75


def run_server(host: str, port: int, workers: int) -> None:
    # Matrices here are tiny, and a thread pool in every process would only take cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from cutline.cli.database import open_database

    settings = load_settings()
    configure_logging(settings.log_level)
    with open_database():
        pass
    # uvicorn raises SIGTERM again once it has drained, which would skip the clean-up below.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with TemporaryDirectory(prefix="cutline-metrics-") as metrics:
        # prometheus_client reads this when it is imported, so the app is imported later.
        os.environ["PROMETHEUS_MULTIPROC_DIR"] = metrics
        uvicorn.run(
            "cutline.app:create_app",
            factory=True,
            host=host,
            port=port,
            workers=workers,
            root_path=settings.path_prefix,
            lifespan="on",
            ws="none",
            log_config=None,
            access_log=False,
            server_header=False,
            timeout_keep_alive=_KEEP_ALIVE_SECONDS,
            timeout_graceful_shutdown=_DRAIN_SECONDS,
            timeout_worker_healthcheck=60,
        )
