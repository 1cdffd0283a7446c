"""From an application to its decision, its cutoff, the fit and the counts."""

from uuid import UUID

from fastapi import Response

from cutline.errors import NotFoundError
from cutline.operations import tracing
from cutline.operations.transaction import reading
from cutline.policy.fields import Record, ShortText
from cutline.store import decisions
from cutline.store.decisions import Selection
from cutline.store.pages import Paging
from cutline.web.pages.changes import trace_chart
from cutline.web.routing import Pages, threaded
from cutline.web.visit import Visit

pages = Pages()

_DECISIONS_A_PAGE = 50


class _LookUp(Record):
    application_id: ShortText | None = None
    after: ShortText | None = None


@pages.get("/decisions", "read")
@threaded
def look_up(visit: Visit) -> Response:
    asked = visit.asks(_LookUp)
    if asked.application_id is None:
        return visit.page("decisions.html", found=None)
    paging = Paging(_DECISIONS_A_PAGE, asked.after)
    with visit.db.read() as connection:
        # As typed, and then without the spaces that come with a pasted id.
        for application in dict.fromkeys([asked.application_id, asked.application_id.strip()]):
            found = decisions.page(connection, Selection(application_id=application), paging)
            if found.items:
                break
    if len(found.items) == 1 and asked.after is None:
        return visit.redirect(f"/decisions/{found.items[0]['id']}")
    return visit.page("decisions.html", found=found)


@pages.get("/decisions/{decision_id}", "read")
@threaded
def decision(visit: Visit) -> Response:
    try:
        decision_id = UUID(visit.request.path_params["decision_id"])
    except ValueError:
        raise NotFoundError("this is not the id of a decision") from None
    with visit.db.read() as connection:
        made = decisions.find(connection, str(decision_id))
    if made is None:
        raise NotFoundError(f"there is no decision {decision_id}")
    with reading(visit.db, made["scorecard"]) as tx:
        trace = tracing.trace(tx, made["publication_id"])
    return visit.page("decision.html", decision=made, trace=trace, chart=trace_chart(trace))
