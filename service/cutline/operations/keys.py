"""API keys."""

import secrets
from hashlib import sha256

from cutline.errors import ConflictError, NotFoundError
from cutline.store import audit, cache_version, keys
from cutline.store.database import Database
from cutline.store.keys import ApiKey, Role


def fingerprint(secret: str) -> str:
    """Secrets are 256 random bits, so a slow hash would add nothing but latency."""
    return sha256(secret.encode(errors="replace")).hexdigest()


def create(db: Database, name: str, role: Role) -> str:
    """Returns the key, which is not kept."""
    secret = f"cutline_{secrets.token_urlsafe(32)}"
    with db.write(lock="keys") as connection:
        if keys.find(connection, name):
            # The audit record names keys, so a name stays taken when its key is revoked.
            raise ConflictError(f"a key named {name!r} exists or once did: choose another name")
        now = db.now()
        keys.add(connection, ApiKey(name=name, role=role, created_at=now), fingerprint(secret))
        audit.record(connection, now, audit.COMMAND_LINE, "key_created", name=name, role=role)
        cache_version.renew(connection)
    return secret


def revoke(db: Database, name: str) -> None:
    with db.write(lock="keys") as connection:
        key = keys.find(connection, name)
        if key is None:
            raise NotFoundError(f"there is no key named {name!r}")
        if key.revoked_at is None:
            now = db.now()
            keys.revoke(connection, name, now)
            audit.record(connection, now, audit.COMMAND_LINE, "key_revoked", name=name)
            cache_version.renew(connection)


def every_key(db: Database) -> list[ApiKey]:
    with db.read() as connection:
        return list(keys.by_hash(connection).values())
