"""Each alert reaches each target, from one replica at a time. No transaction spans a sending."""

from collections.abc import Callable, Collection
from datetime import timedelta

from cutline.store import alerts
from cutline.store.alerts import Alert
from cutline.store.database import Database

# How long a replica that dies while sending keeps the others from its target.
_CLAIM = timedelta(minutes=2)
_LONGEST_PAUSE_SECONDS = 300
# After this many failures in a row, the alert itself may be at fault, and later ones are tried.
_PATIENCE = 5
_LOOK_AHEAD = 20


def add_targets(db: Database, targets: Collection[str]) -> None:
    with db.write(lock="alerts") as connection:
        alerts.add_targets(connection, targets, db.now())


def deliver_next(db: Database, target: str, send: Callable[[Alert], bool]) -> bool:
    """Send one alert, if one waits and the target is free. Whether it arrived."""
    with db.read() as connection:
        if not (
            alerts.is_free(connection, target, db.now()) and alerts.waiting(connection, target, 1)
        ):
            return False
    with db.write() as connection:
        failures = alerts.claim(connection, target, db.now(), db.now() + _CLAIM)
        if failures is None:
            return False
        waiting = alerts.waiting(connection, target, _LOOK_AHEAD)
        if not waiting:
            alerts.release(connection, target, db.now(), 0)
            return False

    alert = waiting[max(failures - _PATIENCE + 1, 0) % len(waiting)]
    arrived = send(alert)
    with db.write() as connection:
        if arrived:
            alerts.mark_delivered(connection, alert, target, db.now())
            alerts.release(connection, target, db.now(), 0)
        else:
            pause = timedelta(seconds=min(2 ** min(failures, 10), _LONGEST_PAUSE_SECONDS))
            alerts.release(connection, target, db.now() + pause, failures + 1)
    return arrived
