"""From an application to its decision, its cutoff, the fit and the counts."""

from dataclasses import replace
from uuid import UUID

from fastapi import Response

from cutline.errors import NotFoundError
from cutline.operations import tracing
from cutline.operations.decisions.search import DecisionFilter, selection_of
from cutline.operations.transaction import reading
from cutline.policy.fields import ShortText
from cutline.store import decisions, scorecards
from cutline.store.pages import Paging
from cutline.web import book_charts
from cutline.web.routing import Pages
from cutline.web.visit import View

pages = Pages()

_DECISIONS_A_PAGE = 50


class _LookUp(DecisionFilter):
    after: ShortText | None = None


@pages.apart("GET", "/decisions", "read")
def look_up(view: View) -> Response:
    asked = view.asks(_LookUp)
    selection, paging = selection_of(view.db, asked), Paging(_DECISIONS_A_PAGE, asked.after)
    typed = asked.application_id
    with view.db.read() as connection:
        # As typed, and then without the spaces that come with a pasted id.
        for application in dict.fromkeys([typed, typed and typed.strip()]):
            selection = replace(selection, application_id=application)
            found = decisions.page(connection, selection, paging, newest_first=True)
            if found.items:
                break
        names = scorecards.names(connection)
    if typed and len(found.items) == 1 and asked.after is None:
        return view.redirect(f"/decisions/{found.items[0]['id']}")
    return view.page("decisions.html", found=found, names=names)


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
        "decision.html", decision=made, trace=trace, charts=book_charts.evidence(trace)
    )
