"""A new scorecard from a file, with the bands, costs and limits that its report would have."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import Field

from cutline.errors import ConflictError, InputError
from cutline.operations import job
from cutline.operations.job import Refit
from cutline.operations.live.settings import put
from cutline.operations.outcomes import recording
from cutline.operations.transaction import lock_name
from cutline.policy.fields import Name, Record
from cutline.policy.months import format_month, month_of
from cutline.report.tapes import Pairs, read_tape
from cutline.store import scorecards
from cutline.store.database import Database
from cutline.store.scorecards import NamedScorecard
from cutline.validation import options_from_text, validated


class Controls(Record):
    """The settings of a new scorecard that play no part in a report."""

    live_strategy: Name = Field("static", description="What the live cutoff follows.")
    require_approval: bool = Field(False, description="Every change needs a second admin key.")


def create_from_file(
    db: Database, name: str, actor: str, path: Path, pairs: Pairs, settings: Mapping[str, Any]
) -> Refit:
    """Stores it whole or not at all. `settings` are laid over those that `pairs` give."""
    this_month = month_of(db.now().year, db.now().month)
    controls = options_from_text(Controls, [p for p in pairs if p[0] in Controls.model_fields])
    tape = read_tape(path, [p for p in pairs if p[0] not in Controls.model_fields], this_month)
    if not tape.is_dated:
        raise InputError("month_column: a scorecard needs the month in which each loan was scored")
    if isinstance(basis := tape.draft.basis, str):
        raise InputError(f"the file gives no costs: {basis}")
    drafted = tape.draft.card.model_dump(mode="json") | dict(controls)
    limits = {k: limit for k, limit in settings.get("guardrails", {}).items() if limit is not None}
    own = {"name": name, "start_month": format_month(this_month)}
    own_limits = {"guardrails": drafted["guardrails"] | limits}
    card = validated(NamedScorecard, {**drafted, **settings, **own, **own_limits})
    with db.all_or_nothing(lock_name(name)) as whole, whole.write() as connection:
        if scorecards.find(connection, name):
            raise ConflictError(f"there is already a scorecard named {name!r}: choose another name")
        put(whole, name, card.model_dump(mode="json"), actor)
        recording.record(whole, name, actor, tape.rows, how_read=tape.reading)
        if basis.used.source != "given":
            scorecards.save_cost_basis(connection, name, basis)
        reason = "the first review of a scorecard made from a file"
        return job.review_now(whole, name, actor, None, reason)
