"""What the live cutoff was on one day, and why."""

from datetime import date

from fastapi import Response

from cutline.errors import InputError
from cutline.policy.fields import Record
from cutline.store import publications
from cutline.store.publications import LIVE
from cutline.web.pages.heading import heading
from cutline.web.routing import Pages
from cutline.web.visit import View

pages = Pages()


class _Day(Record):
    day: date | None = None


@pages.apart("GET", "/scorecards/{name}/day", "read")
def cutoff_on_a_day(view: View) -> Response:
    with view.reading() as tx:
        try:
            day = view.asks(_Day).day or tx.now.date()
            if day > tx.now.date():
                raise InputError("day: this day has not come yet")
        except InputError as error:
            return view.page("day.html", error.status, **heading(tx), error=error)
        series = publications.series(tx.connection, tx.name, LIVE)
        earlier = [p for p in series if p.published_at.date() < day]
        in_force = earlier[-1:] + [p for p in series if p.published_at.date() == day]
        # Each cutoff that was set, with the last publication of the day that kept it.
        setters, by_id = publications.setters(tx.connection, tx.name), {p.id: p for p in series}
        spells = {setters[p.id]: (p, by_id[setters[p.id]]) for p in in_force}.values()
        found = {"in_force": in_force, "spells": spells, "series": series}
        return view.page("day.html", **heading(tx), day=day, **found)
