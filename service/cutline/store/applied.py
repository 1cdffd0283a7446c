"""Posted applications, counted by month and band."""

from collections.abc import Mapping

import numpy as np
import sqlalchemy as sa

from cutline.policy.months import Month, format_month, parse_month
from cutline.stats.types import Floats
from cutline.store.scorecards import NamedScorecard
from cutline.store.tables import applied


def load(connection: sa.Connection, card: NamedScorecard) -> dict[Month, Floats]:
    """Those that were counted in the scorecard's bands."""
    rows = connection.execute(sa.select(applied).filter_by(scorecard=card.name))
    edges = list(card.band_edges)
    return {parse_month(r.month): np.array(r.counts, float) for r in rows if r.edges == edges}


def save(
    connection: sa.Connection, card: NamedScorecard, counts: Mapping[Month, list[float] | None]
) -> None:
    """Replaces these months. None removes one."""
    months = applied.c.month.in_([format_month(month) for month in counts])
    connection.execute(applied.delete().filter_by(scorecard=card.name).where(months))
    own = {"scorecard": card.name, "edges": list(card.band_edges)}
    if rows := [own | {"month": format_month(m), "counts": c} for m, c in counts.items() if c]:
        connection.execute(applied.insert(), rows)
