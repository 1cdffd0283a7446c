"""A mistyped year must not set the extract's end: young loans would seem to have aged well."""

from collections.abc import Mapping

import numpy as np

from cutline.errors import InputError
from cutline.files.records.columns import Records
from cutline.files.wording import counted, option_text
from cutline.policy.months import FIRST_MONTH, format_month
from cutline.stats.types import Floats

# Strays are at most this share of a column's dates, and this share of a usual month's.
_FEW, _THIN = 0.01, 0.25
# A silence is no accident where the year before it leads one to expect this many dates in it.
_EXPECTED = 10
# An end that is too late matters only if loans were booked within so many months of the true one.
_YOUNG = 24


def refuse_stray_end(records: Records, dates: Mapping[str, Floats]) -> None:
    """Refuses a few dates, far beyond the rest, that would be taken as the extract's end.

    `dates` holds the months of each field that could give that end.
    """
    weight = records.columns.get("weight")
    size = int(max(np.fmax.reduce(months, initial=FIRST_MONTH) for months in dates.values())) + 1
    counts = {}
    for name, months in dates.items():
        known = months >= FIRST_MONTH
        weights = None if weight is None else np.nan_to_num(weight[known]).clip(0)
        counts[name] = np.bincount(months[known].astype(np.int64), weights, size).astype(float)
    total = np.sum(list(counts.values()), axis=0)
    seen = np.flatnonzero(total)
    for at in np.flatnonzero(np.diff(seen) > 1):
        end, silence = int(seen[at]), int(seen[at + 1] - seen[at] - 1)
        later = {name: c for name, c in counts.items() if c[end + 1 :].any()}
        booked = records.columns["month"]
        if all(_are_strays(c, end, silence) for c in later.values()) and (
            ((booked > end - _YOUNG) & (booked <= end)).any()
        ):
            name = next(iter(later))
            rows, last = dates[name] > end, format_month(end)
            raise InputError(
                f"row {records.row(rows)}, column {records.heading(name)}: "
                f"{format_month(int(dates[name][rows.argmax()]))} lies well after the file's other "
                f"dates, which end in {last} ({counted(rows.sum(), 'row')} like this). Taken for "
                "the extract's end, it would make young loans count as good. Mend it, or give the "
                f"last month as as_of. Likeliest: {option_text('as_of', last)}"
            )


def _are_strays(counts: Floats, end: int, silence: int) -> bool:
    strays, monthly = counts[end + 1 :].sum(), counts[end - 11 : end + 1].mean()
    is_few = strays <= _FEW * counts.sum() and counts[end + 1 :].max() <= max(_THIN * monthly, 1)
    return bool(is_few and monthly * silence >= _EXPECTED)
