"""API keys and dashboard sign-ins. Only hashes are stored."""

from datetime import datetime
from typing import Literal, TypeAlias, get_args

import sqlalchemy as sa

from cutline.policy.fields import Record
from cutline.store.tables import api_keys, sign_ins

Role: TypeAlias = Literal["decide", "report", "read", "admin"]
SignInKind: TypeAlias = Literal["link", "session"]


class ApiKey(Record):
    name: str
    role: Role
    created_at: datetime
    revoked_at: datetime | None = None

    def may(self, role: Role) -> bool:
        return self.role in (role, "admin")


def by_hash(connection: sa.Connection) -> dict[str, ApiKey]:
    """A key whose role only a newer release knows is left out, and so opens nothing here."""
    query = sa.select(api_keys).where(api_keys.c.role.in_(get_args(Role)))
    rows = connection.execute(query.order_by(api_keys.c.name)).mappings()
    return {row["key_hash"]: _key(row) for row in rows}


def find(connection: sa.Connection, name: str) -> ApiKey | None:
    row = connection.execute(sa.select(api_keys).filter_by(name=name)).mappings().first()
    return _key(row) if row else None


def add(connection: sa.Connection, key: ApiKey, key_hash: str) -> None:
    connection.execute(api_keys.insert().values(key_hash=key_hash, **key.model_dump()))


def revoke(connection: sa.Connection, name: str, now: datetime) -> None:
    connection.execute(api_keys.update().filter_by(name=name).values(revoked_at=now))


def add_sign_in(
    connection: sa.Connection, token_hash: str, name: str, kind: SignInKind, expires_at: datetime
) -> None:
    values = {"token_hash": token_hash, "key_name": name, "kind": kind, "expires_at": expires_at}
    connection.execute(sign_ins.insert().values(values))


def signed_in(
    connection: sa.Connection, token_hash: str, kind: SignInKind, now: datetime
) -> ApiKey | None:
    query = (
        sa.select(api_keys)
        .join(sign_ins)
        .where(sign_ins.c.token_hash == token_hash, sign_ins.c.kind == kind)
        .where(sign_ins.c.expires_at > now, api_keys.c.revoked_at.is_(None))
    )
    row = connection.execute(query).mappings().first()
    return _key(row) if row else None


def drop_sign_ins(connection: sa.Connection, token_hash: str, now: datetime) -> None:
    """Drop this one, and any that have expired."""
    ended = (sign_ins.c.token_hash == token_hash) | (sign_ins.c.expires_at <= now)
    connection.execute(sign_ins.delete().where(ended))


def _key(row: sa.RowMapping) -> ApiKey:
    return ApiKey.model_validate({name: row[name] for name in ApiKey.model_fields})
