"""API keys. Only hashes of their secrets are stored."""

from datetime import date, datetime
from typing import get_args

import sqlalchemy as sa

from cutline.access import Role
from cutline.policy.fields import Record
from cutline.store.tables import api_keys, old_secrets

# Releases up to schema 0008 put this before the hashes of a key with a scope or an expiry.
LIMITED = "limited:"

# A key whose role only a newer release knows is left out, and so opens nothing here.
_KNOWN_KEYS = sa.select(api_keys).where(api_keys.c.role.in_(get_args(Role)))


class ApiKey(Record):
    name: str
    role: Role
    created_at: datetime
    revoked_at: datetime | None = None
    # None is every scorecard.
    scorecards: list[str] | None = None
    expires_at: datetime | None = None
    last_used_on: date | None = None

    def may(self, role: Role) -> bool:
        return self.role in (role, "admin")

    def ending_by(self, time: datetime) -> "ApiKey":
        return self.model_copy(update={"expires_at": min(time, self.expires_at or time)})


def every(connection: sa.Connection) -> list[ApiKey]:
    rows = connection.execute(_KNOWN_KEYS.order_by(api_keys.c.name)).mappings()
    return [_key(row) for row in rows]


def by_hash(connection: sa.Connection) -> dict[str, ApiKey]:
    """A secret that has been replaced gives its key as if that expired with the overlap."""
    rows = connection.execute(_KNOWN_KEYS).mappings()
    found = {row["key_hash"].removeprefix(LIMITED): _key(row) for row in rows}
    named = {key.name: key for key in found.values()}
    for old in connection.execute(sa.select(old_secrets).where(old_secrets.c.key_name.in_(named))):
        found[old.key_hash] = named[old.key_name].ending_by(old.expires_at)
    return found


def find(connection: sa.Connection, name: str) -> ApiKey | None:
    row = connection.execute(sa.select(api_keys).filter_by(name=name)).mappings().first()
    return _key(row) if row else None


def add(connection: sa.Connection, key: ApiKey, key_hash: str) -> None:
    row = key.model_dump() | {"key_hash": key_hash}
    connection.execute(api_keys.insert().values(row))


def replace_secret(
    connection: sa.Connection, key: ApiKey, key_hash: str, overlap_ends: datetime
) -> None:
    """Also stores the key's expiry. No earlier secret of the key outlasts the overlap."""
    old = connection.execute(sa.select(api_keys.c.key_hash).filter_by(name=key.name)).scalar_one()
    earlier = old_secrets.update().filter_by(key_name=key.name).values(expires_at=overlap_ends)
    connection.execute(earlier.where(old_secrets.c.expires_at > overlap_ends))
    row = {"key_hash": old.removeprefix(LIMITED), "key_name": key.name, "expires_at": overlap_ends}
    connection.execute(old_secrets.insert(), row)
    new = {"key_hash": key_hash, "expires_at": key.expires_at}
    connection.execute(api_keys.update().filter_by(name=key.name).values(new))


def revoke(connection: sa.Connection, name: str, now: datetime) -> None:
    connection.execute(api_keys.update().filter_by(name=name).values(revoked_at=now))


def mark_used(connection: sa.Connection, name: str, day: date) -> None:
    last = api_keys.c.last_used_on
    update = api_keys.update().filter_by(name=name).where(last.is_(None) | (last < day))
    connection.execute(update.values(last_used_on=day))


def _key(row: sa.RowMapping) -> ApiKey:
    return ApiKey.model_validate({name: row[name] for name in ApiKey.model_fields})
