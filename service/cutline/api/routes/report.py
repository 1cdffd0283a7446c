"""A scorecard's appraisal, risk model and committee report, and a new scorecard from a file."""

from functools import partial
from typing import Annotated

from fastapi import Query, Request, Response
from fastapi.responses import HTMLResponse
from pydantic import Field, field_validator

from cutline.api.openapi import file_body, query_parameters
from cutline.api.queries import ScorecardName
from cutline.api.routing import Caller, TheWorker, keyed_router, needs, read_apart
from cutline.api.uploads import answer_upload
from cutline.files.options import ReadOptions
from cutline.operations.analysis import advice_of, model_summary
from cutline.operations.exports import risk_counts_csv
from cutline.operations.moves import Moves, moves_of
from cutline.operations.transaction import reading
from cutline.policy.appraisal.results import Advice
from cutline.policy.costs.scenario import Scenario, ScenarioOptions
from cutline.policy.risk.summary import ModelSummary
from cutline.policy.scorecard.grades import ScoreOrGrade, is_number
from cutline.report.creating import Controls, Created, SegmentScorecards, create_from_file
from cutline.report.options import ReportOptions
from cutline.report.page import report_html
from cutline.report.results import Report
from cutline.report.stored import report_on_scorecard
from cutline.report.workbook import XLSX, report_xlsx
from cutline.store.database import Database
from cutline.transport.downloads import CsvResponse, csv_download
from cutline.worker.uploads import Upload

router = keyed_router("Cutoffs", "/scorecards/{name}")
Supposed = Annotated[ScenarioOptions, Query()]


class WorkbookResponse(Response):
    media_type = XLSX


class AppraisalQuery(ScenarioOptions):
    cutoff: ScoreOrGrade | None = Field(None, description="A cutoff to value.")

    @field_validator("cutoff", mode="before")
    @classmethod
    def _number_from_text(cls, given: object) -> object:
        return float(given) if isinstance(given, str) and is_number(given) else given


@router.get("/appraisal", response_model=Advice, openapi_extra=needs("read", 404, 409))
async def get_appraisal(
    worker: TheWorker, name: ScorecardName, query: Annotated[AppraisalQuery, Query()]
) -> Response:
    """The best cutoff inside the guardrails, and what a move to it is worth a year."""
    read = partial(advice_of, candidate=query.cutoff, scenario=query.scenario)
    return await read_apart(worker, name, read)


@router.get("/moves", response_model=Moves, openapi_extra=needs("read", 404, 429))
async def list_moves(worker: TheWorker, name: ScorecardName) -> Moves:
    """Did it pay? Each move of the live cutoff, with what it promised and has gained so far."""
    return await worker.tasks.queue(_moves, name)


def _moves(db: Database, name: str) -> Moves:
    with reading(db, name) as tx:
        return moves_of(tx)


@router.get("/risk-model", response_model=ModelSummary, openapi_extra=needs("read", 404, 409))
async def get_risk_model(worker: TheWorker, name: ScorecardName) -> Response:
    """The coefficients and priors of the model behind the appraisal."""
    return await read_apart(worker, name, model_summary)


@router.get(
    "/risk-model/data.csv", response_class=CsvResponse, openapi_extra=needs("read", 404, 409)
)
async def export_risk_counts(worker: TheWorker, name: ScorecardName) -> CsvResponse:
    """The counts that the model was fitted to."""
    return await csv_download(worker, f"{name}-risk-model.csv", partial(risk_counts_csv, name=name))


@router.post(
    "/create",
    response_model=Created | SegmentScorecards,
    openapi_extra=needs(
        "admin",
        *(409, 429),
        parameters=query_parameters(ReportOptions, Controls, ReadOptions),
        requestBody=file_body("applications"),
    ),
)
async def create(
    worker: TheWorker, request: Request, caller: Caller, name: ScorecardName
) -> Response:
    """Make a live scorecard from a file of loans, whole or not at all, as `cutline create` does.

    With `by` it makes one for each segment, named `{name}-{segment}`, all or none. A form may
    have a second file, named `applications`.
    """
    return await answer_upload(worker, request, _create, name, caller, with_applications=True)


def _create(db: Database, upload: Upload, name: str, actor: str) -> Created | SegmentScorecards:
    return create_from_file(db, name, actor, upload.path, upload.options, upload.applications)


@router.get("/report", openapi_extra=needs("read", 404, 409, 429))
async def get_report(worker: TheWorker, name: ScorecardName, query: Supposed) -> Report:
    """Keep the live cutoff or move it, what that is worth a year, and the evidence."""
    return await worker.tasks.queue(report_on_scorecard, name, query.scenario)


@router.get("/report.html", response_class=HTMLResponse, openapi_extra=needs("read", 404, 409, 429))
async def export_report(worker: TheWorker, name: ScorecardName, query: Supposed) -> HTMLResponse:
    """The same as one file, which needs nothing else and prints on A4 or Letter."""
    disposition = f'attachment; filename="{name}-report.html"'
    page = await worker.tasks.queue(_page, name, query.scenario)
    return HTMLResponse(page, headers={"Content-Disposition": disposition})


def _page(db: Database, name: str, scenario: Scenario) -> str:
    return report_html(report_on_scorecard(db, name, scenario))


@router.get(
    "/report.xlsx", response_class=WorkbookResponse, openapi_extra=needs("read", 404, 409, 429)
)
async def export_workbook(worker: TheWorker, name: ScorecardName, query: Supposed) -> Response:
    """The same figures as a workbook, with a sheet for each table."""
    disposition = f'attachment; filename="{name}-report.xlsx"'
    workbook = await worker.tasks.queue(_workbook, name, query.scenario)
    return WorkbookResponse(workbook, headers={"Content-Disposition": disposition})


def _workbook(db: Database, name: str, scenario: Scenario) -> bytes:
    return report_xlsx(report_on_scorecard(db, name, scenario))
