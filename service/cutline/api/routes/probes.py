"""Probes and metrics."""

from typing import Literal

from fastapi import APIRouter, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST

from cutline.api.routing import TheWorker, keyed_router, needs
from cutline.policy.fields import Record

probes = APIRouter(tags=["Operations"], generate_unique_id_function=lambda route: route.name)
router = keyed_router("Operations")


class Probe(Record):
    status: Literal["ok"] = "ok"


@probes.get("/healthz")
async def is_alive() -> Probe:
    """The process is up. It does not ask the database, so an outage restarts nothing."""
    return Probe()


@probes.get("/readyz", openapi_extra={"x-errors": [503]})
async def is_ready(worker: TheWorker) -> Probe:
    """This worker has the current keys and cutoffs, and can store a decision."""
    await worker.cache.refresh()
    await worker.group_commit.probe()
    return Probe()


@router.get("/metrics", response_class=PlainTextResponse, openapi_extra=needs("read"))
def get_metrics(worker: TheWorker) -> Response:
    """For Prometheus."""
    return Response(worker.metrics.scrape(), media_type=CONTENT_TYPE_LATEST)
