"""Tells workers when the keys and live cutoffs in their memory are out of date."""

from uuid import uuid4

import sqlalchemy as sa

from cutline.store.tables import change_stamp


def current(connection: sa.Connection) -> str:
    stamp: str = connection.execute(sa.select(change_stamp.c.stamp)).scalar_one()
    return stamp


def renew(connection: sa.Connection) -> None:
    # Random, since a counter would repeat itself after a restore from backup.
    connection.execute(change_stamp.update().values(stamp=uuid4().hex))
