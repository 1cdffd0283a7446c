"""What `reconcile` is given, and the steps that it answers with.

A cutoff of None declines everyone. A time is a count of microseconds.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, Protocol, TypeAlias

from cutline.policy.appraisal.results import SwapSet
from cutline.policy.live.guardrails import Objections
from cutline.policy.months import Month

OVERRIDE = "override"
# The id of a publication that is not yet stored. It is newer than any that is.
UNSAVED = 2**31

Kind: TypeAlias = Literal[
    "first", "review", "adopt", "override", "rollback", "lift", "expiry", "settings"
]
ProposalStatus: TypeAlias = Literal["pending", "approved", "rejected", "superseded"]
Weighed: TypeAlias = tuple[SwapSet | None, Objections]


@dataclass(frozen=True)
class Move:
    """A live cutoff: one that is asked for, or with an `id` one that has been published."""

    kind: Kind
    cutoff: float | None
    follows: str
    reason: str
    source_id: int | None = None
    expires_at: int | None = None
    requested_by: str | None = None
    restores_tiers: bool = False
    id: int = field(default=UNSAVED, compare=False)

    @property
    def origin(self) -> int:
        """The publication that chose this cutoff. An adopted cutoff is its own."""
        return self.source_id or self.id

    def again(self, kind: Kind, reason: str) -> "Move":
        source_id = self.source_id if self.follows == OVERRIDE else self.origin
        return replace(self, kind=kind, reason=reason, source_id=source_id)


@dataclass(frozen=True)
class Advice:
    """A strategy's publication."""

    id: int
    strategy: str
    cutoff: float | None
    # The newest month of loans that it rests on. None for an initial cutoff, or with no evidence.
    cohort: str | None
    month: Month
    by: str
    # The earlier advice that it brings back, now that the figures are as they were.
    restores: int | None = None

    @property
    def gist(self) -> tuple[object, ...]:
        """Two publications are the same advice if they have the same gist."""
        return self.strategy, self.cutoff, self.cohort or self.id


@dataclass(frozen=True)
class Proposal:
    move: Move | None
    swap: SwapSet | None
    objections: Objections
    by: str
    # The names of the settings that it would change.
    settings: frozenset[str] = frozenset()
    status: ProposalStatus = "pending"
    resolved_in: Month | None = None
    id: int = UNSAVED

    @property
    def place(self) -> Literal["settings", "strategy", "person"]:
        """Each place holds one waiting proposal."""
        if self.settings or self.move is None:
            return "settings"
        return "strategy" if self.move.kind == "review" else "person"


@dataclass(frozen=True)
class State:
    """The record so far, oldest first. It holds only what every release stores."""

    live: Sequence[Move]
    proposals: Sequence[Proposal]
    # The publications of the live strategy and of `static`, by id.
    advice: Mapping[int, Advice]


class Facts(Protocol):
    """The settings, the time and the appraisal. Some are costly, so they are asked for."""

    now: int
    actor: str
    strategy: str
    # The strategy reviews from the live cutoff.
    tracks: bool
    has_initial_cutoff: bool
    require_approval: bool

    @property
    def outdated(self) -> bool:
        """Whether the figures under the strategy's advice have changed since the job ran."""

    @property
    def behind(self) -> bool:
        """Whether the job has newer advice to publish."""

    def weigh(self, live: Move | None, move: Move) -> Weighed:
        """Whom the move affects, the guardrails that it breaks, and any suspects behind it."""

    def weigh_settings(self, live: Move | None, proposal: Proposal) -> Weighed:
        """The same, under the settings that are proposed."""

    def would_leave(self, cutoff: float | None) -> bool:
        """Whether the appraisal would advise a lender at this cutoff to move."""

    def describe(self, live: Move | None, advice: Advice) -> str:
        """The move to this advice, in words."""


@dataclass(frozen=True)
class Tick:
    """The job has made its reviews, or an override's time is up."""


@dataclass(frozen=True)
class Outcomes:
    """Outcomes were posted, withdrawn, undone or `confirmed`."""

    confirmed: bool = False
    new_costs: bool = False


@dataclass(frozen=True)
class Ask:
    """A person asks for an adoption, an override or a rollback."""

    move: Move


@dataclass(frozen=True)
class Lift:
    reason: str


@dataclass(frozen=True)
class Verdict:
    proposal_id: int
    status: Literal["approved", "rejected"]
    reason: str | None = None


@dataclass(frozen=True)
class Change:
    """A change of settings. The facts are those under the new settings."""

    settings: frozenset[str]
    # These two are of the settings in force.
    needs_approval: bool = False
    shapes_decisions: bool = False
    # What else an approver should be told.
    notes: Objections = field(default_factory=dict)
    approval: Verdict | None = None


Event: TypeAlias = Tick | Outcomes | Ask | Lift | Verdict | Change


@dataclass(frozen=True)
class Publish:
    move: Move
    saving_per_year: float | None


@dataclass(frozen=True)
class Propose:
    """A new proposal. One that has an id takes its settings from that proposal."""

    proposal: Proposal


@dataclass(frozen=True)
class Reprice:
    """New figures for a proposal that goes on waiting."""

    proposal: Proposal


@dataclass(frozen=True)
class Close:
    proposal_id: int
    status: ProposalStatus
    why: str | None


@dataclass(frozen=True)
class SaveSettings:
    pass


Step: TypeAlias = Publish | Propose | Reprice | Close | SaveSettings
