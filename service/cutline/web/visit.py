"""One request for a page: who asks, what they sent, and the ways to answer."""

import asyncio
import dataclasses
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from importlib.metadata import version
from typing import Any, TypeAlias, TypeVar, TypeVarTuple
from urllib.parse import urlencode

from pydantic import BaseModel, Field
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response

from cutline.access import Role, User
from cutline.display.rendering import templates
from cutline.errors import InputError, NotFoundError, UnavailableError
from cutline.operations.transaction import Transaction, reading
from cutline.policy.fields import Name, Record
from cutline.policy.scorecard.settings import Scorecard
from cutline.store.database import Database
from cutline.validation import options_from_text, validated
from cutline.web import cookies, wording
from cutline.web.addresses import DASHBOARD, prefix_of
from cutline.web.forms import Forms
from cutline.worker.backpressure import DatabaseThreads
from cutline.worker.worker import Worker

Args = TypeVarTuple("Args")
Result = TypeVar("Result")
Model = TypeVar("Model", bound=BaseModel)
Fields: TypeAlias = list[tuple[str, str]]

_TEMPLATES = templates("cutline.web", "cutline.report")
_TEMPLATES.filters.update(sentence=wording.sentence, labelled=wording.labelled)
_VERSION = version("cutline")
# It covers starting a process, and waiting behind other pages.
_PAGE_SECONDS = 60


class _Path(Record):
    name: Name = "-"
    id: int = Field(1, ge=1, lt=2**31)


def filled_in(fields: Iterable[tuple[str, str]]) -> Fields:
    """A browser sends every field of a form, and a blank one means "left out"."""
    return [(name, text) for name, text in fields if text.strip() and name != cookies.TOKEN_FIELD]


@dataclass
class View:
    """All that a page needs. Apart from the database it is plain data, so it can change process."""

    db: Database
    method: str
    prefix: str
    path: str
    path_params: dict[str, str]
    session: str
    refit_cron: str
    user: User | None = None
    # From the form of a POST, and otherwise from the query string.
    fields: Fields = field(default_factory=list)

    @property
    def root(self) -> str:
        return self.prefix + DASHBOARD

    @property
    def actor(self) -> str:
        return self.user.name if self.user else ""

    @property
    def token(self) -> str:
        return cookies.form_token(self.session)

    @property
    def scorecard(self) -> str:
        return self._path().name

    @property
    def record_id(self) -> int:
        return self._path().id

    def may(self, role: Role) -> bool:
        """On this page's scorecard, or on any if the page has none."""
        return self.user is not None and self.user.may(role, self.path_params.get("name"))

    def may_change(self, card: Scorecard) -> bool:
        return self.may("admin") and not card.archived

    def asks(self, model: type[Model]) -> Model:
        return options_from_text(model, self.fields)

    def reading(self) -> AbstractContextManager[Transaction]:
        return reading(self.db, self.scorecard, self.actor)

    def page(self, template: str, status: int = 200, /, **context: object) -> Response:
        shared = {
            "visit": self,
            "ROOT": self.root,
            "VERSION": _VERSION,
            "values": dict(self.fields),
            "error": None,
            "question": None,
        }
        forms = Forms(dict(self.fields), self.path if self.method == "POST" else None)
        context, render = shared | context, _TEMPLATES.get_template(template).render
        if refusal := str(context["error"] or ""):
            render(context, forms=forms, error=refusal)
            context["error"] = forms.place(refusal)
        return HTMLResponse(render(context, forms=forms), status)

    def fragment(self, template: str, /, **context: object) -> str:
        """Part of a page, as HTML."""
        return bytes(self.page(template, **context).body).decode()

    def redirect(self, path: str, **query: str) -> Response:
        return RedirectResponse(f"{self.root}{path}{'?' if query else ''}{urlencode(query)}", 303)

    def _path(self) -> _Path:
        try:
            return validated(_Path, self.path_params, from_text=True)
        except InputError as error:
            raise NotFoundError(f"there is no page at this address: {error}") from None


class Visit(View):
    """A view while it is in the worker, which also answers decisions and so must stay light."""

    def __init__(self, request: Request, worker: Worker, threads: DatabaseThreads) -> None:
        super().__init__(
            db=worker.db,
            method=request.method,
            prefix=prefix_of(request),
            path=request.scope["path"],
            path_params=request.path_params,
            session=request.cookies.get(cookies.SESSION, ""),
            refit_cron=worker.settings.refit_cron,
        )
        self.request, self.worker, self._threads = request, worker, threads

    async def in_thread(self, work: Callable[[*Args], Result], *args: *Args) -> Result:
        """For small queries."""
        async with self._threads.time_limit():
            return await self._threads.run(work, *args)

    async def in_page_process(self, answer: Callable[[View], Response]) -> Response:
        """For a page that reads a book. Uploads cannot fill these processes."""
        try:
            async with asyncio.timeout(_PAGE_SECONDS):
                return await self.worker.page_processes.queue(_answer, answer, self._facts())
        except TimeoutError:
            raise UnavailableError(
                f"the page was not ready within {_PAGE_SECONDS} seconds"
            ) from None

    async def in_task_process(self, answer: Callable[[View], Response]) -> Response:
        """For a page that may take minutes, and must not hold up an override."""
        return await self.worker.tasks.queue(_answer, answer, self._facts())

    def _facts(self) -> dict[str, Any]:
        return {f.name: getattr(self, f.name) for f in dataclasses.fields(View) if f.name != "db"}


def _answer(db: Database, answer: Callable[[View], Response], facts: dict[str, Any]) -> Response:
    return answer(View(db, **facts))
