"""Takes `POST /decision` straight to its handler. The framework's layers cost a fifth of it."""

from fastapi import FastAPI, Request
from fastapi.routing import APIRoute
from starlette.requests import ClientDisconnect
from starlette.types import Receive, Scope, Send

from cutline.api.problems import body_cut_short
from cutline.api.request_log import RequestLog
from cutline.api.routes import decide


class DecisionShortcut:
    """Goes in front of the app, and passes every other request on to it."""

    def __init__(self, app: FastAPI) -> None:
        routes = (route for route in decide.router.routes if isinstance(route, APIRoute))
        self._route = next(route for route in routes if route.endpoint is decide.decide_one)
        self._app, self._handle = app, self._route.get_route_handler()
        # It also turns errors into problem documents.
        self._logged = RequestLog(self._answer, app.state.worker.metrics)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        path = scope.get("root_path", "") + self._route.path
        is_decision = scope.get("method") == "POST" and scope["path"] == path
        await (self._logged if is_decision else self._app)(scope, receive, send)

    async def _answer(self, scope: Scope, receive: Receive, send: Send) -> None:
        scope["app"], scope["route"] = self._app, self._route
        try:
            response = await self._handle(Request(scope, receive))
        except ClientDisconnect:
            response = body_cut_short()
        await response(scope, receive, send)
