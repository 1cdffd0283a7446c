"""Connecting to the first of several Postgres hosts that answers."""

from concurrent.futures import FIRST_COMPLETED, Future, wait
from threading import Thread
from typing import Any, TypeAlias

import psycopg
from psycopg.conninfo import conninfo_attempts

# How long a host has to itself before the next is tried beside it, as in RFC 8305.
_HEAD_START_SECONDS = 0.25

_Attempt: TypeAlias = Future[psycopg.Connection]


def connect(**options: Any) -> psycopg.Connection:
    """The driver would wait out `connect_timeout` on a silent host, longer than a decision can."""
    untried: list[dict[str, Any]] = conninfo_attempts(options)
    if len(untried) == 1:
        return psycopg.connect(**untried[0])
    attempts: list[_Attempt] = []
    chosen = None
    try:
        while chosen is None:
            if untried:
                attempts.append(_start(untried.pop(0)))
            running = [attempt for attempt in attempts if not attempt.done()]
            wait(running, _HEAD_START_SECONDS if untried else None, FIRST_COMPLETED)
            chosen = _choose(attempts, more=bool(untried))
        return chosen.result()
    finally:
        for attempt in attempts:
            if attempt is not chosen:
                attempt.add_done_callback(_close)


def _choose(attempts: list[_Attempt], *, more: bool) -> _Attempt | None:
    """None while it is worth waiting. A standby never overtakes a host listed before it."""
    is_overtaking = False
    for attempt in attempts:
        if not attempt.done():
            is_overtaking = True
        elif not attempt.exception() and not (is_overtaking and _is_standby(attempt.result())):
            return attempt
    if more or is_overtaking:
        return None
    raise psycopg.OperationalError("\n".join(str(attempt.exception()) for attempt in attempts))


def _is_standby(connection: psycopg.Connection) -> bool:
    return connection.info.parameter_status("in_hot_standby") == "on"


def _start(host: dict[str, Any]) -> _Attempt:
    attempt: _Attempt = Future()

    def run() -> None:
        try:
            attempt.set_result(psycopg.connect(**host))
        except Exception as error:
            attempt.set_exception(error)

    # A daemon, so that a command does not wait for a silent host before it exits.
    Thread(target=run, daemon=True).start()
    return attempt


def _close(attempt: _Attempt) -> None:
    if not attempt.exception():
        attempt.result().close()
