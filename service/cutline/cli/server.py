"""Starts the server's worker processes, and stops them."""

import os
import signal
import socket
import sys
from contextlib import suppress
from tempfile import TemporaryDirectory
from threading import Timer

import uvicorn
from uvicorn.supervisors import Multiprocess

from cutline.logs import configure_logging
from cutline.settings import load_settings

_DRAIN_SECONDS = 25
_EXIT_SECONDS = 2
# Longer than the 60 seconds of most proxies, so that it is never the server that hangs up first.
_KEEP_ALIVE_SECONDS = 75


def run_server(host: str, port: int, workers: int) -> None:
    from cutline.cli.database import open_database

    if not os.environ.get("CUTLINE_PUBLIC_URL"):
        os.environ["CUTLINE_PUBLIC_URL"] = _own_address(host, port)
    settings = load_settings()
    configure_logging(settings.log_level)
    if settings.notify_urls:
        from cutline.worker.alert_targets import read_targets

        # Here, a wrong URL is one plain error, and not a traceback from each worker.
        read_targets(settings.notify_urls, settings.public_url)
    with open_database(create=True):
        pass
    config = uvicorn.Config(
        "cutline.app:create_app",
        factory=True,
        host=host,
        port=port,
        workers=workers,
        root_path=settings.path_prefix,
        lifespan="on",
        http="cutline.api.header_limit:LimitedHeaders",
        ws="none",
        log_config=None,
        access_log=False,
        server_header=False,
        # Nothing needs the caller's address, and the dashboard reads X-Forwarded-Proto itself.
        proxy_headers=False,
        timeout_keep_alive=_KEEP_ALIVE_SECONDS,
        timeout_graceful_shutdown=_DRAIN_SECONDS,
        timeout_worker_healthcheck=60,
    )
    # uvicorn raises SIGTERM again once it has drained, which would skip all clean-up.
    signal.signal(signal.SIGTERM, lambda *_: _exit())
    with suppress(KeyboardInterrupt):
        if workers == 1:
            uvicorn.Server(config).run()
            return
        with TemporaryDirectory(prefix="cutline-metrics-") as metrics:
            os.environ["PROMETHEUS_MULTIPROC_DIR"] = metrics
            _Supervisor(config, [config.bind_socket()]).run()


class _Supervisor(Multiprocess):
    def terminate_all(self) -> None:
        # While this copy is open, callers still connect, and then wait for nobody.
        for listener in self.sockets:
            listener.close()
        super().terminate_all()


def _exit() -> None:
    # Python waits for its threads, and one that is stuck on a frozen database never ends.
    last_resort = Timer(_EXIT_SECONDS, os._exit, [0])
    last_resort.daemon = True
    last_resort.start()
    sys.exit(0)


def _own_address(host: str, port: int) -> str:
    name = socket.gethostname() if host in ("", "0.0.0.0", "::") else host.partition("%")[0]
    return f"http://[{name}]:{port}" if ":" in name else f"http://{name}:{port}"
