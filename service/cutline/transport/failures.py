"""How a failed request is logged and described, in the API and the dashboard alike."""

import logging

from cutline.errors import DISK_FULL, CutlineError
from cutline.store.database import outage_cause

_NO_ROOM = "the server's temporary folder (TMPDIR) is full: make room in it, and send this again"

log = logging.getLogger(__name__)


def report_failure(error: Exception) -> tuple[int, str]:
    """Logs what operators need, and returns the status and words for the caller."""
    # A server writes files nowhere else.
    if isinstance(error, OSError) and error.errno in DISK_FULL:
        log.warning("%s", _NO_ROOM, extra={"fields": {"cause": str(error)}})
        return 503, _NO_ROOM
    if not isinstance(error, CutlineError):
        log.error("the request failed", exc_info=error)
        return 500, "an internal error: the log has it under this request_id"
    if error.status >= 500:
        log.warning("%s", error, extra={"fields": {"cause": outage_cause(error)}})
    return error.status, str(error)
