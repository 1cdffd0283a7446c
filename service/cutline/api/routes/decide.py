"""Answering applications. Nothing is answered before it is committed."""

import re
from collections import Counter
from typing import TypeVar

from fastapi import Request, Response
from pydantic import TypeAdapter, ValidationError
from pydantic_core import to_json

from cutline import limits
from cutline.api.openapi import json_body
from cutline.api.routing import DirectRoute, keyed_router, needs
from cutline.errors import ConflictError, InputError, NotFoundError
from cutline.operations.decisions import commit
from cutline.operations.decisions.commit import Entry, Idempotency, idempotency_of
from cutline.operations.decisions.deciding import Application, BatchRequest, DecisionRequest, decide
from cutline.store.decisions import Decision
from cutline.store.pages import Page
from cutline.transport.bodies import read_json_text
from cutline.validation import refusal
from cutline.worker.worker import Worker

Body = TypeVar("Body")

router = keyed_router("Decisions", route_class=DirectRoute)

_SINGLE, _BATCH = TypeAdapter(DecisionRequest), TypeAdapter(BatchRequest)
_KEY_PATTERN = re.compile(r"^[!-~]([ -~]{0,253}[!-~])?$")
_KEY_HEADER = {
    "name": "Idempotency-Key",
    "in": "header",
    "description": "Sent again with the same API key, it returns the first answer.",
    "schema": {"type": "string", "pattern": _KEY_PATTERN.pattern},
}
_EXAMPLE = {"score": 712, "application_id": "A-1001"}


@router.post(
    "/decision",
    response_model=Decision,
    openapi_extra=needs(
        "decide",
        *(404, 409, 429),
        parameters=[_KEY_HEADER],
        requestBody=json_body(DecisionRequest, score={"scorecard": "cards", **_EXAMPLE}),
    ),
)
async def decide_one(request: Request) -> Response:
    """Accept, decline or refer one application. A null or out-of-range score is referred."""
    worker: Worker = request.scope["app"].state.worker
    body = _parse(_SINGLE, await read_json_text(request, limits.JSON))
    claim = idempotency_of(_idempotency_key(request), body)
    decisions = await _answer(worker, request, body["scorecard"], [body], claim, batch=False)
    return Response(to_json(decisions[0]), media_type="application/json")


@router.post(
    "/decision/batch",
    response_model=Page[Decision],
    openapi_extra=needs(
        "decide",
        *(404, 409, 429),
        parameters=[_KEY_HEADER],
        requestBody=json_body(
            BatchRequest, scores={"scorecard": "cards", "applications": [_EXAMPLE, {"score": 640}]}
        ),
    ),
)
async def decide_batch(request: Request) -> Response:
    """Decide many applications on one cutoff: all of them, in the order given, or none."""
    worker: Worker = request.scope["app"].state.worker
    with worker.batch_places.take():
        body = _parse(_BATCH, await read_json_text(request, limits.BATCH_JSON))
        claim = idempotency_of(_idempotency_key(request), body)
        scorecard, applications = body["scorecard"], body["applications"]
        decisions = await _answer(worker, request, scorecard, applications, claim, batch=True)
        return Response(to_json({"items": decisions, "next": None}), media_type="application/json")


async def _answer(
    worker: Worker,
    request: Request,
    scorecard: str,
    applications: list[Application],
    claim: Idempotency | None,
    *,
    batch: bool,
) -> list[Decision]:
    db, threads, caller = worker.decision_db, worker.batch_threads, request.scope["caller"]
    try:
        live = await worker.cache.live_cutoff(scorecard)
        entry = Entry(decide(live, applications, db.now(), batch=batch), caller, claim)
    except (InputError, NotFoundError, ConflictError):
        # A retry is owed its first answer, even if the model has changed since.
        async with threads.time_limit():
            first = await threads.run(commit.first_answer, db, caller, claim)
        if not first:
            raise
        return first

    if batch:
        async with threads.time_limit():
            decisions = await threads.run(commit.commit_batch, db, entry)
    else:
        result = await worker.group_commit.commit(entry)
        if isinstance(result, Exception):
            raise result
        decisions = result
    if decisions[0]["id"] == entry.decisions[0]["id"]:
        for verdict, count in Counter([decision["decision"] for decision in decisions]).items():
            worker.metrics.count_decisions(scorecard, verdict, count)
    return decisions


def _parse(shape: TypeAdapter[Body], body: bytes) -> Body:
    try:
        return shape.validate_json(body)
    except ValidationError as error:
        raise refusal(error) from None


def _idempotency_key(request: Request) -> str | None:
    key = request.headers.get("idempotency-key")
    if key is not None and not _KEY_PATTERN.match(key):
        raise InputError("Idempotency-Key: it must be 1 to 255 printable ASCII characters")
    return key
