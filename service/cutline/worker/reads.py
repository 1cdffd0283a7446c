"""Reads that may be large. Only their finished JSON comes back to the worker."""

from collections.abc import Callable

from pydantic import BaseModel
from pydantic_core import to_json

from cutline.operations.decisions.search import DecisionFilter, selection_of
from cutline.operations.transaction import Transaction, reading
from cutline.store import decisions
from cutline.store.database import Database
from cutline.store.pages import Paging


def as_json(db: Database, name: str, read: Callable[[Transaction], BaseModel]) -> bytes:
    with reading(db, name) as tx:
        return to_json(read(tx), by_alias=True, inf_nan_mode="null")


def decisions_as_json(db: Database, wanted: DecisionFilter, paging: Paging) -> bytes:
    selection = selection_of(db, wanted)
    with db.read() as connection:
        return to_json(decisions.page(connection, selection, paging), inf_nan_mode="null")
