"""All that is needed to decide an application, for each scorecard."""

import logging
from dataclasses import dataclass
from datetime import datetime
from typing import TypeAlias

import sqlalchemy as sa

from cutline.errors import ConflictError, UnreadableError
from cutline.policy.live.decision import Calibration, DecisionRule, Terms
from cutline.store import publications, scorecards
from cutline.store.publications import OVERRIDE, Publication

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class LiveCutoff:
    publication: Publication
    terms: Terms
    rule: DecisionRule
    # The risk model's curve as of the last job, or else the cutoff's own.
    calibration: Calibration | None
    # None while no test share applies.
    draw_key: bytes | None

    def has_expired(self, now: datetime) -> bool:
        return self.publication.expires_at is not None and self.publication.expires_at <= now


# Why a scorecard cannot decide.
Refusal: TypeAlias = ConflictError | UnreadableError


def live_cutoffs(connection: sa.Connection) -> dict[str, LiveCutoff | Refusal]:
    """Each scorecard's live cutoff, or its own reason for being unable to decide."""
    published = publications.every_live(connection)
    live: dict[str, LiveCutoff | Refusal] = {}
    for row in scorecards.every_row(connection):
        name = row["name"]
        try:
            live[name] = _live_cutoff(row, published.get(name))
        except (ConflictError, UnreadableError) as refusal:
            live[name] = refusal
        except Exception:
            log.exception("a cutoff could not be loaded", extra={"fields": {"scorecard": name}})
            live[name] = UnreadableError(f"the cutoff of {name} could not be loaded: see the log")
    return live


def _live_cutoff(row: sa.RowMapping, published: sa.RowMapping | None) -> LiveCutoff:
    card = scorecards.settings_in(row)
    if card.archived:
        raise ConflictError(f"{card.name} is archived: set archived to false to use it again")
    publication = publications.to_decide_by(published) if published else None
    if publication is None or publication.terms is None:
        raise ConflictError(
            f"{card.name} has no live cutoff yet: set initial_cutoff, or post outcomes and "
            "refit, and approve any proposal that waits"
        )
    terms, draw_key = publication.terms, (row["draw_key"] or "").encode()
    lines = scorecards.calibration_in(row), Calibration.of(publication.evidence)
    return LiveCutoff(
        publication,
        terms,
        DecisionRule(terms, publication.cutoff),
        next((line for line in lines if line and line.suits(card)), None),
        draw_key if terms.test_share and publication.follows != OVERRIDE else None,
    )
