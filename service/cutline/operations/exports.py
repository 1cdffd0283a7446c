"""Decisions and history as CSV, a page at a time so that memory stays flat."""

import csv
import io
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import TypeVar

from cutline import limits
from cutline.access import reach
from cutline.operations import history
from cutline.operations.transaction import reading
from cutline.store import audit, decisions, scorecards
from cutline.store.database import Database
from cutline.store.decisions import Decision, format_time
from cutline.store.pages import Page, Paging
from cutline.store.publications import Publication

Item = TypeVar("Item")

# What a spreadsheet takes as the start of a formula, full-width forms included.
_FORMULA_STARTS = tuple("=+-@\t\r\uff1d\uff0b\uff0d\uff20")

_PUBLICATION_COLUMNS = [
    name for name in Publication.model_fields if name not in ("terms", "evidence", "requested_by")
]
_EVIDENCE_COLUMNS = ["expected_cost", "acceptance_rate", "bad_rate", "outside_observed_range"]
_FIT_COLUMNS = ["month", "horizon_months", "goods", "bads", "intercept", "slope"]


def decisions_csv(db: Database, selection: decisions.Selection, actor: str) -> Iterator[str]:
    _audit_export(db, selection, actor)

    def fetch(paging: Paging) -> Page[Decision]:
        with db.read() as connection:
            return decisions.page(connection, selection, paging)

    return _csv(list(Decision.__annotations__), fetch, lambda decision: decision)


def _audit_export(db: Database, selection: decisions.Selection, actor: str) -> None:
    """Before any row is given. It leaves out the application id, which may have to be erased."""
    filters = {"from": selection.first, "to": selection.last, "decision": selection.decision}
    details = {name: value for name, value in filters.items() if value}
    whose = {"one_applicant": True} if selection.application_id else {}
    with db.write() as connection:
        names: Sequence[str | None] = [selection.scorecard]
        if selection.scorecard is None and reach.get() is not None:
            names = scorecards.names(connection)
        for name in names:
            audit.record(
                connection, db.now(), actor, "decisions_exported", name, **details, **whose
            )


def history_csv(db: Database, name: str, chosen: history.HistoryFilter) -> Iterator[str]:
    def fetch(paging: Paging) -> Page[Publication]:
        with reading(db, name) as tx:
            return history.history(tx, chosen, paging)

    def flatten(publication: Publication) -> dict[str, object]:
        evidence = publication.evidence
        fit = {f"fit_{field}": value for field, value in evidence.fit or ()}
        return dict(evidence) | dict(evidence.costs or ()) | fit | dict(publication)

    fit_columns = [f"fit_{field}" for field in _FIT_COLUMNS]
    columns = [*_PUBLICATION_COLUMNS, *_EVIDENCE_COLUMNS, "lost_profit", "default_loss"]
    # New columns go last, for readers that count them.
    return _csv([*columns, *fit_columns, "requested_by"], fetch, flatten)


def _csv(
    columns: Sequence[str],
    fetch: Callable[[Paging], Page[Item]],
    flatten: Callable[[Item], Mapping[str, object]],
) -> Iterator[str]:
    # Fetched now, so that a fault is an error status and not a cut-off file.
    first_page = fetch(Paging(limits.PAGE_ITEMS))

    def lines(page: Page[Item]) -> Iterator[str]:
        yield ",".join(columns) + "\r\n"
        while True:
            text = io.StringIO()
            # Quoted, so that a spreadsheet that splits at semicolons cannot start a cell in text.
            writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
            writer.writerows(
                [_cell(row.get(column)) for column in columns] for row in map(flatten, page.items)
            )
            yield text.getvalue()
            if page.next is None:
                return
            page = fetch(Paging(limits.PAGE_ITEMS, page.next))

    return lines(first_page)


def _cell(value: object) -> object:
    if isinstance(value, list):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, datetime):
        return format_time(value)
    if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS):
        return f"'{value}"
    return value
