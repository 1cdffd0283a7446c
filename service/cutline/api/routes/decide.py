"""Answering applications. Nothing is answered before it is committed."""

import re

from fastapi import Request, Response
from pydantic import TypeAdapter, ValidationError
from pydantic_core import to_json

from cutline import limits
from cutline.api.openapi import json_body
from cutline.api.routing import DirectRoute, keyed_router, needs
from cutline.errors import (
    ConflictError,
    InputError,
    NotFoundError,
    UnavailableError,
    UnreadableError,
)
from cutline.operations.decisions import commit
from cutline.operations.decisions.commit import Entry, Idempotency, idempotency_of
from cutline.operations.decisions.deciding import Application, BatchRequest, DecisionRequest, decide
from cutline.store.decisions import Decision
from cutline.store.pages import Page
from cutline.transport.bodies import read_body, read_json_text
from cutline.validation import refusal
from cutline.worker import large_batches
from cutline.worker.worker import Worker

router = keyed_router("Decisions", route_class=DirectRoute)

_SINGLE = TypeAdapter(DecisionRequest)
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
    try:
        body = _SINGLE.validate_json(await read_json_text(request, limits.JSON))
    except ValidationError as error:
        raise refusal(error) from None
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
        try:
            return Response(await _answer_batch(worker, request), media_type="application/json")
        except UnavailableError:
            worker.group_commit.in_doubt = True
            raise


async def _answer_batch(worker: Worker, request: Request) -> bytes:
    text, key = await read_body(request, limits.BATCH_JSON.size), _idempotency_key(request)
    if len(text) >= large_batches.LARGE_BYTES:
        return await _answer_large_batch(worker, text, request.scope["caller"], key)
    body = large_batches.parse_batch(text)
    claim = idempotency_of(key, body)
    scorecard, applications = body["scorecard"], body["applications"]
    decisions = await _answer(worker, request, scorecard, applications, claim, batch=True)
    return to_json({"items": decisions, "next": None})


async def _answer_large_batch(worker: Worker, text: bytes, caller: str, key: str | None) -> bytes:
    await worker.batch_processes.warm_up(large_batches.__name__)
    for _ in range(2):
        async with worker.batch_threads.time_limit():
            answer = await worker.batch_processes.run(large_batches.answer_batch, text, caller, key)
        if answer.body is not None:
            worker.metrics.count_decisions(answer.scorecard, answer.new_verdicts)
            return answer.body
        await worker.cache.live_cutoff(answer.scorecard)
    raise UnavailableError(f"{answer.scorecard}'s override expired as the batch was decided")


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
    except (InputError, NotFoundError, ConflictError, UnreadableError):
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
    worker.metrics.count_decisions(scorecard, entry.new_verdicts(decisions))
    return decisions


def _idempotency_key(request: Request) -> str | None:
    key = request.headers.get("idempotency-key")
    if key is not None and not _KEY_PATTERN.match(key):
        raise InputError("Idempotency-Key: it must be 1 to 255 printable ASCII characters")
    return key
