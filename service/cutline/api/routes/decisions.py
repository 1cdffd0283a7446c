"""Reading the decision log, and erasing an applicant from it."""

from functools import partial
from typing import Annotated
from uuid import UUID

from fastapi import Query, Response
from fastapi.concurrency import run_in_threadpool

from cutline.api.queries import PageQuery
from cutline.api.routing import Caller, TheDatabase, TheWorker, keyed_router, needs
from cutline.errors import NotFoundError
from cutline.operations import exports
from cutline.operations.decisions import erasing
from cutline.operations.decisions.erasing import Erased, Erasure
from cutline.operations.decisions.search import DecisionFilter
from cutline.store import decisions
from cutline.store.decisions import Decision
from cutline.store.pages import Page
from cutline.transport.downloads import CsvResponse, csv_download
from cutline.worker import reads

router = keyed_router("Decisions")

# A larger page would hold up decisions. A look-up stays here, so it waits for no dashboard page.
_SMALL_PAGE = 100


class DecisionQuery(DecisionFilter, PageQuery):
    pass


@router.get("/decisions", response_model=Page[Decision], openapi_extra=needs("read", 404))
async def list_decisions(worker: TheWorker, query: Annotated[DecisionQuery, Query()]) -> Response:
    """Oldest first."""
    if query.limit > _SMALL_PAGE:
        body = await worker.page_processes.run(reads.decisions_as_json, query, query.paging)
    else:
        body = await run_in_threadpool(reads.decisions_as_json, worker.db, query, query.paging)
    return Response(body, media_type="application/json")


@router.get("/decisions.csv", response_class=CsvResponse, openapi_extra=needs("read", 404))
async def export_decisions(
    worker: TheWorker, caller: Caller, query: Annotated[DecisionFilter, Query()]
) -> CsvResponse:
    """Every matching decision, streamed. It leaves an entry in the audit record.

    Text that a spreadsheet would run gets a leading '.
    """
    part = partial(exports.decisions_csv, chosen=query, actor=caller)
    return await csv_download(worker, "decisions.csv", part)


@router.post("/decisions/erase", openapi_extra=needs("admin", 404))
def erase_applicant(db: TheDatabase, caller: Caller, body: Erasure) -> Erased:
    """Remove an applicant's id, reason codes and Idempotency-Keys for good.

    Their decisions stay, as nobody's, so no count, fit or cutoff changes.
    """
    return erasing.erase(db, caller, body)


@router.get("/decisions/{id}", openapi_extra=needs("read", 404))
def get_decision(db: TheDatabase, id: UUID) -> Decision:
    with db.read() as connection:
        decision = decisions.find(connection, str(id))
    if decision is None:
        raise NotFoundError(f"there is no decision {id}")
    return decision
