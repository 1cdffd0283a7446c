"""The dashboard, mounted on the API's app."""

from fastapi import FastAPI, Request, Response
from fastapi.responses import RedirectResponse
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import Scope

from cutline.errors import NotFoundError
from cutline.web.pages import backtest, changes, decisions, scorecards, sign_in, study, upload
from cutline.web.routing import Page, PageRouter
from cutline.web.visit import ROOT, Visit
from cutline.worker.worker import Worker


async def _not_found(_: Visit) -> Response:
    raise NotFoundError("there is no page at this address")


PAGES = (
    *sign_in.pages,
    *scorecards.pages,
    *changes.pages,
    *backtest.pages,
    *upload.pages,
    *study.pages,
    *decisions.pages,
)
_ELSEWHERE = Page("GET", "/{rest:path}", None, _not_found)


def mount_dashboard(app: FastAPI, worker: Worker) -> None:
    router = PageRouter(worker)
    app.router.routes += [
        Route("/", _to_dashboard),
        Route(f"{ROOT}/", _to_dashboard),
        Mount(f"{ROOT}/static", _Assets(packages=[("cutline.web", "static")])),
        *map(router.route, (*PAGES, _ELSEWHERE)),
    ]


async def _to_dashboard(_: Request) -> Response:
    return RedirectResponse(ROOT)


class _Assets(StaticFiles):
    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        # Checked on every use, so that an upgrade never meets an old script.
        response.headers.update({"Cache-Control": "no-cache", "X-Content-Type-Options": "nosniff"})
        return response
