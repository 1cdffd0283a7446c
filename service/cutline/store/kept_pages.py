"""Reports and studies of files, kept for a few hours for whoever made them."""

import json
import secrets
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

import sqlalchemy as sa

from cutline.errors import BusyError, NotFoundError
from cutline.store.database import Database
from cutline.store.tables import kept_pages

HOURS = 4
MOST_EACH = 200


def add(db: Database, owner: str, content: Mapping[str, Any]) -> str:
    """Returns its id. Rather than drop a page early, it refuses one too many."""
    page_id, now = secrets.token_hex(16), db.now()
    row = {"id": page_id, "owner": owner, "expires_at": now + timedelta(hours=HOURS)}
    if len(listed(db, owner)) >= MOST_EACH:
        raise BusyError(f"you have {MOST_EACH} results from the last {HOURS} hours: wait a while")
    row |= {"content": json.dumps(content), "title": content.get("title")}
    with db.write() as connection:
        connection.execute(kept_pages.insert(), row)
    return page_id


def listed(db: Database, owner: str) -> Sequence[sa.RowMapping]:
    """The id, title and expiry of each of the owner's pages, newest first."""
    c = kept_pages.c
    query = sa.select(c.id, c.title, c.expires_at).where(c.owner == owner, ~_has_expired(db.now()))
    with db.read() as connection:
        return connection.execute(query.order_by(c.expires_at.desc())).mappings().all()


def get(db: Database, owner: str, page_id: str) -> dict[str, Any]:
    """Someone else's page is refused in the same words as one that has expired."""
    query = sa.select(kept_pages.c.content).filter_by(id=page_id, owner=owner)
    with db.read() as connection:
        content = page_id.isalnum() and connection.scalar(query.where(~_has_expired(db.now())))
    if not content:
        raise NotFoundError(
            f"there is no such result. One is kept for {HOURS} hours, and only for whoever made it"
        )
    return dict(json.loads(content))


def drop_expired(db: Database) -> None:
    expired = _has_expired(db.now())
    # Every server does this, and most often there is nothing to write.
    with db.read() as connection:
        if not connection.scalar(sa.select(sa.exists().where(expired))):
            return
    with db.write() as connection:
        connection.execute(kept_pages.delete().where(expired))


def _has_expired(now: datetime) -> sa.ColumnElement[bool]:
    return kept_pages.c.expires_at <= now
