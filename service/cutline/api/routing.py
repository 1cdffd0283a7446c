"""Routes that need a key. It is checked before a byte of the body is read."""

from collections import Counter
from collections.abc import Callable, Coroutine
from typing import Annotated, Any, TypeAlias, cast

from fastapi import APIRouter, Depends, Request, Response
from fastapi.routing import APIRoute
from pydantic import BaseModel

from cutline import limits
from cutline.access import Role, check_reach, reach
from cutline.errors import ForbiddenError, InputError, UnauthenticatedError
from cutline.json_bodies import parse_json, refuse_repeated_keys
from cutline.operations.transaction import Transaction
from cutline.store.database import Database
from cutline.transport.bodies import read_json_text
from cutline.worker import reads
from cutline.worker.worker import Worker

Handler: TypeAlias = Callable[[Request], Coroutine[Any, Any, Response]]


def needs(role: Role, *errors: int, **more: object) -> dict[str, Any]:
    """A route's `openapi_extra`: its role, and its errors beyond those of every keyed route."""
    return {"x-role": role, "x-errors": errors, **more}


class KeyedRoute(APIRoute):
    def get_route_handler(self) -> Handler:
        extra = self.openapi_extra or {}
        role: Role = extra["x-role"]
        reads_own_query = any(p["in"] == "query" for p in extra.get("parameters", []))
        changes_cache = role == "admin" and "GET" not in (self.methods or ())
        answer = self.make_answerer()

        async def handle(request: Request) -> Response:
            worker: Worker = request.scope["app"].state.worker
            await _admit(worker, request, role)
            if request.scope["query_string"] and not reads_own_query:
                _check_query(request, has_options=bool(self.dependant.query_params))
            if self.body_field:
                request = _JsonRequest(request, await read_json_text(request, limits.JSON))
            response = await answer(request)
            if changes_cache:
                await worker.cache.catch_up()
            return response

        return handle

    def make_answerer(self) -> Handler:
        return super().get_route_handler()


class DirectRoute(KeyedRoute):
    """Calls `endpoint(request)` without resolving dependencies, which is most of a route's cost."""

    def make_answerer(self) -> Handler:
        return self.endpoint


def keyed_router(tag: str, prefix: str = "", route_class: type[APIRoute] = KeyedRoute) -> APIRouter:
    return APIRouter(
        prefix=prefix,
        tags=[tag],
        route_class=route_class,
        generate_unique_id_function=lambda route: route.name,
    )


async def _caller(request: Request) -> str:
    return cast(str, request.scope["caller"])


async def _worker(request: Request) -> Worker:
    return cast(Worker, request.app.state.worker)


async def _database(request: Request) -> Database:
    return (await _worker(request)).db


TheWorker = Annotated[Worker, Depends(_worker)]
TheDatabase = Annotated[Database, Depends(_database)]
Caller = Annotated[str, Depends(_caller)]


async def read_apart(
    worker: Worker, name: str, read: Callable[[Transaction], BaseModel]
) -> Response:
    """Answer from a page process. `read` is a module-level function, or a partial of one."""
    body = await worker.page_processes.run(reads.as_json, name, read)
    return Response(body, media_type="application/json")


async def _admit(worker: Worker, request: Request, role: Role) -> None:
    """Checks the key and its role, and holds the rest of the request to the key's scorecards."""
    scheme, _, secret = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() != "bearer" or not secret:
        raise UnauthenticatedError("send an API key as `Authorization: Bearer KEY`")
    key = await worker.cache.key(secret.strip())
    request.scope["caller"] = key.name
    worker.key_use.note(key.name)
    if not key.may(role):
        raise ForbiddenError(f"this needs the role {role}, and the key {key.name} has {key.role}")
    reach.set(key.scorecards)
    if key.scorecards is not None and "name" in request.path_params:
        check_reach(request.path_params["name"])


def _check_query(request: Request, *, has_options: bool) -> None:
    for name, count in Counter(name for name, _ in request.query_params.multi_items()).items():
        if not has_options:
            raise InputError(f"{name[:80]}: this route takes nothing in the query string")
        if count > 1:
            raise InputError(f"{name[:80]}: it is given {count} times")


class _JsonRequest(Request):
    """A body read within its limit, and taken as JSON whatever its Content-Type (as from curl)."""

    def __init__(self, request: Request, body: bytes) -> None:
        headers = [pair for pair in request.scope["headers"] if pair[0] != b"content-type"]
        headers.append((b"content-type", b"application/json"))
        super().__init__({**request.scope, "headers": headers}, request.receive)
        self._body = body
        if body:
            self._json = parse_json(body)
            refuse_repeated_keys(body)
