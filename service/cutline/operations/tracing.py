"""From a published cutoff back to the counts that it rests on."""

import math
from dataclasses import dataclass

import numpy as np

from cutline.operations import history
from cutline.operations.transaction import Transaction
from cutline.policy.book.cohorts import Cohort
from cutline.policy.fitting.evidence import RevisionUsed
from cutline.policy.fitting.line import band_positions
from cutline.policy.scorecard.bands import Bands
from cutline.policy.strategies.definitions import strategies_of
from cutline.store import outcomes
from cutline.store.outcomes import Selection, StoredCohort
from cutline.store.pages import Paging
from cutline.store.publications import Publication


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
    set_by: Publication
    source: Publication | None
    cohorts: list[StoredCohort]
    counts: list[BandCount]


def band_counts(bands: Bands, cohorts: list[Cohort], position_rule: str) -> list[BandCount]:
    """The pooled counts of each band that has accounts."""
    positions = band_positions(bands, cohorts, position_rule)
    goods = np.sum([cohort.goods for cohort in cohorts], axis=0)
    bads = np.sum([cohort.bads for cohort in cohorts], axis=0)
    return [
        BandCount(bands.label(band), float(positions[band]), float(goods[band]), float(bads[band]))
        for band in np.flatnonzero(goods + bads).tolist()
    ]


def trace(tx: Transaction, publication_id: int) -> Trace:
    publication = history.publication(tx, publication_id)
    source = history.publication(tx, publication.source_id) if publication.source_id else None
    fit = publication.evidence.fit
    stored = [_revision(tx, used) for used in publication.evidence.outcome_revisions]
    # A tracked line also draws on shorter horizons, whose counts cannot be pooled with these.
    fitted = [
        c.as_cohort
        for c in stored
        if fit and c.horizon_months == fit.horizon_months and c.month <= fit.month
    ]
    strategy = strategies_of(tx.card).get(publication.follows or publication.strategy)
    rule = (strategy.fit if strategy else tx.card.fit).band_position
    counts = band_counts(tx.card.bands, fitted, rule) if fitted else []
    return Trace(publication, history.set_by(tx, publication), source, stored, counts)


def _revision(tx: Transaction, used: RevisionUsed) -> StoredCohort:
    cohort = Selection(used.month, used.month, used.horizon_months)
    # Revisions count from 1, so a page of that many ends with the one that was used.
    paging = Paging(limit=used.revision)
    page = outcomes.page(tx.connection, tx.name, tx.card.bands, cohort, paging, all_revisions=True)
    return page.items[-1]
