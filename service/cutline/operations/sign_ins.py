"""Dashboard sign-ins. They live in the database, so they work on every replica."""

import secrets
from datetime import timedelta

import sqlalchemy as sa

from cutline.operations.keys import fingerprint
from cutline.store import keys
from cutline.store.database import Database
from cutline.store.keys import ApiKey, SignInKind

LIFETIME = timedelta(hours=8)


def start(db: Database, key_name: str, kind: SignInKind = "session") -> str:
    """A `session` token goes in a cookie. A `link` token can be swapped for one, once."""
    with db.write() as connection:
        return _start(connection, db, key_name, kind)


def redeem_link(db: Database, token: str) -> str | None:
    with db.write(lock="sign-ins") as connection:
        key = keys.signed_in(connection, fingerprint(token), "link", db.now())
        if key is None:
            return None
        keys.drop_sign_ins(connection, fingerprint(token), db.now())
        return _start(connection, db, key.name, "session")


def key_of(db: Database, token: str) -> ApiKey | None:
    """None once the sign-in has ended or expired, or its key is revoked."""
    with db.read() as connection:
        return keys.signed_in(connection, fingerprint(token), "session", db.now())


def end(db: Database, token: str) -> None:
    with db.write() as connection:
        keys.drop_sign_ins(connection, fingerprint(token), db.now())


def _start(connection: sa.Connection, db: Database, key_name: str, kind: SignInKind) -> str:
    token, now = secrets.token_urlsafe(32), db.now()
    keys.drop_sign_ins(connection, fingerprint(token), now)
    keys.add_sign_in(connection, fingerprint(token), key_name, kind, now + LIFETIME)
    return token
