"""Errors as RFC 9457 problem documents."""

from collections.abc import Mapping
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.routing import Match

from cutline.errors import CutlineError
from cutline.logs import request_id
from cutline.transport.failures import report_failure
from cutline.validation import describe

MEDIA_TYPE = "application/problem+json"

_HEADERS = {
    401: {"WWW-Authenticate": "Bearer"},
    429: {"Retry-After": "5"},
    503: {"Retry-After": "1"},
}


class Problem(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    detail: str = Field(description="The cause and the place.")
    request_id: str | None


def problem(status: int, detail: str, headers: Mapping[str, str] | None = None) -> Response:
    body = Problem(
        title=HTTPStatus(status).phrase,
        status=status,
        detail=detail.encode(errors="backslashreplace").decode(),
        request_id=request_id.get(),
    )
    return Response(body.model_dump_json(), status, headers or _HEADERS.get(status), MEDIA_TYPE)


def body_cut_short() -> Response:
    return problem(400, "the connection closed before the body was complete")


def answer_errors_as_problems(app: FastAPI) -> None:
    @app.exception_handler(CutlineError)
    async def refused(_: Request, error: CutlineError) -> Response:
        return problem(*report_failure(error))

    @app.exception_handler(RequestValidationError)
    async def invalid(request: Request, error: RequestValidationError) -> Response:
        if (methods := _methods_at(app, request)) and request.method not in methods:
            return await unrouted(request, HTTPException(405))
        # The first step only says body, query or path.
        faults = [fault | {"loc": fault["loc"][1:]} for fault in error.errors()]
        return problem(422, describe(faults))

    @app.exception_handler(HTTPException)
    async def unrouted(request: Request, error: HTTPException) -> Response:
        detail, headers = error.detail, error.headers
        if error.status_code in (404, 405):
            detail = f"there is no {request.method} {request.url.path[:200]}: see /docs"
        if error.status_code == 405:
            # The router names only the methods of the first route with this path.
            methods = _methods_at(app, request)
            headers = {"Allow": ", ".join(sorted(methods))} if methods else headers
        return problem(error.status_code, detail, headers)

    @app.exception_handler(ClientDisconnect)
    async def gone(*_: object) -> Response:
        return body_cut_short()


def _methods_at(app: FastAPI, request: Request) -> set[str]:
    """The methods of the request's path. /decisions/erase is not one of /decisions/{id}."""
    found = ((route, *route.matches({**request.scope, "path_params": {}})) for route in app.routes)
    blanks = [
        (r, len(scope.get("path_params", ()))) for r, match, scope in found if match != Match.NONE
    ]
    routes = (route for route, count in blanks if count == min(n for _, n in blanks))
    return {method for route in routes for method in getattr(route, "methods", ())}
