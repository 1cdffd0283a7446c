"""API keys."""

import secrets
from collections.abc import Collection
from datetime import date, datetime, timedelta
from hashlib import sha256

import sqlalchemy as sa

from cutline.access import Role
from cutline.errors import ConflictError, InputError, NotFoundError
from cutline.store import audit, cache_version, keys, sign_ins
from cutline.store.database import Database
from cutline.store.keys import ApiKey


def fingerprint(secret: str) -> str:
    """A secret's hash. It has 256 random bits, so a slow hash would add only latency."""
    return sha256(secret.encode(errors="replace")).hexdigest()


def create(
    db: Database,
    name: str,
    role: Role,
    scorecards: Collection[str] | None = None,
    expires_at: datetime | None = None,
) -> str:
    """Creates a key and returns its secret, which is not stored."""
    with db.write(lock="keys") as connection:
        if keys.find(connection, name):
            # The audit record names keys, so a name stays taken when its key is revoked.
            raise ConflictError(f"a key named {name!r} exists or once did: choose another name")
        now, secret = db.now(), _new_secret()
        scope = None if scorecards is None else sorted(set(scorecards))
        key = ApiKey(name=name, role=role, created_at=now, scorecards=scope, expires_at=expires_at)
        _check_expiry(key, now)
        keys.add(connection, key, fingerprint(secret))
        details = key.model_dump(include={"role", "scorecards", "expires_at"}, exclude_none=True)
        _record(connection, now, "key_created", name, **details)
    return secret


def rotate(db: Database, name: str, overlap: timedelta, expires_at: datetime | None = None) -> str:
    """Returns a new secret for the same key, so that a retry with it finds its first answer.

    The old secret, and the sign-ins made with it, end after `overlap`.
    """
    with db.write(lock="keys") as connection:
        old, now, secret = _get(connection, name), db.now(), _new_secret()
        if old.revoked_at:
            raise ConflictError(f"the key {name} is revoked: create another")
        key = old.model_copy(update={"expires_at": expires_at or old.expires_at})
        _check_expiry(key, now)
        # A later expiry is for the new secret alone.
        overlap_ends = min(filter(None, [now + overlap, old.expires_at, key.expires_at]))
        keys.replace_secret(connection, key, fingerprint(secret), overlap_ends)
        sign_ins.end_by(connection, name, overlap_ends)
        details = {"old_secret_ends_at": overlap_ends, "expires_at": key.expires_at}
        _record(connection, now, "key_rotated", name, **details)
    return secret


def revoke(db: Database, name: str) -> None:
    with db.write(lock="keys") as connection:
        if _get(connection, name).revoked_at is None:
            now = db.now()
            keys.revoke(connection, name, now)
            _record(connection, now, "key_revoked", name)


def every_key(db: Database) -> list[ApiKey]:
    with db.read() as connection:
        return keys.every(connection)


def mark_used(db: Database, name: str, day: date) -> None:
    with db.write() as connection:
        keys.mark_used(connection, name, day)


def _new_secret() -> str:
    return f"cutline_{secrets.token_urlsafe(32)}"


def _get(connection: sa.Connection, name: str) -> ApiKey:
    key = keys.find(connection, name)
    if key is None:
        raise NotFoundError(f"there is no key named {name!r}")
    return key


def _check_expiry(key: ApiKey, now: datetime) -> None:
    if key.expires_at and key.expires_at <= now:
        raise InputError(
            f"the expiry, {key.expires_at:%Y-%m-%d %H:%M} UTC, has passed: give a later --expires"
        )


def _record(
    connection: sa.Connection, now: datetime, action: str, name: str, **details: object
) -> None:
    """Audit a change to a key, and have every worker read the keys again."""
    audit.record(connection, now, audit.COMMAND_LINE, action, name=name, **details)
    cache_version.renew(connection)
