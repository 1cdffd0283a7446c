"""A client for origination systems and monitoring jobs. It imports only httpx and Pydantic."""

import random
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from datetime import datetime
from os import PathLike
from pathlib import Path
from types import TracebackType
from typing import Any, Literal, Self
from urllib.parse import quote
from uuid import uuid4

import httpx
from pydantic import BaseModel, ConfigDict, Field

__all__ = ["ApiError", "Client", "Decision", "Publication"]

_RETRIED = frozenset({429, 502, 503, 504})
_LONGEST_PAUSE_SECONDS = 10.0


class ApiError(Exception):
    """The service refused, or, where `status` is None, could not be reached."""

    def __init__(self, detail: str, status: int | None = None) -> None:
        super().__init__(detail)
        self.detail, self.status = detail, status


class _Answer(BaseModel):
    # A later release may add fields.
    model_config = ConfigDict(extra="allow", frozen=True)


class Decision(_Answer):
    id: str
    scorecard: str
    application_id: str | None
    decision: Literal["accept", "decline", "refer"]
    label: str | None
    referred_for: str | None
    score: float | None
    cutoff: float | None
    status: str
    strategy: str
    publication_id: int
    probability_of_default: float | None
    reason_codes: list[str]
    test: bool = False
    tier: str | None = None
    grade: str | None = None
    cutoff_grade: str | None = None
    decided_at: datetime


class Publication(_Answer):
    id: int
    strategy: str
    effective_month: str
    cutoff: float | None
    status: str
    level: int | None
    grade: str | None = Field(None, exclude_if=lambda grade: grade is None)
    reason: str
    published_at: datetime
    backfilled: bool
    evidence: dict[str, Any]
    kind: str | None = None
    saving_per_year: float | None = None
    set_by_id: int | None = None


