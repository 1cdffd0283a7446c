"""Reading the decision log."""

from typing import Annotated
from uuid import UUID

from fastapi import Query

from cutline.api.downloads import CsvResponse
from cutline.api.queries import PageQuery
from cutline.api.routing import TheDatabase, keyed_router, needs
from cutline.errors import NotFoundError
from cutline.operations import exports
from cutline.operations.periods import TimeRange, span_of
from cutline.policy.fields import Name, ShortText
from cutline.store import decisions, scorecards
from cutline.store.database import Database
from cutline.store.decisions import Decision, Selection
from cutline.store.pages import Page

router = keyed_router("Decisions")


class DecisionFilter(TimeRange):
    scorecard: Name | None = None
    application_id: ShortText | None = None


class DecisionQuery(DecisionFilter, PageQuery):
    pass


@router.get("/decisions", openapi_extra=needs("read", 404))
def list_decisions(db: TheDatabase, query: Annotated[DecisionQuery, Query()]) -> Page[Decision]:
    """Oldest first."""
    selection = _selection(db, query)
    with db.read() as connection:
        return decisions.page(connection, selection, query.paging)


@router.get("/decisions.csv", response_class=CsvResponse, openapi_extra=needs("read", 404))
def export_decisions(db: TheDatabase, query: Annotated[DecisionFilter, Query()]) -> CsvResponse:
    """Every matching decision, streamed. Text that a spreadsheet would run gets a leading '."""
    return CsvResponse(exports.decisions_csv(db, _selection(db, query)), filename="decisions.csv")


@router.get("/decisions/{id}", openapi_extra=needs("read", 404))
def get_decision(db: TheDatabase, id: UUID) -> Decision:
    with db.read() as connection:
        decision = decisions.find(connection, str(id))
    if decision is None:
        raise NotFoundError(f"there is no decision {id}")
    return decision


def _selection(db: Database, query: DecisionFilter) -> Selection:
    if query.scorecard is not None:
        # A mistyped name must not read as "no decisions were made".
        with db.read() as connection:
            scorecards.get(connection, query.scorecard)
    first = span_of(query.first)[0] if query.first else None
    last = span_of(query.last)[1] if query.last else None
    return Selection(query.scorecard, query.application_id, first, last)
