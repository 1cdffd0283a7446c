"""Signing in with a key or a one-time link, and signing out."""

import re
import secrets

from fastapi import Response
from fastapi.responses import RedirectResponse

from cutline.operations import sign_ins
from cutline.web import cookies
from cutline.web.routing import Pages
from cutline.web.visit import Visit

pages = Pages()

_USED_LINK = (
    "this link has already been used, or has expired: each link works once. "
    "Sign in with an API key instead, such as the one that the demo prints"
)


@pages.get("/sign-in", None)
async def sign_in_page(visit: Visit) -> Response:
    link = dict(visit.fields).get("link")
    # Link checkers send HEAD, and must not use the link up.
    if link is None or visit.request.method == "HEAD":
        return _form(visit)
    # Only for its time limit, which a frozen database reaches sooner than a page's.
    await visit.worker.cache.refresh()
    session = await visit.in_thread(sign_ins.redeem_link, visit.db, link)
    return await _enter(visit, session) if session else _form(visit, 410, _USED_LINK)


@pages.post("/sign-in", None, "sign_in")
async def sign_in(visit: Visit) -> Response:
    await visit.worker.cache.refresh()
    key = await visit.worker.cache.key(dict(visit.fields).get("key", "").strip())
    if key is None:
        return _form(visit, 401, "this API key is unknown or revoked")
    visit.request.scope["caller"] = key.name
    if not (key.may("read") or key.may("report")):
        why = f"the key {key.name} has the role {key.role}, which has no use for the dashboard"
        return _form(visit, 403, f"{why}: sign in with a read, report or admin key")
    return await _enter(visit, await visit.in_thread(sign_ins.start, visit.db, key.name))


@pages.post("/sign-out", None)
async def sign_out(visit: Visit) -> Response:
    await visit.in_thread(sign_ins.end, visit.db, visit.session)
    response = visit.redirect("/sign-in")
    cookies.keep(visit.request, response, cookies.SESSION, None)
    return response


def _form(visit: Visit, status: int = 200, error: str | None = None) -> Response:
    visitor = visit.request.cookies.get(cookies.VISITOR) or secrets.token_urlsafe(32)
    context = {"error": error, "token": cookies.form_token(visitor), "next": _next(visit)}
    response = visit.page("sign_in.html", status, **context)
    cookies.keep(visit.request, response, cookies.VISITOR, visitor)
    return response


async def _enter(visit: Visit, session: str) -> Response:
    if visit.key:
        await visit.in_thread(sign_ins.end, visit.db, visit.session)
    key = await visit.in_thread(sign_ins.key_of, visit.db, session)
    visit.request.scope["caller"] = key and key.name
    target = f"{visit.root}/upload" if key and key.role == "report" else _next(visit)
    response = RedirectResponse(target, 303)
    cookies.keep(visit.request, response, cookies.SESSION, session)
    return response


def _next(visit: Visit) -> str:
    asked = dict(visit.fields).get("next", "")
    return asked if re.fullmatch(rf"{re.escape(visit.root)}/[!-~]*", asked) else visit.root
