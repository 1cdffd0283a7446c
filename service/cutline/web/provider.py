"""The company's OpenID Connect provider: discovery, and the code flow with PKCE.

Its document and keys are fetched for each sign-in. Sign-ins are rare, and this way a new key works
at once and a withdrawn one stops at once.
"""

import asyncio
import hmac
import logging
import warnings
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any
from urllib.parse import quote

import httpx
from authlib.oauth2.rfc6749.parameters import prepare_grant_uri
from authlib.oauth2.rfc7636 import create_s256_code_challenge
from authlib.oidc.core import CodeIDToken
from joserfc import jws, jwt
from joserfc.errors import JoseError
from joserfc.jwk import KeySet
from pydantic import BaseModel, ValidationError

from cutline.errors import UnauthenticatedError, UnavailableError
from cutline.operations.groups import Cause, NoGroupError
from cutline.operations.sign_ins import Person
from cutline.settings import Settings
from cutline.worker.backpressure import Places

_TIMEOUT_SECONDS = 10
_CLOCK_SKEW_SECONDS = 60
_AT_ONCE = 32
# Never `none`, nor an HMAC, which anyone who knows the client's secret could make.
_ALGORITHMS = [f + bits for f in ("RS", "PS", "ES") for bits in ("256", "384", "512")]
_ALGORITHMS += ["EdDSA", "Ed25519"]
_BASIC = "client_secret_basic"
_OF_THE_CLIENT = ("invalid_client", "unauthorized_client")
# The last two are AD FS's.
_NAMES = ("preferred_username", "name", "upn", "unique_name")

log = logging.getLogger(__name__)


class _Discovery(BaseModel):
    issuer: str
    authorization_endpoint: str
    token_endpoint: str
    jwks_uri: str
    userinfo_endpoint: str | None = None
    scopes_supported: list[str] = []
    token_endpoint_auth_methods_supported: list[str] = [_BASIC]


class _Tokens(BaseModel):
    id_token: str
    access_token: str


class Provider:
    """`attempt` is a secret that only one browser holds, in a cookie.

    The state, the nonce and the PKCE verifier all derive from it, so any replica can finish a
    sign-in, and nothing is stored for a stranger.
    """

    def __init__(self, settings: Settings, callback_url: str) -> None:
        self._settings, self._callback_url = settings, callback_url
        self._places = Places(_AT_ONCE, "sign-ins")
        # Made once, since loading the certificates would hold up decisions.
        self._tls = httpx.create_ssl_context()
        # The provider chooses that name for the algorithm, and the operator can do nothing.
        warnings.filterwarnings("ignore", "EdDSA is deprecated")

    async def login_url(self, attempt: str, *, ask_again: bool) -> str:
        """`ask_again` has the provider ask who is there, though it may think that it knows."""
        async with self._connected() as (_, provider):
            url: str = prepare_grant_uri(
                provider.authorization_endpoint,
                self._settings.oidc_client_id,
                "code",
                self._callback_url,
                scope=self._scopes(provider),
                state=_derived(attempt, "state"),
                nonce=_derived(attempt, "nonce"),
                code_challenge=create_s256_code_challenge(_derived(attempt, "verifier")),
                code_challenge_method="S256",
                prompt="login" if ask_again else None,
            )
        return url

    def _scopes(self, provider: _Discovery) -> list[str]:
        usual = ["profile", "email", *({"groups"} & set(provider.scopes_supported))]
        chosen = self._settings.oidc_scopes.replace(",", " ").split()
        return list(dict.fromkeys(["openid", *(chosen or usual)]))

    async def person(self, attempt: str, reply: dict[str, str]) -> Person:
        """Who signed in. `reply` is the query with which the provider sent the browser back."""
        state = reply.get("state", "").encode(errors="replace")
        if not attempt or not hmac.compare_digest(state, _derived(attempt, "state").encode()):
            raise UnauthenticatedError(
                "this sign-in took too long, or was not begun in this browser: sign in again"
            )
        if "code" not in reply:
            raise _refusal(reply)
        groups_claim = self._settings.oidc_groups_claim
        async with self._connected() as (http, provider):
            tokens = await self._redeem(http, provider, reply["code"], attempt)
            keys = KeySet.import_key_set(await _fetch(http, provider.jwks_uri))
            claims = self._verified(provider, keys, tokens, attempt)
            # Some providers put only the subject in the ID token.
            says_enough = groups_claim in claims and _known_as(claims) != claims["sub"]
            if provider.userinfo_endpoint and not says_enough:
                more = await _user_info(http, provider.userinfo_endpoint, tokens, claims["sub"])
                claims = more | claims
        groups = _groups_in(claims, groups_claim)
        return Person(self._settings.oidc_issuer, claims["sub"], _known_as(claims), groups)

    @asynccontextmanager
    async def _connected(self) -> AsyncIterator[tuple[httpx.AsyncClient, _Discovery]]:
        issuer = self._settings.oidc_issuer
        try:
            with self._places.take():
                client = httpx.AsyncClient(verify=self._tls, timeout=None)
                async with asyncio.timeout(_TIMEOUT_SECONDS), client as http:
                    document = await _fetch(http, f"{issuer}/.well-known/openid-configuration")
                    provider = _Discovery.model_validate(document)
                    if provider.issuer.rstrip("/") != issuer:
                        raise UnavailableError(
                            f"the provider calls itself {provider.issuer[:200]}, "
                            "which is not CUTLINE_OIDC_ISSUER"
                        )
                    yield http, provider
        except (httpx.HTTPError, TimeoutError) as error:
            raise UnavailableError("the sign-on provider is unavailable: try again soon") from error
        except (ValidationError, ValueError, KeyError, JoseError):
            # Without the cause, whose words may quote a token.
            raise UnavailableError("the sign-on provider's answer could not be read") from None

    async def _redeem(
        self, http: httpx.AsyncClient, provider: _Discovery, code: str, attempt: str
    ) -> _Tokens:
        client_id, secret = self._settings.oidc_client_id, self._settings.oidc_client_secret
        form = {"grant_type": "authorization_code", "code": code}
        form |= {"redirect_uri": self._callback_url, "code_verifier": _derived(attempt, "verifier")}
        # RFC 6749, 2.3.1: each part is escaped first.
        basic = quote(client_id, safe=""), quote(secret, safe="")
        ways: list[dict[str, Any]] = [
            {"data": form, "auth": basic},
            {"data": form | {"client_id": client_id, "client_secret": secret}},
        ]
        # Discovery lists the provider's ways, and not the one that this client is registered for.
        for way in ways if _BASIC in provider.token_endpoint_auth_methods_supported else ways[1:]:
            response = await http.post(provider.token_endpoint, **way)
            refusal = _refusal_in(response)
            if refusal.get("error") not in _OF_THE_CLIENT:
                break
        if refusal:
            raise _refusal(refusal)
        return _Tokens.model_validate_json(response.raise_for_status().content)

    def _verified(
        self, provider: _Discovery, keys: KeySet, tokens: _Tokens, attempt: str
    ) -> dict[str, Any]:
        """The ID token's claims, once its signature, issuer, audience, times and nonce hold."""
        client_id = self._settings.oidc_client_id
        required = {
            "iss": {"value": provider.issuer},
            "aud": {"value": client_id},
            "sub": {"essential": True},
        }
        given = {"nonce": _derived(attempt, "nonce"), "client_id": client_id}
        try:
            registry = jws.JWSRegistry(algorithms=_ALGORITHMS, strict_check_header=False)
            token = jwt.decode(tokens.id_token, keys, registry=registry)
            # Authlib knows which hash goes with Ed25519 only by the algorithm's older name.
            header = {"alg": token.header["alg"].replace("Ed25519", "EdDSA")}
            claims = CodeIDToken(token.claims, header, required, given | dict(tokens))
            claims.validate(leeway=_CLOCK_SKEW_SECONDS)
        except JoseError as error:
            raise UnauthenticatedError(f"the provider's ID token is not valid: {error}") from None
        return token.claims


