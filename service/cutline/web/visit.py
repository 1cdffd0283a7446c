"""One request for a page: who asks, what they sent, and the ways to answer."""

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import TypeAlias, TypeVar, TypeVarTuple
from urllib.parse import urlencode

from fastapi import Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from pydantic import BaseModel, Field

from cutline.errors import InputError, NotFoundError
from cutline.operations.transaction import Transaction, reading
from cutline.policy.fields import Name, Record
from cutline.store.database import Database
from cutline.store.keys import ApiKey, Role
from cutline.validation import options_from_text, validated
from cutline.web import cookies
from cutline.web.rendering import render
from cutline.worker.backpressure import DatabaseThreads
from cutline.worker.worker import Worker

Args = TypeVarTuple("Args")
Result = TypeVar("Result")
Model = TypeVar("Model", bound=BaseModel)
Fields: TypeAlias = list[tuple[str, str]]

ROOT = "/dashboard"


class _Path(Record):
    name: Name = "-"
    id: int = Field(1, ge=1, lt=2**31)


def filled_in(fields: Iterable[tuple[str, str]]) -> Fields:
    """A browser sends every field of a form, and a blank one means "left out"."""
    return [(name, text) for name, text in fields if text.strip() and name != cookies.TOKEN_FIELD]


@dataclass
class Visit:
    request: Request
    worker: Worker
    threads: DatabaseThreads
    key: ApiKey | None = None
    # From the form of a POST, and otherwise from the query string.
    fields: Fields = field(default_factory=list)

    @property
    def db(self) -> Database:
        return self.worker.db

    @property
    def actor(self) -> str:
        return self.key.name if self.key else ""

    @property
    def session(self) -> str:
        return self.request.cookies.get(cookies.SESSION, "")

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
        return self.key is not None and self.key.may(role)

    def asks(self, model: type[Model]) -> Model:
        return options_from_text(model, self.fields)

    def reading(self) -> AbstractContextManager[Transaction]:
        return reading(self.db, self.scorecard)

    async def in_thread(self, work: Callable[[*Args], Result], *args: *Args) -> Result:
        async with self.threads.time_limit():
            return await self.threads.run(work, *args)

    def page(self, template: str, status: int = 200, /, **context: object) -> Response:
        shared = {"visit": self, "values": dict(self.fields), "error": None}
        return HTMLResponse(render(template, shared | context), status)

    def redirect(self, path: str, **query: str) -> Response:
        return RedirectResponse(f"{ROOT}{path}{'?' if query else ''}{urlencode(query)}", 303)

    def _path(self) -> _Path:
        try:
            return validated(_Path, self.request.path_params, from_text=True)
        except InputError as error:
            raise NotFoundError(f"there is no page at this address: {error}") from None
