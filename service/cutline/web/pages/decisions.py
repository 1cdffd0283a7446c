"""From an application to its decision, its cutoff, the fit and the counts."""

from dataclasses import replace
from functools import partial
from uuid import UUID

from fastapi import Response

from cutline.errors import InputError, NotFoundError
from cutline.operations import exports, tracing
from cutline.operations.decisions import erasing
from cutline.operations.decisions.erasing import Erasure
from cutline.operations.decisions.search import DecisionFilter, selection_of
from cutline.operations.transaction import reading
from cutline.policy.fields import ShortText
from cutline.store import decisions, scorecards
from cutline.store.pages import Paging
from cutline.transport.downloads import csv_download
from cutline.web import book_charts
from cutline.web.routing import Pages
from cutline.web.visit import View, Visit

pages = Pages()

_DECISIONS_A_PAGE = 50
_MOST_COUNTED = 1_000_000


class _LookUp(DecisionFilter):
    after: ShortText | None = None


@pages.apart("GET", "/decisions", "read")
def look_up(view: View) -> Response:
    with view.db.read() as connection:
        names = scorecards.names(connection)
    try:
        asked = view.asks(_LookUp)
        selection, paging = selection_of(view.db, asked), Paging(_DECISIONS_A_PAGE, asked.after)
    except InputError as error:
        return view.page("decisions.html", error.status, error=error, names=names)
    typed = asked.application_id
    with view.db.read() as connection:
        # As typed, and then without the spaces that come with a pasted id.
        for application in dict.fromkeys([typed, typed and typed.strip()]):
            selection = replace(selection, application_id=application)
            found = decisions.page(connection, selection, paging, newest_first=True)
            if found.items:
                break
        count = decisions.count(connection, selection, _MOST_COUNTED)
    if typed and len(found.items) == 1 and asked.after is None:
        return view.redirect(f"/decisions/{found.items[0]['id']}")
    matched = asked.model_copy(update={"application_id": selection.application_id, "after": None})
    return view.page(
        "decisions.html",
        found=found,
        names=names,
        count=count,
        is_whole_count=count < _MOST_COUNTED,
        filters=matched.model_dump(by_alias=True, exclude_none=True),
    )


@pages.get("/decisions.csv", "read")
async def export(visit: Visit) -> Response:
    part = partial(exports.decisions_csv, chosen=visit.asks(DecisionFilter), actor=visit.actor)
    return await csv_download(visit.worker, "decisions.csv", part)


@pages.apart("POST", "/decisions/erase", "admin")
def erase(view: View) -> Response:
    return view.page("erased.html", erased=erasing.erase(view.db, view.actor, view.asks(Erasure)))


@pages.apart("GET", "/decisions/{decision_id}", "read")
def decision(view: View) -> Response:
    try:
        decision_id = UUID(view.path_params["decision_id"])
    except ValueError:
        raise NotFoundError("this is not the id of a decision") from None
    with view.db.read() as connection:
        made = decisions.find(connection, str(decision_id))
    if made is None:
        raise NotFoundError(f"there is no decision {decision_id}")
    with reading(view.db, made["scorecard"]) as tx:
        trace = tracing.trace(tx, made["publication_id"])
    return view.page(
        "decision.html",
        decision=made,
        trace=trace,
        currency=tx.card.currency,
        grades=trace.publication.terms and trace.publication.terms.grades,
        charts=book_charts.evidence(trace),
    )