async def _fetch(http: httpx.AsyncClient, url: str) -> Any:
    return (await http.get(url)).raise_for_status().json()


async def _user_info(
    http: httpx.AsyncClient, url: str, tokens: _Tokens, subject: str
) -> dict[str, Any]:
    """Empty if the provider does not take its own access token there, as AD FS may not."""
    response = await http.get(url, headers={"Authorization": f"Bearer {tokens.access_token}"})
    if response.status_code in (400, 401, 403):
        log.warning("UserInfo answered %s, so only the ID token is used", response.status_code)
        return {}
    claims: dict[str, Any] = response.raise_for_status().json()
    if claims.get("sub") != subject:
        raise UnauthenticatedError("the provider described a different person")
    return claims


def _groups_in(claims: dict[str, Any], name: str) -> list[str]:
    if (held := claims.get(name)) is None:
        is_overage = name in (claims.get("_claim_names") or ()) or claims.get("hasgroups")
        cause: Cause = "overage" if is_overage else "no_claim"
        raise NoGroupError(_known_as(claims), cause, name, claims=claims.keys())
    return [g for g in (held if isinstance(held, list) else [held]) if isinstance(g, str)]


def _derived(attempt: str, purpose: str) -> str:
    return hmac.digest(attempt.encode(errors="replace"), purpose.encode(), "sha256").hex()


def _refusal_in(response: httpx.Response) -> dict[str, str]:
    """The token endpoint's error, if it gave one. A 401 may come with no body."""
    if response.status_code not in (400, 401):
        return {}
    if response.status_code == 401 and "json" not in response.headers.get("content-type", ""):
        return {"error": "invalid_client"}
    return dict(response.json())


def _refusal(reply: dict[str, str]) -> UnauthenticatedError:
    why = ": ".join(str(reply[part]) for part in ("error", "error_description") if part in reply)
    words = f"the provider refused the sign-in ({why[:300] or 'no code'})"
    if reply.get("error") == "invalid_scope":
        words += ". List the scopes that it allows this client in CUTLINE_OIDC_SCOPES"
    elif reply.get("error") in _OF_THE_CLIENT:
        words += ". Check CUTLINE_OIDC_CLIENT_ID and CUTLINE_OIDC_CLIENT_SECRET"
    return UnauthenticatedError(words)


def _known_as(claims: dict[str, Any]) -> str:
    email = None if claims.get("email_verified") is False else claims.get("email")
    name = email or next(filter(None, map(claims.get, _NAMES)), claims["sub"])
    return "".join(filter(str.isprintable, str(name)))[:200]
