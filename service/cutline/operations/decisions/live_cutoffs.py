"""All that is needed to decide an application, for each scorecard."""

from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa

from cutline.policy.live.decision import Calibration, DecisionRule, Terms
from cutline.store import publications, scorecards
from cutline.store.publications import OVERRIDE, Publication


@dataclass(frozen=True)
class LiveCutoff:
    publication: Publication
    terms: Terms
    rule: DecisionRule
    # From the cutoff's own fit, and from the scorecard's newest.
    own_calibration: Calibration | None
    latest_calibration: Calibration | None
    # None while no test share applies.
    draw_key: bytes | None

    def has_expired(self, now: datetime) -> bool:
        return self.publication.expires_at is not None and self.publication.expires_at <= now


def live_cutoffs(connection: sa.Connection) -> dict[str, LiveCutoff | str]:
    """Text says why a scorecard cannot decide."""
    published = {found.scorecard: found for found in publications.every_live(connection)}
    live: dict[str, LiveCutoff | str] = {}
    for name, card, latest, draw_key in scorecards.for_decisions(connection):
        publication = published.get(name)
        if card is None:
            live[name] = f"the stored settings of {name} cannot be read"
        elif card.archived:
            live[name] = f"{name} is archived: set archived to false to use it again"
        elif publication is None or publication.terms is None:
            live[name] = (
                f"{name} has no live cutoff yet: set initial_cutoff, or post outcomes and "
                "refit, and approve any proposal that waits"
            )
        else:
            terms, own = publication.terms, Calibration.of(publication.evidence)
            live[name] = LiveCutoff(
                publication,
                terms,
                DecisionRule(terms, publication.cutoff),
                own if own and own.suits(card) else None,
                latest if latest and latest.suits(card) else None,
                draw_key if terms.test_share and publication.follows != OVERRIDE else None,
            )
    return live
