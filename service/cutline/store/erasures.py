"""Taking an applicant out of the decision log. Their decisions stay, as nobody's."""

from collections import Counter
from uuid import uuid4

import sqlalchemy as sa

from cutline.store.decisions import ERASED
from cutline.store.pages import within_reach
from cutline.store.tables import audit, decisions, erasures


def erase(connection: sa.Connection, application_id: str) -> Counter[str]:
    """Returns how many decisions each scorecard had."""
    query = sa.select(decisions).filter_by(application_id=application_id)
    rows = connection.execute(within_reach(query, decisions.c.scorecard)).all()
    # A batch has one key and one hash of its request, so all of its rows give them up.
    for key, caller in {(r.idempotency_key, r.requested_by) for r in rows if r.idempotency_key}:
        request = decisions.update().filter_by(idempotency_key=key, requested_by=caller)
        connection.execute(
            request.values(idempotency_key=None, batch_position=None, request_hash=None)
        )
    counts = Counter(row.scorecard for row in rows)
    for scorecard in counts:
        # Random, so that it leads to nobody, and shared, so that they still count as one applicant.
        stand_in = ERASED + uuid4().hex
        theirs = decisions.c.id.in_([row.id for row in rows if row.scorecard == scorecard])
        update = decisions.update().where(theirs)
        connection.execute(update.values(application_id=stand_in, reason_codes=[]))
        connection.execute(erasures.insert(), {"scorecard": scorecard, "stand_in": stand_in})
    return counts


def stand_ins(connection: sa.Connection, scorecard: str) -> list[str]:
    """What the log holds in place of the ids that were erased."""
    return list(connection.scalars(sa.select(erasures.c.stand_in).filter_by(scorecard=scorecard)))


def quoting(connection: sa.Connection, text: str) -> list[int]:
    """The audit entries whose reason holds this text."""
    quotes_it = audit.c.details["reason"].as_string().contains(text, autoescape=True)
    query = within_reach(sa.select(audit.c.id).where(quotes_it), audit.c.scorecard)
    return list(connection.scalars(query.order_by(audit.c.id)))
