"""Tells workers when the keys and live cutoffs in their memory are out of date."""

from uuid import uuid4
from weakref import WeakSet

import sqlalchemy as sa

from cutline.store.tables import change_stamp

_to_renew: WeakSet[sa.Connection] = WeakSet()


def current(connection: sa.Connection) -> str:
    stamp: str = connection.execute(sa.select(change_stamp.c.stamp)).scalar_one()
    return stamp


def renew(connection: sa.Connection) -> None:
    """Tells workers to reload, as the transaction ends: all scorecards share the one row."""
    _to_renew.add(connection)


def before_commit(connection: sa.Connection) -> None:
    if connection in _to_renew:
        # Random, since a counter would repeat itself after a restore from backup.
        connection.execute(change_stamp.update().values(stamp=uuid4().hex))
