"""How a failed request is logged and described, in the API and the dashboard alike."""

import logging

from cutline.errors import CutlineError
from cutline.store.database import outage_cause

log = logging.getLogger(__name__)


def report_failure(error: Exception) -> tuple[int, str]:
    """Logs what operators need, and returns the status and words for the caller."""
    if not isinstance(error, CutlineError):
        log.error("the request failed", exc_info=error)
        return 500, "an internal error: the log has it under this request_id"
    if error.status >= 500:
        log.warning("%s", error, extra={"fields": {"cause": outage_cause(error)}})
    return error.status, str(error)
