"""What someone who oversees a cutoff asks: when is it next reviewed, and what does it rest on?"""

import math
from dataclasses import dataclass

import numpy as np

from cutline.operations import history
from cutline.operations.desk import Desk
from cutline.policy.bands import Bands
from cutline.policy.cohorts import Cohort
from cutline.policy.evidence import RevisionUsed
from cutline.policy.line import band_positions
from cutline.policy.months import LAST_MONTH, format_month
from cutline.policy.strategies import open_months, strategies_of
from cutline.store import outcomes, reviews
from cutline.store.outcomes import Selection, StoredCohort
from cutline.store.pages import Paging
from cutline.store.publications import Publication


@dataclass(frozen=True)
class NextReview:
    month: str
    is_due: bool
    # Why the job could not make it yet.
    waits_because: str | None


@dataclass(frozen=True)
class BandCount:
    label: str
    # The score that stands for the band in a fit.
    position: float
    goods: float
    bads: float

    @property
    def log_odds(self) -> float | None:
        return math.log(self.goods) - math.log(self.bads) if self.goods and self.bads else None


@dataclass(frozen=True)
class Trace:
    """From a cutoff back to the counts, as they stood before any later restatement."""

    publication: Publication
    source: Publication | None
    cohorts: list[StoredCohort]
    counts: list[BandCount]


def next_reviews(desk: Desk) -> dict[str, NextReview]:
    """Each strategy's earliest open review. `static` has none once it has a cutoff."""
    closed = reviews.last_made(desk.connection, desk.name)
    waiting = {(r.strategy, r.month): r.reason for r in reviews.waiting(desk.connection, desk.name)}
    found = {}
    for name, strategy in strategies_of(desk.card).items():
        own = desk.current(name)
        cutoff = own.as_cutoff if own else None
        if months := open_months(desk.card, strategy, LAST_MONTH, cutoff, closed.get(name)):
            month = format_month(months[0])
            found[name] = NextReview(month, months[0] <= desk.month, waiting.get((name, month)))
    return found


def band_counts(bands: Bands, cohorts: list[Cohort], position_rule: str) -> list[BandCount]:
    """The pooled counts of each band that has accounts."""
    positions = band_positions(bands, cohorts, position_rule)
    goods = np.sum([cohort.goods for cohort in cohorts], axis=0)
    bads = np.sum([cohort.bads for cohort in cohorts], axis=0)
    return [
        BandCount(bands.label(band), float(positions[band]), float(goods[band]), float(bads[band]))
        for band in np.flatnonzero(goods + bads).tolist()
    ]


def trace(desk: Desk, publication_id: int) -> Trace:
    publication = history.publication(desk, publication_id)
    source = history.publication(desk, publication.source_id) if publication.source_id else None
    fit = publication.evidence.fit
    stored = [_revision(desk, used) for used in publication.evidence.outcome_revisions]
    # A tracked line also draws on shorter horizons, whose counts cannot be pooled with these.
    fitted = [c.as_cohort for c in stored if fit and c.horizon_months == fit.horizon_months]
    strategy = strategies_of(desk.card).get(publication.follows or publication.strategy)
    rule = (strategy.fit if strategy else desk.card.fit).band_position
    counts = band_counts(desk.card.bands, fitted, rule) if fitted else []
    return Trace(publication, source, stored, counts)


def _revision(desk: Desk, used: RevisionUsed) -> StoredCohort:
    cohort = Selection(used.month, used.month, used.horizon_months)
    # Revisions count from 1, so a page of that many ends with the one that was used.
    paging = Paging(limit=used.revision)
    page = outcomes.page(
        desk.connection, desk.name, desk.card.bands, cohort, paging, all_revisions=True
    )
    return page.items[-1]
