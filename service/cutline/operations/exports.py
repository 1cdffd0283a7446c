"""Decisions, history and counts as CSV, a page at a time so that memory stays flat."""

import csv
import io
import json
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from cutline import limits
from cutline.access import reach
from cutline.operations import analysis, history
from cutline.operations.decisions.search import DecisionFilter, selection_of
from cutline.operations.transaction import reading
from cutline.policy.risk.summary import COUNT_COLUMNS, count_rows
from cutline.policy.scorecard.tiers import tiers_text
from cutline.store import audit, decisions, publications, scorecards
from cutline.store.database import Database
from cutline.store.decisions import Decision, format_time
from cutline.store.pages import Paging
from cutline.store.publications import Publication

# What a spreadsheet takes as the start of a formula, full-width forms included.
_FORMULA_STARTS = tuple("=+-@\t\r\uff1d\uff0b\uff0d\uff20")

_LATER_COLUMNS = ("requested_by", "grade", "tiers", "kind", "saving_per_year", "set_by_id")
_SETTER_COLUMNS = ("set_by", "set_at", "set_because")
_PUBLICATION_COLUMNS = [
    name for name in Publication.model_fields if name not in ("terms", "evidence", *_LATER_COLUMNS)
]
_EVIDENCE_COLUMNS = ["expected_cost", "acceptance_rate", "bad_rate", "outside_observed_range"]
_FIT_COLUMNS = ["month", "horizon_months", "goods", "bads", "intercept", "slope"]


class CsvPart(NamedTuple):
    """Some rows of a file. The first part, whose `after` is None, begins with the headings."""

    text: bytes
    # The `after` of the next part. None on the last.
    next: str | None


def decisions_csv(
    db: Database, after: str | None, *, chosen: DecisionFilter, actor: str
) -> CsvPart:
    selection = selection_of(db, chosen)
    if after is None:
        _audit_export(db, selection, actor)
    with db.read() as connection:
        page = decisions.page(connection, selection, Paging(limits.PAGE_ITEMS, after))
    return CsvPart(_csv(list(Decision.__annotations__), page.items, after is None), page.next)


def _audit_export(db: Database, selection: decisions.Selection, actor: str) -> None:
    """Records an export before it starts, without the id, which may have to be erased."""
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


def history_csv(
    db: Database, after: str | None, *, name: str, chosen: history.HistoryFilter
) -> CsvPart:
    with reading(db, name) as tx:
        page = history.history(tx, chosen, Paging(limits.PAGE_ITEMS, after))
        live = {row["id"]: row for row in publications.live_outline(tx.connection, name)}
        setters = publications.setters(tx.connection, name)

    def flatten(publication: Publication) -> dict[str, object]:
        evidence = publication.evidence
        fit = {f"fit_{field}": value for field, value in evidence.fit or ()}
        terms = publication.terms
        tiers = {"tiers": terms and terms.tiers and tiers_text(terms.tiers, terms.grades)}
        row = dict(evidence) | dict(evidence.costs or ()) | fit | tiers | dict(publication)
        if by := live.get(setters.get(publication.id)):
            who = by["requested_by"] or by["published_by"]
            row |= zip(_SETTER_COLUMNS, (who, by["published_at"], by["reason"]), strict=True)
        return row

    fit_columns = [f"fit_{field}" for field in _FIT_COLUMNS]
    columns = [*_PUBLICATION_COLUMNS, *_EVIDENCE_COLUMNS, "lost_profit", "default_loss"]
    # New columns go last, for readers that count them.
    columns += [*fit_columns, *_LATER_COLUMNS, *_SETTER_COLUMNS]
    return CsvPart(_csv(columns, map(flatten, page.items), after is None), page.next)


def risk_counts_csv(db: Database, _: str | None, *, name: str) -> CsvPart:
    """In one part, so that every row is of the same fit."""
    with reading(db, name) as tx:
        model, positions = analysis.fitted_model(tx)
    return CsvPart(_csv(COUNT_COLUMNS, count_rows(model, tx.card.bands, positions), True), None)


def _csv(columns: Sequence[str], rows: Iterable[Mapping[str, object]], is_first: bool) -> bytes:
    text = io.StringIO()
    if is_first:
        text.write(",".join(columns) + "\r\n")
    # Quoted, so that a spreadsheet that splits at semicolons cannot start a cell in text.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([_cell(row.get(column)) for column in columns] for row in rows)
    return text.getvalue().encode()


def _cell(value: object) -> object:
    if isinstance(value, list):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, datetime):
        return format_time(value)
    if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS):
        return f"'{value}"
    return value
