"""Gives each request an id, a line in the log and a place in the metrics."""

import asyncio
import logging
import random
import re
import sys
from time import perf_counter

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from cutline.api.problems import problem
from cutline.logs import log_line, request_id
from cutline.transport.failures import report_failure
from cutline.worker.metrics import Metrics

_CALLERS_ID = re.compile(rb"(?!cutline_)[A-Za-z0-9_.:-]{1,100}")
_METHODS = frozenset({"GET", "HEAD", "POST", "PUT", "DELETE"})

log = logging.getLogger(__name__)


class RequestLog:
    """Logs the route's pattern and never the URL, headers or body, where secrets may be."""

    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app, self._metrics = app, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        began, status, this_request = perf_counter(), 0, _id_for(scope)
        request_id.set(this_request)

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message["headers"], (b"x-request-id", this_request.encode())]
            await send(message)

        try:
            await self._app(scope, receive, send_with_id)
        except asyncio.CancelledError:
            # The server is stopping, and the time for requests in hand has run out.
            if status:
                raise
            stopping = problem(503, "the server stopped before this was finished: send it again")
            await stopping(scope, receive, send_with_id)
        except Exception as error:
            if status:
                # Too late for a status. Dropping the connection shows that the body is cut short.
                raise
            await problem(*report_failure(error))(scope, receive, send_with_id)
        finally:
            self._record(scope, this_request, status, perf_counter() - began)

    def _record(self, scope: Scope, this_request: str, status: int, seconds: float) -> None:
        method = scope["method"] if scope["method"] in _METHODS else "other"
        route = getattr(scope.get("route"), "path", "other")
        self._metrics.time_request(method, route, status, seconds)
        if log.isEnabledFor(logging.INFO):
            line = log_line(
                "info",
                "request",
                request_id=this_request,
                method=method,
                route=route,
                status=status,
                milliseconds=round(seconds * 1000, 2),
                caller=scope.get("caller"),
            )
            # Written directly: a LogRecord costs a tenth of a whole decision.
            sys.stderr.write(line + "\n")


def _id_for(scope: Scope) -> str:
    for name, value in scope["headers"]:
        if name == b"x-request-id" and _CALLERS_ID.fullmatch(value):
            return str(value, "ascii")
    # No secret, so it need not cost a system call.
    return random.randbytes(12).hex()
