"""Who changed what, newest first."""

from fastapi import Response

from cutline.policy.fields import Name, Record, ShortText
from cutline.store import audit, scorecards
from cutline.store.pages import Paging
from cutline.web.routing import Pages
from cutline.web.settings_form import differences
from cutline.web.visit import View

pages = Pages()

_ENTRIES_A_PAGE = 50


class _AuditQuery(Record):
    scorecard: Name | None = None
    after: ShortText | None = None


@pages.apart("GET", "/audit", "read")
def audit_record(view: View) -> Response:
    asked = view.asks(_AuditQuery)
    with view.db.read() as connection:
        if asked.scorecard:
            scorecards.get(connection, asked.scorecard)
        paging = Paging(_ENTRIES_A_PAGE, asked.after)
        found = audit.page(connection, paging, asked.scorecard, newest_first=True)
        names = scorecards.names(connection)
        shown = {entry.scorecard for entry in found.items if entry.scorecard}
        grades = {name: scorecards.get(connection, name).grades for name in shown}
    return view.page(
        "audit.html", found=found, names=names, grades_of=grades, differences=differences
    )
