"""Assembles the HTTP API."""

from copy import deepcopy
from functools import cache
from importlib.metadata import version

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from cutline.api import openapi
from cutline.api.problems import answer_errors_as_problems
from cutline.api.request_log import RequestLog
from cutline.api.routes import (
    control,
    cutoffs,
    cutpoints,
    decide,
    decisions,
    outcomes,
    probes,
    report,
    scorecards,
)
from cutline.worker.worker import Worker

_DESCRIPTION = """\
Sets and serves a lender's credit-score cutoff.

Press **Authorize** and give a key from `cutline keys create`. The examples work in this order:
create the scorecard `cards`, post its outcomes, refit, decide.
"""

_ROUTERS = (
    # First, since routes are tried in order.
    decide.router,
    decisions.router,
    scorecards.router,
    outcomes.router,
    cutoffs.router,
    report.router,
    control.router,
    cutpoints.router,
    probes.probes,
    probes.router,
)


def create_api(worker: Worker) -> FastAPI:
    app: FastAPI = FastAPIOffline(
        title="Cutline",
        version=version("cutline"),
        description=_DESCRIPTION,
        lifespan=worker.running,
        redoc_url=None,
        redirect_slashes=False,
        swagger_ui_parameters={"validatorUrl": None, "defaultModelsExpandDepth": 0},
        telemetry={"tracing": False, "metrics": False, "logs": False},
    )
    app.state.worker = worker
    # Not include_router, whose extra level of matching is a cost on every decision.
    app.router.routes[:0] = [route for router in _ROUTERS for route in router.routes]
    answer_errors_as_problems(app)
    app.add_middleware(RequestLog, metrics=worker.metrics)
    generate = app.openapi
    app.openapi = cache(lambda: openapi.complete(deepcopy(generate())))  # type: ignore[method-assign]
    return app
