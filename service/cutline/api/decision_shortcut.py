"""Takes `POST /decision` straight to its handler. The framework's layers cost a sixth of it."""

from fastapi import Request
from fastapi.routing import APIRoute
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Receive, Scope, Send

from cutline.api.problems import body_cut_short
from cutline.api.routes import decide


class DecisionShortcut:
    """Goes inside `RequestLog`, which turns its errors into problem documents."""

    def __init__(self, app: ASGIApp) -> None:
        routes = (route for route in decide.router.routes if isinstance(route, APIRoute))
        self._route = next(route for route in routes if route.endpoint is decide.decide_one)
        self._app, self._handle = app, self._route.get_route_handler()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        path = scope.get("root_path", "") + self._route.path
        if scope.get("method") != "POST" or scope["path"] != path:
            await self._app(scope, receive, send)
            return
        scope["route"] = self._route
        try:
            response = await self._handle(Request(scope, receive))
        except ClientDisconnect:
            response = body_cut_short()
        await response(scope, receive, send)
