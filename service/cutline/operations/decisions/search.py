"""Choosing decisions from the log, for the API and the dashboard alike."""

from pydantic import Field

from cutline.access import no_such_scorecard
from cutline.operations.periods import TimeRange, span_of
from cutline.policy.fields import Name, ShortText
from cutline.policy.live.decision import Verdict
from cutline.store import scorecards
from cutline.store.database import Database
from cutline.store.decisions import Selection


class DecisionFilter(TimeRange):
    scorecard: Name | None = None
    application_id: ShortText | None = None
    decision: Verdict | None = Field(None, description="Only this result, such as `refer`.")


def selection_of(db: Database, chosen: DecisionFilter) -> Selection:
    if chosen.scorecard is not None:
        # A mistyped name must not read as "no decisions were made".
        with db.read() as connection:
            if chosen.scorecard not in scorecards.names(connection):
                raise no_such_scorecard(chosen.scorecard)
    first = span_of(chosen.first)[0] if chosen.first else None
    last = span_of(chosen.last)[1] if chosen.last else None
    return Selection(chosen.scorecard, chosen.application_id, first, last, chosen.decision)
