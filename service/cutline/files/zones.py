"""Times stored in UTC. Local midnight on the first is, east of Greenwich, last month there."""

import polars as pl

from cutline.errors import InputError
from cutline.files.wording import option_text, quote

# One of each offset and summer time in wide use. West of Greenwich, midnight keeps its date.
_EAST = (
    *("Europe/London", "Europe/Berlin", "Europe/Athens", "Africa/Lagos", "Africa/Johannesburg"),
    *("Asia/Jerusalem", "Africa/Cairo", "Europe/Istanbul", "Asia/Tehran", "Asia/Dubai"),
    *("Asia/Karachi", "Asia/Kolkata", "Asia/Kathmandu", "Asia/Dhaka", "Asia/Yangon"),
    *("Asia/Bangkok", "Asia/Singapore", "Asia/Tokyo", "Australia/Darwin", "Australia/Adelaide"),
    *("Australia/Brisbane", "Australia/Sydney", "Pacific/Auckland"),
)
_SAMPLE = 5_000
_MOST = 0.8


def local_dates(times: pl.Series, zone: str | None, heading: str) -> pl.Series:
    """The date of each time in `zone`, or else as it is stored. A time with no zone is in UTC."""
    stored = getattr(times.dtype, "time_zone", None)
    if stored is None:
        times = times.dt.replace_time_zone("UTC")
    if zone is None:
        if stored in (None, "UTC", "Etc/UTC"):
            _refuse_other_midnights(times, heading, is_marked=stored is not None)
        return times.dt.date()
    check_zone(zone)
    # Midnight throughout is how a warehouse stores plain dates, which have no zone.
    return (times if _is_midnight(times).all() else times.dt.convert_time_zone(zone)).dt.date()


def check_zone(zone: str) -> None:
    try:
        pl.Series([0], dtype=pl.Datetime("us", "UTC")).dt.convert_time_zone(zone)
    except (pl.exceptions.PolarsError, ValueError):
        raise InputError(
            f"time_zone: {quote(zone)} is not known. Write it as Europe/London, or UTC"
        ) from None


def _is_midnight(times: pl.Series) -> pl.Series:
    return times.dt.time().to_physical() == 0


def _refuse_other_midnights(times: pl.Series, heading: str, *, is_marked: bool) -> None:
    times = times.drop_nulls()
    last_days = times.filter((times.dt.day() == times.dt.days_in_month()) & ~_is_midnight(times))
    if last_days.is_empty():
        return
    sample = times.gather_every(len(times) // _SAMPLE + 1)
    # One time of day, on all days, may be a nightly job's or a noon that stands for the date.
    is_plain = sample.dt.time().n_unique() == 1 and len(last_days) < len(times)
    if is_plain and not is_marked:
        return
    for zone in _EAST:
        if _is_midnight(sample.dt.convert_time_zone(zone)).sum() < _MOST * len(sample):
            continue
        moved = last_days.filter(_is_midnight(last_days.dt.convert_time_zone(zone)))
        if len(moved):
            shown = moved.head(1).dt.to_string("%Y-%m-%d %H:%M")[0]
            raise InputError(
                f"column {quote(heading)} seems to hold another zone's midnights in UTC: {shown} "
                "is the first of the next month there. Give your time_zone, or UTC to keep the "
                f"dates as they are. Likeliest: {option_text('time_zone', zone)}"
            )
