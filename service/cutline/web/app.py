"""The dashboard, mounted on the API's app."""

from fastapi import FastAPI, Request, Response
from fastapi.responses import RedirectResponse
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import Scope

from cutline.errors import NotFoundError
from cutline.web.addresses import DASHBOARD, prefix_of
from cutline.web.pages import (
    audit,
    backtest,
    changes,
    day,
    decisions,
    glossary,
    outcomes,
    overview,
    report,
    results,
    scorecards,
    settings,
    sign_in,
    study,
    upload,
)
from cutline.web.routing import Page, PageRouter
from cutline.web.visit import Visit
from cutline.worker.worker import Worker


async def _not_found(_: Visit) -> Response:
    raise NotFoundError("there is no page at this address")


PAGES = (
    *sign_in.pages,
    *overview.pages,
    *scorecards.pages,
    *changes.pages,
    *day.pages,
    *backtest.pages,
    *upload.pages,
    *study.pages,
    *decisions.pages,
    *outcomes.pages,
    *settings.pages,
    *report.pages,
    *results.pages,
    *audit.pages,
    *glossary.pages,
)
_STATIC: list[str | tuple[str, str]] = [("cutline.web", "static"), ("cutline.display", "static")]
_ELSEWHERE = Page("GET", "/{rest:path}", None, _not_found)


def mount_dashboard(app: FastAPI, worker: Worker) -> None:
    router = PageRouter(worker)
    app.router.routes += [
        Route("/", _to_dashboard),
        Route(f"{DASHBOARD}/", _to_dashboard),
        Mount(f"{DASHBOARD}/static", _Assets(packages=_STATIC)),
        *map(router.route, (*PAGES, *sign_in.sign_on_pages(worker.settings), _ELSEWHERE)),
    ]


async def _to_dashboard(request: Request) -> Response:
    return RedirectResponse(prefix_of(request) + DASHBOARD)


class _Assets(StaticFiles):
    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        # Checked on every use, so that an upgrade never meets an old script.
        response.headers.update({"Cache-Control": "no-cache", "X-Content-Type-Options": "nosniff"})
        return response