class Client:
    """Each call but `undo` is safe to repeat, and is retried after a time-out, 429 or outage.

    `timeout` is in seconds, and `work_timeout` replaces it for batches, uploads, refits, health
    reports and backtests.
    """

    def __init__(
        self, url: str, key: str, *, timeout: float = 5, work_timeout: float = 600, retries: int = 3
    ) -> None:
        headers = {"Authorization": f"Bearer {key.strip()}"}
        self._http = httpx.Client(base_url=url, headers=headers, timeout=timeout)
        self._long = httpx.Timeout(work_timeout, connect=timeout)
        self._retries, self._timeout = retries, timeout

    def close(self) -> None:
        self._http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        self.close()

    def decide(
        self,
        scorecard: str,
        score: float | None = None,
        *,
        grade: str | None = None,
        features: Mapping[str, float] | None = None,
        application_id: str | None = None,
        reason_codes: Sequence[str] = (),
        idempotency_key: str | None = None,
    ) -> Decision:
        """With no score, grade or features, the application is referred.

        Retries share one idempotency key. Give your own if you may repeat the call yourself.
        """
        body: dict[str, Any] = {"scorecard": scorecard, "score": score}
        if grade is not None:
            body["grade"] = grade
        if features is not None:
            body["features"] = dict(features)
        if application_id is not None:
            body["application_id"] = application_id
        if reason_codes:
            body["reason_codes"] = reason_codes
        return Decision(
            **self._send("POST", "/decision", json=body, headers=_once(idempotency_key))
        )

    def decide_batch(
        self,
        scorecard: str,
        applications: Sequence[Mapping[str, Any]],
        *,
        idempotency_key: str | None = None,
    ) -> list[Decision]:
        body = {"scorecard": scorecard, "applications": [dict(item) for item in applications]}
        answer = self._work("/decision/batch", json=body, headers=_once(idempotency_key))
        return [Decision(**item) for item in answer["items"]]

    def decisions(
        self,
        scorecard: str | None = None,
        *,
        application_id: str | None = None,
        decision: Literal["accept", "decline", "refer"] | None = None,
        start: str | None = None,
        end: str | None = None,
    ) -> Iterator[Decision]:
        """Oldest first, through every page, from and to a month, day or time inclusive."""
        query = {"scorecard": scorecard, "application_id": application_id, "from": start, "to": end}
        items = self._pages("/decisions", query | {"decision": decision})
        return (Decision(**item) for item in items)

    def erase(self, application_id: str, reason: str) -> dict[str, Any]:
        """Erase an applicant from the log. It gives 404 if they are not, or no longer, there."""
        body = {"application_id": application_id, "reason": reason}
        return self._work("/decisions/erase", json=body)

    def post_outcomes(
        self,
        scorecard: str,
        outcomes: str | PathLike[str] | Sequence[Mapping[str, Any]],
        **options: str | float | bool,
    ) -> dict[str, Any]:
        """Post a file, by its path, or rows. Options are those of the route, such as `as_of`."""
        path = _path(scorecard, "outcomes")
        if not isinstance(outcomes, str | PathLike):
            return self._work(path, json={"rows": [dict(row) for row in outcomes]}, params=options)
        return self._upload(path, [*options.items()], file=outcomes)

    def post_applications(
        self, scorecard: str, applications: str | PathLike[str], **options: str | float | bool
    ) -> dict[str, Any]:
        """Post a file with each applicant's month and score, whether or not a loan was booked."""
        return self._upload(_path(scorecard, "applications"), [*options.items()], file=applications)

    def undo(self, scorecard: str, reason: str) -> dict[str, Any]:
        """Undo the newest upload. It is never retried, since a second call would undo another."""
        return self._work(_path(scorecard, "outcomes", "undo"), json={"reason": reason}, once=True)

    def tiers(self, loans: str | PathLike[str], **options: str | float) -> dict[str, Any]:
        """The best price tiers for a file. Options are those of the route, such as `count`."""
        return self._upload("/cutpoints/tiers", [*options.items()], file=loans)

    def scorecard(self, scorecard: str) -> dict[str, Any]:
        return self._send("GET", _path(scorecard))

    def put_scorecard(self, scorecard: str, settings: Mapping[str, Any]) -> dict[str, Any]:
        return self._send("PUT", _path(scorecard), json=dict(settings), timeout=self._long)

    def review(self, scorecard: str, reason: str | None = None) -> dict[str, Any]:
        return self._work(_path(scorecard, "review"), json={"reason": reason})

    def report(self, scorecard: str, **scenario: float) -> dict[str, Any]:
        """A scenario is any of `default_multiple`, `funding_change` and `rate_change`."""
        return self._send("GET", _path(scorecard, "report"), params=scenario, timeout=self._long)

    def moves(self, scorecard: str) -> list[dict[str, Any]]:
        """Each move of the live cutoff, with what it promised and has gained. Oldest first."""
        return list(self._send("GET", _path(scorecard, "moves"), timeout=self._long)["items"])

    def create(
        self,
        scorecard: str,
        loans: str | PathLike[str],
        options: Sequence[tuple[str, str]],
        applications: str | PathLike[str] | None = None,
    ) -> dict[str, Any]:
        """Make a scorecard from a file. Options are those of the route, such as `cutoff`.

        With the option `by` it makes one for each segment, and the answer lists the `scorecards`.
        """
        more = {"applications": applications} if applications else {}
        return self._upload(_path(scorecard, "create"), options, file=loans, **more)

    def appraisal(
        self, scorecard: str, cutoff: float | str | None = None, **scenario: float
    ) -> dict[str, Any]:
        """The recommendation, or with `cutoff` what a move to it is worth."""
        query = {**scenario} if cutoff is None else {"cutoff": cutoff, **scenario}
        return self._send("GET", _path(scorecard, "appraisal"), params=query, timeout=self._long)

    def adopt(self, scorecard: str, cutoff: float | str, reason: str) -> dict[str, Any]:
        """The new live publication, or a proposal, whose `status` is then `pending`."""
        return self._work(_path(scorecard, "adopt"), json={"cutoff": cutoff, "reason": reason})

    def refit(self, scorecard: str) -> dict[str, Any]:
        return self._work(_path(scorecard, "refit"))

    def backtest(self, scorecard: str, options: Mapping[str, Any] | None = None) -> dict[str, Any]:
        return self._work(_path(scorecard, "backtest"), json=dict(options or {}))

    def health(self, scorecard: str) -> dict[str, Any]:
        return self._send("GET", _path(scorecard, "health"), timeout=self._long)

    def cutoffs(self, scorecard: str) -> dict[str, Publication]:
        """By strategy, with `live` for the cutoff in use."""
        items = self._send("GET", _path(scorecard, "cutoffs"))["items"]
        return {item["strategy"]: Publication(**item) for item in items}

    def history(
        self,
        scorecard: str,
        strategy: str | None = None,
        *,
        start: str | None = None,
        end: str | None = None,
        at: str | None = None,
    ) -> Iterator[Publication]:
        """Oldest first, through every page."""
        query = {"strategy": strategy, "from": start, "to": end, "at": at}
        items = self._pages(_path(scorecard, "cutoffs/history"), query)
        return (Publication(**item) for item in items)

    def _pages(self, path: str, query: Mapping[str, str | None]) -> Iterator[dict[str, Any]]:
        params = {name: value for name, value in query.items() if value is not None}
        while True:
            page = self._send("GET", path, params={**params, "limit": 1000})
            yield from page["items"]
            if page["next"] is None:
                return
            params["after"] = page["next"]

    def _upload(
        self, path: str, options: Sequence[tuple[str, Any]], **files: str | PathLike[str]
    ) -> dict[str, Any]:
        with ExitStack() as stack:
            # httpx streams a form's file, and rewinds it for each attempt.
            form = {n: (n, stack.enter_context(Path(file).open("rb"))) for n, file in files.items()}
            return self._work(path, files=form, params=list(options))

    def _work(self, path: str, **request: Any) -> dict[str, Any]:
        return self._send("POST", path, timeout=self._long, **request)

    def _send(
        self, method: str, path: str, *, once: bool = False, **request: Any
    ) -> dict[str, Any]:
        retries = 0 if once else self._retries
        attempt, connect_by = 0, time.monotonic() + self._timeout
        while True:
            # Jitter keeps callers from returning all at once after an outage.
            pause = random.uniform(0.05, 0.1) * 2**attempt
            try:
                response = self._http.request(method, path, **request)
            except httpx.TransportError as error:
                refused = isinstance(error, httpx.ConnectError)
                if refused and self._retries and time.monotonic() < connect_by:
                    # A restarting server refuses at once, which would use up every retry.
                    time.sleep(pause)
                    continue
                if attempt >= retries:
                    raise ApiError(
                        f"no answer from {self._http.base_url.host}: {error!r}"
                    ) from error
            else:
                if response.status_code not in _RETRIED or attempt >= retries:
                    return _answer(response)
                asked = response.headers.get("Retry-After", "")
                pause += int(asked) if asked.isdecimal() else 0
            time.sleep(min(pause, _LONGEST_PAUSE_SECONDS))
            attempt += 1


def _once(idempotency_key: str | None) -> dict[str, str]:
    return {"Idempotency-Key": idempotency_key or uuid4().hex}


def _path(scorecard: str, *rest: str) -> str:
    return "/".join(["/scorecards", quote(scorecard, safe=""), *rest])


def _answer(response: httpx.Response) -> dict[str, Any]:
    try:
        body = response.json()
    except ValueError:
        body = None
    if response.is_success and isinstance(body, dict | list):
        return body if isinstance(body, dict) else {"items": body}
    detail = body.get("detail") if isinstance(body, dict) else None
    status = response.status_code
    raise ApiError(detail or f"HTTP {status}, from something other than Cutline", status)
