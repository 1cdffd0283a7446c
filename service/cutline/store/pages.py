"""Lists: kept to the caller's scorecards, in pages that cost the same however deep they lie."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar
from uuid import UUID

import sqlalchemy as sa
from pydantic import BaseModel, Field

from cutline.access import reach
from cutline.errors import InputError

Item = TypeVar("Item")
Query = TypeVar("Query", bound=sa.Select[*tuple[Any, ...]])

_SEPARATOR = "~"


class Page(BaseModel, Generic[Item]):
    items: list[Item]
    next: str | None = Field(description="Pass as `after` for the next page. Null on the last.")


@dataclass(frozen=True)
class Paging:
    limit: int = 100
    after: str | None = None


def within_reach(query: Query, scorecard: sa.Column[str]) -> Query:
    """For any query that spans scorecards, and whose rows a caller is shown."""
    names = reach.get()
    return query if names is None else query.where(scorecard.in_(sorted(names)))


def fetch_page(
    connection: sa.Connection,
    query: sa.Select[*tuple[Any, ...]],
    order: Sequence[sa.Column[Any]],
    paging: Paging,
    convert: Callable[[sa.RowMapping], Item],
    *,
    newest_first: bool = False,
) -> Page[Item]:
    if paging.after is not None:
        position, cursor = sa.tuple_(*order), sa.tuple_(*_read_cursor(paging.after, order))
        query = query.where(position < cursor if newest_first else position > cursor)
    query = query.order_by(*(column.desc() if newest_first else column for column in order))
    rows = connection.execute(query.limit(paging.limit + 1)).mappings().all()
    shown = rows[: paging.limit]
    more = len(rows) > len(shown)
    after = _SEPARATOR.join(str(shown[-1][column.name]) for column in order) if more else None
    return Page(items=[convert(row) for row in shown], next=after)


def _read_cursor(cursor: str, order: Sequence[sa.Column[Any]]) -> list[sa.BindParameter[Any]]:
    parts = cursor.split(_SEPARATOR)
    try:
        return [_read_part(part, column) for part, column in zip(parts, order, strict=True)]
    except ValueError:
        raise InputError("after: this is not a cursor that this list gave") from None


def _read_part(part: str, column: sa.Column[Any]) -> sa.BindParameter[Any]:
    value: str | int = part
    if isinstance(column.type, sa.Integer):
        value = int(part)
        if not 0 <= value < 2**31:
            raise ValueError(part)
    elif isinstance(column.type, sa.Uuid):
        value = str(UUID(part))
    elif not part.isprintable():
        raise ValueError(part)
    return sa.literal(value, column.type)
