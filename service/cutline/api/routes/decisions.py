"""Reading the decision log."""

from typing import Annotated
from uuid import UUID

from fastapi import Query

from cutline.api.downloads import CsvResponse
from cutline.api.queries import PageQuery
from cutline.api.routing import TheDatabase, keyed_router, needs
from cutline.errors import NotFoundError
from cutline.operations import exports
from cutline.operations.decisions.search import DecisionFilter, selection_of
from cutline.store import decisions
from cutline.store.decisions import Decision
from cutline.store.pages import Page

router = keyed_router("Decisions")


class DecisionQuery(DecisionFilter, PageQuery):
    pass


@router.get("/decisions", openapi_extra=needs("read", 404))
def list_decisions(db: TheDatabase, query: Annotated[DecisionQuery, Query()]) -> Page[Decision]:
    """Oldest first."""
    selection = selection_of(db, query)
    with db.read() as connection:
        return decisions.page(connection, selection, query.paging)


@router.get("/decisions.csv", response_class=CsvResponse, openapi_extra=needs("read", 404))
def export_decisions(db: TheDatabase, query: Annotated[DecisionFilter, Query()]) -> CsvResponse:
    """Every matching decision, streamed. Text that a spreadsheet would run gets a leading '."""
    return CsvResponse(exports.decisions_csv(db, selection_of(db, query)), filename="decisions.csv")


@router.get("/decisions/{id}", openapi_extra=needs("read", 404))
def get_decision(db: TheDatabase, id: UUID) -> Decision:
    with db.read() as connection:
        decision = decisions.find(connection, str(id))
    if decision is None:
        raise NotFoundError(f"there is no decision {id}")
    return decision
