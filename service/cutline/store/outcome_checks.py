"""Doubts about revisions of cohorts, and admins' confirmations."""

from collections.abc import Iterable, Mapping
from typing import Literal, TypeAlias

import sqlalchemy as sa

from cutline.policy.months import Month, format_month, parse_month
from cutline.store.tables import outcome_checks

# `book` is worked out afresh whenever the book changes. The others are found once.
Kind: TypeAlias = Literal["upload", "left_behind", "book", "confirmed"]
# The month, the horizon and the revision.
Revision: TypeAlias = tuple[Month, int, int]


def every(connection: sa.Connection, scorecard: str) -> dict[Revision, dict[Kind, str]]:
    query = sa.select(outcome_checks).filter_by(scorecard=scorecard)
    found: dict[Revision, dict[Kind, str]] = {}
    for row in connection.execute(query.order_by(outcome_checks.c.kind.desc())):
        revision = (parse_month(row.month), row.horizon_months, row.revision)
        found.setdefault(revision, {})[row.kind] = row.reason
    return found


def doubts(connection: sa.Connection, scorecard: str) -> dict[Revision, str]:
    """Why each revision that has not been confirmed looks wrong."""
    checks = every(connection, scorecard).items()
    return {revision: "; ".join(why.values()) for revision, why in checks if "confirmed" not in why}


def add(
    connection: sa.Connection, scorecard: str, kind: Kind, reasons: Mapping[Revision, str]
) -> None:
    drop(connection, scorecard, kind, reasons)
    shared = {"scorecard": scorecard, "kind": kind}
    if rows := [shared | _key(revision) | {"reason": why} for revision, why in reasons.items()]:
        connection.execute(outcome_checks.insert(), rows)


def drop(
    connection: sa.Connection, scorecard: str, kind: Kind, revisions: Iterable[Revision]
) -> None:
    if keys := [_key(revision) for revision in revisions]:
        chosen: dict[str, object] = {name: sa.bindparam(name) for name in keys[0]}
        delete = outcome_checks.delete().filter_by(scorecard=scorecard, kind=kind, **chosen)
        connection.execute(delete, keys)


def _key(revision: Revision) -> dict[str, object]:
    month, horizon, number = revision
    return {"month": format_month(month), "horizon_months": horizon, "revision": number}
