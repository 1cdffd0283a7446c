"""Sends stored alerts. Each target has a thread of its own, so that a dead one delays nothing."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from threading import Event, Thread
from time import monotonic

from cutline import schedule
from cutline.errors import UnavailableError
from cutline.operations.alerts import delivery, raising
from cutline.settings import Settings
from cutline.store.alerts import Alert
from cutline.store.database import Database
from cutline.worker.alert_targets import Target, read_targets

_POLL_SECONDS = 1
_WATCH_SECONDS = 300
_KEYS_SECONDS = 10
_FINISH_SECONDS = 2

log = logging.getLogger(__name__)


@contextmanager
def sending_alerts(db: Database, settings: Settings) -> Iterator[None]:
    targets = read_targets(settings.notify_urls, settings.public_url)
    stop, added = Event(), Event()

    def send_waiting(target: Target) -> None:
        if not added.is_set():
            delivery.add_targets(db, [each.id for each in targets])
            added.set()
        while not stop.is_set() and delivery.deliver_next(db, target.id, partial(_send, target)):
            pass

    def repeat(work: Callable[[], None], first: float, every: float) -> None:
        pause = first
        while not stop.wait(pause):
            pause = every
            try:
                with suppress(UnavailableError):
                    work()
            except Exception:
                log.exception("alerts could not be sent")

    # A server with a schedule runs the job as it starts, and is given the time to.
    cron = settings.refit_cron
    watch = partial(raising.watch_job, db, cron), 0 if cron == schedule.OFF else _WATCH_SECONDS
    loops = [(*watch, _WATCH_SECONDS), (partial(raising.watch_keys, db), 0, _KEYS_SECONDS)]
    loops += [(partial(send_waiting, target), 0, _POLL_SECONDS) for target in targets]
    threads = [Thread(target=repeat, args=loop, daemon=True) for loop in loops]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        stop.set()
        # An alert that is cut off between its sending and its record would be sent again.
        deadline = monotonic() + _FINISH_SECONDS
        for thread in threads:
            thread.join(max(deadline - monotonic(), 0))


def _send(target: Target, alert: Alert) -> bool:
    fields = {"fields": {"alert": alert.id, "target": target.label}}
    if failure := target.send_alert(alert):
        log.warning("an alert was not delivered, and will be retried: %s", failure, extra=fields)
    else:
        log.info("alert delivered", extra=fields)
    return failure is None
