"""Doubts about revisions of cohorts, and admins' confirmations."""

from collections.abc import Mapping
from typing import TypeAlias

import sqlalchemy as sa

from cutline.policy.checks.judging import Checks, doubts_in
from cutline.policy.months import Month, format_month, parse_month
from cutline.store.tables import outcome_checks

# The month, the horizon and the revision.
Revision: TypeAlias = tuple[Month, int, int]


def every(connection: sa.Connection, scorecard: str) -> dict[Revision, Checks]:
    query = sa.select(outcome_checks).filter_by(scorecard=scorecard)
    found: dict[Revision, Checks] = {}
    for row in connection.execute(query):
        revision = (parse_month(row.month), row.horizon_months, row.revision)
        found.setdefault(revision, {})[row.kind] = row.reason
    return found


def doubts(connection: sa.Connection, scorecard: str) -> dict[Revision, str]:
    """Why each revision that has not been confirmed looks wrong."""
    return doubts_in(every(connection, scorecard))


def save(connection: sa.Connection, scorecard: str, checks: Mapping[Revision, Checks]) -> None:
    """Replaces the checks of these revisions."""
    stored = every(connection, scorecard)
    changed = {at: kinds for at, kinds in checks.items() if kinds != stored.get(at, {})}
    if keys := [_key(revision) for revision in changed.keys() & stored.keys()]:
        chosen: dict[str, object] = {name: sa.bindparam(name) for name in keys[0]}
        connection.execute(outcome_checks.delete().filter_by(scorecard=scorecard, **chosen), keys)
    rows = [
        _key(revision) | {"scorecard": scorecard, "kind": kind, "reason": reason}
        for revision, kinds in changed.items()
        for kind, reason in kinds.items()
    ]
    if rows:
        connection.execute(outcome_checks.insert(), rows)


def _key(revision: Revision) -> dict[str, object]:
    month, horizon, number = revision
    return {"month": format_month(month), "horizon_months": horizon, "revision": number}
