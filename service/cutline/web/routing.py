"""What every page goes through. The caller is judged before a byte of the body is read."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from http import HTTPStatus
from typing import Literal, TypeAlias
from urllib.parse import parse_qsl, quote

from fastapi import Request, Response
from starlette.requests import ClientDisconnect
from starlette.routing import Route

from cutline.access import Role, User, check_reach, reach
from cutline.errors import ForbiddenError, TooLargeError, UnauthenticatedError
from cutline.logs import request_id
from cutline.operations import sign_ins
from cutline.transport.bodies import read_body
from cutline.transport.failures import report_failure
from cutline.web import cookies
from cutline.web.addresses import DASHBOARD
from cutline.web.visit import Fields, View, Visit, filled_in
from cutline.worker.backpressure import DatabaseThreads
from cutline.worker.worker import Worker

Answerer: TypeAlias = Callable[[Visit], Awaitable[Response]]
Viewer: TypeAlias = Callable[[View], Response]
Body: TypeAlias = Literal["form", "sign_in", "upload"]

# A form holds the longest reason in any script, percent-encoded.
_BODY_BYTES = {"form": 32 * 1024, "sign_in": 4 * 1024}
# Signing in or out may wait its turn behind an upload.
_PAGE_TIMEOUTS = 10

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "img-src 'self'; connect-src 'self'; form-action 'self'; base-uri 'none'; "
    "frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


@dataclass(frozen=True)
class Page:
    method: Literal["GET", "POST"]
    path: str
    # None needs no role.
    role: Role | None
    answer: Answerer
    # An upload is read, and its token checked, by cutline.web.uploads.
    body: Body = "form"


class Pages(list[Page]):
    def get(self, path: str, role: Role | None) -> Callable[[Answerer], None]:
        return lambda answer: self.append(Page("GET", path, role, answer))

    def post(self, path: str, role: Role | None, body: Body = "form") -> Callable[[Answerer], None]:
        return lambda answer: self.append(Page("POST", path, role, answer, body))

    def apart(
        self, method: Literal["GET", "POST"], path: str, role: Role, *, slow: bool = False
    ) -> Callable[[Viewer], Viewer]:
        """A page that is worked out and drawn in another process, which finds it by name."""

        def add(view: Viewer) -> Viewer:
            run = Visit.in_task_process if slow else Visit.in_page_process
            self.append(Page(method, path, role, lambda visit: run(visit, view)))
            return view

        return add


def threaded(answer: Callable[[Visit], Response]) -> Answerer:
    """For a page that makes only small queries."""
    return lambda visit: visit.in_thread(answer, visit)


class PageRouter:
    def __init__(self, worker: Worker) -> None:
        timeout = worker.settings.database_timeout_seconds
        self._worker = worker
        self._sign_in_threads = DatabaseThreads("sign-in", timeout)
        self._page_threads = DatabaseThreads("page", _PAGE_TIMEOUTS * timeout)

    def route(self, page: Page) -> Route:
        async def endpoint(request: Request) -> Response:
            # For the request log and the metrics, as on the API's routes.
            request.scope["route"] = route
            visit = Visit(request, self._worker, self._page_threads)
            try:
                response = await self._answer(page, visit)
            except ClientDisconnect:
                raise
            except Exception as error:
                response = _error_page(visit, error)
            response.headers.update(_HEADERS)
            return response

        route = Route(DASHBOARD + page.path, endpoint, methods=[page.method])
        return route

    async def _answer(self, page: Page, visit: Visit) -> Response:
        request = visit.request
        # A page that needs no role reaches no scorecard.
        reach.set(())
        await self._identify(visit)
        if visit.user is None and page.method == "POST" and page.body != "sign_in":
            raise UnauthenticatedError("you are signed out, so nothing was changed")
        if page.role:
            if visit.user is None:
                return visit.redirect("/sign-in", **_way_back(visit))
            _admit(visit.user, page.role, visit.path_params.get("name"))
        if page.method == "GET":
            visit.fields = filled_in(request.query_params.multi_items())
            return await page.answer(visit)

        cookies.check_site(request)
        if page.body != "upload":
            fields = await _read_form(request, _BODY_BYTES[page.body])
            cookie = cookies.VISITOR if page.body == "sign_in" else cookies.SESSION
            cookies.check_token(cookies.form_token(request.cookies.get(cookie, "")), fields)
            visit.fields = filled_in(fields)
        response = await page.answer(visit)
        if page.role == "admin":
            await self._worker.cache.catch_up()
        return response

    async def _identify(self, visit: Visit) -> None:
        """Looks up who is signed in, every time, so that a revoked key is signed out at once."""
        if visit.session:
            async with self._sign_in_threads.time_limit():
                visit.user = await self._sign_in_threads.run(
                    sign_ins.user_of, visit.db, self._worker.settings, visit.session
                )
        if user := visit.user:
            visit.request.scope["caller"] = user.name
            if not user.is_person:
                self._worker.key_use.note(user.name)


def _admit(user: User, role: Role, scorecard: str | None) -> None:
    """Holds the rest of the request to the scorecards on which the user has this role."""
    can_see_it = scorecard is not None and user.may("read", scorecard)
    if not user.may(role, scorecard if can_see_it else None):
        who = user.name if user.is_person else f"the key {user.name}"
        raise ForbiddenError(f"this needs the role {role}, and {who} has {user.roles}")
    reach.set(user.reach_as(role))
    if scorecard is not None:
        check_reach(scorecard)


async def _read_form(request: Request, limit: int) -> Fields:
    try:
        body = await read_body(request, limit)
    except TooLargeError:
        raise TooLargeError(f"the form is larger than its limit, {limit // 1024} KiB") from None
    return parse_qsl(body.decode(errors="replace"))


def _way_back(visit: Visit) -> dict[str, str]:
    path, query = quote(visit.path), visit.request.scope["query_string"].decode("latin-1")
    return {} if path == visit.root else {"next": path + (f"?{query}" if query else "")}


def _error_page(visit: Visit, error: Exception) -> Response:
    status, detail = report_failure(error)
    context = {"status": HTTPStatus(status), "error": detail, "request_id": request_id.get()}
    response = visit.page("error.html", status, **context)
    if status in (429, 503):
        response.headers["Retry-After"] = "5"
    return response
