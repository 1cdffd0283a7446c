"""When the job runs: a crontab schedule, in UTC."""

import re
from datetime import datetime, timedelta

from cronsim import CronSim, CronSimError

OFF = "off"

_NICKNAMES = {
    "@hourly": "0 * * * *",
    "@daily": "0 0 * * *",
    "@midnight": "0 0 * * *",
    "@weekly": "0 0 * * 0",
    "@monthly": "0 0 1 * *",
    "@yearly": "0 0 1 1 *",
    "@annually": "0 0 1 1 *",
}
_DAY = timedelta(days=1)


def next_run(cron: str, after: datetime) -> datetime:
    fields = _NICKNAMES.get(cron, cron).lower().split()
    if len(fields) != 5:
        raise ValueError("give crontab's five fields (minute, hour, day, month, weekday), or off")
    # Spellings that crontab lacks, and that schedules in use may have.
    fields[2] = fields[2].replace("last", "l")
    fields[4] = re.sub(r"(?<!sun)-sun", "-7", fields[4])
    try:
        return next(CronSim(" ".join(fields), after))
    except (CronSimError, StopIteration) as error:
        reason = str(error).lower() or "no date matches"
        raise ValueError(f"this schedule would never run: {reason}") from None


def is_overdue(cron: str, last_run: datetime, now: datetime) -> bool:
    """A day after a run was due. An outside scheduler is taken to run the job daily."""
    due = last_run + _DAY if cron == OFF else next_run(cron, last_run)
    return now > due + _DAY
