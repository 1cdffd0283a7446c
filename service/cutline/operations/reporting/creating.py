"""A new scorecard from a file, with the bands and costs that its report would have."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cutline.errors import ConflictError, InputError
from cutline.operations import job
from cutline.operations.job import Refit
from cutline.operations.live.settings import put
from cutline.operations.outcomes import recording
from cutline.operations.reporting.tapes import Pairs, Tape, read_tape
from cutline.policy.months import Month, format_month, month_of
from cutline.store import scorecards
from cutline.store.database import Database
from cutline.store.scorecards import NamedScorecard
from cutline.validation import validated

FIRST_REVIEW = "the first review of a scorecard made from a file"


def settings_from(tape: Tape, name: str, controls: Mapping[str, Any], now: Month) -> dict[str, Any]:
    """The body of a PUT, checked so that a refusal comes before anything is stored."""
    if not tape.is_dated:
        raise InputError("month_column: a scorecard needs the month in which each loan was scored")
    if tape.draft.unpriced:
        raise InputError(f"profit_column: {tape.draft.unpriced}")
    drafted = tape.draft.card.model_dump(mode="json") | {"start_month": format_month(now)}
    return validated(NamedScorecard, {**drafted, **controls, "name": name}).model_dump(mode="json")


def name_taken(name: str) -> ConflictError:
    return ConflictError(f"there is already a scorecard named {name!r}: choose another name")


def create_from_file(
    db: Database, name: str, actor: str, path: Path, pairs: Pairs, controls: Mapping[str, Any]
) -> Refit:
    """`controls` are settings such as guardrails, which the file cannot give."""
    this_month = month_of(db.now().year, db.now().month)
    tape = read_tape(path, pairs, this_month)
    settings = settings_from(tape, name, controls, this_month)
    with db.read() as connection:
        if scorecards.find(connection, name):
            raise name_taken(name)
    put(db, name, settings, actor)
    recording.record(db, name, actor, tape.rows, how_read=tape.reading)
    return job.review_now(db, name, actor, None, FIRST_REVIEW)
