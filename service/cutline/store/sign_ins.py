"""Dashboard sign-ins, of keys and of people. Only hashes of their tokens are stored."""

from datetime import datetime
from itertools import count
from typing import Literal, TypeAlias

import sqlalchemy as sa

from cutline.store import keys
from cutline.store.keys import LIMITED, ApiKey
from cutline.store.tables import people, person_sign_ins, sign_ins

SignInKind: TypeAlias = Literal["link", "session"]


def add_for_key(
    connection: sa.Connection, token_hash: str, key: ApiKey, kind: SignInKind, expires_at: datetime
) -> None:
    row = {"key_name": key.name, "kind": kind, "expires_at": expires_at}
    connection.execute(sign_ins.insert(), row | {"token_hash": token_hash})


def key_of(
    connection: sa.Connection, token_hash: str, kind: SignInKind, now: datetime
) -> ApiKey | None:
    query = sa.select(sign_ins.c.key_name).filter_by(kind=kind).where(sign_ins.c.expires_at > now)
    name = connection.scalar(query.where(_has_token(sign_ins, token_hash)))
    key = keys.find(connection, name) if name else None
    return key if key and not key.revoked_at else None


def end_by(connection: sa.Connection, key_name: str, time: datetime) -> None:
    update = sign_ins.update().filter_by(key_name=key_name).where(sign_ins.c.expires_at > time)
    connection.execute(update.values(expires_at=time))


def name_person(connection: sa.Connection, issuer: str, subject: str, wanted: str) -> str:
    """The person's one name in the records. It never changes, and nobody else ever has it."""
    names = sa.select(people.c.name)
    if known := connection.scalar(names.filter_by(issuer=issuer, subject=subject)):
        return str(known)
    choices = (wanted if number == 1 else f"{wanted} ({number})" for number in count(1))
    name = next(name for name in choices if not connection.scalar(names.filter_by(name=name)))
    connection.execute(people.insert(), {"name": name, "issuer": issuer, "subject": subject})
    return name


def add_for_person(
    connection: sa.Connection, token_hash: str, name: str, groups: list[str], expires_at: datetime
) -> None:
    row = {"token_hash": token_hash, "person": name, "groups": groups, "expires_at": expires_at}
    connection.execute(person_sign_ins.insert(), row)


def person_of(
    connection: sa.Connection, token_hash: str, issuer: str, now: datetime
) -> tuple[str, list[str]] | None:
    """Their name, and the groups that they had when they signed in."""
    query = (
        sa.select(people.c.name, person_sign_ins.c.groups)
        .join(person_sign_ins)
        .where(person_sign_ins.c.token_hash == token_hash, person_sign_ins.c.expires_at > now)
        .where(people.c.issuer == issuer)
    )
    row = connection.execute(query).first()
    return (row.name, row.groups) if row else None


def drop(connection: sa.Connection, token_hash: str, now: datetime) -> None:
    """Drop this one, and any that have expired."""
    for table in (sign_ins, person_sign_ins):
        ended = _has_token(table, token_hash) | (table.c.expires_at <= now)
        connection.execute(table.delete().where(ended))


def _has_token(table: sa.Table, token_hash: str) -> sa.ColumnElement[bool]:
    return table.c.token_hash.in_([token_hash, LIMITED + token_hash])
