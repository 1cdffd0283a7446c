"""Loans sent by application id, whose score and month the decision log supplies."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from cutline.files.records.columns import Records
from cutline.files.wording import counted, quote
from cutline.policy.months import Month
from cutline.stats.types import Floats, Mask


@dataclass(frozen=True)
class Decided:
    """For each id that was asked for. The month is NaN where the log has no decision."""

    month: Floats
    score: Floats
    declined: Mask
    # Decisions before this month have been pruned.
    kept_from: Month | None


LookUp: TypeAlias = Callable[[Sequence[str]], Decided]


def complete_from_log(records: Records, look_up: LookUp) -> int:
    """Fills in each score and month that is left out. Returns how many ids the log knew."""
    columns, had_scores = records.columns, "score" in records.columns
    month, score = (columns.get(name, np.full(len(records), np.nan)) for name in ("month", "score"))
    wanting = np.isnan(month) | np.isnan(score)
    if not wanting.any():
        return 0
    asked = np.flatnonzero(np.bincount(columns["id"][wanting], minlength=len(records.ids)))
    asked = asked[records.ids.gather(asked).is_not_null().to_numpy()]
    found = look_up(records.ids.gather(asked).to_list())

    def by_row(values: Floats) -> Floats:
        by_id = np.full(len(records.ids), np.nan)
        by_id[asked] = values
        return np.asarray(by_id[columns["id"]])

    logged = by_row(found.month)
    columns["month"] = np.where(np.isnan(month), logged, month)
    columns["score"] = np.where(np.isnan(score), by_row(found.score), score)
    columns["declined"] = by_row(found.declined.astype(float)) == 1
    # A loan that has its month, in a file that has scores, may simply have had none.
    lost = np.isnan(columns["month"]) | (np.isnan(logged) & (not had_scores))
    if lost.any():
        first = records.ids[int(columns["id"][lost.argmax()])]
        ids, example = counted(records.count_loans(lost), "id"), quote(first or "")
        records.warnings.append(
            f"The scorecard's decision log does not hold {ids}, such as {example} in row "
            f"{records.row(lost)}. "
            "They were left out, and a month with no loan left keeps its stored counts."
        )
    if found.kept_from is not None:
        # What is left of a pruned month would replace its cohort with a part of it.
        pruned = wanting & (columns["month"] < found.kept_from)
        columns["pruned"] = np.isin(columns["month"], np.unique(columns["month"][pruned]))
    records.leave_out(lost, "not_found")
    if "pruned" in columns:
        records.leave_out(columns.pop("pruned"), "pruned")
    records.booked_though_declined = records.count_loans(columns.pop("declined"))
    return int(np.count_nonzero(~np.isnan(found.month)))
