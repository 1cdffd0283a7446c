"""The job, and the cutoffs that it publishes."""

from functools import partial
from typing import Annotated

from fastapi import Query, Response
from pydantic import Field

from cutline.api.queries import PageQuery, RecordId, ScorecardName
from cutline.api.routing import Caller, TheDatabase, TheWorker, keyed_router, needs, read_apart
from cutline.operations import exports, history, job
from cutline.operations.history import Cutoffs, HistoryFilter
from cutline.operations.job import Refit
from cutline.operations.transaction import reading
from cutline.policy.fields import Name, Reason, Record
from cutline.policy.strategies.schedule import ReviewStatus
from cutline.store import reviews
from cutline.store.pages import Page
from cutline.store.publications import Publication
from cutline.store.reviews import JobRun, StoredReview
from cutline.transport.downloads import CsvResponse, csv_download

router = keyed_router("Cutoffs", "/scorecards/{name}")


class NoOptions(Record):
    pass


class ReviewRequest(Record):
    strategy: Name | None = Field(None, description="Null is all but `static`.", examples=[None])
    reason: Reason | None = Field(None, examples=["March was restated"])


class HistoryQuery(HistoryFilter, PageQuery):
    pass


class ReviewQuery(PageQuery):
    strategy: Name | None = None
    status: ReviewStatus | None = None


@router.post("/refit", openapi_extra=needs("admin", 404, 409, 429))
async def refit(
    worker: TheWorker, caller: Caller, name: ScorecardName, _: NoOptions | None = None
) -> Refit:
    """Run the scheduled job for this scorecard now. It makes only the reviews that are due."""
    return await worker.tasks.queue(job.refit, name, caller)


@router.post("/review", openapi_extra=needs("admin", 404, 409, 429))
async def review_now(
    worker: TheWorker, caller: Caller, name: ScorecardName, body: ReviewRequest | None = None
) -> Refit:
    """Review ahead of the schedule, so that a restatement or new costs count at once."""
    asked = body or ReviewRequest()
    return await worker.tasks.queue(job.review_now, name, caller, asked.strategy, asked.reason)


@router.get("/cutoffs", openapi_extra=needs("read", 404))
def get_cutoffs(db: TheDatabase, name: ScorecardName) -> Cutoffs:
    """Each strategy's current advice, and the live cutoff that /decision uses."""
    with reading(db, name) as tx:
        return history.current_cutoffs(tx)


@router.get("/cutoffs/history", response_model=Page[Publication], openapi_extra=needs("read", 404))
async def list_publications(
    worker: TheWorker, name: ScorecardName, query: Annotated[HistoryQuery, Query()]
) -> Response:
    """Oldest first, by effective month."""
    read = partial(history.history, chosen=query, paging=query.paging)
    return await read_apart(worker, name, read)


@router.get("/cutoffs/history.csv", response_class=CsvResponse, openapi_extra=needs("read", 404))
async def export_publications(
    worker: TheWorker, name: ScorecardName, query: Annotated[HistoryFilter, Query()]
) -> CsvResponse:
    part = partial(exports.history_csv, name=name, chosen=query)
    return await csv_download(worker, f"{name}-cutoffs.csv", part)


@router.get("/publications/{id}", openapi_extra=needs("read", 404))
def get_publication(db: TheDatabase, name: ScorecardName, id: RecordId) -> Publication:
    """A decision's `publication_id` leads here."""
    with reading(db, name) as tx:
        return history.publication(tx, id)


@router.get("/reviews", openapi_extra=needs("read", 404))
def list_reviews(
    db: TheDatabase, name: ScorecardName, query: Annotated[ReviewQuery, Query()]
) -> Page[StoredReview]:
    """What became of each review, and why. Oldest first."""
    with reading(db, name) as tx:
        history.check_series(tx, query.strategy)
        filters = {"strategy": query.strategy, "status": query.status}
        return reviews.page(tx.connection, name, query.paging, **filters)


@router.get("/runs", openapi_extra=needs("read", 404))
def list_job_runs(
    db: TheDatabase, name: ScorecardName, query: Annotated[PageQuery, Query()]
) -> Page[JobRun]:
    """Newest first."""
    with reading(db, name) as tx:
        return reviews.run_page(tx.connection, name, query.paging)
