"""The list of scorecards. A page process works each one out again only when it has changed."""

from typing import Literal

import sqlalchemy as sa
from fastapi import Response

from cutline.errors import UnreadableError
from cutline.operations.transaction import Transaction
from cutline.policy.fields import Name, Record
from cutline.store import scorecards, versions
from cutline.store.database import Database
from cutline.web.routing import Pages
from cutline.web.standing import Standing, stored_standing
from cutline.web.visit import View

pages = Pages()

_SCORECARDS_A_PAGE = 12

# By database and scorecard: what the standing was worked out from, and the standing.
_known: dict[tuple[Database, str], tuple[object, Standing]] = {}


class _Query(Record):
    after: Name | Literal[""] = ""
    archived: bool = False


@pages.apart("GET", "", "read")
def overview(view: View) -> Response:
    asked = view.asks(_Query)
    with view.db.read() as connection:
        active = set(scorecards.active_names(connection))
        names = scorecards.names(connection)
        listed = sorted(n for n in names if (n in active) != asked.archived and n > asked.after)
        shown, standings, unreadable = listed[:_SCORECARDS_A_PAGE], [], {}
        # Read first, so that a change made during the other reads is noticed next time.
        fingerprints = versions.fingerprints(connection, shown)
        for name in shown:
            try:
                standings.append(_standing(view, connection, name, fingerprints[name]))
            except UnreadableError as error:
                unreadable[name] = str(error)
    return view.page(
        "overview.html",
        standings=standings,
        unreadable=unreadable,
        after=shown[-1] if len(listed) > len(shown) else None,
        archived=asked.archived,
        archived_count=len(names) - len(active),
    )


def _standing(view: View, connection: sa.Connection, name: str, fingerprint: object) -> Standing:
    now, place = view.db.now(), (view.db, name)
    basis = fingerprint, now.year, now.month
    if place not in _known or _known[place][0] != basis:
        tx = Transaction(connection, scorecards.get(connection, name), now)
        _known[place] = basis, stored_standing(tx)
    return _known[place][1].at(now, view.refit_cron)
