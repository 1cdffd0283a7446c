"""Reading a Postgres URL as libpq does."""

import os
import re
from typing import Any

import psycopg
import sqlalchemy as sa
from psycopg.conninfo import conninfo_to_dict, make_conninfo
from sqlalchemy.dialects.postgresql.psycopg import dialect

from cutline.errors import InputError

SCHEME = re.compile(r"postgres(ql(\+psycopg)?)?://")

# Without these, a server that vanishes leaves its connections hanging for a quarter of an hour.
_DEFAULTS = {
    "connect_timeout": "5",
    "keepalives_idle": "5",
    "keepalives_interval": "2",
    "keepalives_count": "3",
    "tcp_user_timeout": "15000",
    "application_name": "cutline",
}
_VARIABLES = {"connect_timeout": "PGCONNECT_TIMEOUT", "application_name": "PGAPPNAME"}

_UNREADABLE = (
    "CUTLINE_DATABASE_URL is not a URL that libpq can read: check the names of its options, and "
    "percent-encode any @, /, ? or % in its password or its database's name"
)


def connection_options(url: str) -> dict[str, Any]:
    url = "postgresql://" + _with_one_at_sign(url.partition("://")[2])
    given = _as_libpq_reads(url)
    if given is None:
        given = _as_sqlalchemy_reads(url)
    if not str(given.get("port", "")).strip(","):
        # Several hosts with no port parse as ",", which would hide PGPORT.
        given.pop("port", None)
    defaults = {k: v for k, v in _DEFAULTS.items() if _VARIABLES.get(k, "") not in os.environ}
    return defaults | given | {"client_encoding": "utf8"}


def address(url: str) -> str:
    """Fit to print."""
    options = connection_options(url)
    user, host, port, name = (options.get(k, "") for k in ("user", "host", "port", "dbname"))
    return f"postgresql://{user and f'{user}@'}{host}{port and f':{port}'}/{name}"


def _with_one_at_sign(rest: str) -> str:
    """Encodes a bare @ in the user or password, whose tail would otherwise pass for the host."""
    keywords = "|".join(option.keyword.decode() for option in psycopg.pq.Conninfo.get_defaults())
    before_options = re.split(rf"\?(?:{keywords})=", rest, maxsplit=1)[0]
    credentials = before_options.rpartition("@")[0]
    # After a / or a ?, the last @ may as well belong to the database's name.
    if re.search("@.*[/?]", credentials, re.DOTALL):
        raise InputError(_UNREADABLE)
    return rest.replace("@", "%40", credentials.count("@"))


def _as_libpq_reads(url: str) -> dict[str, Any] | None:
    """None for spellings that only SQLAlchemy knows, such as a bare / or % in a password."""
    try:
        options = conninfo_to_dict(url)
    except (psycopg.ProgrammingError, ValueError):
        return None
    misread = (
        "@" in str(options.get("dbname", ""))
        or not re.fullmatch(r"[\d,]*", str(options.get("port", "")))
        or len(re.findall("[?&]host=", url)) > 1
        or re.search(r"[?&]host=[\w.-]+:\d+(&|$)", url)
    )
    return None if misread else options


def _as_sqlalchemy_reads(url: str) -> dict[str, Any]:
    try:
        _, options = dialect().create_connect_args(sa.make_url(url))  # type: ignore[no-untyped-call]
        return conninfo_to_dict(make_conninfo(**options))
    except (sa.exc.ArgumentError, psycopg.ProgrammingError, ValueError, TypeError):
        # Not the parser's own words, which quote the URL and so its password.
        raise InputError(_UNREADABLE) from None
