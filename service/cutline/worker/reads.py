"""Reads of a scorecard that may be large. Only their finished JSON comes back to the worker."""

from collections.abc import Callable

from pydantic import BaseModel
from pydantic_core import to_json

from cutline.operations.transaction import Transaction, reading
from cutline.store.database import Database


def as_json(db: Database, name: str, read: Callable[[Transaction], BaseModel]) -> bytes:
    with reading(db, name) as tx:
        return to_json(read(tx), by_alias=True, inf_nan_mode="null")
