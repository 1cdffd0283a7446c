"""Dashboard sign-ins. They live in the database, so they work on every replica."""

import secrets
from dataclasses import dataclass
from datetime import datetime, timedelta

import sqlalchemy as sa

from cutline.access import Grant, User
from cutline.errors import NotFoundError
from cutline.operations.groups import mapped_groups
from cutline.operations.keys import fingerprint
from cutline.settings import Settings
from cutline.store import audit, keys, sign_ins
from cutline.store.database import Database
from cutline.store.keys import ApiKey
from cutline.store.sign_ins import SignInKind

LIFETIME = timedelta(hours=8)


@dataclass(frozen=True)
class Person:
    """Someone whom the provider vouches for. Only the issuer and subject identify them."""

    issuer: str
    subject: str
    known_as: str
    groups: list[str]


def start(
    db: Database, key_name: str, kind: SignInKind = "session", until: datetime | None = None
) -> str:
    """Starts a sign-in. A `session` token goes in a cookie, and a `link` is swapped for one, once.

    `until` is when the secret that was shown stops working.
    """
    with db.write() as connection:
        key = keys.find(connection, key_name)
        if key is None:
            raise NotFoundError(f"there is no key named {key_name!r}")
        return _start(connection, db.now(), key, kind, until)


def redeem_link(db: Database, token: str) -> str | None:
    with db.write(lock="sign-ins") as connection:
        key = sign_ins.key_of(connection, fingerprint(token), "link", db.now())
        if key is None:
            return None
        sign_ins.drop(connection, fingerprint(token), db.now())
        return _start(connection, db.now(), key, "session", None)


def start_for_person(db: Database, settings: Settings, person: Person) -> str:
    groups = mapped_groups(person.known_as, person.groups, settings.oidc_roles)
    # No key's name has an @ or a space, so a person is never taken for a key.
    wanted = person.known_as if "@" in person.known_as else f"{person.known_as} (person)"
    with db.write(lock="sign-ins") as connection:
        name = sign_ins.name_person(connection, person.issuer, person.subject, wanted)
        now = db.now()
        token = _new_token(connection, now)
        sign_ins.add_for_person(connection, fingerprint(token), name, groups, now + LIFETIME)
        roles = _person(settings, name, groups).roles
        details = vars(person) | {"groups": groups, "roles": roles}
        audit.record(connection, now, name, "signed_in", **details)
    return token


def user_of(db: Database, settings: Settings, token: str) -> User | None:
    """Who is signed in. None once the sign-in, or its key, group or way in, has ended."""
    token_hash, now, issuer = fingerprint(token), db.now(), settings.oidc_issuer
    with db.read() as connection:
        if issuer and (found := sign_ins.person_of(connection, token_hash, issuer, now)):
            person = _person(settings, *found)
            return person if person.grants else None
        key = sign_ins.key_of(connection, token_hash, "session", now)
    if key is None or not settings.key_sign_in:
        return None
    return User(key.name, (Grant(key.role, key.scorecards),))


def end(db: Database, token: str) -> None:
    with db.write() as connection:
        sign_ins.drop(connection, fingerprint(token), db.now())


def _person(settings: Settings, name: str, groups: list[str]) -> User:
    grants = (grant for group in groups for grant in settings.oidc_roles.get(group, ()))
    return User(name, tuple(grants), is_person=True)


def _start(
    connection: sa.Connection, now: datetime, key: ApiKey, kind: SignInKind, until: datetime | None
) -> str:
    token, ends = _new_token(connection, now), [now + LIFETIME, key.expires_at, until]
    sign_ins.add_for_key(connection, fingerprint(token), key, kind, min(filter(None, ends)))
    return token


def _new_token(connection: sa.Connection, now: datetime) -> str:
    """A new token. It also clears out the sign-ins that have expired."""
    token = secrets.token_urlsafe(32)
    sign_ins.drop(connection, fingerprint(token), now)
    return token
