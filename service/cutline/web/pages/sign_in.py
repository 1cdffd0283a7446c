"""Signing in, with the company's provider, a key or a one-time link, and signing out."""

import logging
import re
import secrets
from datetime import timedelta
from urllib.parse import quote, unquote

from fastapi import Response
from fastapi.responses import RedirectResponse

from cutline.errors import CutlineError, UnauthenticatedError
from cutline.operations import sign_ins
from cutline.operations.groups import NoGroupError
from cutline.settings import Settings
from cutline.transport.failures import report_failure
from cutline.web import cookies
from cutline.web.addresses import DASHBOARD
from cutline.web.routing import Pages
from cutline.web.visit import Visit

pages = Pages()

_CALLBACK = "/sign-on/callback"
_TIME_AT_PROVIDER = timedelta(minutes=15)
_USED_LINK = (
    "this link has already been used, or has expired: each link works once. "
    "Sign in with an API key instead, such as the one that the demo prints"
)
_NO_KEYS = "signing in with a key is turned off: use your company account"

log = logging.getLogger(__name__)


@pages.get("/sign-in", None)
async def sign_in_page(visit: Visit) -> Response:
    link = dict(visit.fields).get("link")
    # Link checkers send HEAD, and must not use the link up.
    if link is None or visit.request.method == "HEAD":
        return _form(visit)
    if not visit.worker.settings.key_sign_in:
        return _form(visit, 403, _NO_KEYS)
    # Only for its time limit, which a frozen database reaches sooner than a page's.
    await visit.worker.cache.refresh()
    session = await visit.in_thread(sign_ins.redeem_link, visit.db, link)
    return await _enter(visit, session) if session else _form(visit, 410, _USED_LINK)


@pages.post("/sign-in", None, "sign_in")
async def sign_in(visit: Visit) -> Response:
    if not visit.worker.settings.key_sign_in:
        return _form(visit, 403, _NO_KEYS)
    await visit.worker.cache.refresh()
    try:
        key = await visit.worker.cache.key(dict(visit.fields).get("key", "").strip())
    except UnauthenticatedError as refusal:
        return _form(visit, 401, str(refusal))
    visit.request.scope["caller"] = key.name
    if not (key.may("read") or key.may("report")):
        why = f"the key {key.name} has the role {key.role}, which has no use for the dashboard"
        return _form(visit, 403, f"{why}: sign in with a read, report or admin key")
    session = await visit.in_thread(sign_ins.start, visit.db, key.name, "session", key.expires_at)
    return await _enter(visit, session)


@pages.post("/sign-out", None)
async def sign_out(visit: Visit) -> Response:
    await visit.in_thread(sign_ins.end, visit.db, visit.session)
    # The provider still knows this browser, and would let its next user straight in.
    again = {"again": "1"} if visit.user and visit.user.is_person else {}
    response = visit.redirect("/sign-in", **again)
    cookies.keep(visit.request, response, cookies.SESSION, None)
    return response


def sign_on_pages(settings: Settings) -> Pages:
    """The way to the provider and back. There are none without a provider."""
    added = Pages()
    if not settings.oidc_issuer:
        return added
    # Only a server that has a provider pays for importing the libraries.
    from cutline.web.provider import Provider

    provider = Provider(settings, settings.public_url + DASHBOARD + _CALLBACK)

    @added.get("/sign-on", None)
    async def to_provider(visit: Visit) -> Response:
        attempt = secrets.token_urlsafe(32)
        try:
            url = await provider.login_url(attempt, ask_again="again" in dict(visit.fields))
        except CutlineError as error:
            return _form(visit, *report_failure(error))
        response = RedirectResponse(url, 303)
        kept = f"{attempt}.{quote(_next(visit), safe='')}"
        cookies.keep(visit.request, response, cookies.SIGN_ON, kept, _TIME_AT_PROVIDER)
        return response

    @added.get(_CALLBACK, None)
    async def from_provider(visit: Visit) -> Response:
        attempt, _, back = visit.request.cookies.get(cookies.SIGN_ON, "").partition(".")
        reply, visit.fields = dict(visit.fields), [("next", unquote(back)), ("again", "1")]
        try:
            person = await provider.person(attempt, reply)
            session = await visit.in_thread(sign_ins.start_for_person, visit.db, settings, person)
        except CutlineError as error:
            if error.status < 500:
                fields = error.fields if isinstance(error, NoGroupError) else {}
                log.warning("a sign-in was refused: %s", error, extra={"fields": fields})
            return _form(visit, *report_failure(error))
        response = await _enter(visit, session)
        cookies.keep(visit.request, response, cookies.SIGN_ON, None)
        return response

    return added


def _form(visit: Visit, status: int = 200, error: str | None = None) -> Response:
    visitor = visit.request.cookies.get(cookies.VISITOR) or secrets.token_urlsafe(32)
    settings = visit.worker.settings
    response = visit.page(
        "sign_in.html",
        status,
        error=error,
        token=cookies.form_token(visitor),
        next=_next(visit),
        # At the address to which the provider returns, so that the cookie is there to be read.
        sign_on=settings.oidc_issuer and f"{settings.public_url}{DASHBOARD}/sign-on",
        by_key=settings.key_sign_in,
    )
    cookies.keep(visit.request, response, cookies.VISITOR, visitor)
    return response


async def _enter(visit: Visit, session: str) -> Response:
    if visit.user:
        await visit.in_thread(sign_ins.end, visit.db, visit.session)
    user = await visit.in_thread(sign_ins.user_of, visit.db, visit.worker.settings, session)
    visit.request.scope["caller"] = user and user.name
    only_reports = user and user.may("report") and not user.may("read")
    response = RedirectResponse(f"{visit.root}/upload" if only_reports else _next(visit), 303)
    cookies.keep(visit.request, response, cookies.SESSION, session)
    return response


def _next(visit: Visit) -> str:
    asked = dict(visit.fields).get("next", "")
    return asked if re.fullmatch(rf"{re.escape(visit.root)}/[!-~]*", asked) else visit.root
