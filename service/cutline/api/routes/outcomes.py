"""Posting outcomes, and what is worked out from them."""

from functools import partial
from typing import Annotated

from fastapi import Query, Request, Response
from pydantic import Field

from cutline import limits
from cutline.api.openapi import file_body, json_or_file_body, query_parameters
from cutline.api.queries import PageQuery, ScorecardName
from cutline.api.routing import Caller, TheDatabase, TheWorker, keyed_router, needs, read_apart
from cutline.api.uploads import answer_upload
from cutline.files.options import ReadOptions
from cutline.operations import analysis, undoing
from cutline.operations.analysis import CostCurve
from cutline.operations.outcomes import suspects
from cutline.operations.outcomes.applications import ApplicationsReceipt
from cutline.operations.outcomes.receipts import Receipt
from cutline.operations.outcomes.recording import DryRun, OutcomeOptions
from cutline.operations.outcomes.suspects import CohortChoice, Settled
from cutline.operations.periods import MonthRange
from cutline.operations.undoing import Undo, Undone
from cutline.policy.backtest.results import Backtest, BacktestOptions
from cutline.policy.fields import Horizon, MonthText, Record
from cutline.policy.fitting.evidence import FitSummary
from cutline.policy.health.findings import Health
from cutline.policy.live.test_share import TestShareCost
from cutline.policy.scorecard.settings import TestShare
from cutline.store.outcomes import Selection, StoredCohort
from cutline.store.pages import Page
from cutline.worker import upload_tasks
from cutline.worker.upload_json import OutcomesBody

router = keyed_router("Outcomes", "/scorecards/{name}")

_COHORT = {"month": "2023-12", "horizon_months": 12}
_BANDS = [(580, 410, 52), (620, 780, 61), (660, 1150, 49), (700, 1420, 33), (740, 1260, 15)]
_LOAN = {"month": "2023-11", "score": 731, "months_observed": 14}


class CohortQuery(MonthRange, PageQuery):
    horizon_months: Horizon | None = None

    @property
    def selection(self) -> Selection:
        return Selection(self.first, self.last, self.horizon_months)


class OutcomeQuery(CohortQuery):
    all_revisions: bool = False


class TestShareQuery(Record):
    rate: float = Field(gt=0, le=1, examples=[0.02])
    points: float = Field(ge=1 / limits.MAGNITUDE, le=limits.MAGNITUDE, examples=[30])


class CurveQuery(Record):
    month: MonthText | None = None
    horizon_months: Horizon | None = None


@router.post(
    "/outcomes",
    response_model=Receipt,
    openapi_extra=needs(
        "report",
        *(404, 409, 429),
        parameters=query_parameters(OutcomeOptions, ReadOptions),
        requestBody=json_or_file_body(
            OutcomesBody,
            bands={
                "rows": [_COHORT | {"band_lower": s, "goods": g, "bads": b} for s, g, b in _BANDS]
            },
            loans={"rows": [_LOAN, _LOAN | {"score": 655, "months_to_default": 7}]},
        ),
    ),
)
async def post_outcomes(
    worker: TheWorker, request: Request, caller: Caller, name: ScorecardName
) -> Response:
    """Store band rows or loan rows, whole or not at all.

    Each cohort and horizon in the upload replaces the stored one as a new revision, unless it is
    identical. So send every band, or every loan, of a month together.
    """
    return await answer_upload(worker, request, upload_tasks.record_outcomes, name, caller)


@router.post(
    "/applications",
    response_model=ApplicationsReceipt,
    openapi_extra=needs(
        "report",
        *(404, 409, 429),
        parameters=query_parameters(DryRun, ReadOptions),
        requestBody=file_body(),
    ),
)
async def post_applications(
    worker: TheWorker, request: Request, caller: Caller, name: ScorecardName
) -> Response:
    """Store a file with each applicant's month and score, whether or not a loan was booked.

    Approval rates are then shares of the applicants. A month that is posted again is replaced.
    """
    return await answer_upload(worker, request, upload_tasks.record_applications, name, caller)


@router.post("/outcomes/undo", openapi_extra=needs("admin", 404, 409, 429))
async def undo_upload(worker: TheWorker, caller: Caller, name: ScorecardName, body: Undo) -> Undone:
    """Undo the newest upload that changed anything and has not been undone, and refit.

    Its outcomes and costs go back to what they were. Nothing is deleted.
    """
    return await worker.tasks.queue(undoing.undo, name, caller, body)


@router.post("/outcomes/confirm", openapi_extra=needs("admin", 404, 409))
def confirm_outcomes(
    db: TheDatabase, caller: Caller, name: ScorecardName, body: CohortChoice
) -> Settled:
    """Vouch for suspect cohorts. A move that waited only for that goes live."""
    return suspects.confirm(db, name, caller, body)


@router.post("/outcomes/withdraw", openapi_extra=needs("admin", 404, 409))
def withdraw_outcomes(
    db: TheDatabase, caller: Caller, name: ScorecardName, body: CohortChoice
) -> Settled:
    """Take cohorts out of use, as a new revision. The next refit reviews without them."""
    return suspects.withdraw(db, name, caller, body)


@router.get("/test-share", openapi_extra=needs("read", 404, 409, 429))
async def price_test_share(
    worker: TheWorker, name: ScorecardName, query: Annotated[TestShareQuery, Query()]
) -> TestShareCost:
    """What this test share would cost in a year at the live cutoff. Nothing changes."""
    return await worker.tasks.queue(analysis.test_share_cost, name, TestShare(**dict(query)))


@router.get("/outcomes", response_model=Page[StoredCohort], openapi_extra=needs("read", 404))
async def list_outcomes(
    worker: TheWorker, name: ScorecardName, query: Annotated[OutcomeQuery, Query()]
) -> Response:
    """The current revision of each cohort and horizon, or with `all_revisions` every one."""
    read = partial(
        analysis.stored_outcomes,
        selection=query.selection,
        paging=query.paging,
        all_revisions=query.all_revisions,
    )
    return await read_apart(worker, name, read)


@router.get("/fits", response_model=Page[FitSummary], openapi_extra=needs("read", 404))
async def list_fits(
    worker: TheWorker, name: ScorecardName, query: Annotated[CohortQuery, Query()]
) -> Response:
    """The log-odds line of each cohort and horizon, from the current outcomes and settings."""
    read = partial(analysis.fits, selection=query.selection, paging=query.paging)
    return await read_apart(worker, name, read)


@router.get("/cost-curve", response_model=CostCurve, openapi_extra=needs("read", 404, 409))
async def get_cost_curve(
    worker: TheWorker, name: ScorecardName, query: Annotated[CurveQuery, Query()]
) -> Response:
    """By default for the newest cohort with a usable fit at the scorecard's horizon."""
    read = partial(analysis.cost_curve, month=query.month, horizon=query.horizon_months)
    return await read_apart(worker, name, read)


@router.get("/health", openapi_extra=needs("read", 404, 429))
async def get_health(worker: TheWorker, name: ScorecardName) -> Health:
    """Drift and freshness."""
    return await worker.tasks.queue(analysis.health, name)


@router.post("/backtest", openapi_extra=needs("read", 404, 409, 429))
async def backtest(
    worker: TheWorker, name: ScorecardName, options: BacktestOptions | None = None
) -> Backtest:
    """Replay every strategy on the stored outcomes, with no look-ahead. Nothing is stored."""
    return await worker.tasks.queue(analysis.backtest, name, options or BacktestOptions())
