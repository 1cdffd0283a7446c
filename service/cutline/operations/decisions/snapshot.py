"""What a worker holds in memory, so that a decision needs no query: keys and live cutoffs."""

from dataclasses import dataclass
from datetime import datetime

from cutline.errors import ConflictError
from cutline.operations.live import overrides
from cutline.policy.live.decision import Calibration, DecisionRule, Terms
from cutline.store import cache_version, keys, publications, scorecards
from cutline.store.database import Database
from cutline.store.keys import ApiKey
from cutline.store.publications import Publication


@dataclass(frozen=True)
class LiveCutoff:
    publication: Publication
    terms: Terms
    rule: DecisionRule
    # From the cutoff's own fit, and from the scorecard's newest.
    own_calibration: Calibration | None
    latest_calibration: Calibration | None

    def has_expired(self, now: datetime) -> bool:
        return self.publication.expires_at is not None and self.publication.expires_at <= now


@dataclass(frozen=True)
class Snapshot:
    stamp: str
    keys: dict[str, ApiKey]
    # None for a scorecard that has no live cutoff yet.
    live: dict[str, LiveCutoff | None]

    def live_cutoff(self, scorecard: str) -> LiveCutoff:
        if scorecard not in self.live:
            raise scorecards.not_found(scorecard)
        cutoff = self.live[scorecard]
        if cutoff is None:
            raise ConflictError(
                f"{scorecard} has no live cutoff yet: set initial_cutoff, or post outcomes and "
                "refit, and approve any proposal that waits"
            )
        return cutoff


def refresh(db: Database, old: Snapshot | None) -> Snapshot:
    """Also ends expired overrides, so that they end on time whenever the job runs."""
    snapshot = _load(db, old)
    expired = [name for name, live in snapshot.live.items() if live and live.has_expired(db.now())]
    for name in expired:
        overrides.expire(db, name)
    return _load(db, snapshot) if expired else snapshot


def _load(db: Database, old: Snapshot | None) -> Snapshot:
    with db.read() as connection:
        # Read first, so that a change made while the rest is read causes another load.
        current = cache_version.current(connection)
        if old is not None and old.stamp == current:
            return old
        every_live = publications.every_live(connection)
        calibrations = scorecards.calibrations(connection)
        known = {h: key for h, key in keys.by_hash(connection).items() if not key.revoked_at}
    live: dict[str, LiveCutoff | None] = dict.fromkeys(calibrations)
    for publication in every_live:
        if terms := publication.terms:
            live[publication.scorecard] = LiveCutoff(
                publication,
                terms,
                DecisionRule(terms, publication.cutoff),
                Calibration.of(publication.evidence),
                calibrations[publication.scorecard],
            )
    return Snapshot(current, known, live)
