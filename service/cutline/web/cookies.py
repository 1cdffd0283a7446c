"""The dashboard's cookies, and the form token that is derived from them."""

import hmac
from collections.abc import Iterable
from datetime import timedelta

from fastapi import Request, Response

from cutline.errors import ForbiddenError
from cutline.operations.sign_ins import LIFETIME
from cutline.web.addresses import DASHBOARD, prefix_of

SESSION = "cutline_session"
# Stands in for a session on the sign-in form, so that nobody can be signed in to another's key.
VISITOR = "cutline_visitor"
# Ties the provider's reply to the browser that set out.
SIGN_ON = "cutline_sign_on"

TOKEN_FIELD = "csrf_token"


def keep(
    request: Request, response: Response, name: str, value: str | None, lasts: timedelta = LIFETIME
) -> None:
    """Set a cookie, or with None remove it."""
    # Believed from any proxy, since all that a false header can do is make a cookie stricter.
    forwarded = request.headers.get("x-forwarded-proto", "").lower()
    response.set_cookie(
        name,
        value or "",
        max_age=int(lasts.total_seconds()) if value else 0,
        path=prefix_of(request) + DASHBOARD,
        secure=request.scope["scheme"] == "https" or forwarded.startswith("https"),
        httponly=True,
        # Strict would withhold the cookie from a link that is followed from another site.
        samesite="lax",
    )


def form_token(cookie: str) -> str:
    """The token that a form must carry. It comes from the cookie, and does not reveal it."""
    return hmac.digest(cookie.encode(errors="replace"), b"form", "sha256").hex() if cookie else ""


def check_token(expected: str, fields: Iterable[tuple[str, str]]) -> None:
    given = next((value for name, value in fields if name == TOKEN_FIELD), "")
    if not expected or not hmac.compare_digest(given.encode(errors="replace"), expected.encode()):
        raise ForbiddenError(
            "this form is out of date or came from another site, so nothing was changed: "
            "reload its page and try again"
        )


def check_site(request: Request) -> None:
    """Refuses a form that the browser says came from another site."""
    if request.headers.get("sec-fetch-site", "none") not in ("same-origin", "none"):
        raise ForbiddenError("this form came from another site, so nothing was changed")
